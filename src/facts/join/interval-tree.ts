import { compareTo } from '../../filters/compare';

// A treap: a search tree that random weights keep in balance. Each node also knows the greatest `reach` beneath it,
// so that the ranges which hold a point are found without a look at the others.

export interface Twig<T> {
  readonly item: T;
  readonly id: number;
  readonly key: unknown;
  readonly reach: number;
  readonly weight: number;
  furthest: number;
  left: Tree<T>;
  right: Tree<T>;
}

export type Tree<T> = Twig<T> | undefined;

/** A bound that is `undefined` is none. All are inclusive. */
export interface Bounds {
  readonly low: unknown;
  readonly high: unknown;
  readonly reach: number;
}

function order(a: unknown, b: unknown): number {
  if (typeof a === 'object') return compareTo(a, b) || 0;
  return (a as number) < (b as number) ? -1 : Number((a as number) > (b as number));
}

const isBefore = (key: unknown, id: number, twig: Twig<unknown>): boolean =>
  (order(key, twig.key) || id - twig.id) < 0;

function mended<T>(twig: Twig<T>): Twig<T> {
  twig.furthest = Math.max(twig.reach, twig.left?.furthest ?? -Infinity, twig.right?.furthest ?? -Infinity);
  return twig;
}

/** Ids come in order, and a weight has to look random. */
function weightOf(id: number): number {
  const mixed = Math.imul(id ^ (id >>> 15), 0x85ebca6b);
  return Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35) >> 1;
}

export function inserted<T>(tree: Tree<T>, item: T, id: number, key: unknown, reach: number): Twig<T> {
  if (tree === undefined)
    return { item, id, key, reach, weight: weightOf(id), furthest: reach, left: undefined, right: undefined };
  const [near, far] = isBefore(key, id, tree) ? (['left', 'right'] as const) : (['right', 'left'] as const);
  const child = inserted(tree[near], item, id, key, reach);
  const rises = child.weight > tree.weight;
  tree[near] = rises ? child[far] : child;
  if (!rises) return mended(tree);
  child[far] = mended(tree);
  return mended(child);
}

export function removed<T>(tree: Tree<T>, id: number, key: unknown): Tree<T> {
  if (tree === undefined) return undefined;
  if (tree.id === id) return merged(tree.left, tree.right);
  if (isBefore(key, id, tree)) tree.left = removed(tree.left, id, key);
  else tree.right = removed(tree.right, id, key);
  return mended(tree);
}

function merged<T>(left: Tree<T>, right: Tree<T>): Tree<T> {
  if (left === undefined || right === undefined) return left ?? right;
  if (left.weight > right.weight) left.right = merged(left.right, right);
  else right.left = merged(left, right.left);
  return mended(left.weight > right.weight ? left : right);
}

/** Visits the items within some bounds until `visit` answers true, and answers whether it did. */
export function someWithin<T>(tree: Tree<T>, bounds: Bounds, visit: (item: T) => boolean): boolean {
  if (tree === undefined || tree.furthest < bounds.reach) return false;
  const isAbove = bounds.low === undefined || order(tree.key, bounds.low) >= 0;
  const isBelow = bounds.high === undefined || order(tree.key, bounds.high) <= 0;
  return (
    (isAbove && someWithin(tree.left, bounds, visit)) ||
    (isAbove && isBelow && tree.reach >= bounds.reach && visit(tree.item)) ||
    (isBelow && someWithin(tree.right, bounds, visit))
  );
}
