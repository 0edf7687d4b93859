import type { Observable } from 'rxjs';
import type { Change } from '../filters/change';
import type { AttributeOf, ChangedAttribute, ChangedValue, IsUntyped, Known } from '../filters/path-types';
import type {
  Condition,
  Filter,
  Name,
  Narrowed,
  Nothing,
  Ref,
  RequiredState,
  State,
  Within,
  WrittenState,
} from '../filters/types';
import type { Message, Rule, RuleOptions } from '../rules/rule';
import type { Duration } from '../values/duration';
import type { AnyClass, InstanceOf } from '../values/kinds';

// `T` is the type of the objects, `P` the paths of the changes, and `O` is `T` as the states so far narrow it.

/**
 * What a handler gets: the change, and the functions that control the cascade. `T` is the type of the object,
 * and `P` the paths that may have changed. A handler that time runs gets no `attribute`.
 *
 * @example
 * function markPaid({ object }: Context<Order, 'paid'>) {
 *   object.status = 'paid';
 * }
 * orders.when('paid').do(markPaid);
 */
export interface Context<T = object, P = never, O = T>
  extends Change<Known<O>, ChangedValue<T, P>, ChangedAttribute<P>> {
  /**
   * Hides this change from all later rules. The handler itself runs to its end. After an `await`, this
   * throws.
   */
  readonly over: () => void;
  /** Tells whether any of the filters matches this change. */
  readonly matches: <Names extends string | symbol = never, Keys extends PropertyKey = never>(
    ...filters: Filter<T, ChangedValue<T, P>, Names, Keys>[]
  ) => boolean;
  /**
   * Runs a side effect once the cascade has committed, and never if it is undone. After an `await`, the
   * callback runs at once if the cascade committed.
   */
  readonly afterCommit: (callback: () => unknown) => void;
  /**
   * Aborts when this rule has run again for this object, when the cascade is undone, and on `unwatch` and
   * `dispose`. Pass it to `fetch`, so that a slow answer cannot overwrite a newer one.
   *
   * @example
   * import { setTimeout as sleep } from 'node:timers/promises';
   *
   * orders.when('coupon').do(async ({ object, value, signal }) => {
   *   object.discount = await (value === 'SLOW' ? sleep(50, 5, { signal }) : sleep(1, 10, { signal }));
   * });
   * order.coupon = 'SLOW';
   * order.coupon = 'FAST';
   * await engine.settled();
   * order.discount; // => 10
   */
  readonly signal: AbortSignal;
}

export interface RequirementOptions<T = object> extends Pick<RuleOptions, 'name' | 'replaces'> {
  /**
   * The text of a failure, or a function that gets the rest of the failure and returns the text. The default
   * says what the value is, and what it has to be.
   *
   * @example orders.require({ total: lte(500) }, { message: ({ actual }) => `${actual} is too much` });
   */
  readonly message?: Message<Known<T>>;
}

/** For some attributes of `T`: a value, a function that works it out, or a `ref` to it. */
export type Conclusions<T, O = T> =
  IsUntyped<T> extends true
    ? { readonly [name: string]: Formula<Known<O>, unknown> | Primitive | object }
    : {
        readonly [K in AttributeOf<T>]?:
          | AttributeValue<T, K>
          | Formula<O, AttributeValue<T, K>>
          | Ref<AttributeValue<T, K>, T>;
      };

type Primitive = string | number | bigint | boolean | symbol | null | undefined;
type Formula<O, V> = (object: O) => V;
type AttributeValue<T, K> = T extends unknown ? T[K & keyof T] : never;

type Selected<C> = C extends Within<infer T> ? T : InstanceOf<C>;
type Narrow<T, U> = IsUntyped<T> extends true ? U : U extends T ? U : T extends U ? T : T & U;

/**
 * The compiler types a call such as `where(...)` by the first overload that it tries,
 * so each overload has to show it the types of the scope.
 */
type Hint<T, P, O, Keys extends PropertyKey> = (Condition<O, ChangedValue<T, P>> | State<T, Keys>) & Nothing;

