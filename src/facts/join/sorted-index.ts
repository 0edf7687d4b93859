import type { Entry } from '../fact';
import { type Binding, type ColumnRef, keyAt } from './binding';
import { OPAQUE, sortTypeOf } from './columns';
import { EntryIndex, type Visitor } from './entry-index';
import { inserted, removed, someWithin, type Tree } from './interval-tree';
import type { Lookup } from './lookup';

/** The entries with one hash, in a tree for each sort type. `unsorted` has those with an opaque key. */
class Bucket {
  readonly trees = new Map<unknown, Tree<Entry>>();
  readonly unsorted = new Set<Entry>();
}

const boundAt = (binding: Binding, place: ColumnRef | undefined): unknown =>
  place === undefined ? OPAQUE : keyAt(binding, place);

const ifOfType = (key: unknown, type: unknown): unknown =>
  key !== OPAQUE && sortTypeOf(key) === type ? key : undefined;

/** An index for a range, or for an interval, among the entries that some equalities lead to. */
export class SortedIndex extends EntryIndex {
  private readonly buckets = new Map<number, Bucket>();
  /** The sort type of the first end of an interval. An end of another type counts as beyond all others. */
  private endType: unknown = undefined;

  constructor(
    shape: Lookup,
    /** The column that the entries are sorted by. */
    private readonly column: number,
  ) {
    super(shape);
  }

  someAt<C>(
    hash: number,
    { sorted, intervalEnd }: Lookup,
    binding: Binding,
    visit: Visitor<C>,
    context: C,
    isReversed: boolean,
  ): boolean {
    const bucket = this.buckets.get(hash);
    const low = boundAt(binding, sorted?.low);
    const high = boundAt(binding, sorted?.high);
    const end = boundAt(binding, intervalEnd?.low);
    if (bucket === undefined || low === undefined || high === undefined || end === undefined) return false;
    const type = sortTypeOf(low === OPAQUE ? high : low);
    const bounds = { low: ifOfType(low, type), high: ifOfType(high, type), end: ifOfType(end, this.endType) };
    const trees = low === OPAQUE && high === OPAQUE ? [...bucket.trees.values()] : [bucket.trees.get(type)];
    const each = (entry: Entry): boolean => visit(entry, context);
    if (trees.some((tree) => someWithin(tree, bounds, each, isReversed))) return true;
    for (const entry of bucket.unsorted) if (each(entry)) return true;
    return false;
  }

  remove(entry: Entry): void {
    const key = entry.keys[this.column];
    const type = sortTypeOf(key);
    for (const hash of this.hashesOf(entry)) {
      const bucket = this.buckets.get(hash);
      if (bucket === undefined) continue;
      const { trees, unsorted } = bucket;
      const rest = unsorted.delete(entry) ? undefined : removed(trees.get(type), entry.fact.id, key);
      if (rest === undefined) trees.delete(type);
      else trees.set(type, rest);
      if (trees.size + unsorted.size === 0) this.buckets.delete(hash);
    }
  }

  protected addAt(hash: number, entry: Entry): void {
    const { intervalEnd } = this.shape;
    const key = entry.keys[this.column];
    const end = intervalEnd === undefined ? OPAQUE : entry.keys[intervalEnd.column];
    if (key === undefined || end === undefined) return;
    const bucket = this.buckets.get(hash) ?? new Bucket();
    this.buckets.set(hash, bucket);
    if (end !== OPAQUE) this.endType ??= sortTypeOf(end);
    if (key === OPAQUE) bucket.unsorted.add(entry);
    else {
      const type = sortTypeOf(key);
      bucket.trees.set(
        type,
        inserted(bucket.trees.get(type), entry, entry.fact.id, key, ifOfType(end, this.endType)),
      );
    }
  }
}
