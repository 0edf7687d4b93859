import { CycleError } from '../values/errors';
import type { Action } from './action';
import { Failures } from './failures';

/** Listeners that answer each commit with a write would otherwise never give control back. */
const MAX_GENERATIONS = 100_000;

/** Tells the world of commits, one at a time, so that all hear them in the same order. */
export class CommitQueue {
  readonly failures = new Failures();
  private waiting: (() => void)[] | undefined = undefined;
  private generation = 0;

  /** Ask before a write can lead to another commit. */
  get isLooping(): boolean {
    return this.generation > MAX_GENERATIONS;
  }

  /** Commits some actions and then calls `tell`, once the commits before it have been heard. */
  commit(actions: readonly Action[], tell?: () => void): void {
    const deliver = (): void => {
      for (const { commit, rule } of actions) if (commit !== undefined) this.failures.runSafely(commit, rule);
      tell?.();
    };
    if (this.waiting !== undefined) {
      this.waiting.push(deliver);
      return;
    }
    try {
      for (let round = [deliver]; round.length > 0; round = this.waiting) {
        this.waiting = [];
        this.generation++;
        for (const next of round) next();
      }
    } finally {
      this.waiting = undefined;
      this.generation = 0;
    }
  }
}

export function loopError(written: unknown): CycleError {
  const attribute = String(written);
  return new CycleError(
    `Subscribers or afterCommit callbacks keep answering each commit with a write to ${attribute}. Make that write depend on a condition that it ends, or use setQuietly.`,
    [],
    [attribute],
  );
}