/**
 * The type of `engine.when` and `scope.when`. Any one argument of a call has to match, and so does every call
 * of a chain.
 *
 * A class narrows the type of `object`. A state narrows it too: to the members of a union that fit, and to a
 * value that is not nil after `notNil`. A name gives `value`, `added` and `removed` their types.
 *
 * A name also matches changes above and beneath its path, and `value` is always what was written. So after
 * `when('address.city')`, the type of `value` is `string | Address`. Read `object.address.city` to get the
 * city.
 *
 * @example
 * const when: When<object, never> = engine.when;
 * when(Order).when('total', 'paid').do(({ value }) => value.toFixed(2));
 */
export interface When<T, P, O = T> {
  (): Scope<T, P, O>;
  <C extends readonly (AnyClass | Within)[], Keys extends PropertyKey = never>(
    ...classes: C | Hint<T, P, O, Keys>[]
  ): Scope<Narrow<T, Selected<C[number]>>, P, Narrow<O, Selected<C[number]>>>;
  <Names extends string | symbol, Keys extends PropertyKey = never>(
    ...names: (Name<T, Names> | Hint<T, P, O, Keys>)[]
  ): Scope<T, Names, O>;
  <Keys extends PropertyKey = never>(
    ...conditions: Condition<O, ChangedValue<T, P>>[] | Hint<T, P, O, Keys>[]
  ): Scope<T, P, O>;
  <const S extends object>(state: WrittenState<T, S>): Scope<T, P, Narrowed<O, S>>;
  // With so many overloads to try, the compiler reports only the last, whose message is the clearest.
  <Names extends string | symbol = never, Keys extends PropertyKey = never>(
    ...filters: (Filter<T, ChangedValue<T, P>, Names, Keys> | Condition<O, ChangedValue<T, P>>)[]
  ): Scope<T, P, O>;
}

// Without a name, tsc would expand the recursive `State` in users' declaration files.
/**
 * The type of {@link Scope.require}. It is exported so that your declaration files can name it.
 *
 * @example export const requireOfOrders: Require<Order> = orders.require;
 */
export type Require<T> = <Keys extends PropertyKey = never>(
  state: RequiredState<T, Keys>,
  options?: RequirementOptions<T>,
) => Rule;

/**
 * A chain of filters, which `when` returns. Add a rule to it with `do`, `conclude`, `require` or `nest`. One
 * scope can take any number of rules.
 *
 * @example
 * const large: Scope<Order> = orders.when({ total: gt(100) });
 * large.conclude({ discount: 10 });
 * large.require({ 'customer.tier': 'gold' });
 */
