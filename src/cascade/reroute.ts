import { sameSlots } from '../values/equal';
import { type ChangeEvent, eventOf } from '../watch/change-event';
import type { Edit } from '../watch/node';
import { type Route, stillLeads } from '../watch/routes';
import type { Watcher } from '../watch/watcher';

// Data that is written to may move, or leave, later in the same batch. The rules see only how the batch ends,
// so each path has to be true of that.

export function hasMoved({ route }: ChangeEvent): boolean {
  return route !== undefined && !stillLeads(route);
}

/** The events of a batch, with those whose data has moved told at its new places. */
export function rerouted(events: readonly ChangeEvent[]): ChangeEvent[] {
  return [...byEdit(events).values()].flatMap((group) => (group.some(hasMoved) ? toldAnew(group) : group));
}

/**
 * An instance may be taken out, written to and put back. Its return cancels out, so the owner has to be told of
 * the write. `isUnchanged` says whether the writes to a place cancel out, and `back` is one of those.
 */
export function withUntold(
  events: readonly ChangeEvent[],
  edits: readonly Edit[],
  back: ChangeEvent,
  isUnchanged: (place: Route) => boolean,
): ChangeEvent[] {
  const told = byEdit(events);
  const leadsBack = (step: Route): boolean =>
    step.below !== undefined && (isUnchanged(step) || leadsBack(step.below));
  const untold = edits.flatMap((edit) =>
    (edit.quiet ? [] : (edit.node.config.watcher as Watcher).routesOf(edit))
      .filter(leadsBack)
      .map((route) =>
        Object.assign(eventOf(edit, route.node, route), { origin: back.origin, formerly: back }),
      )
      .filter((event) => !told.get(edit)?.some((other) => tellsTheSame(event, other))),
  );
  return [...events, ...untold].sort((a, b) => (a.edit as Edit).position - (b.edit as Edit).position);
}

function byEdit(events: readonly ChangeEvent[]): Map<Edit | undefined, ChangeEvent[]> {
  const groups = new Map<Edit | undefined, ChangeEvent[]>();
  for (const event of events) {
    const others = groups.get(event.edit);
    if (others === undefined) groups.set(event.edit, [event]);
    else others.push(event);
  }
  return groups;
}

function tellsTheSame(a: ChangeEvent, b: ChangeEvent): boolean {
  return a.object === b.object && sameSlots(a.path, b.path);
}

function toldAnew(events: readonly ChangeEvent[]): ChangeEvent[] {
  const { edit, previous, origin } = events[0] as ChangeEvent & { edit: Edit };
  const told = events.filter((event) => !hasMoved(event));
  const losers = new Set(events.filter(hasMoved).map(({ object }) => object));
  const known = told.filter(({ object }) => losers.has(object));
  for (const route of (edit.node.config.watcher as Watcher).routesOf(edit)) {
    if (!losers.has(route.node.proxy)) continue;
    const event = eventOf(edit, route.node, route);
    if (known.some((other) => tellsTheSame(event, other))) continue;
    told.push(Object.assign(event, { previous, origin, formerly: events[0] }));
  }
  return told;
}
