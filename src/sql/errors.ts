import { registerError, VoluteError } from '../values/errors';

/** No row has that key. */
export class RowNotFoundError extends VoluteError {
  static {
    registerError(RowNotFoundError, 'RowNotFoundError');
  }

  override readonly name: string = 'RowNotFoundError';

  constructor(
    message: string,
    readonly key: unknown,
  ) {
    super(message);
  }
}

/** Somebody else got there first. Nothing of the transition is left. */
export class ConflictError extends VoluteError {
  static {
    registerError(ConflictError, 'ConflictError');
  }

  override readonly name: string = 'ConflictError';

  constructor(
    message: string,
    /** `stale`: the row is not as the caller expected. `contention`: the database gave way, and a retry may work. */
    readonly reason: 'stale' | 'contention',
    options?: { cause: unknown },
  ) {
    super(message, options);
  }
}

export const RUN_MIGRATE = 'Run migrate(), or the statements of migrationSql(), first.';

/** A table or column is missing, or the stored format is not one that this version knows. */
export class SchemaError extends VoluteError {
  static {
    registerError(SchemaError, 'SchemaError');
  }

  override readonly name: string = 'SchemaError';
}
