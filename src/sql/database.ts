import type { Kysely } from 'kysely';
import { UsageError } from '../values/errors';
import { type Fields, isObject } from '../values/kinds';
import { show } from '../values/show';
import { ConflictError, SchemaError } from './errors';

export type Row = Record<string, unknown>;
/** The user's Kysely without its table types, as the names of tables and columns are known only at run time. */
export type Database = Kysely<Record<string, Row>>;

export function asDatabase<DB>(db: Kysely<DB>): Database {
  if (typeof db?.getExecutor !== 'function')
    throw new UsageError(`Expected a Kysely instance or transaction, not ${show(db)}.`);
  return db as unknown as Database;
}

/** Tests the adapter's capabilities and not its class, so that it works with any driver and any copy of Kysely. */
export function isPostgres(db: Database): boolean {
  const { supportsReturning, supportsTransactionalDdl } = db.getExecutor().adapter;
  if (!supportsReturning)
    throw new UsageError('volute/sql works with SQLite and PostgreSQL, and this database is neither.');
  return supportsTransactionalDdl;
}

export function isArrayBuffer(value: unknown): value is ArrayBuffer {
  return Object.prototype.toString.call(value) === '[object ArrayBuffer]';
}

export function codeOf(error: unknown): string {
  return isObject(error) ? String((error as Fields).code) : '';
}

/** PostgreSQL's serialization failure, deadlock and lock timeout, and SQLite's locks. */
const CONTENTION = /^(40001|40P01|55P03|SQLITE_BUSY.*|SQLITE_LOCKED.*)$/;
/** PostgreSQL's undefined table, column and schema. */
const MISSING = /^(42P01|42703|3F000)$/;
const MISSING_IN_SQLITE = /no such (table|column)|has no column named/;

/** PostgreSQL refuses a key that the column's type cannot hold. To us it is a key that no row has. */
export function isImpossibleKey(error: unknown): boolean {
  return /^(22P02|22003|22007|22008|22021)$/.test(codeOf(error));
}

export function contention(cause: unknown): ConflictError {
  return new ConflictError(
    `Another transaction got in the way (${show(cause)}), and nothing was stored. Try again, or set the retries option.`,
    'contention',
    { cause },
  );
}

/** Whether an error comes from contention, even if a hook has wrapped it in an error of its own. */
export function isContention(error: unknown, depth = 0): boolean {
  if (error instanceof ConflictError) return error.reason === 'contention';
  return (
    CONTENTION.test(codeOf(error)) ||
    (isObject(error) && depth < 8 && isContention((error as Fields).cause, depth + 1))
  );
}

/** An error handler for our own statements, which turns a missing table or column into a `SchemaError` with advice. */
export function explainingSchema(advice: string): (error: unknown) => never {
  return (error) => {
    const isMissing =
      error instanceof Error && (MISSING.test(codeOf(error)) || MISSING_IN_SQLITE.test(error.message));
    throw isMissing
      ? new SchemaError(`The database says: ${error.message}. ${advice}`, { cause: error })
      : error;
  };
}

export const pause = (ms: number): Promise<void> => new Promise((resolve) => setTimeout(resolve, ms));

/** Calls a function in the next turn of the event loop. */
export const soon = (call: () => void): void => void (globalThis.setImmediate ?? setTimeout)(call);

const MAX_PAUSE_MS = 250;

/** Tries again after contention, with a random pause that grows. */
export async function retrying<R>(retries: number, attempt: () => Promise<R>): Promise<R> {
  for (let failures = 0; ; failures++) {
    try {
      return await attempt();
    } catch (thrown) {
      if (!isContention(thrown)) throw thrown;
      if (failures >= retries) throw thrown instanceof ConflictError ? thrown : contention(thrown);
      await pause(Math.random() * Math.min(5 * 2 ** failures, MAX_PAUSE_MS));
    }
  }
}
