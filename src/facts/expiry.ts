import { Deadline, type PluginHost } from '../plugin';
import type { Fact } from './fact';

/** The time at which a fact is retracted. It is set for as long as the fact is stated. */
export class FactExpiry extends Deadline {
  constructor(
    host: PluginHost,
    readonly subject: Fact,
    readonly expiresAt: number,
    private readonly store: { state(fact: Fact, isStated: boolean): void },
  ) {
    super(host.time.deadlines);
  }

  override get group(): object {
    return this.store;
  }

  run(): void {
    if (this.subject.isStated) this.store.state(this.subject, false);
  }
}
