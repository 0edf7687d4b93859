import { unwrap } from '../values/identity';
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
      const hasSetter = propertyOf(instance, key)?.set !== undefined;
      // A setter decides for itself about all but a plain object that would take the place of an instance.
      if (isInstance(present) && !mayReplace(given) && (isPlainObject(given) || !hasSetter)) {
        fillInner(present, given, here, filling);
      } else {
        if (!hasSetter) keepInstances(present, given, here, filling);
        (instance as Fields)[key] = given;
      }
    } catch (error) {
      issues.push({ message: messageOf(error), path: here });
    }
  }
}

/** In the place of an instance, input may put another or nothing. */
const mayReplace = (given: unknown): boolean => given === null || given === undefined || isInstance(given);

function fillInner(inner: object, given: unknown, path: readonly string[], filling: Filling): void {
  if (isPlainObject(given) && isOwn(inner, path, filling)) fill(filling.release(inner), given, path, filling);
  else filling.issues.push({ message: `${showPath(path)} has to be a ${classNameOf(inner)}`, path });
}

/**
 * Input replaces a plain object as a whole. The instances that the constructor has put in that object are filled and
 * moved into the input's copy, or else plain data would take their place and escape the rules of their classes.
 */
function keepInstances(present: unknown, given: unknown, path: readonly string[], filling: Filling): void {
  if (!isPlainObject(present) || !isPlainObject(given) || filling.filled.has(present)) return;
  filling.filled.add(present);
  for (const key of attributesOf(present)) {
    if (!Object.hasOwn(given, key)) continue;
    const [inner, here] = [present[key], [...path, key]];
    if (!isInstance(inner)) keepInstances(inner, given[key], here, filling);
    else if (!mayReplace(given[key])) {
      fillInner(inner, given[key], here, filling);
      given[key] = unwrap(inner);
    }
  }
  filling.filled.delete(present);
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
