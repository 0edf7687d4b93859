import type { Class } from '../values/kinds';
import type { IsUntyped, Path, StatePath, ValueAt } from './path-types';

// These keys exist only for the compiler. They tie a built filter or pattern to what it can test.
declare const testsChange: unique symbol;
declare const testsValue: unique symbol;
declare const comparesWith: unique symbol;
declare const selects: unique symbol;

/** What `transition`, `becomes`, `not`, `all` and `where` return. */
export interface Condition<T = object, V = unknown> {
  readonly [testsChange]: (object: T, value: V) => void;
}

/** What `within` returns. */
export interface Within<T = object> {
  readonly [selects]: T;
}

/** What `any`, `notNil`, `noneOf`, `includes`, `exactly` and `satisfies` are or return. */
export interface Matcher<V = unknown> {
  readonly [testsValue]: (value: V) => void;
}

/** What `gt`, `gte`, `lt`, `lte` and `between` return. */
export interface Comparison<Kind> {
  readonly [comparesWith]: Kind;
}

export type KindOf<V> = V extends number
  ? number
  : V extends bigint
    ? bigint
    : V extends string
      ? string
      : V extends Date
        ? Date
        : never;

type Literal<V> = V extends string
  ? V | RegExp
  : V extends readonly (infer Item)[]
    ? readonly Item[] | ({ readonly length: Pattern<number> } & NotAnotherValue)
    : V extends Date | ReadonlyMap<unknown, unknown> | ReadonlySet<unknown>
      ? V
      : V extends object
        ? V | Shape<V>
        : V;

type Shape<V> = { readonly [K in keyof V]?: Pattern<V[K]> };

/** Anything that can be matched against a value of type `V`. */
export type Pattern<V = unknown> = unknown extends V ? unknown : PatternFor<V>;

type PatternFor<V> =
  Literal<V> | Matcher<V> | Comparison<KindOf<V>> | null | undefined | readonly PatternFor<V>[];

/** Patterns for some attributes of `T`, or for paths into it. */
export type State<T = object> = IsUntyped<T> extends true ? { readonly [name: string]: unknown } : StateOf<T>;

type StateOf<T> = { readonly [P in StatePath<T>]?: Pattern<ValueAt<T, P>> } & NotAnotherValue;

// A state whose keys are all optional would let in a string, an array or a function by its `length` or `name`.
interface NotAnotherValue {
  readonly [Symbol.iterator]?: never;
  readonly [Symbol.hasInstance]?: never;
}

/** Anything that `when` takes, for objects of type `T` whose changed value is a `V`. */
export type Filter<T = object, V = unknown> = Class | Within | Path<T> | RegExp | Condition<T, V> | State<T>;
