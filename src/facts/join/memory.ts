import { type Binding, type ColumnRef, type Entry, type Joined, keyAt } from './entry';
import { inserted, removed, someWithin, type Tree } from './interval-tree';
import { OPAQUE, sortTypeOf } from './keys';
import type { OneOrSet } from './multimap';

/** How to look up the entries of a slot from the slots that are bound already. */
export interface Lookup {
  readonly id: string;
  /** The columns that must equal a bound column. */
  readonly equal: readonly (readonly [column: number, to: ColumnRef])[];
  /** A column that must lie between bounds. `intervalEnd` is a second column that must be at least some value. */
  readonly sorted?: { readonly column: number; readonly low?: ColumnRef; readonly high?: ColumnRef };
  readonly intervalEnd?: { readonly column: number; readonly low: ColumnRef };
}

/** Returns true to stop the search. */
export type Visitor<F extends Joined> = (entry: Entry<F>) => boolean;

/**
 * The entries that agree on the equality columns, in a tree for each sort type. `unsorted` has those with an opaque
 * key.
 */
class SortedBucket<F extends Joined> {
  readonly trees = new Map<unknown, Tree<Entry<F>>>();
  readonly unsorted = new Set<Entry<F>>();
}

type Bucket<F extends Joined> = OneOrSet<Entry<F>> | SortedBucket<F>;
/** Nested Maps, one level for each equality column. */
type Level<F extends Joined> = Map<unknown, Level<F> | Bucket<F>>;

/** The entries of a slot, hashed on the columns of some equalities, and then sorted. */
class Index<F extends Joined> {
  private readonly root: Level<F> = new Map();

  constructor(private readonly lookup: Lookup) {}

  add(entry: Entry<F>): void {
    const { equal, sorted, intervalEnd } = this.lookup;
    const order = sorted && entry.keys[sorted.column];
    if (sorted !== undefined && order === undefined) return;
    let level = this.root;
    for (let i = 0; i < equal.length - 1; i++) {
      const key = this.keyOf(entry, i);
      if (!level.has(key)) level.set(key, new Map());
      level = level.get(key) as Level<F>;
    }
    const key = this.keyOf(entry, equal.length - 1);
    const bucket = level.get(key) as Bucket<F> | undefined;
    if (sorted === undefined) {
      if (bucket instanceof Set) bucket.add(entry);
      else level.set(key, bucket === undefined ? entry : new Set([bucket as Entry<F>, entry]));
      return;
    }
    const sortedBucket = (bucket as SortedBucket<F> | undefined) ?? new SortedBucket<F>();
    const end = intervalEnd && entry.keys[intervalEnd.column];
    level.set(key, sortedBucket);
    if (order === OPAQUE) sortedBucket.unsorted.add(entry);
    else {
      const type = sortTypeOf(order);
      sortedBucket.trees.set(
        type,
        inserted(
          sortedBucket.trees.get(type),
          entry,
          entry.fact.id,
          order,
          typeof end === 'number' ? end : Infinity,
        ),
      );
    }
  }

  remove(entry: Entry<F>, level: Level<F> = this.root, depth = 0): void {
    const { equal, sorted } = this.lookup;
    const key = this.keyOf(entry, depth);
    const held = level.get(key);
    if (held instanceof SortedBucket) {
      const order = entry.keys[sorted?.column as number];
      const type = sortTypeOf(order);
      const rest = held.unsorted.delete(entry)
        ? undefined
        : removed(held.trees.get(type), entry.fact.id, order);
      if (rest === undefined) held.trees.delete(type);
      else held.trees.set(type, rest);
      if (held.trees.size + held.unsorted.size === 0) level.delete(key);
      return;
    }
    if (held instanceof Set) held.delete(entry);
    else if (held instanceof Map && depth < equal.length - 1) this.remove(entry, held, depth + 1);
    if (held === entry || (held as Set<unknown> | undefined)?.size === 0) level.delete(key);
  }

  /** Visits the entries that a lookup finds. It must use the same columns as the lookup that the index was made for. */
  some(lookup: Lookup, binding: Binding, visit: Visitor<F>, isNewestFirst: boolean): boolean {
    const { equal, sorted, intervalEnd } = lookup;
    let held: Level<F> | Bucket<F> | undefined = equal.length === 0 ? this.root.get(undefined) : this.root;
    for (let i = 0; i < equal.length && held !== undefined; i++)
      held = (held as Level<F>).get(keyAt(binding, (equal[i] as Lookup['equal'][number])[1]));
    if (held === undefined) return false;
    if (held instanceof Set) return someOf(held, visit, isNewestFirst);
    if (!(held instanceof SortedBucket)) return visit(held as Entry<F>);
    const [low, high] = [sorted?.low, sorted?.high].map((place) =>
      place === undefined ? OPAQUE : keyAt(binding, place),
    );
    if (low === undefined || high === undefined) return false;
    const type = sortTypeOf(low === OPAQUE ? high : low);
    const known = (key: unknown): unknown => (key !== OPAQUE && sortTypeOf(key) === type ? key : undefined);
    const end = intervalEnd && keyAt(binding, intervalEnd.low);
    const bounds = {
      low: known(low),
      high: known(high),
      end: typeof end === 'number' ? end : -Infinity,
    };
    const trees = low === OPAQUE && high === OPAQUE ? [...held.trees.values()] : [held.trees.get(type)];
    return trees.some((tree) => someWithin(tree, bounds, visit)) || someOf(held.unsorted, visit, false);
  }

  private keyOf(entry: Entry<F>, depth: number): unknown {
    const column = this.lookup.equal[depth]?.[0];
    return column === undefined ? undefined : entry.keys[column];
  }
}

function someOf<F extends Joined>(
  entries: Iterable<Entry<F>>,
  visit: Visitor<F>,
  isNewestFirst: boolean,
): boolean {
  for (const entry of isNewestFirst ? [...entries].reverse() : entries) if (visit(entry)) return true;
  return false;
}

/** An alpha memory: the facts that may fill one slot of one chain. Each index is built on its first use. */
export class Memory<F extends Joined> {
  readonly entries = new Map<F, Entry<F>>();
  /** No fact here has a later stamp. */
  latest = 0;
  private readonly indexes = new Map<string, Index<F>>();

  add(entry: Entry<F>): void {
    this.entries.set(entry.fact, entry);
    this.latest = Math.max(this.latest, entry.fact.stamp);
    for (const index of this.indexes.values()) index.add(entry);
  }

  remove(entry: Entry<F>): void {
    this.entries.delete(entry.fact);
    for (const index of this.indexes.values()) index.remove(entry);
  }

  /** Visits the entries that may fit a binding, until `visit` returns true. The caller still has to test each one. */
  some(lookup: Lookup, binding: Binding, visit: Visitor<F>, isNewestFirst = false): boolean {
    if (lookup.id === '') return someOf(this.entries.values(), visit, isNewestFirst);
    return this.indexFor(lookup).some(lookup, binding, visit, isNewestFirst);
  }

  private indexFor(lookup: Lookup): Index<F> {
    let index = this.indexes.get(lookup.id);
    if (index === undefined) {
      index = new Index<F>(lookup);
      for (const entry of this.entries.values()) index.add(entry);
      this.indexes.set(lookup.id, index);
    }
    return index;
  }
}
