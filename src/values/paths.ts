import { wrapperAround } from './identity';
import { type Fields, isMap, isNil, isObject } from './kinds';
import { hasProperty } from './properties';

export type Reader = (object: object) => unknown;

function leadsToPrototype(key: PropertyKey): boolean {
  return key === '__proto__' || key === 'constructor' || key === 'prototype';
}

/** Until some original has accessors, a read by name has nobody to tell. */
let hasAccessors = false;

export function expectAccessors(): void {
  hasAccessors = true;
}

/** An original has no trap for an attribute that it lacks, so it has to be told which ones rules name. */
export function noteName(holder: unknown, key: PropertyKey): void {
  if (hasAccessors && typeof key !== 'number') wrapperAround(holder)?.reserve?.(key);
}

function attributeOf(holder: unknown, key: PropertyKey): unknown {
  noteName(holder, key);
  return (holder as Fields)[key];
}

/** One step along a path. It enters Maps, and never leaves the data for a prototype. */
export function step(holder: unknown, key: PropertyKey): unknown {
  if (isNil(holder)) return undefined;
  if (isMap(holder)) {
    if (holder.has(key)) return holder.get(key);
    if (key === 'size') return holder.size;
    return typeof key === 'string' && key !== '' ? holder.get(Number(key)) : undefined;
  }
  if (leadsToPrototype(key) && !(isObject(holder) && Object.hasOwn(holder, key))) return undefined;
  return attributeOf(holder, key);
}

export function splitPath(name: string | symbol): (string | symbol)[] {
  return typeof name === 'string' ? name.split('.') : [name];
}

/** Whether a key in the path of a change is the one that a segment of a name stands for. */
export function fits(segment: string | symbol, key: unknown): boolean {
  return segment === '*' || segment === key || (typeof key === 'number' && segment === String(key));
}

/** The key at which a holder keeps what a segment names. */
export function keyFor(holder: object, segment: string | symbol): unknown {
  if (typeof segment !== 'string' || String(Number(segment)) !== segment) return segment;
  return Array.isArray(holder) || (isMap(holder) && !holder.has(segment)) ? Number(segment) : segment;
}

/** Whether `object[name]` is all there is to reading a name. */
export function isPlainName(name: string | symbol): boolean {
  return splitPath(name).length === 1 && !leadsToPrototype(name);
}

/** Reads an attribute or a dotted path. An attribute whose own name has dots in it comes first. */
export function readerOf(name: string | symbol): Reader {
  if (isPlainName(name)) return (object) => attributeOf(object, name);
  const path = splitPath(name);
  return (object) => (hasProperty(object, name) ? step(object, name) : path.reduce<unknown>(step, object));
}
