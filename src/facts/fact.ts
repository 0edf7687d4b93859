import type { AtomOwner, Atoms, Reaction } from '../plugin';
import { emptyList } from './lists';

/** Why an inferred fact is there. */
export interface Justification {
  /** Reading it is recorded. */
  readonly holds: boolean;
  /** The rules that infer the fact. */
  readonly producers: readonly object[];
}

/** The values that joins need of one thing, by column, and the key of each for an index. */
export interface Row {
  readonly values: readonly unknown[];
  readonly keys: readonly unknown[];
}

/** The place of an entry in a bucket of a hash index. */
export interface Link {
  readonly index: object;
  readonly hash: number;
  readonly entry: Entry;
  /** Another link of the same entry. */
  readonly sibling: Link | undefined;
  previous: Link;
  next: Link;
}

/** A fact in one memory, with its values as they were when it was last read. */
export class Entry implements Row {
  /** The entries of a memory are linked in the order that they came or were stamped. */
  previous: Entry | undefined = undefined;
  next: Entry | undefined = undefined;
  /** Neither this entry nor any before it has a later stamp. It is -1 while the entry is not in its memory. */
  latest = -1;
  links: Link | undefined = undefined;

  constructor(
    readonly fact: Fact,
    readonly memory: object,
    readonly values: readonly unknown[],
    readonly keys: readonly unknown[],
  ) {}

  get isStored(): boolean {
    return this.latest >= 0;
  }
}

export const NO_ENTRIES: readonly Entry[] = /* @__PURE__ */ emptyList();

/** The facts that came with one prototype, linked from the newest back. */
export interface Siblings {
  readonly prototype: object | null;
  newest: Fact | undefined;
}

/** One stay of an object in a working memory. */
export class Fact implements AtomOwner {
  /** The logical time at which the fact was last inserted or changed. */
  stamp = 0;
  /** How many facts, each made by a rule from the one before, lie between this one and one from outside. */
  depth = 0;
  /** Whether it has been inserted, what infers it, and whether it counts as there. */
  isStated = false;
  justification: Justification | undefined = undefined;
  isIn = false;
  /** Whether its entries may be out of date. */
  isStale = false;
  entries = NO_ENTRIES;
  /** Some attributes that are known to hold primitives, and to have no getter. */
  plainFor: readonly PropertyKey[] | undefined = undefined;
  /** For one that has to be read through its proxy: what that read. */
  reaction: Reaction | undefined = undefined;
  /** Has one atom, for whether it is there. */
  atoms: Atoms | undefined = undefined;

  /** While it is there: the list that it is in, and its neighbours. */
  siblings: Siblings | undefined = undefined;
  older: Fact | undefined = undefined;
  newer: Fact | undefined = undefined;

  /** Facts are numbered in the order that they came. */
  constructor(
    /** In a what-if, these two are the object's draft. */
    public object: object,
    public raw: object,
    readonly id: number,
  ) {}

  entryIn(memory: object): Entry | undefined {
    const { entries } = this;
    for (let i = 0; i < entries.length; i++) if ((entries[i] as Entry).memory === memory) return entries[i];
    return undefined;
  }
}
