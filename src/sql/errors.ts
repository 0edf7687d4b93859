import { registerError, VoluteError } from '../values/errors';

/**
 * No row has that key. A key that the key column cannot hold gives the same error, and leaves your transaction usable.
 *
 * @example
 * try {
 *   await orders.fire(id, 'pay');
 * } catch (error) {
 *   if (!(error instanceof RowNotFoundError)) throw error;
 *   response.writeHead(404).end();
 * }
 */
export class RowNotFoundError extends VoluteError {
  static {
    registerError(RowNotFoundError, 'RowNotFoundError');
  }

  override readonly name: string = 'RowNotFoundError';

  constructor(
    message: string,
    /** The key that was asked for. */
    readonly key: unknown,
  ) {
    super(message);
  }
}

/**
 * Another process changed the row first, or held a lock for too long. Nothing of the transition is stored.
 *
 * @example
 * try {
 *   await orders.fire(42, 'pay', { expect: { sequence: 3 } });
 * } catch (error) {
 *   if (!(error instanceof ConflictError && error.reason === 'stale')) throw error;
 *   showAgain(await orders.load(42));
 * }
 */
export class ConflictError extends VoluteError {
  static {
    registerError(ConflictError, 'ConflictError');
  }

  override readonly name: string = 'ConflictError';

  constructor(
    message: string,
    /**
     * `'stale'` means that the row is not as the caller expected. `'contention'` means a deadlock, a serialization failure or
     * a lock that timed out, so another try may work. No `rescue` of the machine takes contention.
     */
    readonly reason: 'stale' | 'contention',
    options?: { cause: unknown },
  ) {
    super(message, options);
  }
}

export const RUN_MIGRATE = 'Run migrate(), or the statements of migrationSql(), first.';

/**
 * A table or a column is missing, or the stored format is newer than this version of volute.
 *
 * @example
 * const orders = createStore(db, checkout, { table: 'orders' });
 * await orders.fire(42, 'pay'); // throws SchemaError until orders.migrate() has run
 */
export class SchemaError extends VoluteError {
  static {
    registerError(SchemaError, 'SchemaError');
  }

  override readonly name: string = 'SchemaError';
}
