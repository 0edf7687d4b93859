import type { AnyClass } from '../values/kinds';
import type { AttributeOf, Checked, IsUntyped, KeysOf, Path, ValueAt } from './path-types';

// These keys exist only for the compiler. They tie a built filter or pattern to what it can test.
declare const testsChange: unique symbol;
declare const testsValue: unique symbol;
declare const comparesWith: unique symbol;
declare const selects: unique symbol;
declare const refersTo: unique symbol;
declare const moves: unique symbol;
declare const exists: unique symbol;
declare const refusesNil: unique symbol;

/** What `transition`, `becomes`, `not`, `all` and `where` return. */
export interface Condition<T = object, V = unknown> {
  readonly [testsChange]: (object: T, value: V) => void;
}

/** What `within` returns. */
export interface Within<T = object> {
  readonly [selects]: T;
}

/** What `any`, `notNil`, `noneOf`, `includes`, `exactly` and `satisfies` are or return. */
export interface Matcher<V = unknown, T = unknown, RefusesNil extends boolean = boolean> {
  readonly [testsValue]: (value: V, object: T) => void;
  readonly [refusesNil]?: RefusesNil;
}

/** What `ref` returns: a `V` somewhere in a `T`. */
export interface Ref<V = unknown, T = unknown> {
  readonly [refersTo]: (value: V, object: T) => void;
}

/** What `now` returns. */
export interface Now {
  readonly [moves]: true;
}

/** `P` if a `V` may be found at that path of `T`. */
export type RefPath<T, V, P> =
  IsUntyped<T> extends true
    ? P
    : P extends `${string}*${string}`
      ? never
      : [ValueAt<T, P>] extends [never]
        ? Checked<T, P>
        : unknown extends V | ValueAt<T, P>
          ? P
          : [Extract<NonNullable<V>, ValueAt<T, P>> | Extract<NonNullable<ValueAt<T, P>>, V>] extends [never]
            ? never
            : P;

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
        : V extends object
          ? V
          : never;

type Literal<V, T> = V extends string
  ? V | RegExp
  : V extends readonly (infer Item)[]
    ? readonly Item[] | ({ readonly length: Pattern<number, T> } & NotAnotherValue)
    : V extends Date | ReadonlyMap<unknown, unknown> | ReadonlySet<unknown>
      ? V
      : V extends object
        ? V | Shape<V, T>
        : V;

type Shape<V, T> = { readonly [K in keyof V]?: Pattern<V[K], T> };

/** Anything that can be matched against a value of type `V`. Its refs lead into a `T`. */
export type Pattern<V = unknown, T = unknown> = unknown extends V ? unknown : PatternFor<V, T>;

type PatternFor<V, T> =
  | Literal<V, T>
  | Matcher<V, T>
  | Ref<V, T>
  | Comparison<KindOf<V>>
  | null
  | undefined
  | readonly PatternFor<V, T>[];

/** What may be matched against a path of `T`. */
type PatternAt<T, P, R = T> = P extends `${string}*${string}`
  ? P extends KeysOf<T>
    ? Pattern<ValueAt<T, P>, R>
    : never
  : PatternOfValueAt<T, P, R>;

type PatternOfValueAt<T, P, R> = [ValueAt<T, P extends number ? `${P}` : P>] extends [never]
  ? T[P & keyof T]
  : Pattern<ValueAt<T, P extends number ? `${P}` : P>, R>;

type Untyped = { readonly [name: string]: unknown };

/** The names that an editor offers for a state. */
type Completions<T> = { readonly [K in AttributeOf<T>]?: unknown } & NotAnotherValue;

/** Patterns for some attributes of `T`, or for paths into it: those in `Keys`, which are inferred. Its refs lead into an `R`. */
export type State<T = object, Keys extends PropertyKey = Path<T>, R = T> =
  IsUntyped<T> extends true
    ? Untyped
    :
        | ({ readonly [P in Exclude<Keys, StrayKeys<T>>]?: PatternAt<T, P, R> } & Completions<T>)
        | ({ readonly [P in Keys]?: never } & Nothing);

