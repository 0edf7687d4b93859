import { type Binding, type Entry, type Joined, keyAt, type Place } from './entry';
import { familyOf, OPAQUE } from './keys';
import type { Some } from './multimap';
import { inserted, removed, someWithin, type Tree } from './tree';

/** How to find the entries of a slot from those that are bound already. */
export interface Lookup {
  readonly id: string;
  /** The columns that have to equal something. */
  readonly equal: readonly (readonly [column: number, to: Place])[];
  /** A column that has to lie between bounds, and another that has to reach one. */
  readonly sorted?: { readonly column: number; readonly low?: Place; readonly high?: Place };
  readonly reaching?: { readonly column: number; readonly low: Place };
}

/** Answers true to stop. */
export type Visit<F extends Joined> = (entry: Entry<F>) => boolean;

/** The entries with one set of keys, in order. Those with a key that has no known order are `unsorted`. */
class Shelf<F extends Joined> {
  readonly trees = new Map<unknown, Tree<Entry<F>>>();
  readonly unsorted = new Set<Entry<F>>();
}

type Bucket<F extends Joined> = Some<Entry<F>> | Shelf<F>;
/** A level for each column that has to be equal. */
type Level<F extends Joined> = Map<unknown, Level<F> | Bucket<F>>;

/** The entries of a slot, hashed on the columns of some equalities, and then sorted. */
class Index<F extends Joined> {
  private readonly root: Level<F> = new Map();

  constructor(private readonly lookup: Lookup) {}

  add(entry: Entry<F>): void {
    const { equal, sorted, reaching } = this.lookup;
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
    const shelf = (bucket as Shelf<F> | undefined) ?? new Shelf<F>();
    const reach = reaching && entry.keys[reaching.column];
    level.set(key, shelf);
    if (order === OPAQUE) shelf.unsorted.add(entry);
    else {
      const family = familyOf(order);
      shelf.trees.set(
        family,
        inserted(
          shelf.trees.get(family),
          entry,
          entry.fact.id,
          order,
          typeof reach === 'number' ? reach : Infinity,
        ),
      );
    }
  }

  remove(entry: Entry<F>, level: Level<F> = this.root, depth = 0): void {
    const { equal, sorted } = this.lookup;
    const key = this.keyOf(entry, depth);
    const held = level.get(key);
    if (held instanceof Shelf) {
      const order = entry.keys[sorted?.column as number];
      const family = familyOf(order);
      const rest = held.unsorted.delete(entry)
        ? undefined
        : removed(held.trees.get(family), entry.fact.id, order);
      if (rest === undefined) held.trees.delete(family);
      else held.trees.set(family, rest);
      if (held.trees.size + held.unsorted.size === 0) level.delete(key);
      return;
    }
    if (held instanceof Set) held.delete(entry);
    else if (held instanceof Map && depth < equal.length - 1) this.remove(entry, held, depth + 1);
    if (held === entry || (held as Set<unknown> | undefined)?.size === 0) level.delete(key);
  }

  /** `lookup` is one that has the same columns as that of the index. */
  some(lookup: Lookup, binding: Binding, visit: Visit<F>, isNewestFirst: boolean): boolean {
    const { equal, sorted, reaching } = lookup;
    let held: Level<F> | Bucket<F> | undefined = equal.length === 0 ? this.root.get(undefined) : this.root;
    for (let i = 0; i < equal.length && held !== undefined; i++)
      held = (held as Level<F>).get(keyAt(binding, (equal[i] as Lookup['equal'][number])[1]));
    if (held === undefined) return false;
    if (held instanceof Set) return someOf(held, visit, isNewestFirst);
    if (!(held instanceof Shelf)) return visit(held as Entry<F>);
    const [low, high] = [sorted?.low, sorted?.high].map((place) =>
      place === undefined ? OPAQUE : keyAt(binding, place),
    );
    if (low === undefined || high === undefined) return false;
    const family = familyOf(low === OPAQUE ? high : low);
    const known = (key: unknown): unknown => (key !== OPAQUE && familyOf(key) === family ? key : undefined);
    const reach = reaching && keyAt(binding, reaching.low);
    const bounds = {
      low: known(low),
      high: known(high),
      reach: typeof reach === 'number' ? reach : -Infinity,
    };
    const trees = low === OPAQUE && high === OPAQUE ? [...held.trees.values()] : [held.trees.get(family)];
    return trees.some((tree) => someWithin(tree, bounds, visit)) || someOf(held.unsorted, visit, false);
  }

  private keyOf(entry: Entry<F>, depth: number): unknown {
    const column = this.lookup.equal[depth]?.[0];
    return column === undefined ? undefined : entry.keys[column];
  }
}

function someOf<F extends Joined>(
  entries: Iterable<Entry<F>>,
  visit: Visit<F>,
  isNewestFirst: boolean,
): boolean {
  for (const entry of isNewestFirst ? [...entries].reverse() : entries) if (visit(entry)) return true;
  return false;
}

/** The facts that may fill one slot of one chain. An index is made when it is first asked for. */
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

  /** Visits at least the entries that fit a binding. */
  some(lookup: Lookup, binding: Binding, visit: Visit<F>, isNewestFirst = false): boolean {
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
