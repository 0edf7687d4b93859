import { UsageError } from '../../values/errors';
import { type Behaviour, type Route, routeBetween, type StateNode } from './model';
import type { StateSet } from './state-set';

/** The routes from a set of states to another. They are made only on demand, as there may be millions. */
export interface RouteSet {
  readonly event: string | undefined;
  readonly from: StateSet;
  readonly to: StateSet;
  readonly behaviour: Behaviour;
  /** Whether a state that is in both `from` and `to` has a route to itself. */
  readonly allowsSelfTransition: (state: StateNode) => boolean;
}

const MAX_LISTED = 1_000_000;
const MAX_CACHED = 64;
const NO_ROUTES: readonly Route[] = [];

function connects(
  { from, to, allowsSelfTransition }: RouteSet,
  source: StateNode,
  target: StateNode,
): boolean {
  return (
    !source.isFinal &&
    from.has(source) &&
    to.has(target) &&
    (source !== target || allowsSelfTransition(source))
  );
}

/** The routes of a set whose source and target pass two tests. */
export function* routesOf(
  set: RouteSet,
  isSource: (state: StateNode) => boolean = () => true,
  isTarget: (state: StateNode) => boolean = () => true,
): Iterable<Route> {
  const targets = set.to.list().filter(isTarget);
  for (const from of targets.length > 0 ? set.from.list().filter(isSource) : []) {
    for (const to of targets)
      if (connects(set, from, to)) yield routeBetween(from, to, set.event, set.behaviour);
  }
}

export function hasAny(routes: Iterable<Route>): boolean {
  for (const _ of routes) return true;
  return false;
}

/** The transition table of a machine: its route sets, in the order that they are tried. */
export class RouteTable {
  readonly all: RouteSet[] = [];
  private readonly byEvent = new Map<unknown, RouteSet[]>();

  add(set: RouteSet): void {
    this.all.push(set);
    if (set.event !== undefined && this.byEvent.get(set.event)?.push(set) === undefined)
      this.byEvent.set(set.event, [set]);
  }

  of(event: unknown): readonly RouteSet[] {
    return this.byEvent.get(event) ?? [];
  }

  forEvent(from: StateNode, event: unknown): readonly Route[] {
    const known = from.byEvent.get(event);
    if (known !== undefined || !this.byEvent.has(event)) return known ?? NO_ROUTES;
    const open = from.isFinal ? [] : this.of(event).filter((set) => set.from.has(from));
    return cached(
      from.byEvent,
      event,
      open.map((set) => routeBetween(from, set.to.list()[0] as StateNode, set.event, set.behaviour)),
    );
  }

  forTarget(from: StateNode, to: StateNode): readonly Route[] {
    const find = (): Route[] =>
      this.all
        .filter((set) => connects(set, from, to))
        .map((set) => routeBetween(from, to, set.event, set.behaviour));
    return from.byTarget.get(to) ?? cached(from.byTarget, to, find());
  }

  eventsFrom(from: StateNode): string[] {
    const isOpen = (set: RouteSet): boolean => !from.isFinal && set.event !== undefined && set.from.has(from);
    return [...new Set(this.all.filter(isOpen).map(({ event }) => event as string))];
  }

  hasRouteFrom(from: StateNode): boolean {
    return this.all.some((set) => set.from.has(from) && set.to.list().some((to) => connects(set, from, to)));
  }

  list(): Route[] {
    if (this.all.reduce((sum, { from, to }) => sum + from.size * to.size, 0) > MAX_LISTED)
      throw new UsageError(
        'This machine has more than 1,000,000 transitions, which are too many to list or to draw.',
      );
    return this.all.flatMap((set) => [...routesOf(set)]);
  }
}

function cached(known: Map<unknown, readonly Route[]>, key: unknown, routes: Route[]): Route[] {
  if (known.size < MAX_CACHED) known.set(key, routes);
  return routes;
}