/** The state that `require` takes, in whose paths a `*` stands for each item. */
export type RequiredState<T, Keys extends PropertyKey> =
  IsUntyped<T> extends true
    ? Untyped
    :
        | ({ readonly [P in Exclude<Keys, StrayKeys<T>>]?: PatternOfValueAt<T, P, T> } & Completions<T>)
        | ({ readonly [P in Keys]?: never } & Nothing);

/** Keys are inferred from every argument of a call, so a string or a class among them adds its own members. */
// biome-ignore lint/complexity/noBannedTypes: the members of a string are meant
type StrayKeys<T> = Exclude<keyof String | 'prototype', AttributeOf<T>>;

/** No value has this type. A type that is intersected with it accepts nothing, and only guides inference. */
export interface Nothing {
  readonly [exists]: true;
}

/** A state, from which `S` is inferred as it was written. */
export type WrittenState<T, S, R = T> = {
  readonly [P in keyof S]: (IsUntyped<T> extends true ? unknown : PatternAt<T, P, R>) | Inferred<S[P]>;
} & (IsUntyped<T> extends true ? NotAnotherValue & object : Completions<T>);

/** A position from which `X` is inferred, and which accepts no value. */
type Inferred<X> = [X] extends [never] ? X : never;

/** What is known of an object once it has matched a state: which of a union it is, and what is not nil. */
export type Narrowed<T, S> = IsUntyped<T> extends true ? T : Present<OrElse<Matching<T, S>, T>, NotNilIn<S>>;

type OrElse<T, Fallback> = [T] extends [never] ? Fallback : T;
type Primitive = string | number | bigint | boolean | symbol;
type NotNilIn<S> = { [K in keyof S]: [S[K]] extends [Matcher<never, never, true>] ? K : never }[keyof S];

type Matching<T, S> = T extends unknown
  ? false extends { [K in keyof S]-?: K extends `${string}.${string}` ? true : Fits<T, K, S[K]> }[keyof S]
    ? never
    : T
  : never;

type Fits<T, K, P> = [P] extends [Primitive]
  ? Overlaps<T, K, P>
  : [P] extends [readonly (infer Item extends Primitive)[]]
    ? K extends keyof T
      ? [T[K]] extends [Primitive | null | undefined]
        ? Overlaps<T, K, Item>
        : true
      : false
    : [P] extends [Matcher<never, never, true> | Comparison<unknown> | RegExp]
      ? Overlaps<T, K, Primitive | object>
      : true;

type Overlaps<T, K, V> = K extends keyof T ? ([T[K] & V] extends [never] ? false : true) : false;

type Present<T, P> = [P] extends [never] ? T : T & Intersection<P extends unknown ? NotNilAt<T, P> : never>;
type Intersection<U> = (U extends unknown ? (it: U) => void : never) extends (it: infer I) => void
  ? I
  : never;

type NotNilAt<T, P> = P extends `${infer Head}.${infer Tail}`
  ? { [K in Head]: NotNilAt<NonNullable<ValueAt<T, Head>>, Tail> }
  : { [K in P & PropertyKey]: NonNullable<ValueAt<T, K>> };

// A state whose keys are all optional would let in a string, an array or a function by its `length` or `name`.
interface NotAnotherValue {
  readonly [Symbol.iterator]?: never;
  readonly [Symbol.hasInstance]?: never;
}

/**
 * Anything that `when` takes, for objects of type `T` whose changed value is a `V`. Where `Names` and `Keys` are
 * inferred from what was written, paths are checked all the way. Otherwise only their first step is.
 */
export type Filter<
  T = object,
  V = unknown,
  Names extends string | symbol = Path<T>,
  Keys extends PropertyKey = Path<T>,
> = AnyClass | Within | Name<T, Names> | RegExp | Condition<T, V> | State<T, Keys>;

export type Name<T, N> = N extends unknown ? Checked<T, N> : never;
