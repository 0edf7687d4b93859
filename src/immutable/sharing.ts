import { forEachItem } from '../values/contents';
import { isObject } from '../values/kinds';

// A write to an object that sits in two places shows in both, whether or not the recipe has read both. So the ways
// to such objects are drafted at the start. Finding them takes one look at the whole base.

export type Edge = readonly [holder: object, key: unknown, item: object];

/** States in which nothing is shared. The next state of a reducer is known to be one without another look. */
export const trees = new WeakSet<object>();

/** The edges that lead from a base to whatever it holds twice, nearest first. */
export function edgesToShared(base: object, mayEnter: (item: object) => boolean): Edge[] {
  if (trees.has(base)) return [];
  const edges: Edge[] = [];
  const holders = new Map<object, object[]>([[base, []]]);
  const needed = new Set<object>();
  for (const holder of holders.keys()) {
    forEachItem(holder, (item, key) => {
      if (!isObject(item) || !mayEnter(item)) return;
      edges.push([holder, key, item]);
      if (holders.get(item)?.push(holder) === undefined) holders.set(item, [holder]);
      else needed.add(item);
    });
  }
  if (needed.size === 0 && Object.isFrozen(base)) trees.add(base);
  for (const item of needed) for (const holder of holders.get(item) ?? []) needed.add(holder);
  return edges.filter(([, , item]) => needed.has(item));
}
