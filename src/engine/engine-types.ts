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

export interface EngineOptions {
  /** Announces an assignment of the value that is already there, when it comes from outside the rules. */
  readonly announceUnchanged?: boolean;
  /** Past these, a cascade is undone with a `CycleError`. */
  readonly limits?: Partial<Limits>;
  /**
   * Classes whose instances are immutable values. They are compared by value, and never wrapped, copied or frozen.
   *
   * @example createEngine({ values: [Decimal, DateTime] });
   */
  readonly values?: readonly ValueClass[];
  /**
   * Classes whose instances are watched in place, with no proxy, wherever they are met.
   *
   * @example createEngine({ inPlace: [BaseEntity] });
   */
  readonly inPlace?: readonly AnyClass[];
  /**
   * Where all time comes from. The default is the real clock.
   *
   * @example createEngine({ scheduler: new VirtualTimeScheduler() });
   */
  readonly scheduler?: SchedulerLike;
}

/** One committed cascade. */
export interface Commit<T = Record<string, unknown>> {
  readonly changes: readonly Change<T>[];
}

/** A class, an attribute name or `within(namespace)`. */
type Subject = AnyClass | Within | string | symbol;

/** Rules, and the objects that they watch. Its methods work when destructured. */
export interface CoreEngine<T extends object = object> {
  /**
   * Starts a chain of filters.
   *
   * @example engine.when(Order).when('total').do(({ value }) => console.log(value));
   */
  readonly when: When<T, never>;
  /** The top-level rules in turn, or those whose own filters mention a subject. */
  rules(subject?: Subject): Rule[];
  /** Removes the rules that `rules(subject)` lists, and returns them. */
  remove(subject: Subject): Rule[];
  /** Removes every rule. */
  clear(): void;

  /**
   * A proxy whose writes run the rules: the same one each time. With `inPlace`, the object itself.
   *
   * @example const light = engine.watch(new Light());
   */
  watch<O extends T>(object: O, options?: WatchOptions<NoInfer<O>>): O;
  /** A class whose instances are watched once they are constructed. */
  watchClass<C extends AnyClass<T>>(type: C, options?: ClassOptions<InstanceOf<C>>): C;
  /**
   * Ends all that rules do for an object, and gives its original with the values that it has now.
   *
   * @example archive.push(engine.unwatch(order));
   */
  unwatch<O extends T>(object: O): O;
  /**
   * The base value of each attribute that a conclusion covers now. Store it beside the object.
   *
   * @example engine.watch(loaded, { baseValues: engine.baseValues(order) });
   */
  baseValues<O extends T>(object: O): BaseValues<O>;
  /** Writes without announcing. The writes are still undone with their cascade. */
  setQuietly<O extends object>(object: O, values: NoInfer<Partial<O>>): void;

  /**
   * Runs one pass at once, on any object.
   *
   * @example const { fired } = engine.apply(patient);
   */
  apply(object: T, ...change: ChangeArguments): Outcome;
  /** Makes several writes one cascade. The rules run when `fn` returns, and a throw undoes everything. */
  transaction<R>(fn: () => R extends PromiseLike<unknown> ? never : R): R;
  /**
   * The time in milliseconds. In the function of a rule it takes a duration, and has the function run again that often.
   *
   * @example tickets.conclude({ minutesOpen: ({ openedAt }) => (engine.now('1m') - openedAt) / 60_000 });
   */
  now(every?: Duration): number;
  /** Resolves when no async handler or callback is running any more. */
  settled(): Promise<void>;

  /** Committed changes, in write order. */
  readonly changes$: Observable<Change<Known<T>>>;
  /** The failures of async handlers, `afterCommit` callbacks and subscribers. */
  readonly errors$: Observable<unknown>;
  /** One item for each cascade that changed something. */
  readonly commits$: Observable<Commit<Known<T>>>;
  /** Runs a pass for each change of an outside source, as `apply` does. Failures go to `errors$`. */
  connect(source$: ObservableInput<OutsideChange<T>>): Subscription;
  /** Completes the streams, ends the connections and releases the rules. */
  dispose(): void;

  /** Every requirement that an object breaks, watched or not. It changes nothing. */
  validate(object: T): BrokenRequirement[];
}
