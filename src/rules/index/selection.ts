import type { Attribute, Occurrence } from '../../filters/change';
import { isObject, prototypesOf } from '../../values/kinds';
import { inTurn } from '../turns';
import type { Sample } from './decision-node';
import { type Feature, normalize } from './feature';
import type { Indexed } from './indexed';
import type { Candidates, Plan } from './plan';
import type { ValueIndex } from './value-index';

/** Objects with so many attributes that reading every feature is quicker than listing the attributes. */
const wideObjects = new WeakSet<object>();

/** A bitmap index handles this many rules in one word. */
const RULES_IN_A_STEP = 32;

let selections = 0;

/**
 * Looks up the candidates of a plan by value. `effort` is what the pass has spent on earlier lookups, in tests of one
 * rule.
 */
export function selectByValues<T extends Indexed>(
  plan: Plan<T>,
  occurrence: Occurrence,
  effort: number,
): Candidates<T> {
  try {
    return new Selection(plan, occurrence, effort);
  } catch {
    // A getter threw. If a rule really needs it, that rule's own test will throw the error again.
    return plan.everyRule();
  }
}

/** The candidates for one change: the plan's unindexed rules, and the hits of its value indexes. */
class Selection<T extends Indexed> implements Candidates<T>, Sample {
  rules: readonly T[];
  private merged: T[] | undefined = undefined;
  readonly id = ++selections;
  /** Pairs in a flat list: each feature that was read, and then its normalized value. */
  private readonly cache: unknown[] = [];
  /** Whether the result depends on which attributes the object has, which `cache` does not record. */
  private isVolatile = false;
  /** Whether a feature held an object. Normalizing one loses detail, as with a Date and its time, so hits prove nothing. */
  private hasMetObject = false;

  constructor(
    private readonly plan: Plan<T>,
    private readonly occurrence: Occurrence,
    private effort: number,
  ) {
    const { valueIndexes, unindexed } = plan;
    this.rules = unindexed.rules;
    for (let i = 0; i < valueIndexes.length; i++) this.take((valueIndexes[i] as ValueIndex<T>).select(this));
    if (this.merged !== undefined) this.rules = inTurn(this.merged);
  }

  vouchesFor(rule: T): boolean {
    return rule.goesByKind || (rule.provenIn === this.id && !this.hasMetObject);
  }

  /**
   * Falls back on every rule once the lookups have cost as much as testing them all. That keeps a pass linear in the
   * rules.
   */
  renew(): Candidates<T> {
    const { plan } = this;
    this.effort += this.cache.length >> 1;
    if (this.effort > plan.size) return plan.everyRule();
    if (!this.isOutdated()) return this;
    return selectByValues(
      plan,
      this.occurrence,
      this.effort + this.rules.length + Math.ceil(plan.size / RULES_IN_A_STEP),
    );
  }

  read(feature: Feature): unknown {
    const { cache } = this;
    if (feature.cachedIn !== this.id) {
      const value = feature.valueIn(this.occurrence);
      if (isObject(value)) this.hasMetObject = true;
      feature.cachedAt = cache.push(feature, normalize(value)) - 1;
      feature.cachedIn = this.id;
    }
    return cache[feature.cachedAt];
  }

  attributeNames(limit: number): Attribute[] | undefined {
    const { state } = this.occurrence;
    if (wideObjects.has(state)) return undefined;
    const names = [state, ...prototypesOf(state)].flatMap(Reflect.ownKeys);
    if (names.length > limit) wideObjects.add(state);
    // A handler may add an attribute whose rules this lookup has skipped.
    this.isVolatile = true;
    return names;
  }

  private isOutdated(): boolean {
    const { cache, occurrence } = this;
    try {
      for (let i = 0; i < cache.length; i += 2) {
        const value = (cache[i] as Feature).valueIn(occurrence);
        if (value === cache[i + 1]) continue;
        if (normalize(value) !== cache[i + 1] || (isObject(value) && !this.hasMetObject)) return true;
      }
      return this.isVolatile;
    } catch {
      return true;
    }
  }

  private take(rules: readonly T[]): void {
    if (rules.length === 0) return;
    if (this.rules.length === 0) this.rules = rules;
    else {
      this.merged ??= this.rules.slice();
      for (const rule of rules) this.merged.push(rule);
    }
  }
}
