import type { Entry, Row } from '../fact';
import { emptyList } from '../lists';
import type { Binding, ColumnRef } from './binding';
import type { AccessPath, EntryIndex, Visitor } from './entry-index';
import { mixed } from './hash';
import { HashIndex } from './hash-index';
import type { Lookup } from './lookup';
import { SortedIndex } from './sorted-index';

/** Some entries, linked from the oldest to the newest. Each index is built on its first use. */
export class Memory implements AccessPath {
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
    for (let i = 0; i < this.indexes.length; i++) (this.indexes[i] as EntryIndex).add(entry);
  }

  remove(entry: Entry): void {
    this.unlink(entry);
    this.size--;
    for (let i = 0; i < this.indexes.length; i++) (this.indexes[i] as EntryIndex).remove(entry);
    entry.links = undefined;
  }

  /** Makes an entry the newest, as its fact gets a new stamp. */
  moveToEnd(entry: Entry, stamp: number): void {
    this.unlink(entry);
    this.append(entry, stamp);
  }

  /** With no lookup, all entries may fit. */
  accessPathFor(lookup: Lookup | undefined): AccessPath {
    return lookup === undefined ? this : new IndexScan(this, lookup);
  }

  some<C>(_binding: Binding, visit: Visitor<C>, context: C): boolean {
    for (let entry = this.first; entry !== undefined; entry = entry.next)
      if (visit(entry, context)) return true;
    return false;
  }

  indexFor(lookup: Lookup): EntryIndex {
    let index = this.indexesById.get(lookup.id);
    if (index === undefined) {
      index = lookup.sorted ? new SortedIndex(lookup, lookup.sorted.column) : new HashIndex(lookup);
      for (let entry = this.first; entry !== undefined; entry = entry.next) index.add(entry);
      this.indexes.push(index);
      this.indexesById.set(lookup.id, index);
    }
    return index;
  }

  private append(entry: Entry, stamp: number): void {
    const { last } = this;
    entry.latest = last !== undefined && last.latest > stamp ? last.latest : stamp;
    entry.previous = last;
    if (last === undefined) this.first = entry;
    else last.next = entry;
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

class IndexScan implements AccessPath {
  private index: EntryIndex | undefined = undefined;

  constructor(
    private readonly memory: Memory,
    private readonly lookup: Lookup,
  ) {}

  some<C>(binding: Binding, visit: Visitor<C>, context: C, isReversed: boolean): boolean {
    const { lookup, memory } = this;
    const { equalTo } = lookup;
    if (memory.size === 0) return false;
    this.index ??= memory.indexFor(lookup);
    let hash = 0;
    for (let i = 0; i < equalTo.length; i++) {
      const { slot, column } = equalTo[i] as ColumnRef;
      hash = mixed(hash, (binding[slot] as Row).keys[column] as number);
    }
    return lookup.anyOf === undefined
      ? this.index.someAt(hash, lookup, binding, visit, context, isReversed)
      : this.index.someAtAny(hash, lookup, binding, visit, context);
  }
}
