import { type Fields, isNil, isObject } from './kinds';

export type Reader = (object: object) => unknown;

function leadsToPrototype(key: PropertyKey): boolean {
  return key === '__proto__' || key === 'constructor' || key === 'prototype';
}

/** One step along a path. It enters Maps, and never leaves the data for a prototype. */
export function step(holder: unknown, key: PropertyKey): unknown {
  if (isNil(holder)) return undefined;
  if (holder instanceof Map) {
    if (holder.has(key)) return holder.get(key);
    if (key === 'size') return holder.size;
    return typeof key === 'string' && key !== '' ? holder.get(Number(key)) : undefined;
  }
  if (leadsToPrototype(key) && !(isObject(holder) && Object.hasOwn(holder, key))) return undefined;
  return (holder as Fields)[key];
}

export function splitPath(name: string | symbol): (string | symbol)[] {
  return typeof name === 'string' ? name.split('.') : [name];
}

/** Reads an attribute or a dotted path. An attribute whose own name has dots in it comes first. */
export function readerOf(name: string | symbol): Reader {
  const path = splitPath(name);
  if (path.length > 1) {
    return (object) => (name in object ? step(object, name) : path.reduce<unknown>(step, object));
  }
  return leadsToPrototype(name) ? (object) => step(object, name) : (object) => (object as Fields)[name];
}
