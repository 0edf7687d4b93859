import type { AtomOwner, Atoms, RankedQueue } from '../../plugin';
import type { Entry, Fact } from '../fact';
import { Columns, type Name, PRESENCE } from '../join/columns';
import { Memory } from '../join/memory';
import type { Slot } from '../join/slot';
import { emptyList } from '../lists';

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
  /** The changes that concern the slot: those of its columns, and a fact's coming or going. */
  readonly mask: number;

  constructor(
    readonly chain: ChainListener,
    readonly slot: Slot,
    readonly memory: AlphaMemory,
  ) {
    this.mask = slot.columns.mask;
  }
}

/** The facts that pass the tests of a slot which have no `ref`. As in Rete, slots with the same tests share one. */
export class AlphaMemory extends Memory implements AtomOwner {
  /** All that its slots read. */
  readonly columns: Columns;
  subscriptions: readonly Subscription[] = emptyList();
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
    this.columns = new Columns(slot.index, slot.clause.type?.prototype, slot.values);
  }

  /** The attributes that it reads from each fact, if they are all plain ones. */
  get attributes(): Name[] | undefined {
    const { attributes } = this.slot;
    return (
      attributes && [...new Set([...attributes, ...this.columns.specs.flatMap(({ name }) => name ?? [])])]
    );
  }

  /** `source` is the fact's proxy, or its original if no read has to be recorded. One that fails the tests has no entry. */
  entryOf(fact: Fact, source: object): Entry | undefined {
    return this.slot.admits(source) ? this.columns.entryOf(fact, this, source) : undefined;
  }

  override add(entry: Entry): void {
    this.tell(entry, 1, PRESENCE);
    super.add(entry);
  }

  override remove(entry: Entry): void {
    super.remove(entry);
    this.tell(entry, -1, PRESENCE);
  }

  /** Gives a fact a new entry. Only the slots that read one of the `changed` columns hear of it. */
  replace(old: Entry, entry: Entry, changed: number): void {
    super.remove(old);
    this.tell(old, -1, changed);
    this.tell(entry, 1, changed);
    super.add(entry);
  }

  private tell(entry: Entry, sign: 1 | -1, changed: number): void {
    const { subscriptions } = this;
    for (let i = 0; i < subscriptions.length; i++) {
      const subscription = subscriptions[i] as Subscription;
      if (subscription.isListening && (subscription.mask & changed) !== 0)
        subscription.chain.changed(subscription.slot, entry, sign);
    }
    this.atoms?.touchAll();
  }
}
