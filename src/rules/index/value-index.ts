import type { ValueClasses } from '../../values/value-classes';
import { byTurn, inTurn } from '../turns';
import type { DecisionNode, Hit, Sample } from './decision-node';
import { buildDecisionTree } from './decision-tree';
import type { Indexed } from './indexed';
import { constraintsOf, isFullyIndexed } from './keys';

/** Putting one rule into a decision tree costs about as much as testing it this often. */
const COST_OF_INDEXING = 100;
const PENDING = -1;
const NONE: readonly never[] = [];

/**
 * The rules of one kind node that constrain values. A decision tree finds those that were there when it was built.
 * Rules added later are always candidates, until testing them has cost as much as a rebuild.
 */
export class ValueIndex<T extends Indexed> {
  /** Each rule, with its position in `indexed`, or `PENDING`. */
  readonly members = new Map<T, number>();
  /** The rules of the tree in firing order, with holes for those that were removed. */
  private indexed: (T | undefined)[] = [];
  private tree: DecisionNode | undefined = undefined;
  private readonly pending = new Set<T>();
  /** How many rules have been added or removed since the tree was built. */
  private changes = 0;
  private wastedTests = 0;

  constructor(private readonly values: ValueClasses) {}

  add(rule: T): void {
    if (this.members.has(rule)) return;
    this.members.set(rule, PENDING);
    this.pending.add(rule);
    this.changes++;
  }

  remove(rule: T): void {
    const position = this.members.get(rule);
    if (position === undefined) return;
    this.members.delete(rule);
    this.changes += this.pending.delete(rule) ? -1 : 1;
    if (position !== PENDING) this.indexed[position] = undefined;
  }

  /** The candidates, in firing order. */
  select(sample: Sample): readonly T[] {
    if (this.changes > 0) this.rebuildIfWorthwhile();
    const { indexed, pending } = this;
    const hits: Hit[] = [];
    this.tree?.collect(sample, hits);
    if (hits.length === 0 && pending.size === 0) return NONE;
    const rules: T[] = [];
    let isInTurn = pending.size === 0;
    for (let i = 0, last = -1; i < hits.length; i++) {
      const hit = hits[i] as Hit;
      const position = hit < 0 ? ~hit : hit;
      const rule = indexed[position];
      if (rule === undefined) continue;
      rules.push(rule);
      if (hit >= 0) rule.provenIn = sample.id;
      if (position <= last) isInTurn = false;
      last = position;
    }
    return isInTurn ? rules : inTurn([...rules, ...pending]);
  }

  private rebuildIfWorthwhile(): void {
    const { members } = this;
    this.wastedTests += this.changes;
    if (4 * this.changes < members.size && this.wastedTests < COST_OF_INDEXING * members.size) return;
    const rules = [...members.keys()].sort(byTurn);
    this.indexed = rules;
    this.tree = buildDecisionTree(
      rules.flatMap((rule, position) => {
        members.set(rule, position);
        const isComplete = isFullyIndexed(rule.filters);
        const alternatives = constraintsOf(rule.filters, this.values) ?? [[]];
        return alternatives.map((constraints) => ({ position, constraints, isComplete }));
      }),
    );
    this.pending.clear();
    this.changes = this.wastedTests = 0;
  }
}
