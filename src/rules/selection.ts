import type { Attribute, Occurrence } from '../filters/change';
import { prototypesOf } from '../values/kinds';
import { type Branch, type Fork, inTurn, type Row } from './branch';
import { isInRange, type Range } from './index-keys';
import type { Candidates, Plan, Planned } from './plan';
import type { Probe } from './probe';

/** With more `state` forks than this, it is quicker to go through the attributes of the object. */
const MANY_FORKS = 64;
/** Objects with so many attributes that the forks are quicker after all. */
const wideObjects = new WeakSet<object>();

let selections = 0;

/** The rules of a plan, and those that the values of one change lead to. */
export class Selection<T extends Planned> implements Candidates<T> {
  rules: readonly T[];
  private merged: T[] | undefined = undefined;
  private readonly id = ++selections;
  /** Each probe that was asked, followed by its answer. */
  private readonly asked: unknown[] = [];
  private isVolatile = false;

  constructor(
    { rules, branches }: Plan<T>,
    private readonly occurrence: Occurrence,
  ) {
    this.rules = rules;
    for (let i = 0; i < branches.length; i++) this.descend(branches[i] as Branch<T>);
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

  private descend(branch: Branch<T>): void {
    const { rows, otherForks, stateForks } = branch;
    if (rows !== undefined) {
      this.scan(rows);
      return;
    }
    if (otherForks !== undefined) for (const fork of otherForks.values()) this.follow(fork);
    if (stateForks === undefined) return;
    const names = stateForks.size > MANY_FORKS ? this.attributeNames(stateForks.size) : undefined;
    if (names === undefined) for (const fork of stateForks.values()) this.follow(fork);
    else for (const name of names) this.follow(stateForks.get(name));
  }

  private follow(fork: Fork<T> | undefined): void {
    if (fork === undefined) return;
    const answer = this.ask(fork.probe);
    if (!fork.hasRanges) this.enter(fork.branches.get(answer));
    else
      for (const branch of fork.branches.values())
        if (isInRange(answer, branch.range as Range)) this.enter(branch);
  }

  private enter(branch: Branch<T> | undefined): void {
    if (branch === undefined) return;
    this.take(branch.rules);
    if (branch.valueKeys > 0) this.descend(branch);
  }

  private scan(rows: readonly Row<T>[]): void {
    let probe: Probe | undefined;
    let answer: unknown;
    for (let i = 0; i < rows.length; ) {
      const row = rows[i] as Row<T>;
      if (row.probe !== probe) {
        probe = row.probe;
        answer = this.ask(probe);
      }
      if (row.range === undefined ? answer !== row.answer : !isInRange(answer, row.range)) i = row.end;
      else {
        this.take(row.rules);
        i++;
      }
    }
  }

  private ask(probe: Probe): unknown {
    const { asked } = this;
    if (probe.askedIn !== this.id) {
      probe.slot = asked.push(probe, probe.ask(this.occurrence)) - 1;
      probe.askedIn = this.id;
    }
    return asked[probe.slot];
  }

  private attributeNames(limit: number): Attribute[] | undefined {
    const { state } = this.occurrence;
    if (wideObjects.has(state)) return undefined;
    const names = [state, ...prototypesOf(state)].flatMap(Reflect.ownKeys);
    if (names.length > limit) wideObjects.add(state);
    // A handler may add an attribute that nobody has asked for yet.
    this.isVolatile = true;
    return names;
  }

  private take(rules: readonly T[] | undefined): void {
    if (rules === undefined) return;
    if (this.rules.length === 0) this.rules = rules;
    else {
      this.merged ??= this.rules.slice();
      for (const rule of rules) this.merged.push(rule);
    }
  }
}
