import { compileChain } from '../filters/match-filter';
import { pathsIn } from '../filters/names';
import { ITEMS } from '../graph/atom';
import { readsOf } from '../graph/graph';
import type { RuleNode } from '../rules/rule';
import { unwrap } from '../values/identity';
import { fits } from '../values/paths';
import type { ChangeEvent } from '../watch/change-event';
import { type Edit, nodeOf } from '../watch/node';

interface Write {
  readonly raw: object;
  readonly path: readonly unknown[];
  readonly edit: Edit | undefined;
}

/** Those of the earlier writes of a pass that the filters of a rule have read in matching. */
export function enablersOf<W extends Write>(rule: RuleNode, change: ChangeEvent, writes: readonly W[]): W[] {
  const { filters } = rule;
  if (writes.length === 0) return [];
  const named = rule.chain.flatMap(pathsIn);
  const isNamed = ({ raw, path }: Write): boolean =>
    raw === unwrap(change.object) &&
    named.some((segments) => segments.every((it, i) => i >= path.length || fits(it, path[i])));
  // What `where` and getters read shows only when they run on the proxy.
  const graph = rule.goesByKind ? undefined : nodeOf(change.object)?.config.graph;
  const onProxy = Object.create(change, { state: { value: change.object } });
  const [, atoms = []] = graph ? readsOf(graph, () => compileChain(filters)(onProxy), 'watches nothing') : [];
  const isRead = ({ edit }: Write): boolean =>
    edit !== undefined &&
    atoms.some(({ owner, key }) => owner === edit.node && (key === ITEMS || key === (edit.key ?? 'length')));
  return writes.filter((write) => isNamed(write) || isRead(write));
}
