import type { PluginHost, RuleNode } from '../../plugin';
import { CycleError } from '../../values/errors';
import type { Fact } from '../fact';
import type { Tuple } from '../join/tuple';

// A rule that runs away makes a line of facts, each from the last. Each of them takes about a kilobyte, so such a line is
// stopped well before the limit on changes.

const MIN_LIMIT = 100_000;
const CHANGES_FOR_A_FACT = 10;

/** The depth of a fact that is made from a match. Only the facts that pass `counts` are part of its line. */
export function depthAfter({ facts, gathered }: Tuple, counts: (fact: Fact) => boolean): number {
  let depth = 0;
  for (let i = 0; i < facts.length; i++) {
    const fact = facts[i] as Fact;
    if (fact.depth > depth && counts(fact)) depth = fact.depth;
  }
  if (gathered.length === 0) return depth + 1;
  for (const { members } of gathered)
    for (const fact of members) if (fact.depth > depth && counts(fact)) depth = fact.depth;
  return depth + 1;
}

export function checkDepth(
  depth: number,
  verb: 'inferred' | 'inserted',
  rule: RuleNode,
  { limits }: PluginHost,
): void {
  if (depth <= MIN_LIMIT) return;
  const limit = Math.max(MIN_LIMIT, limits.changes / CHANGES_FOR_A_FACT);
  if (depth <= limit) return;
  throw new CycleError(
    `The rule ${rule.name} has ${verb} a line of ${limit.toLocaleString('en')} facts, each from the last, so the cascade was undone. Give it a condition that ends the line. If the line is long but does end, allow ten changes for each fact: createEngine({ limits: { changes: ... } })`,
    [rule.name],
    [],
  );
}
