import { type Draft, type Immutable, nothing, type Patch } from 'immer';
import type { Scheduler } from '../cascade/scheduler';
import { callSynchronous } from '../values/checks';
import { UsageError } from '../values/errors';
import { isWatched } from '../values/identity';
import { isObject, isPlainObject } from '../values/kinds';
import { show } from '../values/show';
import { isCopyable } from './copies';
import { DraftWatcher } from './draft-watcher';
import { WorkingCopies } from './drafts';
import { patchesBetween } from './patches';
import type { Snapshots } from './snapshots';

type WithPatches<S> = readonly [next: S, patches: Patch[], inversePatches: Patch[]];
type Recipe = (draft: unknown, ...args: unknown[]) => unknown;

export interface Producers {
  /**
   * The next immutable state: what a recipe changes on a draft, and what the rules make of that.
   * Nothing else changes, no stream emits, and no `afterCommit` callback runs.
   *
   * @example const next = engine.produce(patient, (draft) => { draft.fever = 'high'; });
   */
  produce<S, A extends unknown[]>(
    recipe: (draft: S, ...args: A) => unknown,
    initial?: NoInfer<S>,
  ): (state: S | Immutable<S> | undefined, ...args: A) => S;
  produce<S>(base: S, recipe: (draft: Draft<S>) => unknown): S;
  /** `produce`, with patches and inverse patches for immer's `applyPatches`. */
  produceWithPatches<S, A extends unknown[]>(
    recipe: (draft: S, ...args: A) => unknown,
    initial?: NoInfer<S>,
  ): (state: S | Immutable<S> | undefined, ...args: A) => WithPatches<S>;
  produceWithPatches<S>(base: S, recipe: (draft: Draft<S>) => unknown): WithPatches<S>;
}

export function createProducers(scheduler: Scheduler, snapshots: Snapshots): Producers {
  function producer(
    conclude: (base: unknown, next: unknown) => unknown,
  ): (first: unknown, second?: unknown) => unknown {
    const produce = (given: unknown, recipe: Recipe, args: unknown[]): unknown => {
      const base = isWatched(given) ? snapshots.take(given as object) : given;
      return conclude(
        base,
        nextState(scheduler, new WorkingCopies(snapshots, scheduler.values), base, recipe, args),
      );
    };
    return (first, second) =>
      typeof first === 'function'
        ? (state: unknown = second, ...args: unknown[]) => produce(state, first as Recipe, args)
        : produce(first, second as Recipe, []);
  }
  return {
    produce: producer((_, next) => next),
    produceWithPatches: producer((base, next) => [next, ...patchesBetween(base, next)]),
  } as Producers;
}

function nextState(
  scheduler: Scheduler,
  copies: WorkingCopies,
  base: unknown,
  recipe: Recipe,
  args: unknown[],
): unknown {
  if (isObject(base) && !isCopyable(base))
    throw new UsageError(`produce() cannot make a draft of ${show(base)}. Put it in an object.`);
  const watcher = new DraftWatcher(scheduler, copies);
  const root = isObject(base) ? copies.copyOf(base, false) : base;
  const draft = isPlainObject(root) ? watcher.watch(root).proxy : watcher.view(root);
  let outcome = root;
  let hasWritten = false;
  watcher.onEdit = () => {
    hasWritten = true;
  };
  const write = (): void => {
    const returned = callSynchronous('produce()', recipe, draft, ...args);
    if (returned === undefined || returned === draft) return;
    if (hasWritten)
      throw new UsageError(
        'A recipe either changes its draft or returns a new state. Put braces around its body: (draft) => { ... }.',
      );
    outcome = returned === nothing ? undefined : watcher.store(returned);
  };
  return scheduler.rehearse(write, () => (hasWritten || outcome !== root ? copies.finish(outcome) : base));
}
