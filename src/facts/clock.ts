import type { Action, PluginHost } from '../plugin';
import type { AlphaMemory, Subscription } from './alpha/alpha-memory';
import type { Entry, Fact } from './fact';
import { clear, emptyList } from './lists';

/** The stamps that facts had before a cascade, for its rollback. */
class EarlierStamps extends Map<Fact, number> implements Action {
  /** A fact with a stamp after `since` has got it in this cascade. */
  constructor(readonly since: number) {
    super();
  }

  undo(): void {
    for (const [fact, stamp] of this) fact.stamp = stamp;
  }
}

/** A fact that has come or changed, and the position in the cascade at which it did. */
interface Mark {
  readonly position: number;
  readonly fact: Fact;
}

/** Stamps facts in the order that they are inserted or changed. A change counts once it is known not to cancel out. */
export class Clock {
  private time = 0;
  /** The facts that have come since the last tick, which have their stamps, and those that have changed. */
  private readonly entered = emptyList<Mark>();
  private readonly changes = emptyList<Mark>();
  private isInOrder = true;
  private earlier: EarlierStamps | undefined = undefined;

  constructor(private readonly host: PluginHost) {}

  enter(fact: Fact): void {
    // One that is brought back is no newer than it was.
    if (fact.stamp > 0) return;
    fact.stamp = ++this.time;
    this.entered.push({ position: this.host.cascade?.position ?? 0, fact });
  }

  changed(fact: Fact, position: number): void {
    const { changes } = this;
    if (changes.length > 0 && position < (changes[changes.length - 1] as Mark).position)
      this.isInOrder = false;
    changes.push({ position, fact });
  }

  /** Call it when a cascade has settled or has been undone. */
  rest(): void {
    this.forget();
    this.earlier = undefined;
  }

  tick(): void {
    const { changes, entered } = this;
    if (!this.isInOrder) changes.sort((a, b) => a.position - b.position);
    // A fact that came after some change has to be stamped again, to be the newer. It came after the write at its position.
    const start = changes.length === 0 ? Infinity : (changes[0] as Mark).position;
    let next = entered.length;
    while (next > 0 && (entered[next - 1] as Mark).position >= start) next--;
    for (let i = 0; i < changes.length || next < entered.length; ) {
      const isChangeFirst =
        next === entered.length ||
        (i < changes.length && (changes[i] as Mark).position <= (entered[next] as Mark).position);
      this.restamp(((isChangeFirst ? changes[i++] : entered[next++]) as Mark).fact);
    }
    this.forget();
  }

  private forget(): void {
    clear(this.changes);
    clear(this.entered);
    this.isInOrder = true;
  }

  private restamp(fact: Fact): void {
    if (this.earlier === undefined) {
      this.earlier = new EarlierStamps(this.time);
      this.host.record(this.earlier);
    }
    if (fact.stamp <= this.earlier.since) this.earlier.set(fact, fact.stamp);
    const stamp = ++this.time;
    let afterwards: (() => void)[] | undefined;
    for (let i = 0; i < fact.entries.length; i++) {
      const entry = fact.entries[i] as Entry;
      const memory = entry.memory as AlphaMemory;
      for (let j = 0; j < memory.subscriptions.length; j++) {
        const { isListening, slot, chain } = memory.subscriptions[j] as Subscription;
        const finish = isListening && slot.kind === 'match' ? chain.restamping?.(fact) : undefined;
        if (finish !== undefined) afterwards = [...(afterwards ?? []), finish];
      }
      memory.moveToEnd(entry, stamp);
    }
    fact.stamp = stamp;
    if (afterwards !== undefined) for (const finish of afterwards) finish();
  }
}
