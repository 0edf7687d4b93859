import { emptyList } from '../empty-list';
import type { Entry } from '../fact';
import type { Binding } from './binding';
import { EntryIndex, type Visitor } from './entry-index';
import type { Lookup } from './lookup';

/** Some entries, linked from the oldest to the newest. Each index is built on its first use. */
export class Memory {
  size = 0;
  first: Entry | undefined = undefined;
  last: Entry | undefined = undefined;
  private readonly indexes = emptyList<EntryIndex>();
  private readonly indexesById = new Map<string, EntryIndex>();

  /** No fact here has a later stamp. */
  get latest(): number {
    return this.last?.latest ?? 0;
  }

  get entries(): Entry[] {
    const entries: Entry[] = [];
    for (let entry = this.first; entry !== undefined; entry = entry.next) entries.push(entry);
    return entries;
  }

  add(entry: Entry): void {
    this.append(entry, entry.fact.stamp);
    this.size++;
    for (const index of this.indexes) index.add(entry);
  }

  remove(entry: Entry): void {
    this.unlink(entry);
    this.size--;
    for (const index of this.indexes) index.remove(entry);
  }

  /** Makes an entry the newest, as its fact gets a new stamp. */
  moveToEnd(entry: Entry, stamp: number): void {
    this.unlink(entry);
    this.append(entry, stamp);
  }

  /** Visits the entries that may fit a binding, until `visit` returns true. The caller still has to test each one. */
  some<C>(
    lookup: Lookup | undefined,
    binding: Binding,
    visit: Visitor<C>,
    context: C,
    isReversed = false,
  ): boolean {
    if (this.size === 0) return false;
    if (lookup !== undefined) return this.indexFor(lookup).some(lookup, binding, visit, context, isReversed);
    for (let entry = this.first; entry !== undefined; entry = entry.next)
      if (visit(entry, context)) return true;
    return false;
  }

  private indexFor(lookup: Lookup): EntryIndex {
    let index = this.indexesById.get(lookup.id);
    if (index === undefined) {
      index = new EntryIndex(lookup);
      for (let entry = this.first; entry !== undefined; entry = entry.next) index.add(entry);
      this.indexes.push(index);
      this.indexesById.set(lookup.id, index);
    }
    return index;
  }

  private append(entry: Entry, stamp: number): void {
    entry.latest = Math.max(this.latest, stamp);
    entry.previous = this.last;
    if (this.last === undefined) this.first = entry;
    else this.last.next = entry;
    this.last = entry;
  }

  private unlink(entry: Entry): void {
    const { previous, next } = entry;
    if (previous === undefined) this.first = next;
    else previous.next = next;
    if (next === undefined) this.last = previous;
    else next.previous = previous;
    entry.previous = entry.next = undefined;
    entry.latest = -1;
  }
}
