import { sameSlots } from '../values/equal';
import type { Edit } from '../watch/node';
import { stillLeads } from '../watch/routes';
import { type Signal, signalOf } from '../watch/signal';
import type { Watcher } from '../watch/watcher';

// Data that is written to may move, or leave, later in the same batch. The rules see only how the batch ends,
// so each path has to be true of that.

export function hasMoved({ route }: Signal): boolean {
  return route !== undefined && !stillLeads(route);
}

/** The signals of a batch, with those whose data has moved told at its new places. */
export function rerouted(signals: readonly Signal[]): Signal[] {
  const byEdit = new Map<Edit | undefined, Signal[]>();
  for (const signal of signals) {
    const others = byEdit.get(signal.edit);
    if (others === undefined) byEdit.set(signal.edit, [signal]);
    else others.push(signal);
  }
  return [...byEdit.values()].flatMap((group) => (group.some(hasMoved) ? toldAnew(group) : group));
}

function toldAnew(signals: readonly Signal[]): Signal[] {
  const { edit, previous, origin } = signals[0] as Signal & { edit: Edit };
  const told = signals.filter((signal) => !hasMoved(signal));
  const losers = new Set(signals.filter(hasMoved).map(({ object }) => object));
  const known = told.filter(({ object }) => losers.has(object));
  for (const route of (edit.node.role.watcher as Watcher).routesOf(edit)) {
    if (!losers.has(route.node.proxy)) continue;
    const signal = signalOf(edit, route.node, route);
    if (known.some(({ object, path }) => object === signal.object && sameSlots(path, signal.path))) continue;
    told.push(Object.assign(signal, { previous, origin, formerly: signals[0] }));
  }
  return told;
}
