import type { Kysely } from 'kysely';
import { aFunction, aName, anArray, anObject, anything, type Expectation } from '../values/checks';
import type { Row } from './database';

export interface StoreOptions<T> {
  readonly table: string;
  readonly schema?: string;
  /** The key column. The default is `'id'`. */
  readonly key?: string;
  /** The state column. The default is the machine's attribute. */
  readonly column?: string;
  /** The default is `<table>_transitions`. */
  readonly historyTable?: string;
  /** What history rows are filed under. The default is `<table>.<column>`: set it to keep them after a rename. */
  readonly name?: string;
  /** An engine that watches the loaded object, so that its rules are part of each transition. */
  readonly engine?: { watch(object: never, options?: never): unknown };
  /** Where the timeouts of states wait. A machine that has timeouts needs it. */
  readonly jobs?: { migrate(): Promise<void>; failed(): Promise<unknown[]> };
  /** The default makes an instance of the machine's class, with the columns as attributes. */
  readonly fromRow?: (row: Row) => T;
  /** The columns of an object. Only those that a transition changed are written. */
  readonly toRow?: (object: T) => Row;
  /** How often to try again after contention. The default is 0. */
  readonly retries?: number;
  /** Takes a failure that comes after the commit, unless `errors$` of the engine is heard. The default logs it. */
  readonly onError?: (error: unknown) => void;
}

export interface ReadOptions<DB> {
  /** A transaction to take part in. */
  readonly transaction?: Kysely<DB>;
}

export interface TransitionOptions<DB, S> extends ReadOptions<DB> {
  /** Stored as JSON with the history row. */
  readonly metadata?: unknown;
  /** What the caller last saw. If the row has moved on, a `ConflictError` is thrown. */
  readonly expect?: { readonly state?: S; readonly sequence?: number };
  /** A second request with this key, for this row, changes nothing and returns the first result. */
  readonly idempotencyKey?: string;
  readonly retries?: number;
}

export interface HistoryOptions<DB> extends ReadOptions<DB> {
  /** The `sequence` of the last transition of the page before. */
  readonly after?: number;
  readonly limit?: number;
}

export const aCount: Expectation = [
  'a whole number, 0 or more',
  (value) => Number.isSafeInteger(value) && (value as number) >= 0,
];

/** Kysely reads a dot or " as " in a table's name as syntax. */
export const aTableName: Expectation = [
  'a plain name, with no dot or " as " in it (a schema has its own option)',
  (value) => aName[1](value) && !/\.| as |\0/.test(value as string),
];

export const STORE_OPTIONS = {
  table: aTableName,
  schema: aTableName,
  key: aName,
  column: aName,
  historyTable: aTableName,
  name: aName,
  engine: anObject,
  jobs: anObject,
  fromRow: aFunction,
  toRow: aFunction,
  onError: aFunction,
  retries: aCount,
};
export const READ_OPTIONS = { transaction: anObject };
export const HISTORY_OPTIONS = { ...READ_OPTIONS, after: aCount, limit: aCount };
export const EXPECT_OPTIONS = { state: aName, sequence: aCount };
export const TRANSITION_OPTIONS = {
  ...READ_OPTIONS,
  metadata: anything,
  expect: anObject,
  idempotencyKey: aName,
  retries: aCount,
};
export const FIRE_OPTIONS = { ...TRANSITION_OPTIONS, args: anArray };
