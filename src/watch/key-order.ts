import { keysOf } from '../values/contents';
import { type Node, rareTies } from './node';

// Undoing a deletion must put the key back in its place. Ranking the keys once, at the first deletion,
// keeps every later deletion O(1).

let lastRank = 0;

/** Call it while the key is still there. */
export function rankOf(node: Node, key: unknown): number {
  const rare = rareTies(node);
  rare.ranks ??= new Map(keysOf(node.raw).map((known) => [known, ++lastRank]));
  return rare.ranks.get(key) ?? ++lastRank;
}

export function noteKeyAdded(node: Node, key: unknown, rank: number | undefined): void {
  node.ties.rare?.ranks?.set(key, rank ?? ++lastRank);
}

export function noteKeyRemoved(node: Node, key: unknown): void {
  node.ties.rare?.ranks?.delete(key);
}

export function restoreOrder({ raw, ties }: Node): void {
  const rank = (key: unknown): number => ties.rare?.ranks?.get(key) ?? Number.MAX_SAFE_INTEGER;
  for (const key of keysOf(raw).sort((a, b) => rank(a) - rank(b))) moveToEnd(raw, key);
}

function moveToEnd(raw: object, key: unknown): void {
  if (raw instanceof Map) {
    const value = raw.get(key);
    raw.delete(key);
    raw.set(key, value);
  } else if (raw instanceof Set) {
    raw.delete(key);
    raw.add(key);
  } else if (Object.isExtensible(raw)) {
    const name = key as PropertyKey;
    const descriptor = Reflect.getOwnPropertyDescriptor(raw, name) as PropertyDescriptor;
    if (Reflect.deleteProperty(raw, name)) Reflect.defineProperty(raw, name, descriptor);
  }
}
