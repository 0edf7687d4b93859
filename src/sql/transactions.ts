import { type Kysely, sql, type Transaction } from 'kysely';
import { aFunction, check, UsageError, undoEffects } from '../layer';
import { asDatabase, type Database } from './database';

/** Work in memory that waits for the fate of a database transaction. */
export interface Pending {
  commit(): Promise<void>;
  undo(): void;
  hasCallbacks(): boolean;
}

const units = new WeakMap<object, Unit>();
let savepoints = 0;

/** A transaction or a savepoint of ours, and what waits for it. */
export class Unit {
  readonly pending: Pending[] = [];
  /** The row that this unit is making a transition of. */
  busyWith: string | undefined = undefined;
  private lastInLine: Promise<unknown> = Promise.resolve();

  constructor(
    readonly trx: Database,
    private readonly outer?: Unit,
  ) {
    units.set(trx, this);
  }

  isBusyWith(row: string): boolean {
    return this.busyWith === row || (this.outer?.isBusyWith(row) ?? false);
  }

  /** Runs `work` in a savepoint of this unit. */
  async attempt<R>(work: () => Promise<R>): Promise<R> {
    const name = sql.id(`volute${++savepoints}`);
    const pendingCount = this.pending.length;
    await sql`savepoint ${name}`.execute(this.trx);
    try {
      const result = await work();
      await sql`release savepoint ${name}`.execute(this.trx);
      return result;
    } catch (error) {
      this.undoFrom(pendingCount);
      // If this fails, the whole transaction is lost already, and the first error says why.
      await sql`rollback to savepoint ${name}`.execute(this.trx).catch(() => {});
      throw error;
    }
  }

  /** Savepoints on one connection cannot overlap, so inner units take turns. Each has a `trx` of its own to nest in. */
  nest<R>(work: (unit: Unit) => Promise<R>): Promise<R> {
    const inner = new Unit(this.trx.withTables(), this);
    const turn = this.lastInLine.then(() =>
      this.attempt(() => work(inner).finally(() => this.pending.push(...inner.pending))),
    );
    this.lastInLine = turn.catch(() => {});
    return turn;
  }

  undoFrom(count: number): void {
    undoEffects(this.pending, count);
  }
}

/** The units of transactions that users opened. They only serve to take turns. */
const foreignUnits = new WeakMap<object, Unit>();

/** Runs `work` in a new transaction, or in a savepoint if `db` is one already. */
export async function inUnit<R>(db: Database, work: (unit: Unit) => Promise<R>): Promise<R> {
  const outer = units.get(db);
  if (outer !== undefined) return outer.nest(work);
  let unit: Unit | undefined;
  let result: R;
  try {
    result = await (db.isTransaction
      ? foreignUnitOf(db).nest((inner) => {
          unit = inner;
          return withoutCallbacks(inner, work);
        })
      : db.transaction().execute((trx) => {
          unit = new Unit(trx);
          return work(unit);
        }));
  } catch (error) {
    unit?.undoFrom(0);
    throw error;
  }
  for (const pending of unit?.pending ?? []) await pending.commit();
  return result;
}

function foreignUnitOf(trx: Database): Unit {
  const unit = foreignUnits.get(trx) ?? new Unit(trx.withTables());
  foreignUnits.set(trx, unit);
  return unit;
}

async function withoutCallbacks<R>(unit: Unit, work: (unit: Unit) => Promise<R>): Promise<R> {
  const result = await work(unit);
  if (!unit.pending.some((pending) => pending.hasCallbacks())) return result;
  throw new UsageError(
    'This transition has afterCommit work, and Kysely does not tell when your own transaction commits. Open it with transaction(db, fn) from volute/sql.',
  );
}

/**
 * A database transaction that several transitions can share. Their `afterCommit` waits for its commit.
 *
 * @example await transaction(db, (trx) => orders.fire(42, 'pay', { transaction: trx }));
 */
export async function transaction<DB, R>(
  db: Kysely<DB>,
  fn: (trx: Transaction<DB>) => Promise<R>,
): Promise<R> {
  check('The second argument of transaction(db, fn)', fn, aFunction);
  return inUnit(asDatabase(db), async (unit) => {
    const result = await fn(unit.trx as unknown as Transaction<DB>);
    // After an error that `fn` has caught, PostgreSQL would answer the commit with a silent rollback.
    await unit.nest(async () => {});
    return result;
  });
}

/**
 * The transaction that a guard or hook runs in, with your table types.
 *
 * @example after: (transition) => transactionOf<DB>(transition).insertInto('jobs').values(job).execute()
 */
export function transactionOf<DB>(transition: { readonly transaction: unknown }): Transaction<DB> {
  if (transition.transaction !== undefined) return transition.transaction as Transaction<DB>;
  throw new UsageError(
    'This transition has no database transaction. Fire it through a store: store.fire(key, event).',
  );
}
