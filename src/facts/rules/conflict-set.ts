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
  readonly rules: R[] = [];
  /** The rule that is being updated or searched, or whose match `next` has given. */
  current: R | undefined = undefined;

  get lowestRank(): number {
    let rank = Infinity;
    for (const rule of this.rules) rank = Math.min(rank, rule.rank);
    return rank;
  }

  add(rule: R): void {
    rule.isChanged = true;
    if (!rule.isQueued) this.rules.push(rule);
    rule.isQueued = true;
  }

  remove(rule: R): void {
    const { rules } = this;
    if (!rule.isQueued) return;
    rules[rules.lastIndexOf(rule)] = rules.at(-1) as R;
    rules.pop();
    rule.isQueued = false;
  }

  /** Has the rules of a rank look at their changes. */
  update(rank: number): void {
    for (const rule of this.rules) {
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
      for (const rule of rules)
        if (rule.rank === rank && !rule.isChanged) priority = Math.max(priority, rule.priority);
      for (let i = rules.length - 1; i >= 0; i--) {
        const rule = rules[i] as R;
        if (rule.rank !== rank || rule.isChanged || rule.priority < priority) continue;
        hasRules = true;
        this.current = rule;
        const match = rule.next();
        if (match === undefined) {
          if (!rule.isChanged) this.remove(rule);
        } else if (best === undefined || (byRecency(match, best) || (winner as R).turn - rule.turn) > 0) {
          best = match;
          winner = rule;
        }
      }
      this.current = winner;
      if (best !== undefined || !hasRules) return best;
    }
  }
}
