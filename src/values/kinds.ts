import { mobxKindOf } from './libraries';

export type Class<T = object> = abstract new (...args: never[]) => T;
/**
 * A class whose instances are of type `T`. It may be abstract, or have a private constructor.
 *
 * @example
 * const audited: AnyClass[] = [Order, Customer];
 * engine.when(...audited).do(() => {});
 */
export type AnyClass<T = object> =
  Class<T> | (Pick<NewableFunction, 'call' | 'apply' | 'bind'> & { readonly prototype: T });
/**
 * The type of the instances of a class. Unlike TypeScript's `InstanceType`, it accepts a private constructor.
 *
 * @example const another: InstanceOf<typeof Order> = new Order();
 */
export type InstanceOf<C> =
  C extends Class<infer T> ? T : C extends { readonly prototype: infer T } ? T : never;
export type Fields = Record<PropertyKey, unknown>;
export type Keyed = Map<unknown, unknown> | Set<unknown>;
export type AnyFunction = (this: unknown, ...args: unknown[]) => unknown;

/** The kinds of plain data: values that are part of whichever object holds them. */
export type DataKind = 'object' | 'array' | 'map' | 'set' | 'date';

const NONE: readonly object[] = [];

export function isObject(value: unknown): value is object {
  return typeof value === 'object' && value !== null;
}

export function isPrimitive(value: unknown): boolean {
  return typeof value === 'number' || (typeof value !== 'object' && typeof value !== 'function');
}

export function isNil(value: unknown): value is null | undefined {
  return value === null || value === undefined;
}

export function isThenable(value: unknown): value is PromiseLike<unknown> {
  return isObject(value) && typeof (value as Fields).then === 'function';
}

export function isAsyncFunction(value: unknown): boolean {
  return tagOf(value) === 'AsyncFunction';
}

/** Which kind of plain data a value is, whichever realm made it. A subclass counts as what it extends. */
export function kindOf(value: unknown): DataKind | undefined {
  if (!isObject(value)) return undefined;
  const prototype: object | null = Object.getPrototypeOf(value);
  if (prototype === Object.prototype || prototype === null) return 'object';
  if (Array.isArray(value)) return 'array';
  return kindOfPrototype(prototype).kind;
}

interface PrototypeKind {
  readonly kind: DataKind | undefined;
  /** The built-in prototype that the kind comes from, such as `Map.prototype`. */
  readonly builtIn: object | undefined;
}

const prototypeKinds = new WeakMap<object, PrototypeKind>();

function kindOfPrototype(prototype: object): PrototypeKind {
  let known = prototypeKinds.get(prototype);
  if (known === undefined) {
    const builtIn = [prototype, ...prototypesOf(prototype)].findLast(kindMadeBy);
    known = isRootPrototype(prototype)
      ? { kind: 'object', builtIn: prototype }
      : { kind: builtIn && kindMadeBy(builtIn), builtIn };
    prototypeKinds.set(prototype, known);
  }
  return known;
}

function kindMadeBy(prototype: object): DataKind | undefined {
  if (Array.isArray(prototype)) return 'array';
  if (Object.hasOwn(prototype, 'setUTCMilliseconds') && Object.hasOwn(prototype, 'toGMTString'))
    return 'date';
  const tag = fixedTagOf(prototype);
  return tag === 'Map' ? 'map' : tag === 'Set' ? 'set' : mobxKindOf(prototype);
}

/** Whether a prototype is that of a class of the platform, such as Promise, URL or EventTarget. */
export function isBuiltIn(prototype: object): boolean {
  return fixedTagOf(prototype) !== undefined;
}

/**
 * The `Symbol.toStringTag` of a built-in class. Theirs is a read-only value, where a user's class has a getter or a
 * field.
 */
function fixedTagOf(prototype: object): unknown {
  const tag = Reflect.getOwnPropertyDescriptor(prototype, Symbol.toStringTag);
  return tag?.writable === false ? tag.value : undefined;
}

/** Whether a prototype is the `Object.prototype` of some realm. */
export function isRootPrototype(prototype: object): boolean {
  return Object.getPrototypeOf(prototype) === null && Object.hasOwn(prototype, 'isPrototypeOf');
}

/** The prototypes that a subclass of Array, Map, Set or Date adds, nearest first. */
export function subclassesOf(data: object): readonly object[] {
  const prototype: object | null = Object.getPrototypeOf(data);
  if (prototype === null || prototype === Object.prototype || prototype === Array.prototype) return NONE;
  const { builtIn } = kindOfPrototype(prototype);
  if (builtIn === undefined || builtIn === prototype) return NONE;
  const chain = prototypesOf(data);
  return chain.slice(0, chain.indexOf(builtIn));
}

export const isMap = (value: unknown): value is Map<unknown, unknown> => kindOf(value) === 'map';
export const isSet = (value: unknown): value is Set<unknown> => kindOf(value) === 'set';
export const isDate = (value: unknown): value is Date => kindOf(value) === 'date';

export function isKeyed(value: unknown): value is Keyed {
  const kind = kindOf(value);
  return kind === 'map' || kind === 'set';
}

export function isRegExp(value: unknown): value is RegExp {
  return isObject(value) && tagOf(value) === 'RegExp';
}

export function isPromise(value: unknown): value is Promise<unknown> {
  return isObject(value) && tagOf(value) === 'Promise';
}

export function isGenerator(value: object): value is Generator {
  return tagOf(value).endsWith('Generator') && !Object.hasOwn(value, 'next');
}

export function isError(value: unknown): value is Error {
  return isObject(value) && (value instanceof Error || tagOf(value) === 'Error');
}

function tagOf(value: unknown): string {
  return Object.prototype.toString.call(value).slice(8, -1);
}

/** An instance of a class written in JavaScript. Promises, URLs, errors and the like are not. */
export function isInstance(value: unknown): value is object {
  if (!isObject(value) || kindOf(value) !== undefined) return false;
  if (!(Symbol.toStringTag in value)) return tagOf(value) === 'Object';
  return !ArrayBuffer.isView(value) && !prototypesOf(value).some(isBuiltIn);
}

/** Whether an instance is held in a static field of its own class, as the members of an enumeration are. */
export function isConstant(instance: object): boolean {
  return prototypesOf(instance).some(({ constructor: type }) =>
    Object.keys(type ?? {}).some((key) => Reflect.getOwnPropertyDescriptor(type, key)?.value === instance),
  );
}

export function isPlainObject(value: unknown): value is Fields {
  return kindOf(value) === 'object';
}

/** Tells classes, compiled ones included, from ordinary functions. */
export function isClass(value: unknown): value is Class {
  if (typeof value !== 'function' || !isObject(value.prototype)) return false;
  const isDeclared = Object.getOwnPropertyDescriptor(value, 'prototype')?.writable === false;
  // A constructor function has a capital letter, unless a minifier has named it.
  const isNamedSo = /^_*[A-Z]|^[\w$]{1,2}$/.test(value.name);
  return isDeclared || isNamedSo || Reflect.ownKeys(value.prototype).length > 1;
}

/** The prototypes of an object, nearest first, without `Object.prototype`. */
export function prototypesOf(object: object): object[] {
  const prototypes: object[] = [];
  let prototype: object | null = Object.getPrototypeOf(object);
  for (; prototype !== null && !isRootPrototype(prototype); prototype = Object.getPrototypeOf(prototype)) {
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

/** Whether `instanceof` a class looks only at the prototype, as it does unless the class defines it. */
export function goesByPrototype(type: Class | undefined): type is Class {
  return type?.[Symbol.hasInstance] === Function.prototype[Symbol.hasInstance];
}
