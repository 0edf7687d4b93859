import type { Reason } from '../plugin';
import { show } from '../values/show';
import type { Fact } from './fact';
import { describeClause } from './join/clause';
import type { Slot } from './join/slot';
import { objectsOf, type Tuple } from './join/tuple';
import type { Inference } from './rules/inference';

// What `engine.why` shows of matches.

const MAX_DEPTH = 50;

/** The facts of a match, and for each that is inferred, the facts behind that. */
export function reasonsFor(
  slots: readonly Slot[],
  tuple: Tuple,
  told = new Set<Fact>(),
  depth = 0,
): Reason[] {
  const objects = objectsOf(slots, tuple);
  return slots.flatMap(({ kind, clause, position }): Reason | [] => {
    const reason = { because: [], lost: [] };
    if (kind === 'where') return { ...reason, path: describeClause(clause), value: 'true' };
    if (clause.name === undefined) return [];
    const justification =
      kind === 'match' ? justificationOf(tuple.facts[position], told, depth + 1) : undefined;
    return { ...reason, path: clause.name, value: show(objects[clause.name]), ...justification };
  });
}

export function justificationOf(
  fact: Fact | undefined,
  told = new Set<Fact>(),
  depth = 0,
): Pick<Reason, 'rule' | 'because' | 'isRepeat'> | undefined {
  const witness = fact?.isStated ? undefined : (fact?.justification as Inference | undefined)?.witness;
  if (fact === undefined || witness === undefined) return undefined;
  const { node, slots } = witness.rule;
  if (told.has(fact)) return { rule: node.name, because: [], isRepeat: true };
  told.add(fact);
  const tuple = depth > MAX_DEPTH ? undefined : witness.reread();
  return {
    rule: node.name,
    because: tuple === undefined ? [] : reasonsFor(slots, tuple, told, depth),
  };
}
