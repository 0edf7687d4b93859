import type { Kysely } from 'kysely';
import { aFunction, aName, anArray, anObject, anything, type Expectation } from '../values/checks';
import type { Row } from './database';

/**
 * Says which table a store works on, and how its rows become objects.
 *
 * @example createStore(db, checkout, { table: 'orders', key: 'number', column: 'status', engine, jobs });
 */
export interface StoreOptions<T> {
  /** Your table. A view will do, if it can be updated. */
  readonly table: string;
  /** The schema of your table, and of the history. The default is that of `db`. */
  readonly schema?: string;
  /** The key column, which must be unique. The default is `'id'`. */
  readonly key?: string;
  /** The state column. The default is the machine's attribute. */
  readonly column?: string;
  /** The table for the history. The default is `<table>_transitions`. */
  readonly historyTable?: string;
  /** The name that history rows are filed under. The default is `<table>.<column>`, so set it before you rename either. */
  readonly name?: string;
  /**
   * An engine that watches the loaded object. Its rules are then part of each transition, its streams wait for the
   * commit, and the store keeps the base values of its conclusions.
   */
  readonly engine?: { watch(object: never, options?: never): unknown };
  /** The result of `createJobs`, where the timeouts of states wait. A machine that has timeouts needs it. */
  readonly jobs?: { migrate(): Promise<void>; failed(): Promise<unknown[]> };
  /**
   * Makes the object for a row, from what the driver gave. The default makes an instance of the machine's class, with
   * the columns as attributes. It calls the constructor only if that takes no arguments, so a class with both
   * constructor arguments and private members needs `fromRow`.
   */
  readonly fromRow?: (row: Row) => T;
  /**
   * Gives the columns of an object. Only those that a transition has changed are written. The default takes the
   * attributes that are columns of the row or timestamps of the machine.
   */
  readonly toRow?: (object: T) => Row;
  /** How often a transition is tried again after contention. The default is 0. */
  readonly retries?: number;
  /** Takes an error that comes after the commit, unless somebody listens to the engine's `errors$`. The default logs it. */
  readonly onError?: (error: unknown) => void;
}

/**
 * The options of a call that reads a row or its history.
 *
 * @example await transaction(db, (trx) => orders.load(42, { transaction: trx }));
 */
export interface ReadOptions<DB> {
  /** A transaction to take part in. The store keeps its own schema and plug-ins there. */
  readonly transaction?: Kysely<DB>;
}

/**
 * The options of `fire` and `transitionTo`.
 *
 * @example await orders.fire(42, 'pay', { metadata: { by: 'web' }, expect: { state: 'cart' }, idempotencyKey: requestId });
 */
export interface TransitionOptions<DB, S> extends ReadOptions<DB> {
  /** Any JSON value, which is stored with the history row. A Date in it becomes text. */
  readonly metadata?: unknown;
  /** What the caller last saw. If the row has moved on, a `ConflictError` is thrown. */
  readonly expect?: { readonly state?: S; readonly sequence?: number };
  /**
   * A second request with this key, for this row, runs nothing and returns the first result. That result must fit in
   * JSON. An object that you pass to the second request gets the row as it is now.
   */
  readonly idempotencyKey?: string;
  /** How often to try again after contention. Hooks run again each time. It has no effect inside a transaction. */
  readonly retries?: number;
}

/**
 * Selects one page of a row's history.
 *
 * @example const next = await orders.history(42, { after: page.at(-1)?.sequence, limit: 50 });
 */
export interface HistoryOptions<DB> extends ReadOptions<DB> {
  /** The `sequence` of the last transition of the page before. */
  readonly after?: number;
  /** The most transitions to give. */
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
