import { current, type Draft, type Immutable, isDraft, nothing, original, type Patch } from 'immer';
import type { Cascade } from '../cascade/cascade';
import type { Kernel } from '../cascade/kernel';
import { editsAfter } from '../cascade/past';
import type { BaseValueStore } from '../conclusions/base-values';
import { callSynchronous } from '../values/checks';
import { UsageError } from '../values/errors';
import { isWatched, unwrap } from '../values/identity';
import { isObject } from '../values/kinds';
import { show } from '../values/show';
import type { Watcher } from '../watch/watcher';
import { isCopyable } from './copies';
import { DraftWatcher } from './draft-watcher';
import { WorkingCopies } from './drafts';
import { patchesBetween } from './patches';
import { edgesToShared, trees } from './sharing';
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

/** What a what-if needs from its engine. */
export interface Workshop {
  readonly kernel: Kernel;
  readonly watcher: Watcher;
  readonly snapshots: Snapshots;
  readonly bases: BaseValueStore;
}

export function createProducers(workshop: Workshop): Producers {
  function producer(
    conclude: (base: unknown, next: unknown) => unknown,
  ): (first: unknown, second?: unknown) => unknown {
    const produce = (given: unknown, recipe: Recipe, args: unknown[]): unknown => {
      const base = baseFor(workshop, given);
      return conclude(
        base,
        nextState(
          workshop,
          base,
          workshop.watcher.find(given)?.proxy === given && isObject(given),
          recipe,
          args,
        ),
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

/** A watched object stands for its snapshot, and a draft of immer's, as in a reducer, for what it holds now. */
function baseFor({ kernel, snapshots, bases }: Workshop, given: unknown): unknown {
  kernel.reads.provideAll();
  if (isWatched(given)) return snapshots.take(given as object);
  if (!isDraft(given)) return given;
  const [now, before] = [current(given as object), original(given as object) as object];
  if (now !== before) bases.carry(before, now);
  return now;
}

function nextState(
  workshop: Workshop,
  base: unknown,
  isLive: boolean,
  recipe: Recipe,
  args: unknown[],
): unknown {
  const { kernel, snapshots, bases } = workshop;
  if (isObject(base) && (!isCopyable(base) || kernel.values.has(base)))
    throw new UsageError(`produce() cannot make a draft of ${show(base)}. Put it in an object.`);
  const copies = new WorkingCopies(snapshots, bases, isLive);
  const watcher = new DraftWatcher(kernel, copies, workshop.watcher);
  const edges = isObject(base)
    ? edgesToShared(base, (item) => !isWatched(item) && !isDraft(item) && snapshots.mayCopy(item))
    : [];
  let outcome = base;
  const write = (cascade: Cascade): void => {
    const draft = isObject(base) ? watcher.open(base, edges) : base;
    // What is drawn about the base is as `watch` would have it: heard by the rules, and refused by nothing.
    cascade.closeBatch(true);
    cascade.drain();
    const { position } = cascade;
    const returned = callSynchronous('produce()', recipe, draft, ...args);
    outcome = unwrap(draft);
    if (returned === undefined || returned === draft) return;
    if (
      editsAfter(cascade.latest, position).some(
        ({ node, derivedBy }) => node.config.watcher === watcher && !derivedBy,
      )
    )
      throw new UsageError(
        'A recipe either changes its draft or returns a new state. Put braces around its body: (draft) => { ... }.',
      );
    outcome = returned === nothing ? undefined : watcher.store(returned);
  };
  const read = (): unknown => {
    if (watcher.refusal !== undefined) throw watcher.refusal;
    const next = copies.finish(outcome, true);
    if (isObject(next) && Object.isFrozen(next) && edges.length === 0 && !copies.isShared) trees.add(next);
    watcher.close();
    return next;
  };
  try {
    return kernel.rehearse(write, read);
  } finally {
    watcher.close();
  }
}
