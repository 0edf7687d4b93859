import { forEachItem, itemAt } from '../values/contents';
import { WeakLinks } from '../values/weak-links';
import { type Node, ownTies, rareTies } from './node';

// Nested data knows where it sits, so that a write finds its owners without a search. A link is made
// when the data is read or assigned. The index of an array item may go stale, and is mended on use.

export type Place = readonly [holder: Node, key: unknown];

/** How many items of a moved array are searched for one by one, before all are indexed again. */
const MAX_SEARCHES = 8;

function refTo(node: Node): WeakRef<Node> {
  const ties = ownTies(node);
  ties.ref ??= new WeakRef(node);
  return ties.ref;
}

export function holds(holder: Node, key: unknown, child: Node): boolean {
  const item = itemAt(holder.raw, key);
  return item === child.raw || item === child.proxy;
}

function keysIn({ ties }: Node, ref: WeakRef<Node> | undefined): unknown[] {
  if (ref === undefined) return [];
  return [...(ties.holder === ref ? [ties.key] : []), ...(ties.otherHolders?.get(ref) ?? [])];
}

export function link(child: Node, holder: Node, key: unknown): void {
  if (!child.ties.isData) return;
  const ref = refTo(holder);
  const ties = ownTies(child);
  if (ties.holder === ref && ties.key === key) return;
  if (ties.otherHolders?.get(ref)?.has(key)) return;
  const isKnown = ties.holder === ref || ties.otherHolders?.has(ref);
  if (isKnown && Array.isArray(holder.raw) && !holder.ties.rare?.hasRepeats) {
    if (!holds(holder, keysIn(child, ref)[0], child)) unlinkAll(child, holder);
    else if (!holder.ties.rare?.hasMoved) rareTies(holder).hasRepeats = true;
    else {
      relinkItems(holder);
      return;
    }
  }
  if (!isKnown && ties.holder !== undefined) dropDetachedHolders(child);
  if (ties.holder === undefined) {
    ties.holder = ref;
    ties.key = key;
  } else {
    ties.otherHolders ??= new WeakLinks();
    ties.otherHolders.set(ref, (ties.otherHolders.get(ref) ?? new Set()).add(key));
  }
  if (!isKnown) reviveDeadEnds(child);
}

/** Links an item that was just put into an array, which may hold it already at an index gone stale. */
export function linkAdded(child: Node, holder: Node, key: unknown): void {
  const { ties } = child;
  const { ref, rare } = holder.ties;
  const isKnown = ref !== undefined && (ties.holder === ref || ties.otherHolders?.has(ref));
  if (isKnown && rare?.hasMoved) relinkItems(holder);
  else link(child, holder, key);
}

export function unlink(child: Node, holder: Node, key: unknown): void {
  const { ties } = child;
  const { ref, rare } = holder.ties;
  if (ref === undefined) return;
  if (Array.isArray(holder.raw) && !rare?.hasRepeats) unlinkAll(child, holder);
  else if (ties.holder === ref && ties.key === key) ties.holder = ties.key = undefined;
  else {
    const keys = ties.otherHolders?.get(ref);
    if (keys?.delete(key) && keys.size === 0) ties.otherHolders?.delete(ref);
  }
}

function unlinkAll({ ties }: Node, { ties: { ref } }: Node): void {
  if (ref === undefined) return;
  if (ties.holder === ref) ties.holder = ties.key = undefined;
  ties.otherHolders?.delete(ref);
}

/** Links every item that has a node to where it is now. */
function relinkItems(holder: Node): void {
  const items: [child: Node, key: unknown][] = [];
  forEachItem(holder.raw, (item, key) => {
    const child = holder.ties.watcher.find(item);
    if (child !== undefined) items.push([child, key]);
  });
  for (const [child] of items) unlinkAll(child, holder);
  Object.assign(rareTies(holder), { hasRepeats: false, hasMoved: false, searches: 0 });
  for (const [child, key] of items) link(child, holder, key);
}

/** Notes that the items of an array have changed places. One link each cannot follow a repeated item. */
export function noteMoved(array: Node): void {
  const rare = rareTies(array);
  rare.hasMoved = true;
  rare.searches = 0;
  if (rare.hasRepeats) relinkItems(array);
}

/** Drops a link that leads to no watched object. It is made again if any node `above` it gains a holder. */
export function dropDeadEnd(child: Node, holder: Node, above: Iterable<Node>): void {
  unlinkAll(child, holder);
  for (const node of above) {
    const rare = rareTies(node);
    rare.deadEnds ??= new WeakLinks();
    rare.deadEnds.set(refTo(holder), true);
  }
}

/** Each `list = [...list, item]` would otherwise leave every item with one more link to a discarded array. */
function dropDetachedHolders(child: Node): void {
  const { holder: first, otherHolders } = child.ties;
  if ((otherHolders?.size ?? 0) > 1) return;
  for (const ref of [first, ...(otherHolders?.keys() ?? [])]) {
    const holder = ref?.deref();
    if (holder === undefined) continue;
    const { ties } = holder;
    if (!ties.isRoot && ties.holder === undefined && !ties.otherHolders?.size)
      dropDeadEnd(child, holder, [holder]);
  }
}

export function reviveDeadEnds({ ties: { rare } }: Node): void {
  const deadEnds = rare?.deadEnds;
  if (rare === undefined || deadEnds === undefined) return;
  rare.deadEnds = undefined;
  for (const ref of deadEnds.keys()) {
    const holder = ref.deref();
    if (holder !== undefined) relinkItems(holder);
  }
}

/** Where a node sits right now. Links that no longer hold are mended or dropped. */
export function placesOf(child: Node): Place[] {
  const { ties } = child;
  if (!ties.otherHolders?.size) {
    const holder = ties.holder?.deref();
    if (holder === undefined) return [];
    if (holds(holder, ties.key, child)) return [[holder, ties.key]];
  }
  const places: Place[] = [];
  for (const ref of new Set([ties.holder, ...(ties.otherHolders?.keys() ?? [])])) {
    const holder = ref?.deref();
    if (holder === undefined) continue;
    for (const key of keysIn(child, ref)) if (!holds(holder, key, child)) mend(child, holder, key);
    for (const key of keysIn(child, ref)) places.push([holder, key]);
  }
  return places;
}

function mend(child: Node, holder: Node, staleKey: unknown): void {
  unlink(child, holder, staleKey);
  if (!Array.isArray(holder.raw)) return;
  const rare = rareTies(holder);
  rare.searches = (rare.searches ?? 0) + 1;
  if (rare.searches > MAX_SEARCHES) {
    relinkItems(holder);
    return;
  }
  const index = holder.raw.indexOf(child.raw);
  if (index >= 0) link(child, holder, index);
}
