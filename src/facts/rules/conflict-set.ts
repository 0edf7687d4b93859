import { emptyList } from '../lists';
import type { Match } from './match';
import { byRecency } from './recency';

/** A rule, as far as it has to wait for its turn. */
export interface Scheduled {
  /** Rules of a lower rank go first, whatever their priority. */
  readonly rank: number;
  readonly priority: number;
  readonly turn: number;
  /** Whether it is in a conflict set, and whether it has changes to look at. */
  isQueued: boolean;
  isChanged: boolean;
  update(): void;
  /** Its most recent match that has yet to run. */
  next(): Match | undefined;
  /** Takes a match off its agenda, and runs it. */
  fire(match: Match): void;
  /** Drops the match that `next` would give. */
  skip?(): void;
}

/** The rules that have changes to look at, or may have a match to run. */
export class ConflictSet<R extends Scheduled> {
  readonly rules = emptyList<R>();
  /** The rule that is being updated or searched, or whose match `next` has given. */
  current: R | undefined = undefined;

  get lowestRank(): number {
    let rank = Infinity;
    for (let i = 0; i < this.rules.length; i++) rank = Math.min(rank, (this.rules[i] as R).rank);
    return rank;
  }

  add(rule: R): void {
    rule.isChanged = true;
    if (!rule.isQueued) this.rules.push(rule);
    rule.isQueued = true;
  }

  remove(rule: R): void {
    if (rule.isQueued) this.removeAt(this.rules.lastIndexOf(rule));
  }

  /** Has the rules of a rank look at their changes. */
  update(rank: number): void {
    for (let i = 0; i < this.rules.length; i++) {
      const rule = this.rules[i] as R;
      if (!rule.isChanged || rule.rank !== rank) continue;
      this.current = rule;
      rule.isChanged = false;
      try {
        rule.update();
      } catch (error) {
        rule.isChanged = true;
        throw error;
      }
    }
  }

  /** The highest priority, then the most recent, then the first added. Rules of a lower priority are not even searched. */
  next(rank: number): Match | undefined {
    const { rules } = this;
    for (;;) {
      let priority = -Infinity;
      let hasRules = false;
      let best: Match | undefined;
      let winner: R | undefined;
      for (let i = 0; i < rules.length; i++) {
        const rule = rules[i] as R;
        if (rule.priority > priority && rule.rank === rank && !rule.isChanged) priority = rule.priority;
      }
      for (let i = rules.length - 1; i >= 0; i--) {
        const rule = rules[i] as R;
        if (rule.rank !== rank || rule.isChanged || rule.priority < priority) continue;
        hasRules = true;
        this.current = rule;
        const match = rule.next();
        if (match === undefined) {
          if (!rule.isChanged) this.removeAt(i);
        } else if (best === undefined || (byRecency(match, best) || (winner as R).turn - rule.turn) > 0) {
          best = match;
          winner = rule;
        }
      }
      this.current = winner;
      if (best !== undefined || !hasRules) return best;
    }
  }

  private removeAt(place: number): void {
    const { rules } = this;
    (rules[place] as R).isQueued = false;
    const last = rules.pop() as R;
    if (place < rules.length) rules[place] = last;
  }
}
