import type { DatabaseConnection } from 'kysely';
import type { Database } from '../database';
import { Heartbeat } from './heartbeat';
import { acquiring, releaseKeyOf } from './pool';

/** By adapter, which all the Kysely objects of one database share: whether the driver is postgres.js. */
const needsHeartbeat = new WeakMap<object, boolean>();
const guarded = new WeakSet<DatabaseConnection>();

/** Runs `work` with a `db` on which nothing runs once its connection is lost. `db` is `pool`, or a transaction of it. */
export function guardingConnection<R>(
  pool: Database,
  db: Database,
  work: (db: Database) => Promise<R>,
): Promise<R> {
  const { adapter } = db.getExecutor();
  if (needsHeartbeat.get(adapter) === false) return work(db);
  const guard = async (single: Database): Promise<R> => {
    const connection = await single.getExecutor().provideConnection(async (it) => it);
    const isNeeded = adapter.supportsTransactionalDdl && releaseKeyOf(connection) !== undefined;
    needsHeartbeat.set(adapter, isNeeded);
    if (!isNeeded || guarded.has(connection)) return work(single);
    const heartbeat = new Heartbeat(pool, connection);
    guarded.add(connection);
    try {
      return await work(single);
    } finally {
      await heartbeat.stop();
      guarded.delete(connection);
    }
  };
  return db.isTransaction
    ? guard(db)
    : acquiring((acquired) =>
        db.connection().execute((single) => {
          acquired();
          return guard(single);
        }),
      );
}

/** A transaction of `db` that fails as a whole if its connection is lost. */
export function inTransaction<R>(db: Database, work: (trx: Database) => Promise<R>): Promise<R> {
  return guardingConnection(db, db, (single) => single.transaction().execute(work));
}
