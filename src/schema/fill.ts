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
  readonly filled: Set<object>;
  /** What another new instance has at a path. If that is the same object, all instances share it. */
  sampleAt(path: readonly PropertyKey[]): unknown;
  /** Ends the watching of an instance that its class has had watched, so that no handler hears of the input. */
  release(instance: object): object;
}

/** Copies attributes onto a new instance. An instance that it has made for itself is filled too, and keeps its class. */
export function fill(instance: object, input: Fields, path: readonly string[], filling: Filling): void {
  const { issues, filled } = filling;
  // Instances may refer to each other, and input could go round such a cycle without end.
  if (filled.has(instance)) return;
  filled.add(instance);
  for (const key of attributesOf(input)) {
    if (!takes(instance, key)) continue;
    const here = [...path, key];
    try {
      const [present, given] = [(instance as Fields)[key], input[key]];
      if (!isInstance(present) || mayReplace(instance, key, given)) (instance as Fields)[key] = given;
      else if (isPlainObject(given) && isOwn(present, here, filling))
        fill(filling.release(present), given, here, filling);
      else issues.push({ message: `${showPath(here)} has to be a ${classNameOf(present)}`, path: here });
    } catch (error) {
      issues.push({ message: messageOf(error), path: here });
    }
  }
}

/** In the place of an instance, input may put another or nothing. A setter decides for itself about all but a plain object. */
function mayReplace(instance: object, key: string, given: unknown): boolean {
  if (given === null || given === undefined || isInstance(given)) return true;
  return !isPlainObject(given) && propertyOf(instance, key)?.set !== undefined;
}

function isOwn(inner: object, path: readonly string[], { values, sampleAt }: Filling): boolean {
  return !values.has(inner) && !Object.isFrozen(inner) && inner !== sampleAt(path);
}

/** Whether input may set a key: not a method, not a getter without a setter, and nothing read-only. */
function takes(instance: object, key: string): boolean {
  // An attribute named 'address.zip' would be tested in the place of that path.
  if (!hasProperty(instance, key)) return !key.includes('.') && Object.isExtensible(instance);
  const { get, set, value, writable } = propertyOf(instance, key) ?? {};
  return get === undefined ? writable === true && typeof value !== 'function' : set !== undefined;
}
