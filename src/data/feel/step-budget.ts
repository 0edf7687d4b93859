import { UsageError } from '../../values/errors';

const MAX_STEPS = 5_000_000;
const MAX_CALL_DEPTH = 300;

/** Keeps one decision from running for ever, or filling the memory. */
export class StepBudget {
  /** The texts that this evaluation has read from inputs with no type, and that may spell a date, a time or a duration. */
  untypedTexts: Set<string> | undefined = undefined;
  private steps = 0;
  private depth = 0;
  /** Whether a limit was passed. That is an error even in a lenient model, as the standard has a value for it. */
  isExhausted = false;

  /** Counts work, and throws past the limit. */
  spend(steps: number): void {
    this.steps += steps;
    if (this.steps > MAX_STEPS)
      this.fail(`It takes more steps than the limit of ${MAX_STEPS.toLocaleString('en')}.`);
  }

  /** Makes a call, and throws if calls nest too deep. */
  nest<R>(call: () => R): R {
    try {
      if (++this.depth <= MAX_CALL_DEPTH) return call();
    } catch (error) {
      // Deep calls of deep expressions can fill the stack first.
      if (!(error instanceof RangeError)) throw error;
    } finally {
      this.depth--;
    }
    return this.fail(`Its calls or its data nest deeper than the limit of ${MAX_CALL_DEPTH}.`);
  }

  private fail(message: string): never {
    this.isExhausted = true;
    throw new UsageError(message);
  }
}
