export type Class<T = object> = abstract new (...args: never[]) => T;
export type Fields = Record<PropertyKey, unknown>;
export type AnyFunction = (this: unknown, ...args: unknown[]) => unknown;

/** The kinds of plain data: values that are part of whichever object holds them. */
export type DataKind = 'object' | 'array' | 'map' | 'set' | 'date';

// Fake timers replace the global Date, and dates of both classes are then about.
const NATIVE_DATE = Date.prototype;

export function isObject(value: unknown): value is object {
  return typeof value === 'object' && value !== null;
}

export function isNil(value: unknown): value is null | undefined {
  return value === null || value === undefined;
}

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return isObject(value) && typeof (value as Fields).then === 'function';
}

export function isAsyncFunction(value: unknown): boolean {
  return Object.prototype.toString.call(value) === '[object AsyncFunction]';
}

/** Which kind of plain data a value is. Instances of subclasses are objects in their own right. */
export function kindOf(value: unknown): DataKind | undefined {
  if (!isObject(value)) return undefined;
  const prototype: object | null = Object.getPrototypeOf(value);
  if (prototype === Object.prototype || prototype === null) return 'object';
  if (Array.isArray(value)) return Array.isArray(prototype) ? 'array' : undefined;
  if (prototype === Map.prototype) return 'map';
  if (prototype === Set.prototype) return 'set';
  if (prototype === NATIVE_DATE || prototype === Date.prototype) return 'date';
  const fromOtherRealm =
    Object.getPrototypeOf(prototype) === null && Object.hasOwn(prototype, 'isPrototypeOf');
  return fromOtherRealm ? 'object' : undefined;
}

export function isPlainObject(value: unknown): value is Fields {
  return kindOf(value) === 'object';
}

/** Tells classes, compiled ones included, from ordinary functions. */
export function isClass(value: unknown): value is Class {
  if (typeof value !== 'function' || !isObject(value.prototype)) return false;
  const isDeclared = Object.getOwnPropertyDescriptor(value, 'prototype')?.writable === false;
  return isDeclared || /^_*[A-Z]/.test(value.name) || Reflect.ownKeys(value.prototype).length > 1;
}

/** The prototypes of an object, nearest first, without `Object.prototype`. */
export function prototypesOf(object: object): object[] {
  const prototypes: object[] = [];
  let prototype: object | null = Object.getPrototypeOf(object);
  for (; prototype !== null && prototype !== Object.prototype; prototype = Object.getPrototypeOf(prototype)) {
    prototypes.push(prototype);
  }
  return prototypes;
}

export function classNameOf(object: object): string {
  return Object.getPrototypeOf(object)?.constructor?.name || 'Object';
}

/** One item or a list of them, as a list. */
export function listOf<T>(items: T | readonly T[] | undefined): readonly T[] {
  if (items === undefined) return [];
  return Array.isArray(items) ? items : [items as T];
}

export const DATE_SETTERS: readonly string[] = Object.getOwnPropertyNames(Date.prototype).filter((name) =>
  name.startsWith('set'),
);
