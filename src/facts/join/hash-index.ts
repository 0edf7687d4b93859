import type { Entry, Link } from '../fact';
import type { Binding } from './binding';
import { EntryIndex, type Visitor } from './entry-index';
import type { Lookup } from './lookup';

/** An index for equalities alone. A bucket is a ring of links in the order that they came, so an entry leaves in O(1). */
export class HashIndex extends EntryIndex {
  /** The oldest link of each bucket. */
  private readonly buckets = new Map<number, Link>();

  someAt<C>(
    hash: number,
    _lookup: Lookup,
    _binding: Binding,
    visit: Visitor<C>,
    context: C,
    isReversed: boolean,
  ): boolean {
    const oldest = this.buckets.get(hash);
    if (oldest === undefined) return false;
    const newest = oldest.previous;
    const start = isReversed ? newest : oldest;
    let link = start;
    do {
      const { entry, previous, next } = link;
      if (visit(entry, context)) return true;
      link = isReversed ? previous : next;
    } while (link !== start);
    return false;
  }

  remove(entry: Entry): void {
    for (let link = entry.links; link !== undefined; link = link.sibling) {
      if (link.index !== this) continue;
      const { hash, previous, next } = link;
      previous.next = next;
      next.previous = previous;
      if (next === link) this.buckets.delete(hash);
      else if (this.buckets.get(hash) === link) this.buckets.set(hash, next);
    }
  }

  protected addAt(hash: number, entry: Entry): void {
    const oldest = this.buckets.get(hash);
    const link = new RingLink(this, hash, entry, oldest);
    link.previous.next = link.next.previous = entry.links = link;
    if (oldest === undefined) this.buckets.set(hash, link);
  }
}

class RingLink implements Link {
  readonly sibling: Link | undefined;
  previous: Link;
  next: Link;

  constructor(
    readonly index: HashIndex,
    readonly hash: number,
    readonly entry: Entry,
    oldest: Link | undefined,
  ) {
    this.sibling = entry.links;
    this.previous = oldest === undefined ? this : oldest.previous;
    this.next = oldest ?? this;
  }
}
