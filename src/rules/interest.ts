import type { Occurrence } from '../filters/change';
import type { FilterData } from '../filters/data';
import { namesIn, type Path, pathsIn } from '../filters/names';
import type { PathTrie } from '../watch/paths/path-trie';
import { prototypesNeededBy } from './index/keys';

/** Adds the paths and getters that some filters name to the trie of those that are followed, or removes them. */
export function noteInterest(trie: PathTrie, chain: readonly FilterData[], change: 'add' | 'remove'): void {
  const paths = chain.flatMap((filter) => [...namesIn(filter), ...pathsIn(filter)]);
  if (paths.length === 0) return;
  for (const prototype of prototypesNeededBy(chain) ?? [undefined]) {
    for (const path of paths) trie[change](prototype, path);
  }
}

/**
 * Whether a rule should be offered the change of a getter. It should if a name filter asks for the getter, or if a
 * state reads it and no other change of the object will get the rule tested again.
 */
export function isInterested(chain: readonly FilterData[], change: Occurrence): boolean {
  const startsThere = ([attribute]: Path): boolean => attribute === change.attribute || attribute === '*';
  const asksFor = (path: Path): boolean => (path.length > 1 || path[0] !== '*') && startsThere(path);
  return chain.some(
    (filter) => namesIn(filter).some(asksFor) || (change.isAlone && pathsIn(filter).some(startsThere)),
  );
}
