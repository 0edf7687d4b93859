import type { Checked, IsUntyped, Known, ValueAt } from '../filters/path-types';
import type { Narrowed, Ref, WrittenState } from '../filters/types';
import type { Conclusions, Rule } from '../plugin';
import type { Duration } from '../values/duration';
import type { AnyClass, InstanceOf } from '../values/kinds';
import type { Figure } from './figures';

/**
 * The options of {@link createFacts}.
 *
 * @example createFacts(engine, { limits: { matches: 5_000_000 } });
 */
export interface FactsOptions {
  /** Limits that stop a join before it uses up the memory. */
  readonly limits?: {
    /** How many matches one chain may have. Its collections may hold ten times as many facts. The default is 1,000,000. */
    readonly matches?: number;
  };
}

/**
 * The options of `facts.insert`.
 *
 * @example facts.insert(new Login(), { expires: '5m' });
 */
export interface InsertOptions {
  /** Retracts the fact after this time. Inserting the fact again with `expires` restarts the time. */
  readonly expires?: Duration;
}

/**
 * The options of a chain's `do`, `infer` and `conclude`.
 *
 * Each of those returns a rule, which `engine.rules()` lists. The rule applies to the existing facts as it is
 * added, in a cascade. If that cascade is undone, the rule is not added.
 *
 * @example shippable.do(({ order }) => release(order), { name: 'release', priority: 1 });
 */
export interface MatchOptions {
  /** The name that errors and traces show. By default, they describe the chain. */
  readonly name?: string;
  /** The matches of a rule with a higher priority run first. The default is 0. */
  readonly priority?: number;
  /**
   * A rule to remove. The new rule takes its place in the order of rules and, by default, its priority. If adding
   * the new rule fails, the old one stays.
   */
  readonly replaces?: Rule;
}

/**
 * The second argument of a chain's `do` handler.
 *
 * @example shippable.do(({ order }, { afterCommit }) => afterCommit(() => release(order)));
 */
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

/**
 * How many facts and matches a chain has at one of its slots.
 *
 * @example const counts = shippable.explain().slots.map(({ slot, matches }) => `${slot}: ${matches}`);
 */
export interface SlotExplanation {
  /** The slot's name, or its description if it has no name. */
  readonly slot: string;
  /** The slot as it was written, such as `match('order', Order)`. */
  readonly description: string;
  /** How many facts of the slot's class there are. */
  readonly facts: number;
  /** How many of those facts pass the slot's tests that have no `ref`. */
  readonly candidates: number;
  /** How many matches the chain has up to and including this slot. The count stops at 10,000. */
  readonly matches: number;
}

/**
 * What `chain.explain` returns. It is plain data, and `String(…)` prints it as a list.
 *
 * @example const { stopsAt, example } = shippable.explain();
 */
