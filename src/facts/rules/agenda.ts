import { emptyList } from '../empty-list';
import { byAge } from '../join/tuple';
import type { Match } from './match';
import { byRecency } from './recency';

const goesBefore = (a: Match, b: Match): boolean => (byRecency(a, b) || byAge(a, b)) > 0;

/** The matches of one rule that wait to run, as a heap with the most recent on top. */
export class Agenda {
  private readonly heap = emptyList<Match>();

  /** Without `isOrdered` it is a stack, which is cheaper, for a rule whose outcome does not depend on the order. */
  constructor(private readonly isOrdered: boolean) {}

  get size(): number {
    return this.heap.length;
  }

  get top(): Match | undefined {
    return this.heap[this.isOrdered ? 0 : this.heap.length - 1];
  }

  add(match: Match): void {
    if (match.place >= 0) return;
    this.settle(match, this.heap.length);
  }

  remove(match: Match): void {
    const { place } = match;
    if (place < 0) return;
    match.place = -1;
    const last = this.heap.pop() as Match;
    if (last !== match) this.settle(last, place);
  }

  clear(): void {
    while (this.heap.length > 0) (this.heap.pop() as Match).place = -1;
  }

  private settle(match: Match, start: number): void {
    const { heap } = this;
    let place = start;
    if (!this.isOrdered) {
      heap[place] = match;
      match.place = place;
      return;
    }
    while (place > 0 && goesBefore(match, heap[(place - 1) >> 1] as Match))
      place = this.move((place - 1) >> 1, place);
    for (let child = 2 * place + 1; place >= start && child < heap.length; child = 2 * place + 1) {
      if (child + 1 < heap.length && goesBefore(heap[child + 1] as Match, heap[child] as Match)) child++;
      if (!goesBefore(heap[child] as Match, match)) break;
      place = this.move(child, place);
    }
    heap[place] = match;
    match.place = place;
  }

  /** Gives the place that has become free. */
  private move(from: number, to: number): number {
    const match = this.heap[from] as Match;
    this.heap[to] = match;
    match.place = to;
    return from;
  }
}
