/** The base class of every error that volute raises itself. */
export class VoluteError extends Error {
  override readonly name: string = 'VoluteError';
}

/** A mistake in how volute was called. The message says what to write instead. */
export class UsageError extends VoluteError {
  override readonly name: string = 'UsageError';
}

/** Rules, or machine events, that keep triggering each other. What they wrote has been undone. */
export class CycleError extends VoluteError {
  override readonly name: string = 'CycleError';

  constructor(
    message: string,
    /** The names of the rules, or events, in the loop. */
    readonly rules: readonly string[],
    /** The attributes that they keep writing. */
    readonly attributes: readonly string[],
  ) {
    super(message);
  }
}
