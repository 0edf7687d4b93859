import type { Occurrence } from '../../filters/change';
import type { ValueClasses } from '../../values/value-classes';
import { byTurn } from '../turns';
import { Branch } from './branch';
import { type KindKey, kindKeysOf, valueKeysOf } from './keys';
import { type Candidates, Plan, type Planned } from './plan';
import { narrow } from './selection';

export interface Indexed extends Planned {
  /** One that has a claim is listed, and never selected. */
  readonly claim?: unknown;
}

/** An object used as a dictionary has no end of attributes. */
const MAX_PLANS_OF_A_CLASS = 1000;
const NO_PROTOTYPE = {};

/** Sibling rules, filed by what they need, so that a pass costs what its candidates cost. */
export class RuleIndex<T extends Indexed> {
  size = 0;
  private readonly members = new Set<T>();
  private readonly root = new Branch<T>();
  private plans: WeakMap<object, Map<unknown, Plan<T>>> | undefined = undefined;
  /** Writes come in runs, and the last plan spares those two lookups. */
  private lastPlan: Plan<T> | undefined = undefined;

  constructor(private readonly values: ValueClasses) {}

  /** In turn. */
  all(): T[] {
    return [...this.members].sort(byTurn);
  }

  add(rule: T): void {
    this.members.add(rule);
    const needsValues = rule.claim === undefined && valueKeysOf(rule.filters, this.values) !== undefined;
    for (const keys of this.keysOf(rule)) this.root.add(rule, keys, needsValues ? this.values : undefined);
    this.noteChange();
  }

  remove(rule: T): void {
    if (!this.members.delete(rule)) return;
    for (const keys of this.keysOf(rule)) this.root.remove(rule, keys);
    this.noteChange();
  }

  /** Every rule that matches is selected. */
  select(occurrence: Occurrence): Candidates<T> {
    const plan = this.planFor(occurrence);
    return plan.shelves.length === 0 ? plan.unsorted : narrow(plan, occurrence, 0);
  }

  /** Whether any rule could match a change of that class and attribute. */
  mayMatch(occurrence: Occurrence): boolean {
    return this.planFor(occurrence).size > 0;
  }

  /** The opposite, as far as an earlier change has shown it. */
  isKnownToIgnore(prototype: object | null, attribute: unknown): boolean {
    return this.size === 0 || this.knownPlan(prototype, attribute)?.size === 0;
  }

  private keysOf({ filters, claim }: T): KindKey[][] {
    return claim === undefined ? kindKeysOf(filters) : [];
  }

  private planFor(occurrence: Occurrence): Plan<T> {
    return this.knownPlan(occurrence.prototype, occurrence.attribute) ?? this.makePlan(occurrence);
  }

  private knownPlan(prototype: object | null, attribute: unknown): Plan<T> | undefined {
    const last = this.lastPlan;
    if (last !== undefined && last.attribute === attribute && last.prototype === prototype) return last;
    this.lastPlan = this.plans?.get(prototype ?? NO_PROTOTYPE)?.get(attribute);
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
