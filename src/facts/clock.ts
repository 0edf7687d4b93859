import type { Action, PluginHost } from '../plugin';
import type { AlphaMemory, Subscription } from './alpha/alpha-memory';
import type { Entry, Fact } from './fact';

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

/** Stamps facts in the order that they are inserted or changed. A change counts once it is known not to cancel out. */
export class Clock {
  private time = 0;
  /** The facts that have come since the last tick, and the position in the cascade of each. They have their stamps. */
  private entered: Fact[] = [];
  private positions: number[] = [];
  private changes: { readonly position: number; readonly fact: Fact }[] = [];
  private earlier: EarlierStamps | undefined = undefined;

  constructor(private readonly host: PluginHost) {}

  enter(fact: Fact): void {
    // One that is brought back is no newer than it was.
    if (fact.stamp > 0) return;
    fact.stamp = ++this.time;
    this.entered.push(fact);
    this.positions.push(this.host.cascade?.position ?? 0);
  }

  changed(fact: Fact, position: number): void {
    this.changes.push({ position, fact });
  }

  /** Call it when a cascade has settled or has been undone. */
  rest(): void {
    this.forget();
    this.earlier = undefined;
  }

  tick(): void {
    const { changes, entered, positions } = this;
    this.forget();
    if (changes.length === 0) return;
    // A fact that came after some change has to be stamped again, to be the newer. It came after the write at its position.
    const start = changes.reduce((least, { position }) => Math.min(least, position), Infinity);
    for (let i = positions.length - 1; i >= 0 && (positions[i] as number) >= start; i--)
      changes.push({ position: (positions[i] as number) + 1 - 1 / (i + 2), fact: entered[i] as Fact });
    if (changes.length > 1) changes.sort((a, b) => a.position - b.position);
    for (const { fact } of changes) this.restamp(fact);
  }

  private forget(): void {
    if (this.changes.length > 0) this.changes = [];
    if (this.entered.length === 0) return;
    this.entered = [];
    this.positions = [];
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
