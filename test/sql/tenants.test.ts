import { sql } from 'kysely';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { createJobs, createStore, transaction } from 'volute/sql';
import { checkout } from '../support/checkout';
import { onEachDriver } from '../support/databases';
import { openJobs } from '../support/jobs';

const eventually = (read) => expect.poll(read, { timeout: 10_000, interval: 20 });
const machine = checkout.extend({ states: { paid: { timeout: { after: 1, event: 'cancel' } } } });

async function work(jobs, handlers = {}, options = {}) {
  const worker = await jobs.work(handlers, { concurrency: 8, ...options });
  onTestFinished(worker.stop);
  return worker;
}

onEachDriver(
  (fresh) => {
    /** Two tenants on one pg-boss, which has its tables in the schema of `north`. Each has a pool of one connection. */
    async function tenants({ shareJobs = false } = {}) {
      const databases = [await fresh(), await fresh()];
      const { boss, jobs: shared, close } = await openJobs(databases[0].db, databases[0].place);
      onTestFinished(close);
      const opened = [];
      for (const database of databases) {
        await database.run('update orders set total = 10');
        const queries = [];
        const db = database.open({ log: ({ query }) => void queries.push(query.sql) }, { poolSize: 1 });
        const jobs = shareJobs ? shared : createJobs(db, { boss, retries: 0 });
        const orders = createStore(db, machine, { table: 'orders', jobs });
        await orders.migrate();
        const status = async (id) => (await database.row(id)).status;
        opened.push({ ...database, db, jobs, orders, status, queries, schema: database.place.schema });
      }
      const [north, south] = opened;
      const waiting = async () => (await north.run("select 1 from job where state < 'completed'")).length;
      return { boss, north, south, waiting };
    }

    describe('of tenants that differ only in their search_path', () => {
      test("a worker leaves alone another's timeouts, whether or not it has a row with that key", async () => {
        const { north, south, waiting } = await tenants();
        await south.run('delete from orders where id = 2');
        for (const id of [1, 2]) await north.orders.fire(id, 'pay');
        await south.orders.fire(3, 'pay');
        const worker = await work(south.jobs);
        await eventually(() => south.status(3)).toBe('cancelled');
        await worker.stop();
        expect([await waiting(), await south.status(1)]).toEqual([2, 'cart']);
        await work(north.jobs);
        await eventually(() => Promise.all([1, 2].map(north.status))).toEqual(['cancelled', 'cancelled']);
      });

      test('one jobs can run the timeouts of all', async () => {
        const { north, south } = await tenants({ shareJobs: true });
        await north.orders.fire(1, 'pay');
        await south.run("update orders set status = 'paid' where id = 2");
        await south.orders.armTimeouts();
        await work(north.jobs);
        await eventually(() =>
          Promise.all([north, south].flatMap(({ status }) => [status(1), status(2)])),
        ).toEqual(['cancelled', 'cart', 'cart', 'cancelled']);
      });

      test('each has its own jobs, whatever transaction adds the first', async () => {
        const { boss, north, south } = await tenants();
        await transaction(south.db, (trx) => createJobs(north.db, { boss }).add(trx, 'receipt', 'north'));
        const unused = createJobs(south.db, { boss });
        await transaction(south.db, (trx) => unused.add(trx, 'receipt', 'south'));
        for (const [name, { jobs }] of Object.entries({ south, north })) {
          const seen = [];
          const worker = await work(jobs, { receipt: (payload) => seen.push(payload) });
          await eventually(() => seen.length).toBeGreaterThan(0);
          await worker.stop();
          expect(seen).toEqual([name]);
        }
      });

      test('a timeout follows the search_path that its transaction has set', async () => {
        const { north, south } = await tenants();
        await north.orders.fire(1, 'pay');
        await transaction(north.db, async (trx) => {
          await sql`set local search_path = ${sql.id(south.schema)}`.execute(trx);
          await north.orders.fire(2, 'pay', { transaction: trx });
        });
        await work(south.jobs);
        await eventually(() => south.status(2)).toBe('cancelled');
        expect([await north.status(1), await north.status(2)]).toEqual(['paid', 'cart']);
      });

      test('a timeout belongs to the schema of its table, and not to the first in the path', async () => {
        const { north, south } = await tenants();
        await south.run('drop table orders, orders_transitions');
        await sql`set search_path = ${sql.id(south.schema)}, ${sql.id(north.schema)}`.execute(south.db);
        await south.orders.fire(1, 'pay');
        await work(north.jobs);
        await eventually(() => north.status(1)).toBe('cancelled');
      });

      test("a timeout fails, and is not dropped, if the worker's search_path has changed", async () => {
        const { north, south } = await tenants();
        await south.run('delete from orders where id = 2');
        await north.orders.fire(3, 'pay');
        const worker = await work(north.jobs);
        await eventually(() => north.status(3)).toBe('cancelled');
        await worker.stop();
        for (const id of [1, 2]) await north.orders.fire(id, 'pay');
        await sql`set search_path = ${sql.id(south.schema)}`.execute(north.db);
        await work(north.jobs);
        const error = expect.stringMatching(
          `belongs to the schema ${north.schema}.*leads to ${south.schema}`,
        );
        await eventually(north.jobs.failed).toMatchObject([{ error }, { error }]);
      });

      test('a worker tells of a table that it cannot find, and runs its timeouts once it can', async () => {
        const { north } = await tenants();
        await north.orders.fire(1, 'pay');
        await north.run('alter table orders rename to away');
        const errors = [];
        await work(north.jobs, {}, { onError: (error) => errors.push(error) });
        await eventually(() => errors[0]?.message).toMatch(/search_path has the table "orders"/);
        await north.run('alter table away rename to orders');
        await eventually(() => north.status(1)).toBe('cancelled');
      });

      test('a job is refused while its schema is unknown, and does not wait for ever for the pool', async () => {
        const { boss, south } = await tenants();
        await south.run('alter table volute_failed_jobs rename to away');
        const jobs = createJobs(south.db, { boss });
        await expect(jobs.add(south.db, 'receipt', 1)).rejects.toThrow(/search_path.*Run migrate/);
        await south.run('alter table away rename to volute_failed_jobs');
        async function addAndWait(trx) {
          vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
          const added = jobs.add(trx, 'receipt', 2);
          vi.advanceTimersByTime(5000).useRealTimers();
          await added;
        }
        await expect(transaction(south.db, addAndWait)).rejects.toMatchObject({ reason: 'contention' });
        await transaction(south.db, (trx) => jobs.add(trx, 'receipt', 3));
      });

      test('a transition has no statement more than under withSchema', async () => {
        const { north } = await tenants();
        const named = createStore(north.db.withSchema(north.schema), machine, {
          table: 'orders',
          jobs: north.jobs,
        });
        async function statements(orders, id) {
          await orders.history(id);
          north.queries.length = 0;
          await orders.fire(id, 'pay');
          return north.queries.length;
        }
        expect(await statements(north.orders, 1)).toBe(await statements(named, 2));
      });
    });
  },
  ['pg', 'postgres.js'],
);
