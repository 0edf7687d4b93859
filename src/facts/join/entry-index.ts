import type { Entry } from '../fact';
import { type Binding, keyAt } from './binding';
import { mixed } from './hash';
import type { Lookup } from './lookup';

/** Returns true to stop the search. */
export type Visitor<C> = (entry: Entry, context: C) => boolean;

/** Finds the entries of a memory that may fit a binding. The caller still has to test each one. */
export interface AccessPath {
  /** Visits each once, until `visit` returns true. `isReversed` takes the newest first, or else the greatest. */
  some<C>(binding: Binding, visit: Visitor<C>, context: C, isReversed: boolean): boolean;
}

/** The entries of a memory, in buckets by the hash of the columns of some equalities. */
export abstract class EntryIndex {
  constructor(protected readonly shape: Lookup) {}

  /** `AccessPath.some` for one bucket. */
  abstract someAt<C>(
    hash: number,
    lookup: Lookup,
    binding: Binding,
    visit: Visitor<C>,
    context: C,
    isReversed: boolean,
  ): boolean;

  protected abstract addAt(hash: number, entry: Entry): void;

  abstract remove(entry: Entry): void;

  add(entry: Entry): void {
    if (this.shape.anyOf === undefined) this.addAt(this.hashOf(entry), entry);
    else for (const hash of this.hashesOf(entry)) this.addAt(hash, entry);
  }

  /** `someAt` for a lookup with `anyOf`, which leads to a bucket for each of its values. */
  someAtAny<C>(hash: number, lookup: Lookup, binding: Binding, visit: Visitor<C>, context: C): boolean {
    const seen = new Set<Entry>();
    const once = (entry: Entry): boolean => seen.size < seen.add(entry).size && visit(entry, context);
    return (lookup.anyOf?.to ?? [])
      .flatMap((place) => keyAt(binding, place) as number | number[])
      .some((key) => this.someAt(mixed(hash, key), lookup, binding, once, undefined, false));
  }

  /** The buckets that an entry belongs in. */
  protected hashesOf(entry: Entry): Iterable<number> {
    const hash = this.hashOf(entry);
    const own = this.shape.anyOf?.columns.flatMap((column) => entry.keys[column] as number | number[]);
    return own === undefined ? [hash] : new Set(own.map((key) => mixed(hash, key)));
  }

  private hashOf({ keys }: Entry): number {
    const { equal } = this.shape;
    let hash = 0;
    for (let i = 0; i < equal.length; i++) hash = mixed(hash, keys[equal[i] as number] as number);
    return hash;
  }
}
