import type { Kysely, Transaction } from 'kysely';
import { aFunction, check } from '../values/checks';
import { UsageError } from '../values/errors';
import { asDatabase, type Database } from './database';
import { guardingConnection, inTransaction } from './postgres-js/guard';
import { UnitOfWork, unitOf } from './unit-of-work';

/** `trx` with the schema and the plug-ins of `db` in place of its own. */
function withPluginsOf(db: Database, trx: Database): Database {
  return db.getExecutor().plugins.reduce((bound, plugin) => bound.withPlugin(plugin), trx.withoutPlugins());
}

/**
 * Runs `work` in a new transaction of `db`, or in a savepoint of `given` if that is one already. Either way its
 * statements have the schema and the plug-ins of `db`.
 */
export async function inUnit<R>(
  db: Database,
  given: Database,
  work: (unit: UnitOfWork) => Promise<R>,
): Promise<R> {
  const outer = given.isTransaction ? (unitOf(given) ?? (await externalUnitOf(given))) : undefined;
  if (outer?.isExternal === false) return outer.nest(withPluginsOf(db, given), work);
  let unit: UnitOfWork | undefined;
  let result: R;
  try {
    result = await (outer !== undefined
      ? guardingConnection(db, given, () =>
          outer.nest(withPluginsOf(db, given), (inner) => {
            unit = inner;
            return withoutCallbacks(inner, work);
          }),
        )
      : inTransaction(given, (trx) => {
          const own = new UnitOfWork(given === db ? trx : withPluginsOf(db, trx));
          unit = own;
          return own.withWrites(() => work(own));
        }));
  } catch (error) {
    unit?.undoFrom(0);
    throw error;
  }
  for (const pending of unit?.pending ?? []) await pending.commit();
  return result;
}

/**
 * Runs a read. Inside a transaction it gets a savepoint, as on PostgreSQL a failed statement would abort the
 * transaction.
 */
export function reading<R>(db: Database, given: Database, read: (from: Database) => Promise<R>): Promise<R> {
  if (given.isTransaction) return inUnit(db, given, ({ trx }) => read(trx));
  return read(given === db ? db : withPluginsOf(db, given));
}

/** Keyed by connection, as several Kysely objects may stand for one transaction of the user's. */
const externalUnits = new WeakMap<object, UnitOfWork>();

async function externalUnitOf(trx: Database): Promise<UnitOfWork> {
  const connection = await trx.getExecutor().provideConnection(async (it) => it);
  const unit = externalUnits.get(connection) ?? new UnitOfWork(trx, true);
  externalUnits.set(connection, unit);
  unit.takeOver(trx.getExecutor());
  return unit.current();
}

async function withoutCallbacks<R>(unit: UnitOfWork, work: (unit: UnitOfWork) => Promise<R>): Promise<R> {
  const result = await work(unit);
  if (!unit.pending.some((pending) => pending.hasCallbacks())) return result;
  throw new UsageError(
    'This transition has afterCommit work, and Kysely does not tell when your own transaction commits. Open it with transaction(db, fn) from volute/sql.',
  );
}

/**
 * Opens a database transaction that several transitions can share. Their `afterCommit` hooks wait for its commit.
 *
 * A transaction that is derived from it, as by `trx.withSchema(…)`, is the same transaction. Each transition in it has a
 * savepoint, so a failure costs only that transition's writes. A query that you start meanwhile waits for the transition
 * to end. That needs `AsyncLocalStorage` (Node 20.16 or later). Without it, await each transition before your next query.
 *
 * @example await transaction(db, (trx) => orders.fire(42, 'pay', { transaction: trx }));
 */
export async function transaction<DB, R>(
  db: Kysely<DB> | Transaction<DB>,
  fn: (trx: Transaction<DB>) => Promise<R>,
): Promise<R> {
  check('The second argument of transaction(db, fn)', fn, aFunction);
  return inUnit(asDatabase(db), asDatabase(db), async (unit) => {
    const result = await fn(unit.trx as unknown as Transaction<DB>);
    // After an error that `fn` has caught, PostgreSQL would answer the commit with a silent rollback.
    await unit.nest(unit.trx.withoutPlugins(), async () => {});
    return result;
  });
}

/**
 * Gives the transaction that a guard or a hook runs in, with your table types. Use it for every query in a hook, as any
 * other connection may have to wait for the lock that the hook holds. In `afterCommit`, the transaction is over.
 *
 * @example
 * const audited = checkout.extend({
 *   after: (transition) => transactionOf<Tables>(transition).insertInto('audit').values({ note: transition.to }).execute(),
 * });
 */
export function transactionOf<DB>(transition: { readonly transaction: unknown }): Transaction<DB> {
  if (transition.transaction !== undefined) return transition.transaction as Transaction<DB>;
  throw new UsageError(
    'This transition has no database transaction. Fire it through a store: store.fire(key, event).',
  );
}
