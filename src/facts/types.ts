import type { Checked, IsUntyped, Known, ValueAt } from '../filters/path-types';
import type { Narrowed, Ref, WrittenState } from '../filters/types';
import type { Conclusions, Rule } from '../plugin';
import type { Duration } from '../values/duration';
import type { AnyClass, InstanceOf } from '../values/kinds';
import type { Figure } from './figures';

export interface FactsOptions {
  readonly limits?: {
    /** How many matches one chain may have. Its collections may hold ten times as many facts. The default is 1,000,000. */
    readonly matches?: number;
  };
}

export interface InsertOptions {
  /** Retracts the fact after this time. To insert it again with `expires` starts the time again. */
  readonly expires?: Duration;
}

export interface MatchOptions {
  /** Shown in errors and traces. The default describes the chain. */
  readonly name?: string;
  /** Matches of a higher one run first. The default is 0. */
  readonly priority?: number;
  /** A rule to remove. The new one takes its turn, and by default its priority. If the new one is refused, the old one stays. */
  readonly replaces?: Rule;
}

/** What the handler of a chain gets beside its match. */
export interface MatchContext {
  /** Runs a side effect once the cascade has committed, and never if it is undone. */
  readonly afterCommit: (callback: () => unknown) => void;
  /**
   * Aborts when this rule has run again for the same facts, when the cascade is undone, when one of the facts is
   * unwatched, and on `dispose`.
   *
   * @example pairs.do(async ({ order, depot }, { signal }) => { order.quote = await quote(depot, signal); });
   */
  readonly signal: AbortSignal;
}

/** How far a chain gets at one slot. */
export interface SlotExplanation {
  /** Its name, or else what it is called in the chain. */
  readonly slot: string;
  readonly description: string;
  /** The facts of its class, and those of them that pass the tests which have no `ref`. */
  readonly facts: number;
  readonly candidates: number;
  /** The matches of the chain up to here. The count stops at 10,000. */
  readonly matches: number;
}

/** Plain data, which prints as a list with `String(…)`. */
export interface ChainExplanation {
  /** Up to the one at which the matches run out. */
  readonly slots: readonly SlotExplanation[];
  /** That slot, if there is one. */
  readonly stopsAt?: string;
  /** One match of the slots before it, as text. */
  readonly example?: Readonly<Record<string, string>>;
}

type With<S, N extends string, V> = { readonly [K in keyof S | N]: K extends N ? V : S[K & keyof S] };
type Fresh<S, N> = N extends keyof S ? never : N extends `${string}.${string}` ? never : N;
type Of<T, K> = Known<Narrowed<T, K>>;

/** For some attributes of the fact in one slot: a value, a function of the match, or a `ref` into it. */
type Concluded<T, S> = {
  readonly [K in keyof Conclusions<T, S>]?:
    | Exclude<Conclusions<T, S>[K], Ref<never, never>>
    | Ref<T[K & keyof T], S>;
};

// The generic methods have named types. Otherwise tsc would expand their recursive parameter types in the
// declaration file of a user who exports one.

/** The type of `chain.match`. */
export interface Match<S, T> {
  <N extends string, C extends AnyClass, const W extends object>(
    name: Fresh<S, N>,
    type: C,
    state?: WrittenState<InstanceOf<C>, W, S>,
  ): Chain<With<S, N, InstanceOf<C>>, T>;
  <N extends string, const K extends object, const W extends object>(
    name: Fresh<S, N>,
    kind: WrittenState<T, K, S>,
    state?: WrittenState<Narrowed<T, K>, W, S>,
  ): Chain<With<S, N, Of<T, K>>, T>;
}

/** The type of `chain.collect`. */
export interface Collect<S, T> {
  <N extends string, C extends AnyClass, const W extends object>(
    name: Fresh<S, N>,
    type: C,
    state?: WrittenState<InstanceOf<C>, W, S>,
  ): Chain<With<S, N, InstanceOf<C>[]>, T>;
  <N extends string, const K extends object, const W extends object>(
    name: Fresh<S, N>,
    kind: WrittenState<T, K, S>,
    state?: WrittenState<Narrowed<T, K>, W, S>,
  ): Chain<With<S, N, Of<T, K>[]>, T>;
}

/** The figures that can be worked out over members of type `M`. A sum or an average needs numbers or bigints. */
type Figures<M, F> = {
  readonly [K in keyof F]: F[K] extends Figure<infer Kind, infer P>
    ? Kind extends 'count'
      ? F[K]
      : IsUntyped<M> extends true
        ? F[K]
        : [ValueAt<M, P>] extends [never]
          ? Figure<Kind, Checked<M, P> & string>
          : unknown extends ValueAt<M, P>
            ? F[K]
            : NonNullable<ValueAt<M, P>> extends (Kind extends 'min' | 'max' ? Ordered : number | bigint)
              ? F[K]
              : never
    : never;
};

type Ordered = number | bigint | string | object;

type FigureValue<Kind, V> = Kind extends 'min' | 'max'
  ? (unknown extends V ? unknown : NonNullable<V>) | undefined
  : Kind extends 'average'
    ? number | undefined
    : Kind extends 'sum'
      ? unknown extends V
        ? number
        : bigint extends V
          ? bigint | 0
          : number
      : number;

type Totals<M, F> = {
  readonly [K in keyof F]: F[K] extends Figure<infer Kind, infer P>
    ? FigureValue<Kind, IsUntyped<M> extends true ? unknown : ValueAt<M, P>>
    : never;
};

type SomeFigures = Readonly<Record<string, Figure>>;

