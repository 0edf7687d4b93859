import { freeze } from 'immer';
import { hasPrivateState } from '../values/classes';
import { forEachItem, itemAt, keysOf, mapItems, replaceItem } from '../values/contents';
import { same, sameSlots } from '../values/equal';
import {
  DATE_SETTERS,
  isConstant,
  isDate,
  isInstance,
  isKeyed,
  isObject,
  isSet,
  kindOf,
} from '../values/kinds';
import { ownProperty } from '../values/properties';
import { frozenCopies } from '../values/thaw';
import { comparesByValue, orderOf } from '../values/value-classes';

/** Plain data, and instances of users' classes. Promises, URLs and the like have state that no copy gets. */
export function isCopyable(value: unknown): value is object {
  return kindOf(value) !== undefined || (isInstance(value) && !(Symbol.toStringTag in value));
}

/**
 * Whether an object is as good as frozen already, and would be damaged by a frozen copy: a React element, a
 * constant of its class, or a value like Luxon's, which has equality and an order and keeps caches.
 */
export function standsForItself(value: object): boolean {
  if (kindOf(value) !== undefined) return Object.hasOwn(value, '$$typeof');
  return isConstant(value) || (comparesByValue(value) && orderOf(value) !== undefined);
}

/** An instance that its user has frozen, with nothing in it that could change. */
export function isFrozenConstant(value: object): boolean {
  const isFrozen = kindOf(value) === undefined && Object.isFrozen(value) && !frozenCopies.has(value);
  return isFrozen && objectsIn(value).length === 0 && !hasPrivateState(value);
}

export function objectsIn(
  holder: object,
  test: (item: object) => boolean = () => true,
): [key: unknown, item: object][] {
  const found: [unknown, object][] = [];
  forEachItem(holder, (item, key) => isObject(item) && test(item) && found.push([key, item]));
  return found;
}

export function replaceItems(holder: object, replacements: ReadonlyMap<unknown, unknown>): void {
  if (isSet(holder)) mapItems(holder, (member) => replacements.get(member) ?? member);
  else for (const [key, item] of replacements) replaceItem(holder, key, item);
}

/** Whether two copies hold the very same things in the same order. */
export function haveSameItems(a: object, b: object): boolean {
  if (isDate(a)) return same(a.getTime(), (b as Date).getTime());
  if (Array.isArray(a)) return sameSlots(a, b as unknown[]);
  const valueAt = (holder: object, key: unknown): unknown =>
    isKeyed(holder) ? itemAt(holder, key) : ownProperty(holder, key as PropertyKey)?.value;
  const [keys, otherKeys] = [keysOf(a), keysOf(b)];
  return (
    keys.length === otherKeys.length &&
    keys.every((key, i) => Object.is(key, otherKeys[i]) && Object.is(valueAt(a, key), valueAt(b, key)))
  );
}

function refuseWrite(): never {
  throw new TypeError('This Date is frozen. Copy it first: new Date(date).');
}

/** Freezes one level. Maps, Sets and Dates lose their mutating methods, which `Object.freeze` would leave. */
export function frozen<T extends object>(copy: T): T {
  if (isDate(copy) && Object.isExtensible(copy)) {
    for (const name of DATE_SETTERS) Object.defineProperty(copy, name, { value: refuseWrite });
  }
  frozenCopies.add(copy);
  return Object.freeze(freeze(copy));
}
