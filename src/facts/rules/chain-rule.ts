import type { PluginHost, Reason, RuleNode } from '../../plugin';
import type { Fields } from '../../values/kinds';
import { splitPath } from '../../values/paths';
import { type AlphaMemory, type ChainListener, Subscription } from '../alpha/alpha-memory';
import type { AlphaNetwork } from '../alpha/alpha-network';
import type { Entry, Fact } from '../fact';
import { Join, type Rereader } from '../join/join';
import type { Slot } from '../join/slot';
import { objectsOf, type Tuple } from '../join/tuple';
import type { Store } from '../store';
import type { Scheduled } from './conflict-set';
import type { Fixpoint } from './fixpoint';
import type { Match } from './match';
import { type Listener, Matcher } from './matcher';
import { ReadAttributes } from './reads';
import { AttributeSet, Patience, type Stratified } from './strata';
import { Where } from './where';

/** What a rule needs from its working memory. */
export interface Memory {
  readonly host: PluginHost;
  readonly store: Store;
  readonly alphaNetwork: AlphaNetwork;
  readonly fixpoint: Fixpoint;
  readonly limit: number;
  /** Hears that a rule has something to look at. */
  wake(rule: ChainRule): void;
  /** Hears that a function of a rule reads an attribute of its facts, or with no key, that it lists facts. */
  noteRead(rule: ChainRule, key: string | undefined): void;
  /** Calls the rule's `relax` once so many facts have been read. */
  relaxLater(rule: ChainRule, work: number): void;
  /** Hears that a rule has been removed, and has let go of all it had. */
  forget(rule: ChainRule): void;
  /** What `why` shows for the facts of a match. */
  reasonsFor(slots: readonly Slot[], tuple: Tuple): Reason[];
}

/** How many more facts have to be read than a rule's memories hold, before an idle rule gives them up. */
const SPARE_WORK = 100;

/** A chain, and what is done with its matches. */
export abstract class ChainRule implements ChainListener, Listener, Scheduled, Stratified {
  readonly matcher: Matcher;
  /** The rule of the engine that stands for it. */
  node!: RuleNode;
  /** That of `node`. A conflict set reads it very often. */
  priority = 0;
  rank = 0;
  isRecursive = false;
  isQueued = false;
  isChanged = false;
  readonly inputs: readonly (AlphaMemory | undefined)[];
  readonly reads = new AttributeSet();
  readonly writes = new AttributeSet();
  private readonly subscriptions: readonly Subscription[];
  private readonly wheres = new Map<Slot, Where>();
  /** How many memories it keeps filled. While the first slot is empty, the others need not be. */
  private filledCount = 0;
  private fillingCost = 0;
  /** While some slot has no fact, the chain has no match. It then sleeps, and listens to that slot alone. */
  private isAsleep = true;
  private listsFacts = false;
  private isGone = false;

  constructor(
    protected readonly memory: Memory,
    readonly slots: readonly Slot[],
    readonly derives: boolean,
  ) {
    this.inputs = slots.map((slot) =>
      slot.kind === 'where' ? undefined : memory.alphaNetwork.acquire(slot),
    );
    const callWhere = (slot: Slot, facts: readonly Fact[], call: () => boolean): boolean =>
      (this.wheres.get(slot) as Where).call(facts, call, this.node);
    this.matcher = new Matcher(new Join(slots, this.inputs, callWhere), this, memory.limit);
    this.subscriptions = slots.flatMap((slot, i) =>
      this.inputs[i] ? new Subscription(this, slot, this.inputs[i]) : [],
    );
    for (const slot of slots) {
      if (slot.kind === 'where')
        this.wheres.set(
          slot,
          new Where(memory.host, this.newReadAttributes(), (facts) => this.retest(facts)),
        );
      for (const path of slot.names.map(splitPath))
        for (const [i, name] of path.entries())
          this.reads.add(name, i === 0 ? slot.clause.type?.prototype : undefined);
    }
  }

