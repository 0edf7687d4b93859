import type { PluginHost, Reason, RuleNode } from '../../plugin';
import type { Fields } from '../../values/kinds';
import type { AlphaNetwork } from '../alpha-network';
import type { AlphaMemory, Fact } from '../fact';
import type { Binding, Entry } from '../join/entry';
import { Join, type Tuple } from '../join/join';
import type { Slot } from '../join/slot';
import type { Store } from '../store';
import { type Match, objectsOf } from './match';
import { type Listener, Matcher } from './matcher';

/** What a rule needs from its working memory. */
export interface Memory {
  readonly host: PluginHost;
  readonly store: Store;
  readonly alphaNetwork: AlphaNetwork;
  readonly limit: number;
  /** Hears that a rule has something to look at. */
  wake(rule: ChainRule): void;
  /** What `why` shows for the facts of a match. */
  reasonsFor(slots: readonly Slot[], tuple: Tuple<Fact>): Reason[];
}

const PATIENCE = 100;

/** A chain, and what is done with its matches. */
export abstract class ChainRule implements Listener {
  /** Whether it says what is true, and runs with the conclusions. */
  abstract readonly derives: boolean;
  readonly matcher: Matcher;
  /** The rule of the engine that stands for it. */
  node!: RuleNode;
  private readonly alphas: readonly AlphaMemory[];
  /** While the first slot is empty, the others are not kept. They are given up only when keeping has cost as much as filling. */
  private openCount = 0;
  /** How many facts were looked at to fill them. */
  private fillingCost = 0;

  constructor(
    protected readonly memory: Memory,
    readonly slots: readonly Slot[],
  ) {
    const matcher = new Matcher(new Join(slots), this, memory.limit);
    this.matcher = matcher;
    this.alphas = slots.map((slot) => ({
      slot,
      replace: (before, after) => {
        matcher.replace(before, after);
        memory.wake(this);
      },
      restamp(fact, stamp) {
        matcher.join.memoryOf(slot.index).latest = stamp;
        return matcher.agenda.size > 0 ? matcher.agenda.lift(fact) : undefined;
      },
    }));
  }

  get name(): string {
    return this.node.name;
  }

  /** Runs a match. */
  abstract fire(match: Match): void;

  ended(_match: Match): void {}

  /** Brings its slots and its matches up to date. */
  update(): void {
    const { matcher, node, alphas, memory } = this;
    if (this.openCount === 0 && !node.isRemoved) this.keepOpen(1);
    const isIdle = !node.isRemoved && this.isGated;
    if (!isIdle) this.keepOpen(node.isRemoved ? 0 : alphas.length);
    if (!isIdle) memory.alphaNetwork.cancel(this);
    else if (this.openCount > 1) {
      const size = matcher.join.memories.reduce((sum, { entries }) => sum + entries.size, 0);
      memory.alphaNetwork.after(
        this,
        PATIENCE + Math.max(size, this.fillingCost),
        () => this.isGated && this.keepOpen(1),
      );
    }
    if (this.openCount < alphas.length) matcher.endAll();
    else matcher.update();
  }

  /** A match as its facts are at this moment, if it still holds. All that this reads is recorded. */
  reread(match: Match): Tuple<Fact> | undefined {
    const { matcher, slots } = this;
    const reread = ({ fact, slot: index }: Pick<Entry<Fact>, 'fact' | 'slot'>): Entry<Fact> | undefined => {
      const slot = slots[index] as Slot;
      return this.memory.store.has(fact) && slot.admits(fact.object)
        ? slot.entryOf(fact, fact.object)
        : undefined;
    };
    const binding: Binding<Fact> = slots.map(() => undefined);
    const isWhole = matcher.join.singles.every(({ index }, i) => {
      binding[index] = reread({ fact: match.facts[i] as Fact, slot: index });
      return binding[index] !== undefined;
    });
    return isWhole ? matcher.join.complete(binding, false, reread) : undefined;
  }

  /** Counts the firing of a rule that derives, and tells a trace of it. */
  protected count(match: Match): void {
    const { host } = this.memory;
    host.count(this.node);
    host.tracer?.derived(this.node, this.objectsOf(match));
  }

  protected objectsOf({ tuple }: Match): Fields {
    return objectsOf(this.slots, tuple);
  }

  private get isGated(): boolean {
    const kind = this.slots[0]?.clause.kind;
    return (kind === 'match' || kind === 'some') && this.matcher.join.memoryOf(0).entries.size === 0;
  }

  private keepOpen(count: number): void {
    const { matcher, alphas, memory } = this;
    while (this.openCount > count)
      memory.alphaNetwork.close(
        alphas[--this.openCount] as AlphaMemory,
        matcher.join.memoryOf(this.openCount).entries.keys(),
      );
    if (this.openCount === count) return;
    const { openCount } = this;
    this.fillingCost = 0;
    try {
      while (this.openCount < count)
        this.fillingCost += memory.alphaNetwork.open(alphas[this.openCount++] as AlphaMemory);
    } catch (error) {
      this.keepOpen(openCount);
      throw error;
    }
    matcher.reset();
  }
}

/** Runs a handler once for each match. */
export class DoRule extends ChainRule {
  readonly derives = false;

  constructor(
    memory: Memory,
    slots: readonly Slot[],
    private readonly handler: (match: Fields, context: unknown) => unknown,
  ) {
    super(memory, slots);
  }

  fire(match: Match): void {
    const { handler } = this;
    const objects = this.objectsOf(match);
    this.memory.host.fire(this.node, objects, (context) => handler(objects, context));
  }
}
