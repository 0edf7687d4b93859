import type { Compilable, CreateTableBuilder } from 'kysely';
import { type Database, explainingSchema, type Row } from '../database';
import { rawRows } from '../results';
import type { FailedJob, Job } from './queue';

// The columns that the table of jobs on SQLite and the table of failed jobs on PostgreSQL have in common.

export const MIGRATE_JOBS = 'Run migrate() of the jobs, or of a store that has them, first.';
const explain = explainingSchema(MIGRATE_JOBS);

/** Runs a query on the connection of `db`, whose plug-ins do not apply. */
export const run = (db: Database, query: Compilable): Promise<Row[]> => rawRows(db, query).catch(explain);

export function createJobTable(db: Database, name: string): CreateTableBuilder<string, string> {
  return db.schema
    .createTable(name)
    .ifNotExists()
    .addColumn('id', 'text', (column) => column.primaryKey())
    .addColumn('name', 'text', (column) => column.notNull())
    .addColumn('payload', 'text', (column) => column.notNull())
    .addColumn('retries', 'integer', (column) => column.notNull())
    .addColumn('backoff', 'double precision', (column) => column.notNull())
    .addColumn('lease', 'double precision', (column) => column.notNull())
    .addColumn('error', 'text');
}

export function jobFrom({ id, name, payload, retries, backoff, lease }: Row): Job {
  return {
    id: String(id),
    name: String(name),
    payload: String(payload),
    retries: Number(retries),
    backoff: Number(backoff),
    lease: Number(lease),
  };
}

export function failedJobFrom({ id, name, payload, error }: Row): FailedJob {
  return { id: String(id), name: String(name), payload: JSON.parse(String(payload)), error: String(error) };
}