  get name(): string {
    return this.node.name;
  }

  get turn(): number {
    return this.node.turn;
  }

  get patience(): number {
    const isUnfed = ({ slot, memory }: Subscription): boolean => slot.gathers && !memory.hasHadFacts;
    if (this.listsFacts) return Patience.more;
    if (this.subscriptions.some(isUnfed)) return Patience.much;
    return this.subscriptions.every(({ slot }) => slot.isRequired) ? Patience.none : Patience.some;
  }

  get tieBreak(): number {
    return Number(this.subscriptions.some(({ slot, memory }) => slot.kind === 'none' && !memory.hasHadFacts));
  }

  /** Takes a match off the agenda, and runs it. */
  abstract fire(match: Match): void;

  ended(_match: Match): void {}

  confirmed(match: Match): void {
    if (this.derives && this.memory.fixpoint.isNews(match)) this.reconsider(match);
  }

  /** Has what rests on a match worked out again. */
  protected reconsider(_match: Match): void {}

  next(): Match | undefined {
    return this.node.isSpent ? undefined : this.matcher.next();
  }

  skip(): void {
    const { agenda } = this.matcher;
    if (agenda.top !== undefined) agenda.remove(agenda.top);
  }

  changed(slot: Slot, entry: Entry, sign: 1 | -1): void {
    if (!this.isAsleep) {
      if (slot.gathers) this.matcher.join.aggregations[slot.index]?.add(entry, sign);
      const matters = this.matcher.changed(slot, entry, sign);
      if (sign > 0 && !matters) return;
      if (sign < 0 && this.wheres.size > 0 && slot.kind === 'match')
        for (const [{ index }, where] of this.wheres)
          if (index > slot.index) where.forget(entry.fact, slot.position);
    }
    if (!this.isChanged) this.memory.wake(this);
  }

  restamping(fact: Fact): (() => void) | undefined {
    return this.matcher.agenda.size < 2 ? undefined : this.matcher.lift(fact);
  }

  /** Hears that an attribute which its functions read has been written, or with no key, that any may have been. */
  written(fact: Fact, key: PropertyKey | undefined): void {
    if (this.isAsleep) return;
    for (const { attributes } of this.wheres.values()) {
      for (const slot of this.matcher.join.singles) {
        if (attributes.bitOf(slot.position, key) === 0 || !fact.entryIn(this.inputs[slot.index] as object))
          continue;
        this.matcher.retest(slot, fact);
        this.memory.wake(this);
      }
    }
  }

  /** Brings its memories and its matches up to date. */
  update(): void {
    const { node, subscriptions } = this;
    if (node.isRemoved) this.leave();
    else if (node.isSpent) {
      // A handler that is being replaced keeps its matches, so that none runs again if it stays after all.
      if (this.derives) this.sleep(undefined);
    } else {
      if (this.filledCount === 0) this.keepFilled(Math.min(subscriptions.length, 1));
      const { isGated } = this;
      if (isGated && this.filledCount > 1) this.relaxLater();
      if (!isGated && this.filledCount < subscriptions.length) this.keepFilled(subscriptions.length);
      const empty = isGated ? subscriptions[0] : this.firstEmpty();
      if (empty !== undefined) this.sleep(empty);
      else if (this.isAsleep) this.wakeUp();
      else this.matcher.update();
    }
  }

  /** Gives up all memories but the first, if that is empty. */
  relax(): void {
    if (this.isAsleep && this.isGated && !this.isChanged && !this.isGone) {
      this.keepFilled(1);
      this.sleep(this.subscriptions[0]);
    }
  }

  /** A match as its facts are at this moment, if it still holds. All that this reads is recorded. */
  reread({ facts }: Match): Tuple | undefined {
    // Totals are kept without a record of their members, which is needed only to find a cycle.
    return this.node.isSpent
      ? undefined
      : this.matcher.join.verify(facts, this.rereadEntry, this.isRecursive);
  }

