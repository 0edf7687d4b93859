import { deleteEntry, itemAt, keysOf, putEntry } from '../values/contents';
import { isKeyed } from '../values/kinds';
import { isManaged } from '../values/libraries';
import type { Node } from './node';

// Undoing a deletion must put the key back in its place. Ranking the keys once, at the first deletion,
// keeps every later deletion O(1).

const ranks = new WeakMap<Node, Map<unknown, number>>();
let lastRank = 0;

/** Call it while the key is still there. */
export function rankOf(node: Node, key: unknown): number {
  if (!ranks.has(node)) ranks.set(node, new Map(keysOf(node.raw).map((known) => [known, ++lastRank])));
  return ranks.get(node)?.get(key) ?? ++lastRank;
}

export function noteKeyAdded(node: Node, key: unknown, rank: number | undefined): void {
  ranks.get(node)?.set(key, rank ?? ++lastRank);
}

export function noteKeyRemoved(node: Node, key: unknown): void {
  ranks.get(node)?.delete(key);
}

export function restoreOrder(node: Node): void {
  const { raw } = node;
  const rank = (key: unknown): number => ranks.get(node)?.get(key) ?? Number.MAX_SAFE_INTEGER;
  const keys = keysOf(raw).sort((a, b) => rank(a) - rank(b));
  for (const key of keys) moveToEnd(raw, key);
  node.noteEntries?.();
}

function moveToEnd(raw: object, key: unknown): void {
  if (isKeyed(raw)) {
    const value = itemAt(raw, key);
    deleteEntry(raw, key);
    putEntry(raw, key, value);
  } else if (Object.isExtensible(raw) && !isManaged(raw)) {
    const name = key as PropertyKey;
    const descriptor = Reflect.getOwnPropertyDescriptor(raw, name) as PropertyDescriptor;
    if (Reflect.deleteProperty(raw, name)) Reflect.defineProperty(raw, name, descriptor);
  }
}
