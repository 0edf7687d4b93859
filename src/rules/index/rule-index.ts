import type { Occurrence } from '../../filters/change';
import type { ValueClasses } from '../../values/value-classes';
import { byTurn } from '../turns';
import type { Indexed } from './indexed';
import { constraintsOf, type KindKey, kindKeysOf } from './keys';
import { KindNode } from './kind-tree';
import { type Candidates, Plan } from './plan';
import { selectByValues } from './selection';

export type { Indexed };

/** An object that is used as a dictionary has unboundedly many attributes, so the cache of plans has a limit. */
const MAX_PLANS_OF_A_CLASS = 1000;
const NO_PROTOTYPE = {};

/**
 * Finds the candidates for a change among sibling rules, so that a pass does not pay for the other rules. A lookup goes
 * by class and attribute in the kind tree, whose result is cached as a `Plan`, and then by value in a `ValueIndex`.
 */
export class RuleIndex<T extends Indexed> {
  size = 0;
  private readonly members = new Set<T>();
  private readonly root = new KindNode<T>();
  private plans: WeakMap<object, Map<unknown, Plan<T>>> | undefined = undefined;
  /** Consecutive writes often have the same class and attribute, and then skip the two lookups in `plans`. */
  private lastPlan: Plan<T> | undefined = undefined;

  constructor(private readonly values: ValueClasses) {}

  /** Every rule, in firing order. */
  all(): T[] {
    return [...this.members].sort(byTurn);
  }

  add(rule: T): void {
    this.members.add(rule);
    const needsValues = rule.claim === undefined && constraintsOf(rule.filters, this.values) !== undefined;
    for (const keys of this.keysOf(rule)) this.root.add(rule, keys, needsValues ? this.values : undefined);
    this.noteChange();
  }

  remove(rule: T): void {
    if (!this.members.delete(rule)) return;
    for (const keys of this.keysOf(rule)) this.root.remove(rule, keys);
    this.noteChange();
  }

  /** The candidates for a change. They include every rule that matches. */
  select(occurrence: Occurrence): Candidates<T> {
    const plan = this.planFor(occurrence);
    return plan.valueIndexes.length === 0 ? plan.unindexed : selectByValues(plan, occurrence, 0);
  }

  /** Whether any rule could match a change of that class and attribute. */
  mayMatch(occurrence: Occurrence): boolean {
    return this.planFor(occurrence).size > 0;
  }

  private keysOf({ filters, claim }: T): KindKey[][] {
    return claim === undefined ? kindKeysOf(filters) : [];
  }

  private planFor(occurrence: Occurrence): Plan<T> {
    const { prototype, attribute } = occurrence;
    const last = this.lastPlan;
    if (last !== undefined && last.attribute === attribute && last.prototype === prototype) return last;
    this.lastPlan = this.plans?.get(prototype ?? NO_PROTOTYPE)?.get(attribute) ?? this.makePlan(occurrence);
    return this.lastPlan;
  }

  private makePlan(occurrence: Occurrence): Plan<T> {
    const type = occurrence.prototype ?? NO_PROTOTYPE;
    this.plans ??= new WeakMap();
    let plans = this.plans.get(type);
    if (plans === undefined || plans.size > MAX_PLANS_OF_A_CLASS) {
      plans = new Map();
      this.plans.set(type, plans);
    }
    const plan = new Plan(this.root, occurrence);
    plans.set(occurrence.attribute, plan);
    return plan;
  }

  private noteChange(): void {
    this.size = this.members.size;
    this.plans = this.lastPlan = undefined;
  }
}
