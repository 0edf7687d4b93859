import type { Reads } from '../reads/reads';
import { Reader, type Source } from '../reads/source';
import type { Ring, Unknown, Verdict } from './solver';

/** A value that the solver works out from others. Readers of `own` hear when it may have changed. */
export abstract class Derived extends Reader implements Unknown {
  state: Unknown['state'] = 'settled';
  stage: Unknown['stage'] = 'idle';
  ring: Ring | undefined = undefined;
  abstract readonly own: Source;
  abstract readonly attribute: string | symbol;
  abstract readonly ruleNames: readonly string[];

  abstract evaluate(): Verdict;
  abstract accept(verdict: Verdict | undefined): void;
  abstract fail(error: unknown): void;

  /** It has to be worked out again, and all that follows from it may have to. */
  protected goStale(reads: Reads): void {
    const wasSettled = this.state === 'settled';
    this.state = 'stale';
    if (this.ring !== undefined) this.ring.stale.push(this);
    if (!wasSettled || this.ring !== undefined) return;
    const suspects: Derived[] = [this];
    const suspect = (reader: Reader): void => {
      const derived = reader as Derived;
      if (derived.state !== 'settled' || derived.ring !== undefined) return;
      derived.state = 'suspect';
      suspects.push(derived);
    };
    for (const derived of suspects) {
      reads.awaitProvider(derived);
      derived.own.forEachReader(suspect);
    }
  }
}
