import { classNameOf, type Fields, isInstance, isPlainObject } from '../values/kinds';
import { hasProperty, propertyOf } from '../values/properties';
import { showPath } from '../values/show';
import type { ValueClasses } from '../values/value-classes';
import { attributesOf } from './input';
import { type Issue, messageOf } from './issues';

/** What filling needs of the schema. */
export interface Filling {
  readonly values: ValueClasses;
  readonly issues: Issue[];
  /** The instances that have been filled, outermost first, each with its path. */
  readonly filled: Map<object, readonly string[]>;
  /** What another new instance has at a path. If that is the same object, all instances share it. */
  sampleAt(path: readonly string[]): unknown;
  /** Ends the watching of an instance that its class has had watched, so that no handler hears of the input. */
  release(instance: object): object;
}

/** Copies attributes onto a new instance. An instance that it has made for itself is filled too, and keeps its class. */
export function fill(instance: object, input: Fields, path: readonly string[], filling: Filling): void {
  const { issues, filled, values } = filling;
  // Instances may refer to each other, and input could go round such a cycle without end.
  if (filled.has(instance)) return;
  filled.set(instance, path);
  for (const key of attributesOf(input)) {
    if (!takes(instance, key)) continue;
    const here = [...path, key];
    try {
      const [present, given] = [(instance as Fields)[key], input[key]];
      if (!isInstance(present) || !isPlainObject(given)) (instance as Fields)[key] = given;
      else if (values.has(present) || Object.isFrozen(present) || present === filling.sampleAt(here))
        issues.push({ message: `${showPath(here)} has to be a ${classNameOf(present)}`, path: here });
      else fill(filling.release(present), given, here, filling);
    } catch (error) {
      issues.push({ message: messageOf(error), path: here });
    }
  }
}

/** Whether input may set a key: not a method, not a getter without a setter, and nothing read-only. */
function takes(instance: object, key: string): boolean {
  // An attribute named 'address.zip' would be tested in the place of that path.
  if (!hasProperty(instance, key)) return !key.includes('.') && Object.isExtensible(instance);
  const { get, set, value, writable } = propertyOf(instance, key) ?? {};
  return get === undefined ? writable === true && typeof value !== 'function' : set !== undefined;
}
