import type { Attribute, Occurrence } from '../../filters/change';
import { isObject, prototypesOf } from '../../values/kinds';
import { inTurn } from '../turns';
import type { Candidates, Plan, Planned } from './plan';
import { answerFor, type Probe } from './probe';
import type { Shelf } from './shelf';
import type { Asker } from './sorter';

/** Objects with so many attributes that asking each probe is quicker than going through them. */
const wideObjects = new WeakSet<object>();

/** A sieve goes through the rules this many at a time. */
const RULES_IN_A_STEP = 32;

let selections = 0;

/** `effort` is what the pass has spent on earlier selections, counted in tests of a rule. */
export function narrow<T extends Planned>(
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

/** The rules of a plan, and those that the values of one change lead to. */
class Selection<T extends Planned> implements Candidates<T>, Asker {
  rules: readonly T[];
  private merged: T[] | undefined = undefined;
  readonly id = ++selections;
  /** Each probe that was asked, followed by its answer. */
  private readonly asked: unknown[] = [];
  private isVolatile = false;
  /** An object's answer, such as the time of a Date, does not tell all that a pattern asks. */
  private hasMetObject = false;

  constructor(
    private readonly plan: Plan<T>,
    private readonly occurrence: Occurrence,
    private effort: number,
  ) {
    const { shelves, unsorted } = plan;
    this.rules = unsorted.rules;
    for (let i = 0; i < shelves.length; i++) this.take((shelves[i] as Shelf<T>).select(this));
    if (this.merged !== undefined) this.rules = inTurn(this.merged);
  }

  vouchesFor(rule: T): boolean {
    return rule.goesByKind || (rule.provenIn === this.id && !this.hasMetObject);
  }

  /** Once keeping up has cost as much as testing every rule, it is given up. That keeps a pass linear in the rules. */
  renew(): Candidates<T> {
    const { plan } = this;
    this.effort += this.asked.length >> 1;
    if (this.effort > plan.size) return plan.everyRule();
    if (!this.isOutdated()) return this;
    return narrow(
      plan,
      this.occurrence,
      this.effort + this.rules.length + Math.ceil(plan.size / RULES_IN_A_STEP),
    );
  }

  ask(probe: Probe): unknown {
    const { asked } = this;
    if (probe.askedIn !== this.id) {
      const value = probe.valueIn(this.occurrence);
      if (isObject(value)) this.hasMetObject = true;
      probe.slot = asked.push(probe, answerFor(value)) - 1;
      probe.askedIn = this.id;
    }
    return asked[probe.slot];
  }

  attributeNames(limit: number): Attribute[] | undefined {
    const { state } = this.occurrence;
    if (wideObjects.has(state)) return undefined;
    const names = [state, ...prototypesOf(state)].flatMap(Reflect.ownKeys);
    if (names.length > limit) wideObjects.add(state);
    // A handler may add an attribute that nobody has asked for yet.
    this.isVolatile = true;
    return names;
  }

  private isOutdated(): boolean {
    const { asked, occurrence } = this;
    try {
      for (let i = 0; i < asked.length; i += 2) {
        const value = (asked[i] as Probe).valueIn(occurrence);
        if (value === asked[i + 1]) continue;
        if (answerFor(value) !== asked[i + 1] || (isObject(value) && !this.hasMetObject)) return true;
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
