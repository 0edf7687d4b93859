import type { AtomOwner, Atoms, Reaction } from '../plugin';
import type { Entry, Joined } from './join/entry';
import type { Slot } from './join/slot';

/** A slot of a rule that is being kept up to date. */
export interface AlphaMemory {
  readonly slot: Slot;
  /** Hears that the entry of a fact has come, gone or changed. */
  replace(before: Entry<Fact> | undefined, after: Entry<Fact> | undefined): void;
  /** Hears that a fact is to be stamped. It may give something to do after that. */
  restamp(fact: Fact, stamp: number): (() => void) | undefined;
}

/** Why an inferred fact is there. */
export interface Justification {
  /** Reading it is recorded. */
  readonly holds: boolean;
}

/** A fact in one slot. */
export interface Membership {
  readonly alpha: AlphaMemory;
  readonly entry: Entry<Fact>;
}

const NO_MEMBERSHIPS: readonly Membership[] = [];

/** One stay of an object in a working memory. */
export class Fact implements Joined, AtomOwner {
  stamp = 0;
  /** Whether it has been inserted, what infers it, and whether it counts as there. */
  isStated = false;
  justification: Justification | undefined = undefined;
  isIn = false;
  /** Whether its memberships may be out of date. */
  isStale = false;
  memberships = NO_MEMBERSHIPS;
  /** For one that has to be read through its proxy: what that read. */
  reaction: Reaction | undefined = undefined;
  /** Has one atom, for whether it is there. */
  atoms: Atoms | undefined = undefined;

  constructor(
    /** In a what-if, these two are the object's draft. */
    public object: object,
    public raw: object,
    readonly prototype: object | null,
    readonly id: number,
  ) {}
}
