import { sameSlots } from '../values/equal';
import type { Edit } from '../watch/node';
import { type Route, stillLeads } from '../watch/routes';
import { type Signal, signalOf } from '../watch/signal';
import type { Watcher } from '../watch/watcher';

// Data that is written to may move, or leave, later in the same batch. The rules see only how the batch ends,
// so each path has to be true of that.

export function hasMoved({ route }: Signal): boolean {
  return route !== undefined && !stillLeads(route);
}

/** The signals of a batch, with those whose data has moved told at its new places. */
export function rerouted(signals: readonly Signal[]): Signal[] {
  return [...byEdit(signals).values()].flatMap((group) => (group.some(hasMoved) ? toldAnew(group) : group));
}

/**
 * An instance may be taken out, written to and put back. Its return cancels out, so the owner has to be told of
 * the write. `isUnchanged` says whether the writes to a place cancel out, and `back` is one of those.
 */
export function withUntold(
  signals: readonly Signal[],
  edits: readonly Edit[],
  back: Signal,
  isUnchanged: (place: Route) => boolean,
): Signal[] {
  const told = byEdit(signals);
  const leadsBack = (step: Route): boolean =>
    step.below !== undefined && (isUnchanged(step) || leadsBack(step.below));
  const untold = edits.flatMap((edit) =>
    (edit.quiet ? [] : (edit.node.role.watcher as Watcher).routesOf(edit))
      .filter(leadsBack)
      .map((route) =>
        Object.assign(signalOf(edit, route.node, route), { origin: back.origin, formerly: back }),
      )
      .filter((signal) => !told.get(edit)?.some((other) => tellsTheSame(signal, other))),
  );
  return [...signals, ...untold].sort((a, b) => (a.edit as Edit).position - (b.edit as Edit).position);
}

function byEdit(signals: readonly Signal[]): Map<Edit | undefined, Signal[]> {
  const groups = new Map<Edit | undefined, Signal[]>();
  for (const signal of signals) {
    const others = groups.get(signal.edit);
    if (others === undefined) groups.set(signal.edit, [signal]);
    else others.push(signal);
  }
  return groups;
}

function tellsTheSame(a: Signal, b: Signal): boolean {
  return a.object === b.object && sameSlots(a.path, b.path);
}

function toldAnew(signals: readonly Signal[]): Signal[] {
  const { edit, previous, origin } = signals[0] as Signal & { edit: Edit };
  const told = signals.filter((signal) => !hasMoved(signal));
  const losers = new Set(signals.filter(hasMoved).map(({ object }) => object));
  const known = told.filter(({ object }) => losers.has(object));
  for (const route of (edit.node.role.watcher as Watcher).routesOf(edit)) {
    if (!losers.has(route.node.proxy)) continue;
    const signal = signalOf(edit, route.node, route);
    if (known.some((other) => tellsTheSame(signal, other))) continue;
    told.push(Object.assign(signal, { previous, origin, formerly: signals[0] }));
  }
  return told;
}
