import { forEachItem } from '../values/contents';
import { Weak, WeakLinks } from '../values/weak';
import type { Node } from './node';
import { Places } from './places';

// Nested data knows where it sits, so that a write finds its owners without a search. So does an instance
// that a named path leads through. A link is made when the child is read or assigned. The index of an array
// item may go stale, and is mended on use.

export type Place = readonly [holder: Node, key: unknown];

/** How many items of a moved array are searched for one by one, before all are indexed again. */
const MAX_SEARCHES = 8;

const linkedInstances = new WeakSet<Node>();

function placesFor(node: Node): Places<Node> {
  node.places ??= new Places();
  return node.places;
}

export function refTo(node: Node): Weak<Node> {
  const places = placesFor(node);
  places.ref ??= new Weak(node);
  return places.ref;
}

export function holds(holder: Node, key: unknown, child: Node): boolean {
  const item = holder.itemAt(key);
  return item === child.raw || (item !== undefined && item === child.proxy);
}

function keysIn({ places }: Node, ref: Weak<Node> | undefined): unknown[] {
  if (ref === undefined || places === undefined) return [];
  return [...(places.holder === ref ? [places.key] : []), ...(places.others?.get(ref) ?? [])];
}

/** From now on, an instance is linked to its holders as data is. */
export function linkInstance(child: Node, holder: Node, key: unknown): void {
  linkedInstances.add(child);
  link(child, holder, key);
}

/** Whether this is the first place of a node, as it is for nearly every read after the first. */
export function sitsAt({ places }: Node, holder: Node, key: unknown): boolean {
  return (
    places !== undefined &&
    places.holder !== undefined &&
    places.holder.deref() === holder &&
    places.key === key
  );
}

export function link(child: Node, holder: Node, key: unknown): void {
  if (!child.config.isData && !linkedInstances.has(child)) return;
  const ref = refTo(holder);
  const places = placesFor(child);
  if (places.holder === ref && places.key === key) return;
  if (places.others?.get(ref)?.has(key)) return;
  const isKnown = places.holder === ref || places.others?.has(ref);
  const above = placesFor(holder);
  if (isKnown && Array.isArray(holder.raw) && !above.hasRepeats) {
    if (!holds(holder, keysIn(child, ref)[0], child)) unlinkAll(child, holder);
    else if (above.searches === undefined) above.hasRepeats = true;
    else {
      relinkItems(holder);
      return;
    }
  }
  if (!isKnown && places.holder !== undefined) dropDetachedHolders(child, places);
  if (places.holder === undefined) {
    places.holder = ref;
    places.key = key;
  } else {
    places.others ??= new WeakLinks();
    places.others.set(ref, (places.others.get(ref) ?? new Set()).add(key));
  }
  if (!isKnown) reviveDeadEnds(child);
}

/** Links an item that was just put into an array, which may hold it already at an index gone stale. */
export function linkAdded(child: Node, holder: Node, key: unknown): void {
  const { places } = child;
  const ref = holder.places?.ref;
  const isKnown = ref !== undefined && (places?.holder === ref || places?.others?.has(ref));
  if (isKnown && holder.places?.searches !== undefined) relinkItems(holder);
  else link(child, holder, key);
}

export function unlink(child: Node, holder: Node, key: unknown): void {
  const { places } = child;
  const ref = holder.places?.ref;
  if (ref === undefined || places === undefined) return;
  if (Array.isArray(holder.raw) && !holder.places?.hasRepeats) {
    // The one link may be to another index that holds the child too.
    if (!holds(holder, keysIn(child, ref)[0], child)) unlinkAll(child, holder);
  } else if (places.holder === ref && places.key === key) places.holder = places.key = undefined;
  else {
    const keys = places.others?.get(ref);
    if (keys?.delete(key) && keys.size === 0) places.others?.delete(ref);
  }
}

function unlinkAll({ places }: Node, holder: Node): void {
  const ref = holder.places?.ref;
  if (ref === undefined || places === undefined) return;
  if (places.holder === ref) places.holder = places.key = undefined;
  places.others?.delete(ref);
}

/** Links every item that has a node to where it is now. */
function relinkItems(holder: Node): void {
  const items: [child: Node, key: unknown][] = [];
  forEachItem(holder.raw, (item, key) => {
    const child = holder.config.watcher.find(item);
    if (child !== undefined) items.push([child, key]);
  });
  for (const [child] of items) unlinkAll(child, holder);
  Object.assign(placesFor(holder), { hasRepeats: false, searches: undefined });
  for (const [child, key] of items) link(child, holder, key);
}

/** Notes that the items of an array have changed places. One link each cannot follow a repeated item. */
export function noteMoved(array: Node): void {
  const places = placesFor(array);
  places.searches = 0;
  if (places.hasRepeats) relinkItems(array);
}

/** Drops a link that leads to no watched object. It is made again if any node `above` it gains a holder. */
export function dropDeadEnd(child: Node, holder: Node, above: Iterable<Node>): void {
  unlinkAll(child, holder);
  for (const node of above) {
    const places = placesFor(node);
    places.deadEnds ??= new WeakLinks();
    places.deadEnds.set(refTo(holder), true);
  }
}

/** Each `list = [...list, item]` would otherwise leave every item with one more link to a discarded array. */
function dropDetachedHolders(child: Node, { holder: first, others }: Places<Node>): void {
  if ((others?.size ?? 0) > 1) return;
  for (const ref of [first, ...(others?.keys() ?? [])]) {
    const holder = ref?.deref();
    if (holder !== undefined && !holder.config.isRoot && !holder.places?.isHeld)
      dropDeadEnd(child, holder, [holder]);
  }
}

export function reviveDeadEnds({ places }: Node): void {
  const deadEnds = places?.deadEnds;
  if (places === undefined || deadEnds === undefined) return;
  places.deadEnds = undefined;
  for (const ref of deadEnds.keys()) {
    const holder = ref.deref();
    if (holder !== undefined) relinkItems(holder);
  }
}

/** Where a node sits right now. Links that no longer hold are mended or dropped. */
export function placesOf(child: Node): Place[] {
  const { places } = child;
  if (places === undefined) return [];
  if (!places.others?.size) {
    const holder = places.holder?.deref();
    if (holder === undefined) return [];
    if (holds(holder, places.key, child)) return [[holder, places.key]];
  }
  const found: Place[] = [];
  for (const ref of new Set([places.holder, ...(places.others?.keys() ?? [])])) {
    const holder = ref?.deref();
    if (holder === undefined) continue;
    for (const key of keysIn(child, ref)) if (!holds(holder, key, child)) mend(child, holder, key);
    for (const key of keysIn(child, ref)) found.push([holder, key]);
  }
  return found;
}

function mend(child: Node, holder: Node, staleKey: unknown): void {
  unlink(child, holder, staleKey);
  if (!Array.isArray(holder.raw)) return;
  const places = placesFor(holder);
  places.searches = (places.searches ?? 0) + 1;
  if (places.searches > MAX_SEARCHES) {
    relinkItems(holder);
    return;
  }
  const index = Array.prototype.indexOf.call(holder.raw, child.raw);
  if (index >= 0) link(child, holder, index);
}
