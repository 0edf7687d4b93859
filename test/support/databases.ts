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
async function openFresh(setUp) {
  const isPostgres = setUp.driver !== 'libsql';
  const folder = mkdtempSync(join(tmpdir(), 'volute-'));
  const schema = `test_${randomUUID().replaceAll('-', '')}`;
  const place = { ...setUp, schema, ...(isPostgres ? { url } : { file: join(folder, 'test.db') }) };
  const opened = [];
  const open = (config?, settings?) => opened[opened.push(connect({ ...place, ...settings }, config)) - 1];
  const queries = [];
  const db = open({ log: ({ query }) => void queries.push(query) });
  const bare =
    setUp.hasPlugins || setUp.isQualified ? open({}, { hasPlugins: false, isQualified: false }) : db;
  const run = async (text) => (await sql.raw(text).execute(bare)).rows;
  onTestFinished(async () => {
    if (isPostgres) await run(`drop schema ${schema} cascade`);
    await Promise.all(opened.map((it) => it.destroy()));
    rmSync(folder, { recursive: true });
  });
  if (isPostgres) await run(`create schema ${schema}`);
  const paidAt = setUp.hasPlugins ? 'paid_at' : '"paidAt"';
  await run(
    `create table orders (id integer primary key, status text, total integer check (total >= 0), note text, ${paidAt} ${isPostgres ? 'timestamptz' : 'text'})`,
  );
  await run('create table jobs (name text)');
  await run("insert into orders (id, status, total) values (1, 'cart', 10), (2, 'cart', 10), (3, null, 0)");
  return {
    db,
    place,
    open,
    run,
    queries,
    row: async (id = 1) =>
      (await run(`select id, status, total, note, ${paidAt} as "paidAt" from orders where id = ${id}`))[0],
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

const DRESSINGS = {
  plain: {},
  'with plug-ins': { hasPlugins: true },
  'with a schema': { isQualified: true },
  'with both': { hasPlugins: true, isQualified: true },
};

function onEach(dressings, define, drivers = ['libsql', 'pg', 'postgres.js']) {
  const suites = (driver) => () => {
    for (const name of dressings) {
      const setUp = { driver, ...DRESSINGS[name] };
      describe(`${driver}, ${name}`, () => define(() => openFresh(setUp), driver !== 'libsql', setUp));
    }
  };
  for (const driver of drivers) {
    if (driver === 'libsql') describe('SQLite', suites(driver));
    else describe.skipIf(!url)('PostgreSQL', suites(driver));
  }
}

/** Defines one suite for each driver, with and without plug-ins and a schema. PostgreSQL needs a server. */
export const onEachDatabase = (define) => onEach(Object.keys(DRESSINGS), define);
/** For tests that take long, or that choose their own plug-ins and schemas. */
export const onEachDriver = (define, drivers?) => onEach(['plain'], define, drivers);