export interface Scope<T = object, P = never, O = T> {
  /** Returns a narrower scope, in which one of these filters has to match as well. */
  readonly when: When<T, P, O>;
  /**
   * Returns a scope that holds once the states before it have held that long without a break. Filters after
   * it are not timed, and a filter about a change cannot come before it.
   *
   * - The time counts at the earliest from when the object was watched. A break does not count if it is
   *   undone, or if it ends within the same cascade.
   * - A `do` rule runs once each time that all its filters come true. If a filter about a change follows
   *   `for`, the rule runs at each such change instead. `apply` runs it whenever the filters hold.
   * - A timed rule that you add later starts counting for an object at that object's next change. So add
   *   timed rules before you watch.
   * - A rule that `replaces` a timed rule takes over its objects. If the filters are the same, it also keeps
   *   the time that has passed, and does not run again where the old rule has run.
   *
   * @example orders.when({ status: 'open', paid: 0 }).for('15m').conclude({ tags: ['abandoned'] });
   */
  for(duration: Duration): Scope<T, P, O>;
  /**
   * Adds a rule that runs a handler for each change that matches. The handler gets a {@link Context}.
   *
   * - A handler's write takes effect at once. The rules for that write run later, from a queue, first in
   *   first out.
   * - Several writes to one attribute in one pass are one change. If the attribute ends with the value that
   *   it started with, they are no change at all. Newly made plain data counts as the same value if it is
   *   equal, with Maps and Sets in the same order.
   * - A Date that holds the current time never counts as the same value. So a rule that keeps stamping the
   *   time fails with a {@link CycleError} every time, and not only when the clock has moved.
   * - If a handler throws, the whole cascade is undone, and the error reaches the code that assigned.
   * - Only the part of an async handler before its first `await` belongs to the cascade. Its errors undo
   *   nothing, and go to `errors$`.
   * - A rule that is added during a pass first runs in the next pass.
   *
   * @example
   * orders.when('paid').do(({ object, value }) => { object.tags.push(`paid ${value}`); });
   * order.paid = 20;
   * order.tags; // => ['paid 20']
   */
  do(handler: (context: Context<T, P, O>) => unknown, options?: RuleOptions): Rule;
  /**
   * Adds a group of rules as one rule. The group's filters are tested once for each change, and then its
   * rules take their turns.
   *
   * @example
   * const pricing = orders.nest((group) => {
   *   group.when({ total: gt(500) }).conclude({ discount: 20 });
   *   group.when({ total: gt(100) }).conclude({ discount: 10 });
   * });
   * pricing.rules.length; // => 2
   */
  nest(define: (group: Scope<T, P, O>) => void, options?: RuleOptions): Rule;
  /**
   * Adds a rule that sets attributes for as long as this scope holds. For each attribute, give a value, a
   * `ref`, or a function of the object. The scope may have classes, states, `where`, `not`, `all` and `for`,
   * but no filter about a change.
   *
   * - If several conclusions hold for an attribute, the highest priority wins, and then the first that was
   *   added. A conclusion with no priority has that of its group.
   * - If none holds, the attribute has its base value: the last value that anything else gave it. An
   *   assignment to a concluded attribute sets only the base value. A write into concluded data is reversed
   *   at once.
   * - A function runs again when anything that it read changes, in any object. Reads through `snapshot`,
   *   `validate`, `produce` and `facts` count too, and the instances that it reads become watched.
   * - If a function is async, writes or throws, the cascade is undone with an error that names the rule.
   * - Conclusions that read each other start from their base values and change together. So two that only
   *   support each other are both withdrawn. If they never settle, that is a {@link CycleError}.
   * - Conclusions are worked out when an object is first watched, by `apply`, and inside `produce`. One that
   *   you add later reaches an object when you next change it, apply the rules to it or read a concluded
   *   attribute. If it fails, it throws there.
   * - A write runs only the functions that read it, once each, and stops where a value comes out the same.
   *   Some functions start twice when a chain of more than 64 conclusions is first worked out from its far
   *   end. Chains do not count against the engine's `limits`.
   *
   * @example
   * orders.when({ total: gt(100) }).conclude({ discount: ({ total }) => total / 10 });
   * order.total = 200;
   * order.discount; // => 20
   * order.total = 50;
   * order.discount; // => 0
   */
  conclude(values: Conclusions<T, O>, options?: Omit<RuleOptions, 'once'>): Rule;
  /**
   * Adds a rule that refuses bad values. It takes a state and {@link RequirementOptions}. A `*` in a path
   * stands for each item of a list.
   *
   * The state is checked at the end of each cascade that changed something it reads. If it does not hold, the
   * cascade is undone with a {@link ValidationError}.
   *
   * `watch` is never refused, and nor is adding or removing a conclusion. So an object may start out invalid,
   * and you can mend it one attribute at a time.
   *
   * @example
   * orders.require({ total: lte(ref('customer.creditLimit')) }, { message: 'over the credit limit' });
   * order.total = 5000; // throws ValidationError
   * order.total; // => 0
   */
  require: Require<T>;
  /**
   * Emits the committed changes that matched this scope when their pass began.
   *
   * The stream is not a rule, so `over`, `rules()` and `clear()` do not affect it. A scope with `for`, or
   * with a `becomes` that uses `now`, has no stream. Conclude an attribute instead, and listen to that.
   *
   * @example
   * const totals: number[] = [];
   * orders.when('total').changes$.subscribe(({ value }) => totals.push(value));
   * order.total = 20;
   * totals; // => [20]
   */
  readonly changes$: Observable<
    Change<Known<O>, ChangedValue<T, P>, Exclude<ChangedAttribute<P>, undefined>>
  >;
}
