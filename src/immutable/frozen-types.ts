type Primitive = string | number | bigint | boolean | symbol;
type Callable = ((...args: never[]) => unknown) | (abstract new (...args: never[]) => unknown);
type Value = Date | RegExp | { equals(other: never): boolean } | { isSame(other: never): boolean };
type Atom = Primitive | Callable | Value | Promise<unknown>;

/** Read-only at any depth. immer's `Immutable` maps over arrays, which never ends on a recursive type such as JSON. */
export type Frozen<T> = T extends Atom
  ? T
  : T extends ReadonlyMap<infer Key, infer Item>
    ? ReadonlyMap<Frozen<Key>, Frozen<Item>>
    : T extends ReadonlySet<infer Item>
      ? ReadonlySet<Frozen<Item>>
      : T extends readonly (infer Item)[]
        ? Item[] extends T
          ? readonly Frozen<Item>[]
          : FrozenFields<T>
        : T extends WeakMap<never, unknown> | WeakSet<never>
          ? T
          : T extends object
            ? FrozenFields<T>
            : T;

/** An object whose attributes are read-only at any depth. */
export type FrozenFields<T> = { readonly [K in keyof T]: Frozen<T[K]> };
