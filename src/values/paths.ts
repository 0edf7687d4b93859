import { wrapperAround } from './identity';
import { type Fields, isMap, isNil, isObject } from './kinds';
import { hasProperty } from './properties';

export type Reader = (object: object) => unknown;

function leadsToPrototype(key: PropertyKey): boolean {
  return key === '__proto__' || key === 'constructor' || key === 'prototype';
}

/** Lets `noteName` skip its work until some original is watched through accessors. */
let hasAccessors = false;

export function expectAccessors(): void {
  hasAccessors = true;
}

/** Unlike a proxy, accessors miss an attribute that is added later. So each attribute that a rule reads is reserved. */
export function noteName(holder: unknown, key: PropertyKey): void {
  if (hasAccessors && typeof key !== 'number') wrapperAround(holder)?.reserve?.(key);
}

/** Reads one segment of a path. It also looks into Maps, and never follows `__proto__` or the like to a prototype. */
export function step(holder: unknown, key: PropertyKey): unknown {
  if (isNil(holder)) return undefined;
  if (isMap(holder)) {
    if (holder.has(key)) return holder.get(key);
    if (key === 'size') return holder.size;
    return typeof key === 'string' && key !== '' ? holder.get(Number(key)) : undefined;
  }
  if (leadsToPrototype(key) && !(isObject(holder) && Object.hasOwn(holder, key))) return undefined;
  noteName(holder, key);
  return (holder as Fields)[key];
}

/** A getter that throws counts as nil, as it does when its own change is announced. */
export function stepIfPossible(holder: unknown, key: PropertyKey): unknown {
  try {
    return step(holder, key);
  } catch {
    return undefined;
  }
}

export function splitPath(name: string | symbol): (string | symbol)[] {
  return typeof name === 'string' ? name.split('.') : [name];
}

/** Whether a segment of a name matches a key in the path of a change. */
export function fits(segment: string | symbol, key: unknown): boolean {
  return segment === key || segment === '*' || (typeof key === 'number' && segment === String(key));
}

/** The key that a segment means in a holder: a numeric segment becomes a number for an array or a Map. */
export function keyFor(holder: object, segment: string | symbol): unknown {
  if (typeof segment !== 'string' || String(Number(segment)) !== segment) return segment;
  return Array.isArray(holder) || (isMap(holder) && !holder.has(segment)) ? Number(segment) : segment;
}

/** Whether a name can be read with a plain `object[name]`. */
export function isPlainName(name: string | symbol): boolean {
  return splitPath(name).length === 1 && !leadsToPrototype(name);
}

/** Reads an attribute or a dotted path. An attribute whose own name has dots in it comes first. */
export function readerOf(name: string | symbol): Reader {
  if (isPlainName(name)) {
    return (object) => {
      if (hasAccessors) noteName(object, name);
      return (object as Fields)[name];
    };
  }
  const path = splitPath(name);
  return (object) => (hasProperty(object, name) ? step(object, name) : path.reduce<unknown>(step, object));
}
