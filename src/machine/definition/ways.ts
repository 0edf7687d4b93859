import { UsageError } from '../../values/errors';
import { type Behaviour, type Route, routeBetween, type StateNode } from './model';
import type { StateSet } from './state-set';

/** All the routes from some states to some others. They are made only when asked for, as they may be millions. */
export interface Way {
  readonly event: string | undefined;
  readonly from: StateSet;
  readonly to: StateSet;
  readonly behaviour: Behaviour;
  /** Whether it leads from a state to that very state, where both ends have it. */
  readonly loops: (state: StateNode) => boolean;
}

const MAX_LISTED = 1_000_000;
const MAX_REMEMBERED = 64;
const NO_ROUTES: readonly Route[] = [];

function leads({ from, to, loops }: Way, source: StateNode, target: StateNode): boolean {
  return !source.isFinal && from.has(source) && to.has(target) && (source !== target || loops(source));
}

/** The routes of a way, between the states that two tests let through. */
export function* routesOf(
  way: Way,
  isSource: (state: StateNode) => boolean = () => true,
  isTarget: (state: StateNode) => boolean = () => true,
): Iterable<Route> {
  const targets = way.to.list().filter(isTarget);
  for (const from of targets.length > 0 ? way.from.list().filter(isSource) : []) {
    for (const to of targets)
      if (leads(way, from, to)) yield routeBetween(from, to, way.event, way.behaviour);
  }
}

export function hasAny(routes: Iterable<Route>): boolean {
  for (const _ of routes) return true;
  return false;
}

/** The ways of a definition, in the order that they are tried. */
export class Ways {
  readonly all: Way[] = [];
  private readonly byEvent = new Map<unknown, Way[]>();

  add(way: Way): void {
    this.all.push(way);
    if (way.event !== undefined && this.byEvent.get(way.event)?.push(way) === undefined)
      this.byEvent.set(way.event, [way]);
  }

  of(event: unknown): readonly Way[] {
    return this.byEvent.get(event) ?? [];
  }

  forEvent(from: StateNode, event: unknown): readonly Route[] {
    const known = from.byEvent.get(event);
    if (known !== undefined || !this.byEvent.has(event)) return known ?? NO_ROUTES;
    const open = from.isFinal ? [] : this.of(event).filter((way) => way.from.has(from));
    return remember(
      from.byEvent,
      event,
      open.map((way) => routeBetween(from, way.to.list()[0] as StateNode, way.event, way.behaviour)),
    );
  }

  forTarget(from: StateNode, to: StateNode): readonly Route[] {
    const find = (): Route[] =>
      this.all
        .filter((way) => leads(way, from, to))
        .map((way) => routeBetween(from, to, way.event, way.behaviour));
    return from.byTarget.get(to) ?? remember(from.byTarget, to, find());
  }

  eventsFrom(from: StateNode): string[] {
    const isOpen = (way: Way): boolean => !from.isFinal && way.event !== undefined && way.from.has(from);
    return [...new Set(this.all.filter(isOpen).map(({ event }) => event as string))];
  }

  leadOutOf(from: StateNode): boolean {
    return this.all.some((way) => way.from.has(from) && way.to.list().some((to) => leads(way, from, to)));
  }

  list(): Route[] {
    if (this.all.reduce((sum, { from, to }) => sum + from.size * to.size, 0) > MAX_LISTED)
      throw new UsageError(
        'This machine has more than 1,000,000 transitions, which are too many to list or to draw.',
      );
    return this.all.flatMap((way) => [...routesOf(way)]);
  }
}

function remember(known: Map<unknown, readonly Route[]>, key: unknown, routes: Route[]): Route[] {
  if (known.size < MAX_REMEMBERED) known.set(key, routes);
  return routes;
}
