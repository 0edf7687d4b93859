import { type Draft, type Immutable, isDraft, nothing, type Patch } from 'immer';
import type { Cascade } from '../cascade/cascade';
import { editsAfter } from '../cascade/past';
import type { PluginHost } from '../plugin';
import { callSynchronous } from '../values/checks';
import { UsageError } from '../values/errors';
import { isWatched, unwrap } from '../values/identity';
import { isObject } from '../values/kinds';
import { show } from '../values/show';
import { DraftWatcher } from './draft-watcher';
import { WorkingCopies } from './drafts';
import { baseOf, currentOf } from './immer-state';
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

export function createProducers(host: PluginHost, snapshots: Snapshots): Producers {
  function producer(
    conclude: (base: unknown, next: unknown) => unknown,
  ): (first: unknown, second?: unknown) => unknown {
    const produce = (given: unknown, recipe: Recipe, args: unknown[]): unknown => {
      const base = baseFor(host, snapshots, given);
      const isLive = isObject(given) && host.watcher.find(given)?.proxy === given;
      return conclude(
        base,
        nextState(host, snapshots, base, isLive, (draft) =>
          callSynchronous('produce()', recipe, draft, ...args),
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
function baseFor(host: PluginHost, snapshots: Snapshots, given: unknown): unknown {
  if (isWatched(given)) return snapshots.take(given as object);
  if (!isDraft(given)) return given;
  const [now, before] = [currentOf(given as object), baseOf(given as object)];
  if (before !== undefined && now !== before) host.conclusions.bases.carry(before, now);
  return now;
}

function nextState(
  host: PluginHost,
  snapshots: Snapshots,
  base: unknown,
  isLive: boolean,
  recipe: (draft: unknown) => unknown,
): unknown {
  if (isObject(base) && (!snapshots.canCopy(base) || host.values.has(base)))
    throw new UsageError(`produce() cannot make a draft of ${show(base)}. Put it in an object.`);
  const copies = new WorkingCopies(snapshots, host.conclusions.bases, isLive);
  const watcher = new DraftWatcher(copies, host.watcher);
  const edges = isObject(base)
    ? edgesToShared(base, (item) => !isWatched(item) && !isDraft(item) && snapshots.mayCopy(item))
    : [];
  let outcome = base;
  const write = (cascade: Cascade): void => {
    const draft = isObject(base) ? watcher.open(base, edges) : base;
    // What is drawn about the base is as `watch` would have it: heard by the rules, and refused by nothing.
    host.flush();
    const { position } = cascade;
    const returned = recipe(draft);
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
    return host.suppose((cascade, settle) => {
      write(cascade);
      settle();
      return read();
    });
  } finally {
    watcher.close();
  }
}
