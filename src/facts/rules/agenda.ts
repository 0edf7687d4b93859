import type { Fact } from '../fact';
import { MultiMap, membersOf, sizeOf } from '../join/multimap';
import { byAge, type Match } from './match';
import { byRecency } from './recency';

const goesBefore = (a: Match, b: Match): boolean => (byRecency(a, b) || byAge(a.facts, b.facts)) > 0;

/** The matches of one rule that wait to run, as a heap with the most recent on top. */
export class Agenda {
  private readonly heap: Match[] = [];
  private readonly byFact = new MultiMap<Fact, Match>();

  /** The matches in which a fact fills more than one slot. */
  private readonly repeats = new MultiMap<Fact, Match>();

  get size(): number {
    return this.heap.length;
  }

  get top(): Match | undefined {
    return this.heap[0];
  }

  add(match: Match): void {
    if (match.place >= 0) return;
    match.facts.forEach(
      (fact, i, facts) => void (facts.indexOf(fact) < i ? this.repeats : this.byFact).add(fact, match),
    );
    this.settle(match, this.heap.length);
  }

  remove(match: Match): void {
    const { place } = match;
    if (place < 0) return;
    match.facts.forEach(
      (fact, i, facts) => void (facts.indexOf(fact) < i ? this.repeats : this.byFact).remove(fact, match),
    );
    match.place = -1;
    const last = this.heap.pop() as Match;
    if (last !== match) this.settle(last, place);
  }

  clear(): void {
    if (this.heap.length === 0) return;
    for (const match of this.heap) match.place = -1;
    this.heap.length = 0;
    this.byFact.clear();
    this.repeats.clear();
  }

  /** Takes out the matches that a new stamp for a fact would move, and gives the way to put them back. */
  lift(fact: Fact): (() => void) | undefined {
    const held = this.byFact.get(fact);
    const isInAll = (other: Fact): boolean =>
      sizeOf(this.byFact.get(other)) === this.size && !this.repeats.has(other);
    if (held === undefined || isInAll(fact)) return undefined;
    // It is the newest already, but for those that all matches hold. A handler often writes to such a fact.
    const { facts, stamps } = this.top as Match;
    if (
      stamps.length === 0 &&
      facts.includes(fact) &&
      facts.every((other) => other.stamp <= fact.stamp || isInAll(other))
    )
      return undefined;
    const lifted = [...membersOf(held)];
    for (const match of lifted) this.remove(match);
    return () => {
      for (const match of lifted) this.add(match);
    };
  }

  private settle(match: Match, start: number): void {
    const { heap } = this;
    let place = start;
    const moveFrom = (other: number): void => {
      heap[place] = heap[other] as Match;
      (heap[place] as Match).place = place;
      place = other;
    };
    while (place > 0 && goesBefore(match, heap[(place - 1) >> 1] as Match)) moveFrom((place - 1) >> 1);
    for (let child = 2 * place + 1; place >= start && child < heap.length; child = 2 * place + 1) {
      if (child + 1 < heap.length && goesBefore(heap[child + 1] as Match, heap[child] as Match)) child++;
      if (!goesBefore(heap[child] as Match, match)) break;
      moveFrom(child);
    }
    heap[place] = match;
    match.place = place;
  }
}
