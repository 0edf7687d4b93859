import type { Attribute, Occurrence } from '../../filters/change';
import { isObject, prototypesOf } from '../../values/kinds';
import { inTurn } from '../turns';
import type { Candidates, Plan, Planned } from './plan';
import { answerFor, type Probe } from './probe';
import type { Shelf } from './shelf';
import type { Asker } from './sorter';

/** Objects with so many attributes that asking each probe is quicker than going through them. */
const wideObjects = new WeakSet<object>();

let selections = 0;

/** The rules of a plan, and those that the values of one change lead to. */
export class Selection<T extends Planned> implements Candidates<T>, Asker {
  rules: readonly T[];
  private merged: T[] | undefined = undefined;
  readonly id = ++selections;
  /** Each probe that was asked, followed by its answer. */
  private readonly asked: unknown[] = [];
  private isVolatile = false;
  /** An object's answer, such as the time of a Date, does not tell all that a pattern asks. */
  private hasMetObject = false;

  constructor(
    { rules, shelves }: Plan<T>,
    private readonly occurrence: Occurrence,
  ) {
    this.rules = rules;
    for (let i = 0; i < shelves.length; i++) this.take((shelves[i] as Shelf<T>).select(this));
    if (this.merged !== undefined) this.rules = inTurn(this.merged);
  }

  vouchesFor(rule: T): boolean {
    return rule.goesByKind || (rule.provenIn === this.id && !this.hasMetObject);
  }

  isOutdated(): boolean {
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

  private take(rules: readonly T[]): void {
    if (rules.length === 0) return;
    if (this.rules.length === 0) this.rules = rules;
    else {
      this.merged ??= this.rules.slice();
      for (const rule of rules) this.merged.push(rule);
    }
  }
}
