import type { Observable, ObservableInput, SchedulerLike, Subscription } from 'rxjs';
import type { Limits } from '../cascade/limits';
import type { Change } from '../filters/change';
import type { Known } from '../filters/path-types';
import type { Within } from '../filters/types';
import type { ChangeArguments, Outcome, Rule } from '../rules/rule';
import type { Duration } from '../values/duration';
import type { BrokenRequirement } from '../values/errors';
import type { AnyClass, InstanceOf } from '../values/kinds';
import type { ValueClass } from '../values/value-classes';
import type { BaseValues, ClassOptions, WatchOptions } from '../watch/watch';
import type { OutsideChange } from './connections';
import type { When } from './scope-types';

/**
 * The options of {@link createEngine}.
 *
 * @example const withLongChains = createEngine({ limits: { depth: 500 } });
 */
export interface EngineOptions {
  /**
   * Runs the rules even when you assign the value that is already there. Such writes by handlers still do not
   * count.
   */
  readonly announceUnchanged?: boolean;
  /** How long a cascade may get before it is undone with a {@link CycleError}. See {@link Limits}. */
  readonly limits?: Partial<Limits>;
  /**
   * Classes whose instances are immutable values, such as `Decimal`, `DateTime`, `dayjs` or
   * `Temporal.PlainDate`. volute compares them by value, and never wraps, copies or freezes them.
   *
   * - To tell whether two values are the same, it uses the first of these that the class has: `equals`,
   *   `isSame`, an order, or the attributes.
   * - To put two values in order, it uses the first of these: a static `compare`, `cmp`, `compareTo`, or a
   *   `valueOf` that returns a primitive.
   * - The bound of a comparison must be of the same class as the value, so `gt(100)` matches no Decimal.
   *
   * @example
   * import Decimal from 'decimal.js';
   *
   * const shop = createEngine({ values: [Decimal] });
   * shop.when({ price: gt(new Decimal(100)) }).conclude({ isDear: true });
   * shop.watch({ price: new Decimal('100.01'), isDear: false }).isDear; // => true
   */
  readonly values?: readonly ValueClass[];
  /**
   * Classes whose instances are always watched in place, whether you call `watch` or read one from a watched
   * object. {@link ClassOptions.inPlace} lists the limits.
   *
   * @example
   * const loaded = new Order();
   * createEngine({ inPlace: [Order] }).watch(loaded) === loaded; // => true
   */
  readonly inPlace?: readonly AnyClass[];
  /**
   * The RxJS scheduler that gives the engine its time and its timers. The default is the real clock.
   *
   * - Work that is due runs in the order of its deadlines, with one cascade for each object. After a long
   *   sleep, each deadline sees the time at which it was due.
   * - Facts of one working memory that are due in the same millisecond share a cascade, so that no join sees
   *   a gap between them. If that cascade fails, each fact gets its own.
   * - As with `setTimeout`, no timer fires while other code is running. If a write ends a state before its
   *   timer has had a turn, the timer is cancelled.
   * - Time cannot be undone, and no requirement refuses or reports what time alone has changed.
   * - If a handler that time runs throws or breaks a requirement, the writes of the handlers are undone, and
   *   the object's other handlers for that moment do not run. What was concluded from the time stays. The
   *   error goes to `errors$`, and other objects carry on.
   * - A timer that will run a handler or a machine's event keeps its object and the process alive. So does
   *   the timer of a fact, if its working memory has a `do` rule. A timer for a conclusion keeps neither
   *   alive.
   * - A timer ends on `unwatch` and `dispose`, and when a state inside its `becomes` or before its `for`
   *   stops holding.
   * - If the system's clock is set back, the engine's time stands still until the clock has caught up, so
   *   nothing fires twice. A jump forwards is noticed at the next timer, or when a rule next asks for the
   *   time.
   *
   * @example
   * import { VirtualTimeScheduler } from 'rxjs';
   *
   * createEngine({ scheduler: new VirtualTimeScheduler() }).now(); // => 0
   */
  readonly scheduler?: SchedulerLike;
}

/**
 * The changes of one cascade that has committed, as `engine.commits$` emits them.
 *
 * @example
 * const commits: Commit[] = [];
 * engine.commits$.subscribe((commit) => commits.push(commit));
 * order.total = 20;
 * commits[0]?.changes.length; // => 1
 */