export interface ChainExplanation {
  /** The slots, up to the one at which the matches run out. */
  readonly slots: readonly SlotExplanation[];
  /** The slot at which the matches run out. It is missing if the chain has a match. */
  readonly stopsAt?: string;
  /** One match of the slots before `stopsAt`, with each fact as text. */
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

/**
 * The type of `chain.match`. It takes a name, then a class or a state that picks plain objects, then an optional
 * state.
 *
 * @example facts.match('order', Order, { status: 'open' });
 */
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

/**
 * The type of `chain.collect`. It takes the same arguments as `match`.
 *
 * @example facts.collect('open', Order, { status: 'open' });
 */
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

/**
 * The type of `chain.aggregate`. It takes the same arguments as `match`, and then the figures by name.
 *
 * @example facts.aggregate('payments', Payment, { amount: gt(0) }, { total: sum('amount') });
 */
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

/**
 * The type of `chain.results`.
 *
 * @example shippable.results({ 'order.id': 7 });
 */
export type Results<S> = <const W extends object>(keys?: WrittenState<S, W, never>) => S[];

/**
 * The type of `chain.conclude`.
 *
 * @example shippable.conclude('order', { ready: true });
 */
export type Conclude<S> = <N extends keyof S & string>(
  slot: N,
  values: Concluded<S[N], S>,
  options?: MatchOptions,
) => Rule;

/**
 * The type of `chain.some` and `chain.none`. They take the same arguments as `match`, without the name.
 *
 * @example facts.match('order', Order).some(Hold, { orderId: ref('order.id') });
 */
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
   * Adds a slot that holds one fact. Each fact that fits makes a match of its own, and one fact may fill several
   * slots.
   *
   * The state takes the same patterns as any other rule. For plain objects, write a state such as
   * `{ kind: 'order' }` in place of the class.
   *
   * A `ref` starts with the name of an earlier slot, and may have an offset. `ref('order.id')` is an attribute of
   * the fact in that slot, and `ref('order')` is the fact itself.
   *
   * @example facts.match('order', Order).match('customer', Customer, { id: ref('order.customerId') });
   */
  match: Match<S, T>;
  /**
   * Adds a slot that holds a list of all the facts that fit. The list may be empty.
   *
   * If the slot is named `lines`, later slots can use `ref('lines')` and `ref('lines.length')`. Each change to the
   * list takes time in proportion to its length, so use `aggregate` for totals.
   *
   * @example facts.match('order', Order).collect('lines', Line, { orderId: ref('order.id') });
   */
  collect: Collect<S, T>;
  /**
   * Adds a slot that holds counts, sums or other figures over all the facts that fit. Later slots can refer to a
   * figure, as in `ref('paid.total')`.
   *
   * A fact that comes, goes or changes costs O(log n) at most. The aggregate goes through all its facts once for
   * each new match of the slots before it.
   *
   * @example
   * facts
   *   .match('order', Order)
   *   .aggregate('paid', Payment, { orderId: ref('order.id') }, { n: count(), total: sum('amount') });
   */
  aggregate: Aggregate<S, T>;
  /**
   * Keeps a match only while no fact fits.
   *
   * @example facts.match('order', Order).none(Hold, { orderId: ref('order.id') });
   */
  readonly none: Quantifier<S, T>;
  /**
   * Keeps a match only while at least one fact fits.
   *
   * @example facts.match('order', Order).some(Hold, { orderId: ref('order.id') });
   */
  readonly some: Quantifier<S, T>;
}

/**
 * A description of the facts to look for, as a series of slots. Adding a slot returns a new chain, so you can use
 * one chain as the start of several others.
 *
 * A chain finds its facts through indexes:
 *
 * - Hash indexes serve equality, `includes(ref(…))` and lists of refs.
 * - Sorted indexes serve `gt`, `gte`, `lt`, `lte`, `between` and overlapping ranges, with or without offsets.
 * - Any other test is tried on each fact that the indexes let through.
 * - Slots that test and read the same things share their indexes.
 * - A chain whose first slot is empty does not look at any fact.
 *
 * @example
 * const shippable = facts.match('order', Order).none(Hold, { orderId: ref('order.id') });
 * shippable.results(); // [{ order }]
 */
