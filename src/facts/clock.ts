import type { PluginHost } from '../plugin';
import type { Fact } from './fact';

/** Stamps facts in the order that they are inserted or changed. A change counts once it is known not to cancel out. */
export class Clock {
  private time = 0;
  /** What is still to be stamped, with its position in the cascade. An insert comes after the write at its position. */
  private events: (readonly [position: number, fact: Fact])[] = [];

  constructor(private readonly host: PluginHost) {}

  entered(fact: Fact): void {
    // One that is brought back is no newer than it was.
    if (fact.stamp > 0) return;
    fact.stamp = ++this.time;
    this.events.push([(this.host.cascade?.position ?? 0) + 0.5, fact]);
  }

  changed(fact: Fact, position: number): void {
    this.events.push([position, fact]);
  }

  forget(): void {
    if (this.events.length > 0) this.events = [];
  }

  tick(): void {
    if (this.events.length === 0) return;
    const facts = this.events.sort((a, b) => a[0] - b[0]).map(([, fact]) => fact);
    const stamps = facts.map(({ stamp }) => stamp);
    this.events = [];
    const undo = (): void => {
      for (const [i, fact] of facts.entries()) fact.stamp = stamps[i] as number;
    };
    this.host.record({ undo });
    for (const fact of facts) {
      const stamp = ++this.time;
      const afterwards = fact.memberships.map(({ alpha }) => alpha.restamp(fact, stamp));
      fact.stamp = stamp;
      for (const finish of afterwards) finish?.();
    }
  }
}
