import type { Expression, Kysely } from 'kysely';
import { dispatcherOf, type EventOf, type Machine, NO_ARGS, type Signatures } from '../machine/internal';
import { hostOf } from '../plugin';
import { aName, check, checkOptions } from '../values/checks';
import { UsageError } from '../values/errors';
import { quote, show } from '../values/show';
import { type StateConditions, stateConditions } from './conditions';
import { asDatabase, type Database, isImpossibleKey, isPostgres, type Row } from './database';
import { RowNotFoundError, SchemaError } from './errors';
import type { StoredTransition } from './history-rows';
import { jobStoreOf } from './jobs/job-store';
import { Layout } from './layout';
import { migrate, migrationSql } from './migrations';
import {
  aTableName,
  EXPECT_OPTIONS,
  FIRE_OPTIONS,
  HISTORY_OPTIONS,
  type HistoryOptions,
  READ_OPTIONS,
  type ReadOptions,
  STORE_OPTIONS,
  type StoreOptions,
  TRANSITION_OPTIONS,
  type TransitionOptions,
} from './options';
import type { Key } from './rows';
import { StoredMachine } from './stored-machine';
import { armRows, runTimeout, waitingKeys } from './timeout-jobs';
import { reading } from './transactions';

type FireOptions<Options, Args> = [] extends Args
  ? [options?: Options & { readonly args?: Args }]
  : [options: Options & { readonly args: Args }];

/**
 * A machine whose state lives in a column of your table. Its methods work when destructured.
 *
 * You name a row by its key, or by an object that has the key. A transition always runs on a fresh copy of the row. After
 * the commit, your object gets the attributes that have changed, and no rules run for that.
 *
 * @example
 * await orders.fire(42, 'pay');
 * const { status } = await orders.load(42);
 */
export interface Store<
  DB = unknown,
  T extends object = object,
  S extends string = string,
  E extends Signatures = Signatures,
  G extends string = never,
> extends StateConditions<S | G> {
  /** Creates the store's tables, or brings them to the newest format. It is safe to run again, and from several processes at once. */
  migrate(): Promise<void>;
  /** Gives the statements of `migrate`, for a migration tool of your own. */
  migrationSql(): string[];
  /**
   * Sets the timeouts of one row, or of all rows. Call it for rows that got into their state without the store, and after
   * a query has set a time or made it earlier. An `after` counts from the state's timestamp, however old. Without one it counts from
   * the transition that led to the state, or else from now. Running it again adds jobs again, but no event is stored twice.
   *
   * @example await orders.armTimeouts();
   */
  armTimeouts(row?: Key | T): Promise<void>;
  /**
   * Fires an event on a row, in one transaction. It gives the history row, and the `result` of the action.
   * A rescue that goes to no state leaves no history row, and `sequence` is then 0.
   *
   * @example await orders.fire(42, 'pay', { args: [card], metadata: { by: 'web' } });
   */
  fire<Name extends EventOf<E>>(
    row: Key | T,
    event: Name,
    ...options: FireOptions<TransitionOptions<DB, S>, E[Name]['args']>
  ): Promise<StoredTransition<S, EventOf<E>> & { readonly result: Awaited<E[Name]['result']> }>;
  /** Moves a row to a state, in one transaction, and gives the history row. */
  transitionTo(
    row: Key | T,
    state: S,
    options?: TransitionOptions<DB, S>,
  ): Promise<StoredTransition<S, EventOf<E>>>;
  /** Gives a row as an object, without a lock. The store does not watch it. */
  load(row: Key | T, options?: ReadOptions<DB>): Promise<T>;
  /** Gives the transitions of a row, oldest first. */
  history(row: Key | T, options?: HistoryOptions<DB>): Promise<StoredTransition<S, EventOf<E>>[]>;
  /** Gives the newest transition of a row, if it has one. */
  lastTransition(
    row: Key | T,
    options?: ReadOptions<DB>,
  ): Promise<StoredTransition<S, EventOf<E>> | undefined>;
  /** Gives `inState` and `notInState` for a query that gives the table another name. */
  as(alias: string): StateConditions<S | G>;
}

/**
 * Keeps a machine's state in a column of your table, on SQLite or PostgreSQL. `db` is your Kysely, version 0.28 or 0.29.
 *
 * The store keeps the schema and the plug-ins of `db`, whatever transaction you hand it, and so does `transactionOf` in
 * its hooks. With `CamelCasePlugin`, give names as your code spells them. Plug-ins do not reach inside JSON: metadata,
 * results and the JSON columns of the loaded object keep their keys and their strings.
 *
 * @example
 * const orders = createStore(db, checkout, { table: 'orders' });
 * await orders.migrate();
 * await orders.fire(42, 'pay');
 */
