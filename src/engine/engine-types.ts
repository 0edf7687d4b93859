import type { Observable } from 'rxjs';
import type { Limits } from '../cascade/cycle';
import type { Change } from '../filters/change';
import type { Known } from '../filters/path-types';
import type { Within } from '../filters/types';
import type { Rule } from '../rules/rule';
import type { Class } from '../values/kinds';
import type { WatchOptions } from '../watch/watch';
import type { When } from './scope-types';
import type { ChangeArguments } from './supposed-change';

export interface EngineOptions {
  /** Announces an assignment of the value that is already there, when it comes from outside the rules. */
  readonly announceUnchanged?: boolean;
  /** Past these, a cascade is undone with a `CycleError`. */
  readonly limits?: Partial<Limits>;
}

/** What one pass did. */
export interface Outcome {
  /** The handler rules that ran, in order. */
  readonly fired: readonly Rule[];
  /** The rule that called `over`. */
  readonly stoppedBy: Rule | undefined;
}

/** A class, an attribute name or `within(namespace)`. */
type Subject = Class | Within | string | symbol;

/** Rules, and the objects that they watch. Its methods work when destructured. */
export interface Engine<T extends object = object> {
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
   * A proxy whose writes run the rules: the same one each time. Writes to the original go unseen.
   *
   * @example const light = engine.watch(new Light());
   */
  watch<O extends T>(object: O, options?: WatchOptions<NoInfer<O>>): O;
  /** A class whose instances are watched once they are constructed. */
  watchClass<C extends Class<T>>(type: C, options?: WatchOptions<InstanceType<C>>): C;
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
  /** Resolves when no async handler or callback is running any more. */
  settled(): Promise<void>;

  /** Committed changes, in write order. */
  readonly changes$: Observable<Change<Known<T>>>;
  /** The failures of async handlers, `afterCommit` callbacks and subscribers. */
  readonly errors$: Observable<unknown>;
}
