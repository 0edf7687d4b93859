import type { AtomOwner, Atoms, RankedQueue } from '../../plugin';
import type { Entry, Fact } from '../fact';
import { Memory } from '../join/memory';
import type { Slot } from '../join/slot';

/** A chain, as it hears of the memories of its slots. An entry is not in its memory while it is told of. */
export interface ChainListener {
  /** A `sign` of 1 is for an entry that comes, and -1 for one that has gone. */
  changed(slot: Slot, entry: Entry, sign: 1 | -1): void;
  /** Hears that a fact in a single slot is about to be stamped. It may give something to do after that. */
  restamping?(fact: Fact): (() => void) | undefined;
}

/** One slot of one chain, and its memory. */
export class Subscription {
  /** Whether the chain wants to hear of entries for now. */
  isListening = false;

  constructor(
    readonly chain: ChainListener,
    readonly slot: Slot,
    readonly memory: AlphaMemory,
  ) {}
}

/** The facts that pass the tests of a slot which have no `ref`. Slots that test and read the same share one. */
export class AlphaMemory extends Memory implements AtomOwner {
  subscriptions: readonly Subscription[] = [];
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
    const { subscriptions } = this;
    for (let i = 0; i < subscriptions.length; i++) {
      const subscription = subscriptions[i] as Subscription;
      if (subscription.isListening) subscription.chain.changed(subscription.slot, entry, sign);
    }
    this.atoms?.touchAll();
  }
}