export function createStore<DB, T extends object, S extends string, E extends Signatures, G extends string>(
  db: Kysely<DB>,
  machine: Machine<T, S, E, G>,
  options: StoreOptions<NoInfer<T>>,
): Store<DB, T, S, E, G>;
export function createStore(
  kysely: Database,
  machine: Machine,
  options: StoreOptions<object>,
): Store<Record<string, Row>> {
  const db = asDatabase(kysely);
  const dispatcher = dispatcherOf(machine);
  checkOptions('createStore()', options, STORE_OPTIONS);
  check('createStore(): table', options?.table, aTableName);
  if (options.engine !== undefined) hostOf(options.engine);
  const { definition } = dispatcher;
  const layout = new Layout(options, definition.attribute, isPostgres(db));
  const jobs = options.jobs && jobStoreOf(options.jobs);
  if (jobs === undefined && definition.hasTimeouts)
    throw new UsageError(
      `The machine ${definition.name} has timeouts, which a store keeps as jobs. Give it jobs: createJobs(db).`,
    );
  const stored = new StoredMachine(db, dispatcher, layout, options);
  const { timeouts } = stored;
  if (timeouts !== undefined)
    jobs?.handleTimeouts(timeouts.name, db, stored.rows.searched, (stay) =>
      runTimeout(db, stored, timeouts, stay),
    );

  /** A key that its column cannot hold has no history. */
  async function readHistory<R>(
    row: unknown,
    { transaction = db }: ReadOptions<Record<string, Row>>,
    read: (from: Database, record: Expression<string>) => Promise<R>,
    none: R,
  ): Promise<R> {
    const key = stored.keyOf(row);
    return reading(db, asDatabase(transaction), async (from) => {
      await stored.checkFormatOnce(from);
      return read(from, stored.rows.recordOf(from, key));
    }).catch((error) => (isImpossibleKey(error) ? none : Promise.reject(error)));
  }

  return {
    async migrate() {
      await migrate(db, layout);
      await jobs?.migrate();
    },
    migrationSql: () => [...migrationSql(db, layout), ...(jobs?.queue.migrationSql() ?? [])],
    async armTimeouts(...row) {
      const keys = row.map((it) => stored.keyOf(it));
      if (timeouts === undefined) return;
      const faults: [Key, UsageError][] = [];
      if (keys.length === 0)
        for await (const page of waitingKeys(db, stored)) await armRows(db, stored, timeouts, page, faults);
      else if ((await armRows(db, stored, timeouts, keys, faults)) === 0)
        throw new RowNotFoundError(
          `No row of ${quote(layout.table)} has ${layout.key} ${show(keys[0])}.`,
          keys[0],
        );
      if (faults[0] === undefined) return;
      const [key, cause] = faults[0];
      throw new UsageError(
        `armTimeouts() had to leave out ${faults.length} of the rows. The first is row ${show(key)}: ${cause.message}`,
        { cause },
      );
    },
    async fire(row, name, given = {}) {
      checkOptions('fire()', given, FIRE_OPTIONS);
      checkOptions('fire() expect', given.expect, EXPECT_OPTIONS);
      return stored.perform(
        row,
        { kind: 'fire', name, args: given.args ?? NO_ARGS, metadata: given.metadata },
        given,
      );
    },
    async transitionTo(row, name, given = {}) {
      checkOptions('transitionTo()', given, TRANSITION_OPTIONS);
      checkOptions('transitionTo() expect', given.expect, EXPECT_OPTIONS);
      return stored.perform(row, { kind: 'go', name, args: NO_ARGS, metadata: given.metadata }, given);
    },
    async load(row, given = {}) {
      checkOptions('load()', given, READ_OPTIONS);
      const within = asDatabase(given.transaction ?? db);
      const loaded = await reading(db, within, (from) => stored.rows.load(from, stored.keyOf(row), false));
      const object = stored.mapping.objectFrom(loaded.row);
      if (stored.baseValues === undefined) return object;
      // A row can be loaded before `migrate` has ever run.
      const bases = await reading(db, within, (from) => stored.basesOf(from, loaded, object)).catch(
        (error) => (error instanceof SchemaError ? undefined : Promise.reject(error)),
      );
      stored.baseValues.give(object, bases?.values ?? {});
      return object;
    },
    async history(row, given = {}) {
      checkOptions('history()', given, HISTORY_OPTIONS);
      return readHistory(
        row,
        given,
        (from, record) => stored.history.page(from, record, given.after, given.limit),
        [],
      );
    },
    async lastTransition(row, given = {}) {
      checkOptions('lastTransition()', given, READ_OPTIONS);
      return readHistory(row, given, (from, record) => stored.history.last(from, record), undefined);
    },
    ...stored.conditions,
    as(alias) {
      check('The argument of as()', alias, aName);
      return stateConditions(definition, alias, layout.column, stored.mapping.storedAs);
    },
  };
}
