import { compareTo } from '../../filters/compare';

// An interval tree on a treap: a search tree that random priorities keep in balance. `key` is where an interval starts.
// Each node knows the greatest `end` in its subtree, so a search for the intervals that hold a point skips the others.

export interface TreeNode<T> {
  readonly item: T;
  readonly id: number;
  readonly key: unknown;
  /** `undefined` stands for an end beyond all others. */
  readonly end: unknown;
  readonly priority: number;
  maxEnd: unknown;
  left: Tree<T>;
  right: Tree<T>;
}

export type Tree<T> = TreeNode<T> | undefined;

/** Inclusive bounds on `key`, and the least `end` that an item must have. `undefined` means no bound. */
export interface Bounds {
  readonly low: unknown;
  readonly high: unknown;
  readonly end: unknown;
}

function order(a: unknown, b: unknown): number {
  if (typeof a === 'object') return compareTo(a, b) || 0;
  return (a as number) < (b as number) ? -1 : Number((a as number) > (b as number));
}

const isBefore = (key: unknown, id: number, node: TreeNode<unknown>): boolean =>
  (order(key, node.key) || id - node.id) < 0;

const reaches = (end: unknown, least: unknown): boolean =>
  end === undefined || least === undefined || order(end, least) >= 0;

function laterEnd(end: unknown, tree: Tree<unknown>): unknown {
  return tree === undefined || (tree.maxEnd !== undefined && reaches(end, tree.maxEnd)) ? end : tree.maxEnd;
}

function updateMaxEnd<T>(node: TreeNode<T>): TreeNode<T> {
  node.maxEnd = laterEnd(laterEnd(node.end, node.left), node.right);
  return node;
}

/** Hashes an id, as ids come in order and priorities have to look random. */
function priorityOf(id: number): number {
  const mixed = Math.imul(id ^ (id >>> 15), 0x85ebca6b);
  return Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35) >> 1;
}

export function inserted<T>(tree: Tree<T>, item: T, id: number, key: unknown, end: unknown): TreeNode<T> {
  if (tree === undefined)
    return { item, id, key, end, priority: priorityOf(id), maxEnd: end, left: undefined, right: undefined };
  const [near, far] = isBefore(key, id, tree) ? (['left', 'right'] as const) : (['right', 'left'] as const);
  const child = inserted(tree[near], item, id, key, end);
  const rises = child.priority > tree.priority;
  tree[near] = rises ? child[far] : child;
  if (!rises) return updateMaxEnd(tree);
  child[far] = updateMaxEnd(tree);
  return updateMaxEnd(child);
}

export function removed<T>(tree: Tree<T>, id: number, key: unknown): Tree<T> {
  if (tree === undefined) return undefined;
  if (tree.id === id) return merged(tree.left, tree.right);
  if (isBefore(key, id, tree)) tree.left = removed(tree.left, id, key);
  else tree.right = removed(tree.right, id, key);
  return updateMaxEnd(tree);
}

function merged<T>(left: Tree<T>, right: Tree<T>): Tree<T> {
  if (left === undefined || right === undefined) return left ?? right;
  if (left.priority > right.priority) left.right = merged(left.right, right);
  else right.left = merged(left, right.left);
  return updateMaxEnd(left.priority > right.priority ? left : right);
}

/** Visits the items within some bounds, in order or from the last, until `visit` returns true. Returns whether it did. */
export function someWithin<T>(
  tree: Tree<T>,
  bounds: Bounds,
  visit: (item: T) => boolean,
  isReversed = false,
): boolean {
  if (tree === undefined || !reaches(tree.maxEnd, bounds.end)) return false;
  const isAbove = bounds.low === undefined || order(tree.key, bounds.low) >= 0;
  const isBelow = bounds.high === undefined || order(tree.key, bounds.high) <= 0;
  const [left, right] = [isAbove ? tree.left : undefined, isBelow ? tree.right : undefined];
  return (
    someWithin(isReversed ? right : left, bounds, visit, isReversed) ||
    (isAbove && isBelow && reaches(tree.end, bounds.end) && visit(tree.item)) ||
    someWithin(isReversed ? left : right, bounds, visit, isReversed)
  );
}

export function itemAtEnd<T>(tree: Tree<T>, side: 'left' | 'right'): T | undefined {
  let node = tree;
  while (node?.[side] !== undefined) node = node[side];
  return node?.item;
}
