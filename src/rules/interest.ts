import type { Occurrence } from '../filters/change';
import type { FilterData } from '../filters/data';
import { namesIn, type Path, pathsIn } from '../filters/names';
import type { PathTrie } from '../watch/paths/path-trie';
import { prototypesNeededBy } from './index/keys';

/** Has the paths and getters that some filters name followed, or no longer. */
export function noteInterest(trie: PathTrie, chain: readonly FilterData[], change: 'add' | 'remove'): void {
  const paths = chain.flatMap((filter) => [...namesIn(filter), ...pathsIn(filter)]);
  if (paths.length === 0) return;
  for (const prototype of prototypesNeededBy(chain) ?? [undefined]) {
    for (const path of paths) trie[change](prototype, path);
  }
}

/**
 * Whether some filters are to hear of the change of a getter: if they ask for it by name, or if they read it and
 * nothing else tells them to look again.
 */
export function isInterested(chain: readonly FilterData[], change: Occurrence): boolean {
  const startsThere = ([attribute]: Path): boolean => attribute === change.attribute || attribute === '*';
  const asksFor = (path: Path): boolean => (path.length > 1 || path[0] !== '*') && startsThere(path);
  return chain.some(
    (filter) => namesIn(filter).some(asksFor) || (change.isAlone && pathsIn(filter).some(startsThere)),
  );
}