  protected newReadAttributes(): ReadAttributes {
    return new ReadAttributes((position, key) => {
      if (key === undefined && this.listsFacts) return;
      if (key === undefined) this.listsFacts = true;
      else this.reads.add(key, this.matcher.join.singles[position]?.clause.type?.prototype);
      this.memory.noteRead(this, key);
    });
  }

  /** Counts the firing of a rule that derives, and tells a trace of it. */
  protected count(match: Match): void {
    const { host } = this.memory;
    host.count(this.node);
    host.tracer?.derived(this.node, this.objectsOf(match));
  }

  protected objectsOf(match: Match): Fields {
    return objectsOf(this.slots, match);
  }

  private readonly rereadEntry: Rereader = (slot, fact) =>
    this.memory.store.has(fact) ? slot.entryOf(fact, this) : undefined;

  private get isGated(): boolean {
    const first = this.subscriptions[0];
    return first !== undefined && first.memory.size === 0 && first.slot.isRequired;
  }

  /** The first slot that needs a fact and has none. */
  private firstEmpty(): Subscription | undefined {
    for (let i = 0; i < this.subscriptions.length; i++) {
      const subscription = this.subscriptions[i] as Subscription;
      if (subscription.memory.size === 0 && subscription.slot.isRequired) return subscription;
    }
    return undefined;
  }

  /** The answer of a `where` for some facts may have changed. The search starts from the one with the most rivals. */
  private retest(facts: readonly Fact[]): void {
    const { join } = this.matcher;
    const [slot] = join.singles
      .slice(0, facts.length)
      .sort((a, b) => join.memoryOf(b).size - join.memoryOf(a).size);
    this.matcher.retest(slot, slot && facts[slot.position]);
    this.memory.wake(this);
  }

  private sleep(awaited: Subscription | undefined): void {
    this.listenTo(awaited);
    if (this.isAsleep) return;
    this.isAsleep = true;
    this.matcher.endAll();
    if (this.matcher.join.gatherers.length > 0)
      for (const aggregation of this.matcher.join.aggregations) aggregation?.clear();
    if (this.wheres.size > 0) for (const where of this.wheres.values()) where.forget();
  }

  private wakeUp(): void {
    this.listenTo('all');
    this.isAsleep = false;
    this.matcher.retest(undefined, undefined);
  }

  private listenTo(wanted: Subscription | 'all' | undefined): void {
    for (let i = 0; i < this.subscriptions.length; i++) {
      const subscription = this.subscriptions[i] as Subscription;
      subscription.isListening = wanted === 'all' || wanted === subscription;
    }
  }

  private leave(): void {
    if (this.isGone) return;
    this.isGone = true;
    this.sleep(undefined);
    this.keepFilled(0);
    for (const { memory } of this.subscriptions) this.memory.alphaNetwork.release(memory);
    this.memory.forget(this);
  }

  /** Its other memories are given up only when keeping them has cost as much as filling them again would. */
  private relaxLater(): void {
    let size = 0;
    for (let i = 0; i < this.subscriptions.length; i++)
      size += (this.subscriptions[i] as Subscription).memory.size;
    this.memory.relaxLater(this, SPARE_WORK + Math.max(size, this.fillingCost));
  }

  private keepFilled(count: number): void {
    const { alphaNetwork } = this.memory;
    let work = 0;
    while (this.filledCount > count)
      alphaNetwork.unsubscribe(this.subscriptions[--this.filledCount] as Subscription);
    for (; this.filledCount < count; this.filledCount++)
      work += alphaNetwork.subscribe(this.subscriptions[this.filledCount] as Subscription);
    // Each time that a rule has to fill them again, it keeps them for longer.
    if (work > 0) this.fillingCost = 4 * (this.fillingCost + work);
  }
}