export interface Commit<T = Record<string, unknown>> {
  readonly changes: readonly Change<T>[];
}

/** A class, an attribute name or `within(namespace)`. */
type Subject = AnyClass | Within | string | symbol;

/**
 * The engine of `volute/core`. It has every member of {@link Engine} except `explain`, `trace`, `why`,
 * `snapshot`, `produce`, `produceWithPatches` and `history`. A function that takes this type accepts either
 * engine.
 *
 * @example
 * function addRules(engine: CoreEngine) {
 *   engine.when(Order).require({ total: gte(0) });
 * }
 * addRules(engine);
 */
export interface CoreEngine<T extends object = object> {
  /**
   * Starts a rule by saying when it applies. It takes any number of {@link Filter}s, and returns a
   * {@link Scope}.
   *
   * @example engine.when(Order).when({ total: gt(100) }).conclude({ discount: 10 });
   */
  readonly when: When<T, never>;
  /**
   * Lists the top-level rules in the order in which they run.
   *
   * Given a class, an attribute or `within(...)`, it lists only the rules whose own filters mention it, even
   * under `not`, and the rules that conclude or require it. A rule about a base class counts for its
   * subclasses.
   *
   * @example
   * orders.require({ total: gte(0) }, { name: 'no negative total' });
   * engine.rules('total').map(({ name }) => name); // => ['no negative total']
   */
  rules(subject?: Subject): Rule[];
  /** Removes the rules that `rules(subject)` lists, and returns them. */
  remove(subject: Subject): Rule[];
  /** Removes every rule. */
  clear(): void;

