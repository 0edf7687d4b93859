import { byAge } from '../join/tuple';
import type { Match } from './match';
import { byRecency } from './recency';

/**
 * The matches of one rule that wait to run, as a pairing heap with the most recent on top. A new match is most often the
 * most recent, and then takes one comparison to add and none to take off.
 */
export class Agenda {
  size = 0;
  top: Match | undefined = undefined;

  /** Without `isOrdered` it is a stack, which is cheaper, for a rule whose outcome does not depend on the order. */
  constructor(private readonly isOrdered: boolean) {}

  add(match: Match): void {
    if (match.isWaiting) return;
    match.isWaiting = true;
    this.size++;
    this.top = this.top === undefined ? match : this.meld(match, this.top);
  }

  remove(match: Match): void {
    if (!match.isWaiting) return;
    const { child, before, after } = match;
    const rest = child === undefined ? undefined : this.meldAll(child);
    match.isWaiting = false;
    match.child = match.before = match.after = undefined;
    this.size--;
    if (before === undefined) {
      this.top = rest;
      return;
    }
    // No match beneath it goes before its parent, so they can all take its place.
    const successor = rest ?? after;
    if (before.child === match) before.child = successor;
    else before.after = successor;
    if (successor !== undefined) successor.before = before;
    if (rest === undefined || after === undefined) return;
    rest.after = after;
    after.before = rest;
  }

  clear(): void {
    if (this.top === undefined) return;
    const pending = [this.top];
    for (let match = pending.pop(); match !== undefined; match = pending.pop()) {
      if (match.child !== undefined) pending.push(match.child);
      if (match.after !== undefined) pending.push(match.after);
      match.isWaiting = false;
      match.child = match.before = match.after = undefined;
    }
    this.top = undefined;
    this.size = 0;
  }

  /** Makes one heap of two. */
  private meld(a: Match, b: Match): Match {
    const parent = !this.isOrdered || (byRecency(a, b) || byAge(a, b)) > 0 ? a : b;
    const child = parent === a ? b : a;
    child.after = parent.child;
    if (parent.child !== undefined) parent.child.before = child;
    child.before = parent;
    parent.child = child;
    return parent;
  }

  /** Makes one heap of a list of them: in pairs from the first on, and then those from the last back. */
  private meldAll(first: Match): Match {
    let pairs: Match | undefined;
    for (let next: Match | undefined = first; next !== undefined; ) {
      const second: Match | undefined = next.after;
      const third: Match | undefined = second?.after;
      const pair: Match = second === undefined ? next : this.meld(next, second);
      pair.after = pairs;
      pairs = pair;
      next = third;
    }
    let heap = pairs as Match;
    for (let pair = heap.after; pair !== undefined; ) {
      const { after } = pair;
      heap = this.meld(heap, pair);
      pair = after;
    }
    heap.before = heap.after = undefined;
    return heap;
  }
}
