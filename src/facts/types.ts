import type { Known } from '../filters/path-types';
import type { Narrowed, Ref, WrittenState } from '../filters/types';
import type { Conclusions, Rule } from '../plugin';
import type { AnyClass, InstanceOf } from '../values/kinds';

export interface FactsOptions {
  readonly limits?: {
    /** How many matches one chain may have. Its collections may hold ten times as many facts. The default is 1,000,000. */
    readonly matches?: number;
  };
}

export interface MatchOptions {
  /** Shown in errors and traces. The default describes the chain. */
  readonly name?: string;
  /** Matches of a higher one run first. The default is 0. */
  readonly priority?: number;
}

/** What the handler of a chain gets beside its match. */
export interface MatchContext {
  /** Runs a side effect once the cascade has committed, and never if it is undone. */
  readonly afterCommit: (callback: () => unknown) => void;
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
  /** Keeps the matches for which there is no such fact. */
  readonly none: Quantifier<S, T>;
  /** Keeps those for which there is at least one. */
  readonly some: Quantifier<S, T>;
}

/** Some slots, to which more slots or a rule can be added. A chain itself never changes. */
export interface Chain<S = object, T = object> extends Slots<S, T> {
  /**
   * Runs once for each match, when the cascade's queue is empty.
   *
   * @example releasable.do(({ order }, { afterCommit }) => afterCommit(() => ship(order)));
   */
  do(handler: (match: S, context: MatchContext) => unknown, options?: MatchOptions): Rule;
  /**
   * Makes a fact that is there for as long as the match is. Equal ones are one fact. Nil makes none.
   *
   * @example releasable.infer(({ order }) => new PickList(order.id));
   */
  infer(make: (match: S) => object | null | undefined, options?: MatchOptions): Rule;
  /**
   * Concludes attributes of the fact in one slot, for as long as it is in a match.
   *
   * @example releasable.conclude('order', { size: ({ lines }) => lines.length });
   */
  conclude: Conclude<S>;
  /** The matches now, in the order that their facts came. */
  results(): S[];
  /** Says at which slot the matches run out. */
  explain(): ChainExplanation;
}

/** A working memory. Its methods work when destructured. */
export interface Facts<T = object> extends Slots<Record<never, never>, T> {
  /** Makes an object a fact, and returns it watched. A write to that updates its matches. */
  insert<F extends object>(fact: F): F;
  /** Answers whether it was a fact. */
  retract(fact: object): boolean;
  /** The facts of a class or of a state, or all of them, in the order that they came. */
  all<C extends AnyClass>(type: C): InstanceOf<C>[];
  all<const K extends object>(kind: WrittenState<T, K>): Of<T, K>[];
  all(): object[];
}
