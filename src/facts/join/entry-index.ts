import type { Entry } from '../fact';
import { type Binding, type ColumnRef, keyAt } from './binding';
import { OPAQUE, sortTypeOf } from './columns';
import { mixed } from './hash';
import { inserted, removed, someWithin, type Tree } from './interval-tree';
import type { Lookup } from './lookup';
import { type Bag, MultiMap } from './multimap';

/** Returns true to stop the search. */
export type Visitor<C> = (entry: Entry, context: C) => boolean;

/** The entries with one hash, in a tree for each sort type. `unsorted` has those with an opaque key. */
class SortedBucket {
  readonly trees = new Map<unknown, Tree<Entry>>();
  readonly unsorted = new Set<Entry>();
}

/** The entries of a memory, hashed on the columns of some equalities, and then perhaps sorted. */
export class EntryIndex {
  private readonly bags = new MultiMap<number, Entry>();
  private readonly buckets = new Map<number, SortedBucket>();
  /** The sort type of the first end of an interval. An end of another type counts as beyond all others. */
  private endType: unknown = undefined;

  constructor(private readonly shape: Lookup) {}

  add(entry: Entry): void {
    const hash = this.hashOf(entry);
    if (this.shape.anyOf === undefined) this.addAt(hash, entry);
    else for (const each of this.hashesOf(entry, hash)) this.addAt(each, entry);
  }

  remove(entry: Entry): void {
    const hash = this.hashOf(entry);
    if (this.shape.anyOf === undefined) this.removeAt(hash, entry);
    else for (const each of this.hashesOf(entry, hash)) this.removeAt(each, entry);
  }

  /** Visits the entries that may fit a binding, each once. `isReversed` takes the newest first, or else the greatest. */
  some<C>(lookup: Lookup, binding: Binding, visit: Visitor<C>, context: C, isReversed: boolean): boolean {
    const { equalTo } = lookup;
    let hash = 0;
    for (let i = 0; i < equalTo.length; i++)
      hash = mixed(hash, keyAt(binding, equalTo[i] as ColumnRef) as number);
    if (lookup.anyOf !== undefined)
      return this.someOfSeveral(hash, lookup, binding, (entry) => visit(entry, context));
    return lookup.sorted === undefined
      ? someOf(this.bags.get(hash), visit, context, isReversed)
      : this.someSorted(hash, lookup, binding, visit, context, isReversed);
  }

  private someOfSeveral(
    hash: number,
    lookup: Lookup,
    binding: Binding,
    visit: (entry: Entry) => boolean,
  ): boolean {
    const seen = new Set<Entry>();
    const once = (entry: Entry): boolean => seen.size < seen.add(entry).size && visit(entry);
    return (lookup.anyOf?.to ?? [])
      .flatMap((place) => keyAt(binding, place) as number | number[])
      .some((key) =>
        lookup.sorted === undefined
          ? someOf(this.bags.get(mixed(hash, key)), once, undefined, false)
          : this.someSorted(mixed(hash, key), lookup, binding, once, undefined, false),
      );
  }

  private someSorted<C>(
    hash: number,
    { sorted, intervalEnd }: Lookup,
    binding: Binding,
    visit: Visitor<C>,
    context: C,
    isReversed: boolean,
  ): boolean {
    const bucket = this.buckets.get(hash);
    const [low, high, end] = [sorted?.low, sorted?.high, intervalEnd?.low].map((place) =>
      place === undefined ? OPAQUE : keyAt(binding, place),
    );
    if (bucket === undefined || low === undefined || high === undefined || end === undefined) return false;
    const type = sortTypeOf(low === OPAQUE ? high : low);
    const bounds = { low: ifOfType(low, type), high: ifOfType(high, type), end: ifOfType(end, this.endType) };
    const trees = low === OPAQUE && high === OPAQUE ? [...bucket.trees.values()] : [bucket.trees.get(type)];
    return (
      trees.some((tree) => someWithin(tree, bounds, (entry) => visit(entry, context), isReversed)) ||
      someOf(bucket.unsorted, visit, context, false)
    );
  }

  private hashOf({ keys }: Entry): number {
    const { equal } = this.shape;
    let hash = 0;
    for (let i = 0; i < equal.length; i++) hash = mixed(hash, keys[equal[i] as number] as number);
    return hash;
  }

  private hashesOf({ keys }: Entry, hash: number): Set<number> {
    const own = (this.shape.anyOf?.columns ?? []).flatMap((column) => keys[column] as number | number[]);
    return new Set(own.map((key) => mixed(hash, key)));
  }

  private addAt(hash: number, entry: Entry): void {
    const { sorted, intervalEnd } = this.shape;
    if (sorted === undefined) {
      this.bags.add(hash, entry);
      return;
    }
    const key = entry.keys[sorted.column];
    const end = intervalEnd === undefined ? OPAQUE : entry.keys[intervalEnd.column];
    if (key === undefined || end === undefined) return;
    const bucket = this.buckets.get(hash) ?? new SortedBucket();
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

  private removeAt(hash: number, entry: Entry): void {
    const { sorted } = this.shape;
    const bucket = sorted && this.buckets.get(hash);
    if (sorted === undefined) this.bags.remove(hash, entry);
    if (sorted === undefined || bucket === undefined) return;
    const key = entry.keys[sorted.column];
    const type = sortTypeOf(key);
    const rest = bucket.unsorted.delete(entry)
      ? undefined
      : removed(bucket.trees.get(type), entry.fact.id, key);
    if (rest === undefined) bucket.trees.delete(type);
    else bucket.trees.set(type, rest);
    if (bucket.trees.size + bucket.unsorted.size === 0) this.buckets.delete(hash);
  }
}

const ifOfType = (key: unknown, type: unknown): unknown =>
  key !== OPAQUE && sortTypeOf(key) === type ? key : undefined;

function someOf<C>(bag: Bag<Entry>, visit: Visitor<C>, context: C, isReversed: boolean): boolean {
  if (bag === undefined) return false;
  if (bag instanceof Set) {
    if (isReversed) return someOf([...bag], visit, context, true);
    for (const entry of bag) if (visit(entry, context)) return true;
    return false;
  }
  if (!Array.isArray(bag)) return visit(bag, context);
  for (let i = 0; i < bag.length; i++)
    if (visit(bag[isReversed ? bag.length - 1 - i : i] as Entry, context)) return true;
  return false;
}
