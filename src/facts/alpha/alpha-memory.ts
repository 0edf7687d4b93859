import type { AtomOwner, Atoms, RankedQueue } from '../../plugin';
import type { Entry } from '../fact';
import { Memory } from '../join/memory';
import type { Slot } from '../join/slot';

/** One slot of one chain, as it hears of its memory. An entry is not in the memory while it is told of. */
export interface Subscriber {
  /** Whether it wants to hear of entries for now. */
  readonly isListening: boolean;
  /** A `sign` of 1 is for an entry that comes, and -1 for one that has gone. */
  changed(entry: Entry, sign: 1 | -1): void;
  /** Hears that a fact is about to be stamped. It may give something to do after that. */
  restamping?(entry: Entry): (() => void) | undefined;
}

/** The facts that pass the tests of a slot which have no `ref`. Slots that test and read the same share one. */
export class AlphaMemory extends Memory implements AtomOwner {
  subscribers: readonly Subscriber[] = [];
  /** How many slots have it, whether or not they keep it filled. */
  users = 0;
  /** The rules whose inferred facts have come in here. */
  readonly producers = new Set<object>();
  hasHadFacts = false;
  /** Has one atom, for all its entries. */
  atoms: Atoms | undefined = undefined;
  /** While a fact is being read again: the entry that it had here. */
  replaced: Entry | undefined = undefined;

  constructor(
    /** Any of its slots. */
    readonly slot: Slot,
    readonly readers: RankedQueue,
  ) {
    super();
  }

  override add(entry: Entry): void {
    this.tell(entry, 1);
    super.add(entry);
  }

  override remove(entry: Entry): void {
    super.remove(entry);
    this.tell(entry, -1);
  }

  private tell(entry: Entry, sign: 1 | -1): void {
    const { subscribers } = this;
    for (let i = 0; i < subscribers.length; i++) {
      const subscriber = subscribers[i] as Subscriber;
      if (subscriber.isListening) subscriber.changed(entry, sign);
    }
    this.atoms?.touchAll();
  }
}
