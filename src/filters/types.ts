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

/**
 * The filter that `transition`, `becomes`, `not`, `all` and `where` return.
 *
 * @example
 * const isOverpaid: Condition<Order> = where(({ object }) => object.paid > object.total);
 * orders.when(isOverpaid).conclude({ status: 'refund due' });
 */
export interface Condition<T = object, V = unknown> {
  readonly [testsChange]: (object: T, value: V) => void;
}

/**
 * The filter that `within` returns.
 *
 * @example const sales: Within<Order | Customer> = within({ Order, Customer });
 */
export interface Within<T = object> {
  readonly [selects]: T;
}

/**
 * The type of the patterns `any`, `notNil`, `noneOf`, `includes`, `exactly` and `satisfies`.
 *
 * @example
 * const isActive: Matcher<string> = noneOf('paid', 'void');
 * orders.when({ status: isActive }).require({ total: gte(0) });
 */
export interface Matcher<V = unknown, T = unknown, RefusesNil extends boolean = boolean> {
  readonly [testsValue]: (value: V, object: T) => void;
  readonly [refusesNil]?: RefusesNil;
}

/**
 * What `ref` returns. It stands for a value of type `V` in an object of type `T`.
 *
 * @example
 * const limit: Ref<number, Order> = ref('customer.creditLimit');
 * orders.require({ total: lte(limit) });
 */
export interface Ref<V = unknown, T = unknown> {
  readonly [refersTo]: (value: V, object: T) => void;
}

/**
 * What `now` returns. It moves with the clock, so you can keep it in a constant.
 *
 * @example
 * const aMonthAgo: Now = now('-30d');
 * orders.when({ dueAt: lt(aMonthAgo) }).conclude({ status: 'overdue' });
 */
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

/**
 * The pattern that `gt`, `gte`, `lt`, `lte` and `between` return.
 *
 * @example
 * const isLarge: Comparison<number> = gt(100);
 * orders.when({ total: isLarge }).conclude({ discount: 10 });
 */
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

/**
 * Anything that can be matched against a value of type `V`. Its refs lead into an object of type `T`.
 *
 * A primitive matches the same value without coercion. `NaN` matches `NaN`, and `0` matches `-0`. An array
 * matches any of its patterns, and also an array that is equal to it. An instance matches that same object,
 * watched or not.
 *
 * @example
 * const closed: Pattern<string> = ['paid', /^void/];
 * orders.when({ status: closed }).conclude({ tags: ['closed'] });
 */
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

/**
 * The type of a state that you pass to `when`, where `S` is the state as you wrote it. It is exported so that
 * your declaration files can name it.
 *
 * @example
 * const isOpen: WrittenState<Order, { status: 'open' }> = { status: 'open' };
 * orders.when(isOpen).require({ total: gte(0) });
 */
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
 * Anything that `when` takes, for objects of type `T` whose changed value is a `V`. In a variable of this
 * type, the compiler checks only the first step of a path. In a call of `when`, it checks every step.
 *
 * - Filters, patterns and paths can be nested at most 500 levels deep.
 * - The engine indexes rules by class, by attribute name or regular expression, and by the plain values,
 *   lists and ranges of numbers or dates in states and transitions. It tests other filters on each change
 *   that passes the indexed ones, so put a class or a name beside them.
 *
 * **Paths.** A path in a name, a state, `becomes` or a `ref` may lead through instances of any class. A write
 * at its end is a change of that instance, and of each object that holds it at that path. Once the instance
 * is replaced, its writes no longer count for that holder. A rule that you add later starts to follow a path
 * when the holder is next written to, or when an instance or data is read from it.
 *
 * **Getters.** A getter counts as an attribute for the rules and scopes that name it. Other rules, and
 * `engine.changes$`, see only the underlying write. A state that names a getter is also tested when only
 * another object has changed. The engine calls a named getter when its object is watched, and after each
 * batch of writes to what it read. A getter that throws counts as nil, and what a getter caches runs no
 * rules.
 *
 * @example
 * const aboutMoney: Filter<Order>[] = ['total', 'paid'];
 * orders.when(...aboutMoney).do(({ object }) => { object.status = 'changed'; });
 * order.paid = 20;
 * order.status; // => 'changed'
 */
export type Filter<
  T = object,
  V = unknown,
  Names extends string | symbol = Path<T>,
  Keys extends PropertyKey = Path<T>,
> = AnyClass | Within | Name<T, Names> | RegExp | Condition<T, V> | State<T, Keys>;

export type Name<T, N> = N extends unknown ? Checked<T, N> : never;
