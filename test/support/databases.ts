import { randomUUID } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { sql } from 'kysely';
import { describe, onTestFinished } from 'vitest';
import { createStore } from 'volute/sql';
import { checkout } from './checkout';
import { connect } from './connect';

const url = process.env.VOLUTE_POSTGRES_URL;

/** A database of the test's own: a new file, or a new schema. It has the tables `orders` and `jobs`. */
async function openFresh(isPostgres) {
  const folder = mkdtempSync(join(tmpdir(), 'volute-'));
  const place = isPostgres
    ? { url, schema: `test_${randomUUID().replaceAll('-', '')}` }
    : { file: join(folder, 'test.db') };
  const opened = [];
  const open = (config?, settings?) => opened[opened.push(connect({ ...place, ...settings }, config)) - 1];
  const queries = [];
  const db = open({ log: ({ query }) => void queries.push(query) });
  const run = async (text) => (await sql.raw(text).execute(db)).rows;
  onTestFinished(async () => {
    if (isPostgres) await run(`drop schema ${place.schema} cascade`);
    await Promise.all(opened.map((it) => it.destroy()));
    rmSync(folder, { recursive: true });
  });
  if (isPostgres) await run(`create schema ${place.schema}`);
  await run(
    `create table orders (id integer primary key, status text, total integer check (total >= 0), note text, "paidAt" ${isPostgres ? 'timestamptz' : 'text'})`,
  );
  await run('create table jobs (name text)');
  await run("insert into orders (id, status, total) values (1, 'cart', 10), (2, 'cart', 10), (3, null, 0)");
  return {
    db,
    place,
    open,
    run,
    queries,
    row: async (id = 1) => (await run(`select * from orders where id = ${id}`))[0],
    jobs: async () => (await run('select name from jobs')).map(({ name }) => name),
    /** A migrated store for the checkout machine, extended by `config`. */
    async store(config = {}, options = {}, on = db) {
      const machine = checkout.extend(config);
      const store = createStore(on, machine, { table: 'orders', ...options });
      await store.migrate();
      return { ...store, machine };
    },
  };
}

/** Defines one suite for SQLite and, when there is a server to use, for PostgreSQL. */
export function onEachDatabase(define) {
  describe('SQLite', () => define(() => openFresh(false), false));
  describe.skipIf(!url)('PostgreSQL', () => define(() => openFresh(true), true));
}