export interface Chain<S = object, T = object> extends Slots<S, T> {
  /**
   * Keeps the matches for which a function returns true. The function runs again when something that it read
   * changes. It cannot use an index, so narrow the slots with refs first.
   *
   * @example facts.match('a', Login).match('b', Login).where(({ a, b }) => a.city !== b.city);
   */
  where(test: (match: S) => boolean): Chain<S, T>;
  /**
   * Adds a rule that runs a handler once for each match.
   *
   * Matches run inside the cascade, one at a time, when no change is waiting for the ordinary rules. The next one
   * to run is chosen by:
   *
   * 1. the highest priority;
   * 2. the most recently inserted or changed fact, then the next most recent, and so on;
   * 3. the rule that was added first.
   *
   * A match that ends before its turn never runs. A match runs again only if it ends and comes back, if one of its
   * collections gains or loses a fact, or if one of its figures changes.
   *
   * @example shippable.do(({ order }, { afterCommit }) => afterCommit(() => release(order)));
   */
  do(handler: (match: S, context: MatchContext) => unknown, options?: MatchOptions): Rule;
  /**
   * Adds a rule that makes a fact, or a list of facts, for each match. The function may only read, and it runs
   * again when something that it read changes. If it returns `null` or `undefined`, nothing is inferred.
   *
   * An inferred fact stays for as long as any of its matches does, and you cannot retract it yourself. Facts that
   * only support each other in a circle are retracted.
   *
   * **Equal facts.** Two inferred facts become one if they have the same class, and equal fields and getters.
   *
   * - Plain data, and instances of a class in the engine's `values` option, are compared by content. Other objects
   *   are compared by identity.
   * - Facts are compared as they were made, whatever is written to them later.
   * - Facts that may hide a difference are never merged. These are facts with more private fields than getters, or
   *   with a method that uses a private member which no getter returns.
   *
   * **Order.** Rules of `infer` and `conclude` run together with the engine's other conclusions. A rule waits for
   * the rules that it depends on, whatever their priorities, so its function never sees a half-filled collection.
   * Rules that depend on each other run by priority.
   *
   * The engine learns what an `infer` makes only when it has run once. Until then, rules without `none`, `collect`
   * or `aggregate` go first, and a function that throws is tried once more after the other rules have finished.
   *
   * @example shippable.infer(({ order }) => new PickList(order.id));
   */
  infer(
    make: (match: S) => object | readonly (object | null | undefined)[] | null | undefined,
    options?: MatchOptions,
  ): Rule;
  /**
   * Adds a rule that gives values to the fact in one slot, for as long as that fact is in a match. Each value is a
   * constant, a `ref`, or a function of the match. A function may only read, and it runs again when something that
   * it read changes.
   *
   * - If a fact is in several matches of the rule, the match with the oldest facts decides.
   * - The rules run in the order that `infer` describes.
   * - The engine's own conclusions and requirements see what `conclude` and `infer` produce, and chains see what
   *   the engine concludes. A function of the engine's `conclude` may call `all` or `results`.
   * - Whatever you read is up to date, even inside a transaction.
   * - `engine.produce` on a fact gives what the real write would give, including these conclusions. It also runs
   *   the `do` rules of chains, unless you call it inside another cascade.
   * - The function of a conclusion cannot call `produce` on a fact that an `infer` or a `conclude` joins.
   *
   * @example
   * facts
   *   .match('order', Order)
   *   .collect('lines', Line, { orderId: ref('order.id') })
   *   .conclude('order', { size: ({ lines }) => lines.length });
   */
  conclude: Conclude<S>;
  /**
   * Lists the current matches, in the order in which their facts were inserted. With `keys`, it lists only the
   * matches that have those values.
   *
   * A look-up by keys builds an index, which is kept for the last 64 chains that were asked in this way. So keep
   * the chain in a variable and ask it again. A key whose value is a pattern, such as `gt(7)`, only filters the
   * results. A chain that has a `satisfies` gets no index.
   *
   * @example shippable.results({ 'order.id': 7 });
   */
  results: Results<S>;
  /**
   * Shows how many matches are left after each slot, and at which slot they run out.
   *
   * @example console.log(String(shippable.explain()));
   */
  explain(): ChainExplanation;
}

/**
 * A working memory, which holds facts and starts chains. Its methods work when destructured.
 *
 * @example
 * const facts: Facts = createFacts(engine);
 * const order = facts.insert(new Order());
 */
export interface Facts<T = object> extends Slots<Record<never, never>, T> {
  /**
   * Makes an object a fact, and returns the watched object. A write to the watched object updates its matches. That
   * includes a write that a chain sees through a path or a getter, and one made with `setQuietly`.
   *
   * Like `watch`, it accepts an object that already breaks a requirement.
   *
   * @example const order = facts.insert(new Order());
   */
  insert<F extends object>(fact: F, options?: InsertOptions): F;
  /**
   * Takes a fact out, and returns whether the object was a fact. An inferred fact cannot be retracted.
   *
   * @example facts.retract(order);
   */
  retract(fact: object): boolean;
  /**
   * Lists the facts of a class, in the order in which they were inserted.
   *
   * @example facts.all(Order);
   */
  all<C extends AnyClass>(type: C): InstanceOf<C>[];
  /** Lists the facts that match a state, such as `{ kind: 'order' }`. */
  all<const K extends object>(kind: WrittenState<T, K>): Of<T, K>[];
  /** Lists all the facts. */
  all(): object[];
  /**
   * Inserts some facts, lets the rules run, and returns what `fn` returns. Then it retracts every fact that came in
   * meanwhile, even if something threw. The facts from before stay.
   *
   * - Copy the values that you need inside `fn`, because conclusions are withdrawn when the facts go.
   * - `fn` cannot be async, and you cannot call `run` inside a transaction.
   * - Like `insert`, it accepts an object that already breaks a requirement. No requirement can refuse the
   *   retraction at the end.
   *
   * @example const ids = facts.run([new Order()], () => facts.all(PickList).map(({ orderId }) => orderId));
   */
  run<R>(facts: readonly object[], fn: () => R extends PromiseLike<unknown> ? never : R): R;
  /**
   * Retracts all the facts, and keeps the rules.
   *
   * @example facts.clear();
   */
  clear(): void;
  /**
   * Removes the rules and retracts all the facts. The working memory cannot be used again.
   *
   * @example facts.dispose();
   */
  dispose(): void;
}
