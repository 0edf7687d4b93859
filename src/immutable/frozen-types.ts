type Primitive = string | number | bigint | boolean | symbol;
type Callable = ((...args: never[]) => unknown) | (abstract new (...args: never[]) => unknown);
type Value = Date | RegExp | { equals(other: never): boolean } | { isSame(other: never): boolean };
type Atom = Primitive | Callable | Value | Promise<unknown>;

/**
 * The type of a snapshot: a `T` that is read-only at any depth. Unlike immer's `Immutable`, it also works on
 * a recursive type such as JSON.
 *
 * @example const saved: Frozen<Order> = engine.snapshot(order);
 */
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

/**
 * What {@link Frozen} makes of an object. It is exported so that your declaration files can name it.
 *
 * @example export const saved: FrozenFields<Order> = engine.snapshot(order);
 */
export type FrozenFields<T> = { readonly [K in keyof T]: Frozen<T[K]> };
