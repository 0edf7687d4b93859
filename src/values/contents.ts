import { privateGettersOf } from './classes';
import { isWatched, unwrap, wrapperOf } from './identity';
import {
  type Fields,
  isDate,
  isKeyed,
  isMap,
  isObject,
  isSet,
  type Keyed,
  kindOf,
  subclassesOf,
} from './kinds';
import { dataDescriptor, defineOwn, ownField, ownKeys, ownProperty, readIfPossible } from './properties';
import type { ValueClasses } from './value-classes';

// Uniform access to the contents of objects, arrays, Maps and Sets. The key of a Set's member is the member itself.
// Nothing here calls a method that a subclass has overridden.

function methodsOf(collection: Keyed): Map<unknown, unknown> {
  if (subclassesOf(collection).length === 0) return collection as Map<unknown, unknown>;
  return (isMap(collection) ? Map.prototype : Set.prototype) as Map<unknown, unknown>;
}

export function hasEntry(collection: Keyed, key: unknown): boolean {
  return methodsOf(collection).has.call(collection, key);
}

export function entriesOf(collection: Keyed): IterableIterator<[unknown, unknown]> {
  return methodsOf(collection).entries.call(collection);
}

export function putEntry(collection: Keyed, key: unknown, item: unknown): void {
  if (isMap(collection)) methodsOf(collection).set.call(collection, key, item);
  else (methodsOf(collection) as unknown as Set<unknown>).add.call(collection, key);
}

export function deleteEntry(collection: Keyed, key: unknown): void {
  methodsOf(collection).delete.call(collection, key);
}

export function refill(collection: Keyed, entries: readonly (readonly [unknown, unknown])[]): void {
  methodsOf(collection).clear.call(collection);
  for (const [key, item] of entries) putEntry(collection, key, item);
}

/** A range of an array as a plain array, with its holes. `slice` would call the constructor of a subclass. */
export function sliceOf(array: readonly unknown[], start = 0, end: number = array.length): unknown[] {
  if (subclassesOf(array).length === 0) return Array.prototype.slice.call(array, start, end);
  const slice = new Array<unknown>(Math.max(Math.min(end, array.length) - start, 0));
  for (let i = 0; i < slice.length; i++) if (start + i in array) slice[i] = array[start + i];
  return slice;
}

export function keysOf(holder: object): unknown[] {
  return isKeyed(holder) ? Array.from(entriesOf(holder), ([key]) => key) : ownKeys(holder);
}

/** Visits own data. It calls no getter, and skips the holes of an array. */
export function forEachItem(holder: object, visit: (item: unknown, key: unknown) => void): void {
  const kind = kindOf(holder);
  if (kind === 'array') Array.prototype.forEach.call(holder, visit);
  else if (kind === 'map' || kind === 'set') methodsOf(holder as Keyed).forEach.call(holder, visit);
  else if (kind !== 'date') forEachField(holder, visit);
}

export function forEachField(holder: object, visit: (item: unknown, key: string | symbol) => void): void {
  for (const key of Reflect.ownKeys(holder)) {
    const descriptor = ownField(holder, key);
    if (descriptor !== undefined && 'value' in descriptor) visit(descriptor.value, key);
  }
}

/** A quick test that spares most records a full traversal. It checks only enumerable keys, as `structuredClone` does. */
export function mayHoldObjects(holder: object): boolean {
  if (kindOf(holder) !== 'object') return true;
  return Object.keys(holder).some((key) => isObject(ownProperty(holder, key)?.value));
}

/** What a holder keeps at a key. It calls no getter of an instance. */
export function itemAt(holder: object, key: unknown): unknown {
  switch (kindOf(holder)) {
    case 'map':
      return methodsOf(holder as Keyed).get.call(holder, key);
    case 'set':
      return hasEntry(holder as Keyed, key) ? key : undefined;
    case undefined:
      return ownProperty(holder, key as PropertyKey)?.value;
    default:
      return (holder as Fields)[key as PropertyKey];
  }
}

/** Swaps the item at an existing key of anything but a Set. A read-only one stays. */
export function replaceItem(holder: object, key: unknown, item: unknown): void {
  if (isMap(holder)) putEntry(holder, key, item);
  else defineOwn(holder, key as PropertyKey, { value: item });
}