  /**
   * Returns a proxy of the object. A write through that proxy runs the rules. You get the same proxy each
   * time, and the engine does not keep the object alive. Watching reads only the attributes that rules name.
   *
   * A write to the original runs no rule. The exceptions are an object that is watched in place, and the
   * classes under "Private members" below.
   *
   * **Nested data.** Plain objects, arrays, Maps, Sets and Dates are part of the object that holds them,
   * whichever realm or subclass they come from. Promises, URLs, typed arrays and the like are left as they
   * are.
   *
   * - Data that was removed or replaced no longer runs the rules of its former holder.
   * - If data is held in several places, a write to it is a change at each place that volute knows. It learns
   *   of a place when the data, or something that holds the data, is assigned there, when you read the data
   *   from there, and when a rule's path leads through it. So if objects share data before they are watched,
   *   name a path into the data, or read it once through each object.
   * - In tangled data, a write is reported along at most 32 routes through any one object.
   * - A plain object that is watched and is also held by another changes both as itself and as part of its
   *   holder.
   * - When you assign new data, volute walks it once and replaces proxies with their originals. It cannot do
   *   that in frozen data, and it does not see writes beneath a frozen object.
   *
   * **Collections.** `indexOf`, `includes`, `has` and `get` find an item by its original or by its proxy.
   *
   * - A watched Map, Set or Date is a real one with hidden methods of its own, so lodash, `structuredClone`
   *   and `node:assert` accept it. The first read of a Map or a Set copies its entries. A write that bypasses
   *   those methods, such as `Map.prototype.set.call(map, …)`, is lost.
   * - `Array.prototype.splice.call(list, …)`, as lodash writes it, is one change when it moves or removes
   *   items. So are `shift`, `unshift` and `reverse`. Other methods that are called in this way write one
   *   item at a time, so put them in a transaction.
   * - A method that a subclass of Array, Map, Set or Date adds runs on the original, which is compared before
   *   and after. Each call takes O(n) time.
   *
   * **Private members.** Some classes cannot run with a proxy as `this`: those that have private members
   * (native or compiled), keep state in a WeakMap, or extend a built-in such as `EventTarget`. volute decides
   * this once, from the tokens of the class's source. It treats a class with no source as one of them.
   *
   * - Their methods run on the original, and each call is one cascade.
   * - While the object is watched, the attributes of the original are accessors. So the rules see writes to
   *   the original, such as one after an `await` or through a `this` that was handed out. An instance with an
   *   arrow function among its attributes works the same way, once that function has been called through the
   *   proxy. If several engines watch one original, such a write goes to the engine that used it last.
   * - The rules see a change of private state through a getter, when the call or its promise ends. Without a
   *   getter, only conclusions that call the object's methods see it. A rollback restores private state only
   *   through a setter.
   * - The rules do not see private state that a timer, a closure or a static method changes. Have that code
   *   call a method.
   * - Methods read nested data as proxies, so an item is not `===` to a reference from before it was stored.
   * - Private data that a getter returns is watched while a rule depends on that getter. Data that a method
   *   returns is not.
   * - Methods get other instances of their class as originals, so `other.#id` works. A static method has to
   *   call `unwrap` on its argument.
   *
   * @example
   * orders.when('paid').do(({ object }) => { object.status = 'paid'; });
   * const watched = engine.watch(new Order());
   * watched.paid = 20;
   * watched.status; // => 'paid'
   */
  watch<O extends T>(object: O, options?: WatchOptions<NoInfer<O>>): O;
  /**
   * Returns a class whose instances are watched as soon as they are constructed.
   *
   * A subclass of it gets the proxy from `super()`, and volute cannot tell when the subclass's constructor
   * ends. That has these effects:
   *
   * - The fields of the subclass run no rules while they are set up. Nor do assignments that add an
   *   attribute, until the first assignment that adds none, the next such construction, or the end of the
   *   synchronous code.
   * - Its conclusions are worked out at its first change, or when you read one of them.
   * - Pass the subclass through `watchClass` too if its constructor writes to inherited attributes, or if
   *   both classes have private members.
   *
   * @example
   * const WatchedOrder = engine.watchClass(Order);
   * isWatched(new WatchedOrder()); // => true
   */
  watchClass<C extends AnyClass<T>>(type: C, options?: ClassOptions<InstanceOf<C>>): C;
  /**
   * Stops watching an object, and returns the original with the values that it has now, concluded ones
   * included.
   *
   * Rules, requirements and timers stop applying to it at once. If it is a fact, it is retracted. It is
   * watched again only if you call `watch`, or if the cascade that unwatched it is undone.
   *
   * @example
   * orders.conclude({ discount: 10 });
   * const archived = engine.unwatch(engine.watch(new Order()));
   * [isWatched(archived), archived.discount]; // => [false, 10]
   */
  unwatch<O extends T>(object: O): O;
  /**
   * Returns the base value of each attribute that a conclusion sets at the moment. Store the result beside
   * the object, and pass it to `watch` after loading. Otherwise the stored values become the base values.
   *
   * @example
   * orders.when({ total: gt(100) }).conclude({ discount: 10 });
   * order.total = 120;
   * engine.baseValues(order); // => { discount: 0 }
   */
  baseValues<O extends T>(object: O): BaseValues<O>;
  /**
   * Writes attributes without running handlers or emitting changes for them.
   *
   * The writes are still undone with their cascade. Requirements still check them. Conclusions still follow
   * them, and what a conclusion changes is an ordinary change. A quiet write does not trigger `becomes`.
   *
   * @example
   * orders.when('status').do(() => { throw new Error('read only'); });
   * engine.setQuietly(order, { status: 'imported' });
   * order.status; // => 'imported'
   */
  setQuietly<O extends object>(object: O, values: NoInfer<Partial<O>>): void;

