import { type CompiledQuery, sql } from 'kysely';
import { quote } from '../values/show';
import { createBaseValues } from './base-value-rows';
import { type Database, explainingSchema, isPostgres, retrying } from './database';
import { RUN_MIGRATE, SchemaError } from './errors';
import type { Layout } from './layout';
import { shortened } from './names';
import { inTransaction } from './postgres-js/guard';
import { rawRows } from './results';

/** The stored format. Raise it only together with a migration from the one before. */
export const FORMAT_VERSION = 2;
const FORMATS = 'volute_formats';
const COLUMNS = [
  'machine',
  'record',
  'sequence',
  'from_state',
  'to_state',
  'event',
  'metadata',
  'created_at',
  'idempotency_key',
  'request',
  'result',
];
/** Any number will do, as long as all processes use the same one. */
const MIGRATION_LOCK = 0x766f6c75;
const MIGRATION_RETRIES = 50;

function createFormats(db: Database, layout: Layout): CompiledQuery {
  return db.schema
    .createTable(layout.qualified(FORMATS))
    .ifNotExists()
    .addColumn('history_table', 'text', (column) => column.primaryKey())
    .addColumn('version', 'integer', (column) => column.notNull())
    .compile();
}

function createHistory(db: Database, layout: Layout): CompiledQuery {
  const { historyTable, isPostgres } = layout;
  const json = isPostgres ? 'json' : 'text';
  return db.schema
    .createTable(layout.qualified(historyTable))
    .ifNotExists()
    .addColumn('machine', 'text', (column) => column.notNull())
    .addColumn('record', 'text', (column) => column.notNull())
    .addColumn('sequence', 'integer', (column) => column.notNull())
    .addColumn('from_state', 'text', (column) => column.notNull())
    .addColumn('to_state', 'text', (column) => column.notNull())
    .addColumn('event', 'text')
    .addColumn('metadata', json)
    .addColumn('created_at', isPostgres ? 'timestamptz' : 'text', (column) => column.notNull())
    .addColumn('idempotency_key', 'text')
    .addColumn('request', 'text')
    .addColumn('result', json)
    .addPrimaryKeyConstraint(shortened(`pk_${historyTable}`), ['machine', 'record', 'sequence'])
    .addUniqueConstraint(shortened(`uq_${historyTable}`), ['idempotency_key', 'machine', 'record'])
    .compile();
}

function recordVersion(db: Database, layout: Layout, asValue: typeof sql.val): CompiledQuery {
  const version = sql.lit(FORMAT_VERSION);
  return db
    .insertInto(layout.qualified(FORMATS))
    .values({ history_table: asValue(layout.historyTable), version })
    .onConflict((conflict) =>
      conflict
        .column('history_table')
        .doUpdateSet({ version })
        .where(sql.id(FORMATS, 'version'), '<', version),
    )
    .compile();
}

/** Gives the stored format, and refuses a newer one. A table that has no version recorded counts as format 1. */
export async function checkFormat(db: Database, layout: Layout): Promise<number> {
  const query = db
    .selectFrom(layout.qualified(FORMATS))
    .select('version')
    .where('history_table', '=', layout.historyTable);
  const [row] = await rawRows(db, query).catch(explainingSchema(RUN_MIGRATE));
  const version = Number(row?.version ?? 1);
  if (version <= FORMAT_VERSION) return version;
  throw new SchemaError(
    `The table ${quote(layout.historyTable)} has format ${version}, and this version of volute knows only formats up to ${FORMAT_VERSION}. Upgrade volute.`,
  );
}

export function migrationSql(db: Database, layout: Layout): string[] {
  return [
    createFormats(db, layout),
    createHistory(db, layout),
    createBaseValues(db, layout),
    recordVersion(db, layout, sql.lit),
  ].map((query) => query.sql);
}

/** Each step can be repeated, so a run that was cut short is finished by the next. */
async function runSteps(db: Database, layout: Layout): Promise<void> {
  await db.executeQuery(createFormats(db, layout)).catch(explainingSchema('Create the schema first.'));
  await checkFormat(db, layout);
  await db.executeQuery(createHistory(db, layout));
  await db
    .selectFrom(`${layout.qualified(layout.historyTable)} as history`)
    .select(COLUMNS.map((column) => `history.${column}`))
    .limit(0)
    .execute()
    .catch(
      explainingSchema(
        `The table ${quote(layout.historyTable)} is not volute's: choose another historyTable.`,
      ),
    );
  await db.executeQuery(createBaseValues(db, layout));
  await db.executeQuery(recordVersion(db, layout, sql.val));
}

/** Runs some steps while no other process runs any. */
export function migrating(db: Database, steps: (db: Database) => Promise<void>): Promise<void> {
  const locked = async (trx: Database): Promise<void> => {
    // Two concurrent `create table if not exists` can both find no table, and then collide.
    if (isPostgres(trx)) await sql`select pg_advisory_xact_lock(${MIGRATION_LOCK})`.execute(trx);
    await steps(trx);
  };
  if (db.isTransaction) return locked(db);
  return retrying(MIGRATION_RETRIES, () => (isPostgres(db) ? inTransaction(db, locked) : locked(db)));
}

export function migrate(db: Database, layout: Layout): Promise<void> {
  return migrating(db, (locked) => runSteps(locked, layout));
}
