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
   * Returns the next immutable state: what a recipe changes on a draft, and what the rules make of that.
   * Given only a recipe, and an initial state if you like, it returns a reducer.
   *
   * The recipe runs as one transaction, and the base stays as it is. No stream emits, no `afterCommit`
   * callback runs, and no `once` rule is used up. What rules write to other watched objects is undone.
   *
   * - If the base is watched, the draft starts from its snapshot, and has its options and base values. In any
   *   other base, the rules treat each class instance as a watched object.
   * - New parts of the result are frozen. Data that you assign is copied first. An instance that you assign
   *   is left as it is, and so are the parts that the result shares with the base.
   * - None of immer's settings changes, such as whether it freezes.
   * - The first call for a base searches all of it for shared data. Calls on its results do not have to.
   * - The base may be one of immer's drafts. immer's `isDraft`, `current` and `original` work on the recipe's
   *   drafts of anything that immer could draft itself, so the entity adapters of Redux Toolkit work.
   *
   * A draft is a copy, which sets these limits:
   *
   * - It has no private members. A getter that reads them keeps the value that it had. A method that needs
   *   them, or needs the original as `this`, throws a {@link UsageError}.
   * - A pattern treats the draft of an instance as that instance. `===` does so only for the static members
   *   of its class, which a recipe cannot change, and for frozen instances in a watched object.
   * - If a handler writes to a watched object that it got from elsewhere, that does not show in the draft of
   *   that object.
   * - The rules and requirements of an object that only holds the base do not run. Call `produce` on that
   *   object instead.
   * - A write to a draft after `produce` has returned throws. In an async handler, that error goes to
   *   `errors$`.
   *
   * @example
   * orders.when({ total: gt(100) }).conclude({ discount: 10 });
   * const larger = engine.produce(order, (draft) => { draft.total = 120; });
   * [larger.discount, order.discount]; // => [10, 0]
   */
  produce<S, A extends unknown[]>(
    recipe: (draft: S, ...args: A) => unknown,
    initial?: NoInfer<S>,
  ): (state: S | Immutable<S> | undefined, ...args: A) => S;
  produce<S>(base: S, recipe: (draft: Draft<S>) => unknown): S;
  /**
   * Works like `produce`, and also returns patches and inverse patches for immer's `applyPatches`. It turns
   * on immer's plug-ins for patches, Maps and Sets, for all code that shares that copy of immer.
   *
   * `applyPatches` cannot reach into a Date, or into an instance of a class that is not marked `immerable`.
   * So a patch replaces such a value as a whole. It replaces a Set as a whole too.
   *
   * @example
   * const [, patches] = engine.produceWithPatches({ total: 0 }, (draft) => { draft.total = 20; });
   * patches; // => [{ op: 'replace', path: ['total'], value: 20 }]
   */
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
