import PgBoss from 'pg-boss';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { createEngine } from 'volute';
import { defineMachine } from 'volute/machine';
import { createJobs, createStore, transaction, transactionOf } from 'volute/sql';
import { onEachDatabase } from '../support/databases';

const until = (holds) => vi.waitUntil(holds, { timeout: 30_000, interval: 20 });

class Order {
  id = 0;
  status = 'cart';
}

onEachDatabase((fresh, isPostgres) => {
  async function setUp(options = {}) {
    const database = await fresh();
    const { url, schema } = database.place;
    const boss = isPostgres
      ? await new PgBoss({ connectionString: url, schema, maintenanceIntervalSeconds: 1, schedule: false }).start()
      : undefined;
    onTestFinished(() => boss?.stop({ graceful: false }));
    const jobs = createJobs(database.db, { boss, ...options });
    await jobs.migrate();
    async function work(handlers, settings?) {
      const worker = await jobs.work(handlers, settings);
      onTestFinished(worker.stop);
      return worker;
    }
    return { ...database, jobs, work };
  }

  describe('a job', () => {
    test('runs if its transaction commits, with its payload as it was', async () => {
      const { db, jobs, work } = await setUp();
      const payloads = [null, 'a\0"b', 1.5, [{ z: 1, snake_case: { camelCase: '{}' } }]];
      const giveUp = async (trx) => {
        await jobs.add(trx, 'an odd: name', 'undone');
        throw new Error('gave up');
      };
      await expect(transaction(db, giveUp)).rejects.toThrow('gave up');
      const expected = new Map();
      for (const payload of payloads)
        expected.set(await transaction(db, (trx) => jobs.add(trx, 'an odd: name', payload)), payload);
      const seen = new Map();
      const worker = await work({ 'an odd: name': (payload, { id }) => seen.set(id, payload) }, { concurrency: 8 });
      await until(() => seen.size >= payloads.length);
      await worker.stop();
      expect(seen).toEqual(expected);
    });

    test('is refused a payload that would not come back', async () => {
      const { db, jobs } = await setUp();
      for (const payload of [undefined, { at: new Date() }, [1n], new Set()])
        await expect(jobs.add(db, 'receipt', payload)).rejects.toThrow(/payload of .receipt/);
    });

    test('is among the failed after its retries, until it is retried', async () => {
      const { db, jobs, work } = await setUp({ retries: 1, backoff: 0 });
      const id = await jobs.add(db, 'receipt', { order: 1 });
      const attempts = [];
      await work({
        receipt(_, { attempt }) {
          if (attempts.push(attempt) <= 2) throw new Error('down');
        },
      });
      await until(async () => (await jobs.failed()).length > 0);
      expect(await jobs.failed()).toEqual([{ id, name: 'receipt', payload: { order: 1 }, error: 'down' }]);
      await jobs.retry(id);
      await until(() => attempts.length === 3);
      expect([attempts, await jobs.failed()]).toEqual([[1, 2, 1], []]);
      await expect(jobs.retry(id)).rejects.toThrow('No failed job');
    });

    test('that outlasts its last lease is aborted, and fails', async () => {
      const { db, jobs, work } = await setUp({ retries: 0, backoff: 0, lease: 50 });
      await jobs.add(db, 'report', null);
      const signals = [];
      await work({ report: (_, { signal }) => new Promise(() => signals.push(signal)) });
      await until(async () => (await jobs.failed()).length > 0);
      expect(signals.map(({ aborted }) => aborted)).toEqual([true]);
    });
  });

  describe('a stored timeout', () => {
    async function storeWith(timeout, events = {}, options = {}) {
      const { db, jobs, work, run } = await setUp();
      const machine = defineMachine(Order, {
        attribute: 'status',
        states: { cart: {}, held: { timeout }, expired: {} },
        events: { hold: { to: 'held' }, expire: { to: 'expired' }, ...events },
        after: (transition) => transactionOf(transition).insertInto('jobs').values({ name: transition.to }).execute(),
      });
      const orders = createStore(db, machine, { table: 'orders', jobs, ...options });
      await orders.migrate();
      const eventsOf = async (id) => (await orders.history(id)).map(({ event }) => event);
      return { orders, machine, work, run, eventsOf };
    }

    test('is stored once however often it is armed, and not for a row that a query has moved', async () => {
      const { orders, work, run, eventsOf } = await storeWith({ after: 1, event: 'expire' });
      await orders.fire(1, 'hold');
      await orders.fire(2, 'hold');
      await run("update orders set status = 'cart' where id = 2");
      await run("update orders set status = 'held' where id = 3");
      await orders.armTimeouts();
      await orders.armTimeouts();
      const worker = await work({}, { concurrency: 8 });
      await until(async () => (await eventsOf(1)).length > 1 && (await eventsOf(3)).length > 0);
      await worker.stop();
      expect(await Promise.all([1, 2, 3].map(eventsOf))).toEqual([['hold', 'expire'], ['hold'], ['expire']]);
    });

    test('that a guard refuses is followed by the next', async () => {
      const guard = vi.fn(() => false);
      const timeouts = [
        { after: 2, event: 'expire' },
        { after: 1, event: 'release' },
      ];
      const { orders, work, eventsOf } = await storeWith(timeouts, { release: { to: 'cart', if: guard } });
      await orders.fire(1, 'hold');
      await work({});
      await until(async () => (await eventsOf(1)).length > 1);
      expect([await eventsOf(1), guard.mock.calls.length]).toEqual([['hold', 'expire'], 1]);
    });

    test('sets no timer on the loaded object', async () => {
      const scheduler = { now: Date.now, schedule: vi.fn() };
      const engine = createEngine({ scheduler });
      const { orders, machine } = await storeWith({ after: '1h', event: 'expire' }, {}, { engine });
      machine.attach(engine);
      expect((await orders.fire(1, 'hold')).to).toBe('held');
      expect(scheduler.schedule).not.toHaveBeenCalled();
    });
  });
});
