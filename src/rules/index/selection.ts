import type { Attribute, Occurrence } from '../../filters/change';
import { prototypesOf } from '../../values/kinds';
import { inTurn } from '../turns';
import type { Candidates, Plan, Planned } from './plan';
import type { Probe } from './probe';
import type { Shelf } from './shelf';
import type { Asker } from './sorter';

/** Objects with so many attributes that asking each probe is quicker than going through them. */
const wideObjects = new WeakSet<object>();

let selections = 0;

/** The rules of a plan, and those that the values of one change lead to. */
export class Selection<T extends Planned> implements Candidates<T>, Asker {
  rules: readonly T[];
  private merged: T[] | undefined = undefined;
  private readonly id = ++selections;
  /** Each probe that was asked, followed by its answer. */
  private readonly asked: unknown[] = [];
  private isVolatile = false;

  constructor(
    { rules, shelves }: Plan<T>,
    private readonly occurrence: Occurrence,
  ) {
    this.rules = rules;
    for (let i = 0; i < shelves.length; i++) this.take((shelves[i] as Shelf<T>).select(this));
    if (this.merged !== undefined) this.rules = inTurn(this.merged);
  }

  isOutdated(): boolean {
    const { asked, occurrence } = this;
    try {
      for (let i = 0; i < asked.length; i += 2)
        if ((asked[i] as Probe).ask(occurrence) !== asked[i + 1]) return true;
      return this.isVolatile;
    } catch {
      return true;
    }
  }

  ask(probe: Probe): unknown {
    const { asked } = this;
    if (probe.askedIn !== this.id) {
      probe.slot = asked.push(probe, probe.ask(this.occurrence)) - 1;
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