/** The type of `chain.aggregate`. */
export interface Aggregate<S, T> {
  <N extends string, C extends AnyClass, const W extends object, F extends SomeFigures>(
    name: Fresh<S, N>,
    type: C,
    state: WrittenState<InstanceOf<C>, W, S>,
    figures: F & Figures<InstanceOf<C>, F>,
  ): Chain<With<S, N, Totals<InstanceOf<C>, F>>, T>;
  <N extends string, C extends AnyClass, F extends SomeFigures>(
    name: Fresh<S, N>,
    type: C,
    figures: F & Figures<InstanceOf<C>, F>,
  ): Chain<With<S, N, Totals<InstanceOf<C>, F>>, T>;
  <N extends string, const K extends object, const W extends object, F extends SomeFigures>(
    name: Fresh<S, N>,
    kind: WrittenState<T, K, S>,
    state: WrittenState<Narrowed<T, K>, W, S>,
    figures: F & Figures<Narrowed<T, K>, F>,
  ): Chain<With<S, N, Totals<Narrowed<T, K>, F>>, T>;
  <N extends string, const K extends object, F extends SomeFigures>(
    name: Fresh<S, N>,
    kind: WrittenState<T, K, S>,
    figures: F & Figures<Narrowed<T, K>, F>,
  ): Chain<With<S, N, Totals<Narrowed<T, K>, F>>, T>;
}

/** The type of `chain.results`. */
export type Results<S> = <const W extends object>(keys?: WrittenState<S, W, never>) => S[];

/** The type of `chain.conclude`. */
export type Conclude<S> = <N extends keyof S & string>(
  slot: N,
  values: Concluded<S[N], S>,
  options?: MatchOptions,
) => Rule;

/** The type of `chain.some` and `chain.none`. */
export interface Quantifier<S, T> {
  <C extends AnyClass, const W extends object>(
    type: C,
    state?: WrittenState<InstanceOf<C>, W, S>,
  ): Chain<S, T>;
  <const K extends object, const W extends object>(
    kind: WrittenState<T, K, S>,
    state?: WrittenState<Narrowed<T, K>, W, S>,
  ): Chain<S, T>;
}

/** The ways to add a slot. `S` holds the slots so far, and `T` is the type of plain facts. */
export interface Slots<S, T> {
  /**
   * A slot for each fact of a class, or of a state such as `{ kind: 'order' }`. A `ref` starts with an earlier slot.
   *
   * @example facts.match('order', Order).match('customer', Customer, { id: ref('order.customerId') });
   */
  match: Match<S, T>;
  /** One slot for the list of all such facts, which may be empty. */
  collect: Collect<S, T>;
  /**
   * One slot for some figures over all such facts. A member that comes, goes or changes costs no recount.
   *
   * @example accounts.aggregate('spent', Payment, { account: ref('account.id') }, { n: count(), total: sum('amount') });
   */
  aggregate: Aggregate<S, T>;
  /** Keeps the matches for which there is no such fact. */
  readonly none: Quantifier<S, T>;
  /** Keeps those for which there is at least one. */
  readonly some: Quantifier<S, T>;
}

/** Some slots, to which more slots or a rule can be added. A chain itself never changes. */
export interface Chain<S = object, T = object> extends Slots<S, T> {
  /**
   * Keeps the matches that pass a test across slots. It runs again when something that it read changes.
   *
   * @example logins.where(({ a, b }) => a.city !== b.city);
   */
  where(test: (match: S) => boolean): Chain<S, T>;
  /**
   * Runs once for each match, when the cascade's queue is empty.
   *
   * @example releasable.do(({ order }, { afterCommit }) => afterCommit(() => ship(order)));
   */
  do(handler: (match: S, context: MatchContext) => unknown, options?: MatchOptions): Rule;
  /**
   * Makes a fact, or a list of them, that is there for as long as the match is. Equal ones are one fact. Nil makes none.
   *
   * @example releasable.infer(({ order }) => new PickList(order.id));
   */
  infer(
    make: (match: S) => object | readonly (object | null | undefined)[] | null | undefined,
    options?: MatchOptions,
  ): Rule;
  /**
   * Concludes attributes of the fact in one slot, for as long as it is in a match.
   *
   * @example releasable.conclude('order', { size: ({ lines }) => lines.length });
   */
  conclude: Conclude<S>;
  /**
   * The matches now, in the order that their facts came. With keys, only the matches that have those values, through an index.
   *
   * @example spending.results({ 'account.id': 7 });
   */
  results: Results<S>;
  /** Says at which slot the matches run out. */
  explain(): ChainExplanation;
}

/** A working memory. Its methods work when destructured. */
export interface Facts<T = object> extends Slots<Record<never, never>, T> {
  /** Makes an object a fact, and returns it watched. A write to that updates its matches. */
  insert<F extends object>(fact: F, options?: InsertOptions): F;
  /** Answers whether it was a fact. */
  retract(fact: object): boolean;
  /** The facts of a class or of a state, or all of them, in the order that they came. */
  all<C extends AnyClass>(type: C): InstanceOf<C>[];
  all<const K extends object>(kind: WrittenState<T, K>): Of<T, K>[];
  all(): object[];
  /**
   * Inserts some facts, lets the rules run, and gives what `fn` returns. Then it retracts all that came in meanwhile, also on a throw.
   *
   * @example const codes = facts.run([cart, ...items], () => facts.all(Offer).map(({ code }) => code));
   */
  run<R>(facts: readonly object[], fn: () => R extends PromiseLike<unknown> ? never : R): R;
  /** Retracts all facts, and keeps the rules. */
  clear(): void;
  /** Removes the rules and retracts all facts, for good. */
  dispose(): void;
}
