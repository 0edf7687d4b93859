import { dropDeadEnd, holds, type Place, placesOf } from './links';
import type { Node } from './node';

/** The way from a node down to an edit: through `key`, and on through `below`. It ends at the edited node. */
export interface Route {
  readonly node: Node;
  readonly key: unknown;
  readonly below: Route | undefined;
}

/** Tangled data has more routes than anyone could use, so only this many pass through any one node. */
const MAX_VISITS = 32;
const MANY_PLACES = 8;
const MAX_DEAD_END = 16;

/** The route when there is plainly just one, as there nearly always is. It needs none of the lists of a search. */
export function soleRouteTo(node: Node, key: unknown): Route | undefined {
  let route: Route = { node, key, below: undefined };
  // A cycle is noticed by meeting a landmark again, which moves on at each power of two.
  let landmark = node;
  for (let child = node, depth = 1; ; depth++) {
    const { places } = child;
    if (child.config.isRoot) return places?.isHeld ? undefined : route;
    if (places === undefined || places.holder === undefined) return undefined;
    if (places.others !== undefined && places.others.size > 0) return undefined;
    const holder = places.holder.deref();
    if (holder === undefined || holder === landmark || !holds(holder, places.key, child)) return undefined;
    if ((depth & (depth - 1)) === 0) landmark = holder;
    route = { node: holder, key: places.key, below: route };
    child = holder;
  }
}

/**
 * The routes from watched objects to a node, shortest first. None passes through a node twice, nor through an
 * instance.
 */
export function routesTo(node: Node, key: unknown): Route[] {
  const visits = new Map([[node, 0]]);
  const routes: Route[] = [];
  const pending: Route[] = [{ node, key, below: undefined }];
  for (const route of pending) {
    if (route.node.config.isRoot) routes.push(route);
    if (!route.node.config.isData) continue;
    let places = placesOf(route.node);
    if (places.length > MANY_PLACES) places = places.filter((place) => !dropIfDeadEnd(route.node, place));
    for (const [holder, heldAt] of places) {
      const count = (visits.get(holder) ?? -1) + 1;
      visits.set(holder, count);
      if (count > 0 && (count >= MAX_VISITS || passesThrough(route, holder))) continue;
      pending.push({ node: holder, key: heldAt, below: route });
    }
  }
  return routes;
}

/** Whether each step of a route still leads to the next. */
export function stillLeads(route: Route): boolean {
  for (let step = route; step.below !== undefined; step = step.below) {
    if (!holds(step.node, step.key, step.below.node)) return false;
  }
  return true;
}

function passesThrough(route: Route | undefined, node: Node): boolean {
  for (let step = route; step !== undefined; step = step.below) if (step.node === node) return true;
  return false;
}

/**
 * A pointer from a child back to its parent leads to no watched object that the parent does not.
 * Each write to one child would otherwise walk through all of its siblings.
 */
function dropIfDeadEnd(child: Node, [holder]: Place): boolean {
  const above = new Set([holder]);
  for (const node of above) {
    if (node.config.isRoot || above.size > MAX_DEAD_END) return false;
    if ((node.places?.others?.size ?? 0) > MAX_DEAD_END) return false;
    for (const [next] of placesOf(node)) if (next !== child) above.add(next);
  }
  dropDeadEnd(child, holder, above);
  return true;
}