  /**
   * Runs the rules once, right now, on any object. You can also call it from inside a handler.
   *
   * After the object, you may describe a change with `attribute`, `previous` and `value`. The default of
   * `value` is the current one. With no attribute, the filters about a change do not match: names, regular
   * expressions, `transition` and `becomes`.
   *
   * If the object is not watched, handlers get that very object. Their writes to it run no further handlers,
   * and are not undone after an error.
   *
   * @example
   * orders.when({ total: gt(100) }).do(({ object }) => { object.discount = 10; }, { name: 'bulk' });
   * const loaded = Object.assign(new Order(), { total: 120 });
   * engine.apply(loaded).fired.map(({ name }) => name); // => ['bulk']
   * loaded.discount; // => 10
   */
  apply(object: T, ...change: ChangeArguments): Outcome;
  /**
   * Makes several writes one cascade, and returns what `fn` returns. Handlers and requirements run when `fn`
   * returns, and an error undoes all the writes. If a nested transaction throws, only its own writes are
   * undone. `fn` cannot be async.
   *
   * @example
   * orders.require({ paid: lte(ref('total')) });
   * engine.transaction(() => {
   *   order.paid = 50;
   *   order.total = 50;
   * });
   * order.paid; // => 50
   */
  transaction<R>(fn: () => R extends PromiseLike<unknown> ? never : R): R;
  /**
   * Returns the engine's time in milliseconds. Inside the function of a rule, pass a duration, and the
   * function runs again that often. Do not use `Date.now()` there, because the engine would not know when to
   * run the function again.
   *
   * @example
   * orders.conclude({ status: ({ dueAt }) => (engine.now('1m') > dueAt.getTime() ? 'late' : 'open') });
   * order.dueAt = new Date(0);
   * order.status; // => 'late'
   */
  now(every?: Duration): number;
  /**
   * Resolves when all async handlers and `afterCommit` callbacks have finished.
   *
   * @example
   * orders.when('paid').do(async ({ object }) => { object.status = await Promise.resolve('paid'); });
   * order.paid = 20;
   * await engine.settled();
   * order.status; // => 'paid'
   */
  settled(): Promise<void>;

  /**
   * Emits each change once its cascade has committed.
   *
   * The `afterCommit` callbacks run first. Then the streams emit the changes in the order of the writes,
   * which is the same for every subscriber. Nested data in a change is live, so copy what you keep.
   *
   * A write by a subscriber or a callback starts a new cascade. Its rules run at once, and its changes are
   * emitted after the current ones. A chain of 100,000 such commits ends in a {@link CycleError}.
   *
   * @example
   * const values: unknown[] = [];
   * engine.changes$.subscribe(({ value }) => values.push(value));
   * order.total = 20;
   * values; // => [20]
   */
  readonly changes$: Observable<Change<Known<T>>>;
  /**
   * Emits the errors that no caller can catch: those of async handlers, `afterCommit` callbacks, subscribers,
   * timers and connected sources. If nobody subscribes, they surface as unhandled errors.
   *
   * - An error from a handler or a callback has the name of its rule in `error.rule`. If the thrown value
   *   cannot take that property, it arrives as the `cause` of a {@link VoluteError}.
   * - The error of a subscriber arrives here after a `pipe`, a `merge` or a `groupBy` too. If the subscriber
   *   is behind a Subject that the engine did not make, RxJS reports the error as unhandled instead.
   *
   * @example
   * const errors: unknown[] = [];
   * engine.errors$.subscribe((error) => errors.push(error));
   * orders.when('paid').do(() => Promise.reject(new Error('offline')), { name: 'receipt' });
   * order.paid = 20;
   * await engine.settled();
   * errors.map(String); // => ['Error: offline']
   */
  readonly errors$: Observable<unknown>;
  /** Emits one {@link Commit} for each cascade that changed something. */
  readonly commits$: Observable<Commit<Known<T>>>;
  /**
   * Runs the rules for each item of a source, as `apply` does, and returns the subscription.
   *
   * It does not assign the item's `value`, and does not repeat the item on `changes$`. If a rule throws or
   * the source fails, the error goes to `errors$`.
   *
   * @example
   * import { of } from 'rxjs';
   *
   * orders.when('paid').do(({ object }) => { object.status = 'paid'; });
   * engine.connect(of({ object: order, attribute: 'paid' }));
   * order.status; // => 'paid'
   */
  connect(source$: ObservableInput<OutsideChange<T>>): Subscription;
  /**
   * Completes the streams, ends the connections and timers, and removes the rules, which withdraws their
   * conclusions. Watched objects go on working as plain objects. Adding a rule or a source afterwards throws.
   */
  dispose(): void;

  /**
   * Lists every requirement that an object breaks, whether or not it is watched. It changes nothing. If the
   * function of a rule throws, that is listed as a failure too.
   *
   * @example
   * orders.require({ total: gte(0) }, { message: 'The total is negative' });
   * const loaded = Object.assign(new Order(), { total: -1 });
   * engine.validate(loaded).map(({ message }) => message); // => ['The total is negative']
   */
  validate(object: T): BrokenRequirement[];
}
