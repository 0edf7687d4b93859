import { type Fields, isObject, kindOf } from './kinds';

// One way to reach into objects, arrays, Maps and Sets. The key of a Set's member is the member.

export function keysOf(holder: object): unknown[] {
  if (holder instanceof Map || holder instanceof Set) return [...holder.keys()];
  return Reflect.ownKeys(holder);
}

/** Visits own data. It calls no getter, and skips the holes of an array. */
export function forEachItem(holder: object, visit: (item: unknown, key: unknown) => void): void {
  const kind = kindOf(holder);
  if (kind === 'array' || kind === 'map' || kind === 'set') (holder as Map<unknown, unknown>).forEach(visit);
  else if (kind !== 'date') {
    for (const key of Reflect.ownKeys(holder)) {
      const descriptor = Reflect.getOwnPropertyDescriptor(holder, key);
      if (descriptor !== undefined && 'value' in descriptor) visit(descriptor.value, key);
    }
  }
}

/** A quick look that spares most records a full visit. It goes by enumerable keys, as `structuredClone` does. */
export function mayHoldObjects(holder: object): boolean {
  if (kindOf(holder) !== 'object') return true;
  return Object.keys(holder).some((key) => isObject(Reflect.getOwnPropertyDescriptor(holder, key)?.value));
}

export function itemAt(holder: object, key: unknown): unknown {
  if (holder instanceof Map) return holder.get(key);
  if (holder instanceof Set) return holder.has(key) ? key : undefined;
  return (holder as Fields)[key as PropertyKey];
}

/** Swaps the item at an existing key of anything but a Set. A read-only one stays. */
export function replaceItem(holder: object, key: unknown, item: unknown): void {
  if (holder instanceof Map) Map.prototype.set.call(holder, key, item);
  else Reflect.defineProperty(holder, key as PropertyKey, { value: item });
}

/** Passes the items of a holder, and the keys of a Map, through functions: in place and in order. */
export function mapItems(
  holder: object,
  mapItem: (item: unknown, key: unknown) => unknown,
  mapKey: (key: unknown) => unknown = (key) => key,
): void {
  if (holder instanceof Set) {
    const before = [...holder];
    const after = before.map((member) => mapItem(member, member));
    if (after.every((member, i) => Object.is(member, before[i]))) return;
    holder.clear();
    for (const member of after) holder.add(member);
    return;
  }
  if (holder instanceof Map && [...holder.keys()].some((key) => !Object.is(mapKey(key), key))) {
    const entries = [...holder];
    holder.clear();
    for (const [key, item] of entries) holder.set(mapKey(key), item);
  }
  forEachItem(holder, (item, key) => {
    const mapped = mapItem(item, key);
    if (!Object.is(mapped, item)) replaceItem(holder, key, mapped);
  });
}

export function dataDescriptor(value: unknown, enumerable = true): PropertyDescriptor {
  return { value, enumerable, writable: true, configurable: true };
}

/** A writable copy, one level deep, with the same prototype, order and holes. */
export function shallowCopy<T extends object>(source: T): T {
  switch (kindOf(source)) {
    case 'array':
      return ([] as unknown[]).concat(source) as T;
    case 'map':
      return new Map(source as Map<unknown, unknown>) as T;
    case 'set':
      return new Set(source as Set<unknown>) as T;
    case 'date':
      return new Date((source as Date).getTime()) as T;
    default:
      return copyFields(source);
  }
}

function copyFields<T extends object>(source: T): T {
  const copy = Object.create(Object.getPrototypeOf(source));
  for (const key of Reflect.ownKeys(source)) {
    const descriptor = Reflect.getOwnPropertyDescriptor(source, key) as PropertyDescriptor;
    // Assignment is several times faster, but would meet an inherited setter such as __proto__.
    if (descriptor.enumerable && 'value' in descriptor && !(key in copy)) copy[key] = descriptor.value;
    else {
      if ('value' in descriptor) descriptor.writable = true;
      Object.defineProperty(copy, key, { ...descriptor, configurable: true });
    }
  }
  return copy;
}