/** Passes the items of a holder, and the keys of a Map, through functions: in place and in order. */
export function mapItems(
  holder: object,
  mapItem: (item: unknown, key: unknown) => unknown,
  mapKey?: (key: unknown) => unknown,
): void {
  if (isSet(holder)) mapKeys(holder, (member) => mapItem(member, member));
  else {
    if (mapKey !== undefined && isMap(holder)) mapKeys(holder, mapKey);
    forEachItem(holder, (item, key) => {
      const mapped = mapItem(item, key);
      if (!Object.is(mapped, item)) replaceItem(holder, key, mapped);
    });
  }
}

function mapKeys(collection: Keyed, mapKey: (key: unknown) => unknown): void {
  const before = [...entriesOf(collection)];
  const after = before.map(([key, item]) => [mapKey(key), item] as const);
  if (after.some(([key], i) => !Object.is(key, before[i]?.[0]))) refill(collection, after);
}

/** A writable copy, one level deep, with the same prototype, order and holes. */
export function shallowCopy<T extends object>(source: T): T {
  const items = copyOfItems(source);
  if (items !== undefined && subclassesOf(source).length === 0) return items as T;
  const prototype: object | null = Object.getPrototypeOf(source);
  return copyFields(
    source,
    items ? Object.setPrototypeOf(items, prototype) : Object.create(prototype),
    items,
  );
}

function copyOfItems(source: object): object | undefined {
  switch (kindOf(source)) {
    case 'array':
      return ([] as unknown[]).concat(source);
    case 'map':
      return new Map(entriesOf(source as Keyed));
    case 'set':
      return new Set(keysOf(source));
    case 'date':
      return new Date(Date.prototype.getTime.call(source));
    default:
      return undefined;
  }
}

function copyFields<T extends object>(source: T, copy: Fields, items: object | undefined): T {
  for (const key of Reflect.ownKeys(source)) {
    if (items !== undefined && Object.hasOwn(items, key)) continue;
    const descriptor = ownField(source, key);
    if (descriptor === undefined) continue;
    // A frozen Map, Set or Date has non-enumerable methods that refuse writes. The copy must not get those.
    if (items !== undefined && !descriptor.enumerable && key in copy) continue;
    // Assignment is several times faster, but would meet an inherited setter such as __proto__.
    if (descriptor.enumerable && 'value' in descriptor && !(key in copy)) copy[key] = descriptor.value;
    else {
      if ('value' in descriptor) descriptor.writable = true;
      Object.defineProperty(copy, key, { ...descriptor, configurable: true });
    }
  }
  return copy as T;
}

/** A shallow copy that works without the original: getters that need private members become non-enumerable values. */
export function standaloneCopy(raw: object, state: object = raw): object {
  const copy = shallowCopy(raw);
  for (const key of privateGettersOf(raw)) {
    if (Object.hasOwn(copy, key)) continue;
    try {
      Object.defineProperty(copy, key, dataDescriptor((state as Fields)[key], false));
    } catch {
      // A getter that throws is left out.
    }
  }
  return copy;
}

/** A deep copy of plain data. Watched data in it is shared and not copied, unless `copiesWatched` is set. */
export function deepCopy<T>(value: T, values?: ValueClasses, copiesWatched = false): T {
  if (!isObject(value)) return value;
  return copyWhere(
    value,
    (item) => !values?.has(item) && kindOf(item) !== undefined && (copiesWatched || !isWatched(item)),
  );
}

/** Copies the objects that pass a test, at any depth, and keeps their sharing and cycles. Others are not entered. */
export function copyWhere<T>(value: T, isCopied: (item: object) => boolean): T {
  const copies = new Map<object, object>();
  const copyOf = (item: unknown): unknown => {
    if (!isObject(item) || !isCopied(item)) return item;
    const raw = unwrap(item);
    if (!copies.has(raw)) copies.set(raw, shallowCopy(raw));
    return copies.get(raw);
  };
  const copy = copyOf(value);
  for (const piece of copies.values()) mapItems(piece, copyOf);
  return copy as T;
}

/** Reads all the data in and beneath an object, so that a running computation depends on all of it that is watched. */
export function readAll(object: object, values: ValueClasses): void {
  const pending = new Set([object]);
  const add = (item: unknown): unknown => isObject(item) && !values.has(item) && pending.add(item);
  for (const data of pending) {
    if (kindOf(data) === undefined && wrapperOf(data) === undefined) continue;
    if (isDate(data)) data.getTime();
    else if (isKeyed(data)) data.forEach(add);
    else
      for (const key of Reflect.ownKeys(data))
        if (Object.prototype.propertyIsEnumerable.call(data, key)) add(Reflect.get(data, key));
    if (kindOf(data) === undefined)
      for (const key of privateGettersOf(unwrap(data))) add(readIfPossible(data, key));
  }
}
