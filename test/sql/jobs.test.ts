import { setTimeout as pause } from 'node:timers/promises';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { createEngine, gte } from 'volute';
import { createFacts } from 'volute/facts';
import { defineMachine } from 'volute/machine';
import { createJobs, createStore, transaction, transactionOf } from 'volute/sql';
import { migrated, toggle } from '../support/checkout';
import { onEachDatabase, onEachDriver } from '../support/databases';
import { openJobs } from '../support/jobs';

const until = (holds) => vi.waitUntil(holds, { timeout: 30_000, interval: 20 });

class Order {
  id = 0;
  status = 'cart';
}

async function withJobs(fresh, options = {}) {
  const database = await fresh();
  const { jobs, boss, close } = await openJobs(database.db, database.place, options);
  onTestFinished(close);
  async function work(handlers, settings?) {
    const worker = await jobs.work(handlers, settings);
    onTestFinished(worker.stop);
    return worker;
  }
  return { ...database, jobs, boss, work };
}

onEachDatabase((fresh) => {
  test('a transition adds a job and a timeout, and a worker runs both', async () => {
    const { jobs, store, work, row } = await withJobs(fresh, { retries: 0 });
    const orders = await store(
      {
        states: { paid: { timeout: { after: 1, event: 'cancel' } } },
        after: (transition) =>
          jobs.add(transactionOf(transition), transition.to, { order_id: transition.object.id }),
      },
      { jobs },
    );
    await orders.fire(1, 'pay');
    await work({ cancelled: () => Promise.reject(new Error('down')) });
    await until(async () => (await jobs.failed()).length > 0);
    expect(await jobs.failed()).toMatchObject([{ name: 'cancelled', payload: { order_id: 1 } }]);
    expect((await row()).status).toBe('cancelled');
  });
});

onEachDriver(
  (fresh, isPostgres) => {
    const setUp = (options?) => withJobs(fresh, options);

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
        const worker = await work(
          { 'an odd: name': (payload, { id }) => seen.set(id, payload) },
          { concurrency: 8 },
        );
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

      test('is stored with the attempt that is kept: not with one that is rescued, or that a requirement refuses', async () => {
        const { jobs, store, work } = await setUp();
        const engine = createEngine();
        engine.when({ status: 'paid' }).require({ total: gte(0) });
        const add = (transition, what) =>
          jobs.add(transactionOf(transition), 'note', `${what} ${transition.object.id}`);
        async function after(transition) {
          if (transition.to !== 'paid') return;
          await add(transition, 'paid');
          if (transition.object.id === 2) throw new RangeError('declined');
          transition.object.total = -1;
        }
        const rescue = {
          error: RangeError,
          to: 'cancelled',
          run: (transition) => add(transition, 'declined'),
        };
        const orders = await store({ after, rescue }, { engine, jobs });
        await expect(orders.fire(1, 'pay')).rejects.toMatchObject({ name: 'ValidationError' });
        await orders.fire(2, 'pay');
        const notes = [];
        const worker = await work({ note: (text) => notes.push(text) }, { concurrency: 8 });
        await until(() => notes.length > 0);
        await worker.stop();
        expect(notes).toEqual(['declined 2']);
      });

      test('that outlasts its last lease is aborted, and fails', async () => {
        const { db, jobs, work, boss, run } = await setUp({ retries: 0, backoff: 0, lease: 50 });
        await jobs.add(db, 'report', null);
        const signals = [];
        await work({ report: (_, { signal }) => new Promise(() => signals.push(signal)) });
        await until(() => signals[0]?.aborted);
        // pg-boss counts a lease in seconds, and would end it at a later maintenance.
        if (boss)
          await run("update job set started_on = started_on - interval '1 second'").then(() =>
            boss.maintain(),
          );
        await until(async () => (await jobs.failed()).length > 0);
        expect(signals.map(({ aborted }) => aborted)).toEqual([true]);
      });
    });

    test('a job that nobody awaits still shares the fate of its transition', async () => {
      const { db, jobs, store, work } = await setUp();
      const orders = await store({
        before(transition) {
          const { id } = transition.object;
          void jobs.add(transactionOf(transition), `job ${id}`, id);
          if (id === 1) throw new Error('declined');
        },
      });
      await transaction(db, async (trx) => {
        await orders.fire(1, 'pay', { transaction: trx }).catch(() => {});
        await orders.fire(2, 'pay', { transaction: trx });
      });
      const seen = [];
      const worker = await work({ 'job 1': (id) => seen.push(id), 'job 2': (id) => seen.push(id) });
      await until(() => seen.includes(2));
      await worker.stop();
      expect(seen).toEqual([2]);
    });

    test('a worker refuses handlers that are the methods of a class', async () => {
      class Handlers {
        receipt() {}
      }
      await expect((await setUp()).jobs.work(new Handlers())).rejects.toThrow(/plain object of functions/);
    });

    if (isPostgres)
      test("the jobs of a schema are not another's, although they share a pg-boss", async () => {
        const { db, boss, place, jobs, work } = await setUp();
        const tenant = createJobs(db.withSchema(place.schema), { boss });
        await tenant.add(db, 'receipt', 'tenant');
        await jobs.add(db, 'receipt', 'own');
        const seen = [];
        const worker = await work({ receipt: (payload) => seen.push(payload) }, { concurrency: 2 });
        await until(() => seen.length > 0);
        await worker.stop();
        expect(seen).toEqual(['own']);
      });

    test('a job cannot be added to a transaction that is over', async () => {
      const { db, jobs } = await setUp();
      const over = await transaction(db, async (trx) => trx);
      await expect(jobs.add(over, 'receipt', null)).rejects.toThrow(/already committed/);
    });

    test('jobs that end together are each done once, or failed', async () => {
      const { db, jobs, work, run, boss } = await setUp({ retries: 0 });
      const numbers = [0, 1, 2, 3, 4, 5, 6, 7];
      for (const n of numbers) await jobs.add(db, 'receipt', n);
      const ran = [];
      const receipt = (n) => ran.push(n) && n === 3 && Promise.reject(new Error('down'));
      const worker = await work({ receipt }, { concurrency: 4 });
      await until(() => ran.length >= numbers.length);
      await worker.stop();
      const open = boss ? "job where state < 'completed'" : 'volute_jobs where due is not null';
      expect([ran.sort(), await run(`select id from ${open}`)]).toEqual([numbers, []]);
      expect(await jobs.failed()).toMatchObject([{ payload: 3 }]);
    });

    test('a worker runs no more handlers at once than its concurrency', async () => {
      const { db, jobs, work } = await setUp();
      for (let n = 0; n < 9; n++) await jobs.add(db, 'receipt', n);
      const counts = [];
      let count = 0;
      async function receipt(n) {
        counts.push(++count);
        await pause(1 + 3 * (n % 3));
        count--;
      }
      await work({ receipt }, { concurrency: 3 });
      await until(() => counts.length === 9);
      expect(Math.max(...counts)).toBe(3);
    });

    test('a worker tells of the errors of the database, and does not run a job again for them', async () => {
      const { db, jobs, work, run, boss } = await setUp();
      const table = boss ? 'job' : 'volute_jobs';
      await jobs.add(db, 'receipt', null);
      const [errors, attempts] = [[], []];
      const receipt = (_, { attempt }) =>
        attempts.push(attempt) === 1 && run(`alter table ${table} rename to away`);
      await work({ receipt }, { concurrency: 2, onError: (error) => errors.push(error) });
      await until(() => errors.length > 2);
      await run(`alter table away rename to ${table}`);
      await until(
        async () =>
          (await run(`select 1 from ${table} ${boss ? "where state = 'active'" : ''}`)).length === 0,
      );
      expect([attempts, errors[0].message]).toEqual([[1], expect.stringContaining(table)]);
    });

    describe('a stored timeout', () => {
      async function storeWith(timeout, events = {}, options = {}) {
        const { db, jobs, work, run } = await setUp({ retries: 0 });
        const machine = defineMachine(Order, {
          attribute: 'status',
          states: { cart: {}, held: { timeout }, expired: {} },
          events: { hold: { to: 'held' }, expire: { to: 'expired' }, ...events },
          after: (transition) =>
            transactionOf(transition).insertInto('jobs').values({ name: transition.to }).execute(),
        });
        const orders = createStore(db, machine, { table: 'orders', jobs, ...options });
        await orders.migrate();
        const eventsOf = async (id) => (await orders.history(id)).map(({ event }) => event);
        return { db, jobs, orders, machine, work, run, eventsOf };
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
        expect(await Promise.all([1, 2, 3].map(eventsOf))).toEqual([
          ['hold', 'expire'],
          ['hold'],
          ['expire'],
        ]);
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

      test.each([
        ['a guard', 'if', {}],
        ['a guard under an engine', 'if', { engine: createEngine() }],
        ['a hook', 'before', {}],
      ])('keeps no more of %s that refuses it than a refused fire does', async (_, phase, options) => {
        let calls = 0;
        async function refuse(transition) {
          calls++;
          transition.object.note = 'written';
          const trx = transactionOf(transition);
          await trx.insertInto('jobs').values({ name: 'queried' }).execute();
          await jobs.add(trx, 'added', null);
          machine.fire(transition.object, 'hold');
          return phase === 'if' ? false : transition.halt('no');
        }
        const timeouts = [
          { after: 1, event: 'release' },
          { after: 2, event: 'expire' },
        ];
        const events = { release: { to: 'cart', [phase]: refuse } };
        const { jobs, machine, orders, work, run, eventsOf } = await storeWith(timeouts, events, options);
        const stored = async () => [
          (await orders.load(1)).note,
          (await run('select name from jobs')).map(({ name }) => name),
          await run(
            isPostgres
              ? "select 1 from job where data ->> 'name' = 'added'"
              : "select 1 from volute_jobs where name = 'added'",
          ),
        ];
        await orders.fire(1, 'hold');
        await expect(orders.fire(1, 'release')).rejects.toMatchObject({ name: 'TransitionError' });
        expect(await stored()).toEqual([null, ['held'], []]);
        calls = 0;
        await work({});
        await until(async () => (await eventsOf(1)).length > 1);
        expect([await eventsOf(1), calls]).toEqual([['hold', 'expire'], 1]);
        expect([await stored(), await jobs.failed()]).toEqual([[null, ['held', 'expired'], []], []]);
      });

      test('follows a time that the store of another machine sets, and withdraws what it takes the reason from', async () => {
        const engine = createEngine();
        engine.when(Order).when({ status: 'held' }).conclude({ total: 0 });
        const { db, orders, work, run, eventsOf } = await storeWith(
          { at: 'paidAt', event: 'expire' },
          {},
          { engine },
        );
        await orders.fire(1, 'hold');
        const enter = ({ object }) => void (object.paidAt = new Date(0));
        await (await migrated(db, toggle.extend({ enter }), { table: 'orders', column: 'note' })).fire(
          1,
          'flip',
        );
        await work({});
        await until(async () => (await eventsOf(1)).length > 1);
        expect(await run('select status, total from orders where id = 1')).toEqual([
          { status: 'expired', total: 10 },
        ]);
      });

      test('is due at a time that a rule concludes, which is then withdrawn, also among facts', async () => {
        const engine = createEngine();
        const facts = createFacts(engine);
        facts.insert({ deadline: new Date(1) });
        facts
          .match('order', Order, { status: 'held' })
          .match('sale', { deadline: gte(new Date(0)) })
          .conclude('order', { paidAt: ({ sale }) => sale.deadline });
        const fromRow = (row) => facts.insert(Object.assign(new Order(), row));
        const timeout = { at: 'paidAt', event: 'expire' };
        const { orders, work, eventsOf } = await storeWith(timeout, {}, { engine, fromRow });
        await orders.fire(1, 'hold');
        await work({});
        await until(async () => (await eventsOf(1)).length > 1);
        expect(await orders.load(1)).toMatchObject({ status: 'expired', paidAt: null });
      });

      test('whose event a requirement refuses is among the failed, and can be retried', async () => {
        const engine = createEngine();
        engine.when({ status: 'expired' }).require({ total: gte(100) });
        const { jobs, orders, work, run, eventsOf } = await storeWith(
          { after: 1, event: 'expire' },
          {},
          { engine },
        );
        await orders.fire(1, 'hold');
        await work({});
        await until(async () => (await jobs.failed()).length > 0);
        await run('update orders set total = 100');
        await jobs.retry((await jobs.failed())[0].id);
        await until(async () => (await eventsOf(1)).length > 1);
        expect(await eventsOf(1)).toEqual(['hold', 'expire']);
      });

      test('may be due at the last time that a Date can hold', async () => {
        const hold = { to: 'held', action: ({ object }) => void (object.due = 8.64e15) };
        const { orders, run } = await storeWith({ at: 'due', event: 'expire' }, { hold });
        await run('alter table orders add column due double precision');
        expect((await orders.fire(1, 'hold')).to).toBe('held');
      });

      test('is refused a time that has no column', async () => {
        const { orders } = await storeWith({ at: 'dueAt', event: 'expire' });
        await expect(orders.fire(1, 'hold')).rejects.toThrow(/due at 'dueAt'.*no such column/);
      });

      test('is refused a time that the mapping does not store', async () => {
        const hold = { to: 'held', action: ({ object }) => void (object.dueAt = new Date(0)) };
        const fromRow = (row) => Object.assign(new Order(), row, { dueAt: row.paidAt });
        const { orders, eventsOf } = await storeWith({ at: 'dueAt', event: 'expire' }, { hold }, { fromRow });
        await expect(orders.fire(1, 'hold')).rejects.toThrow(/due at 'dueAt'.*does not come back/);
        expect(await eventsOf(1)).toEqual([]);
      });

      test('is due at a time that the database works out', async () => {
        const hold = { to: 'held', action: ({ object }) => void (object.since = 1) };
        const { orders, work, run, eventsOf } = await storeWith({ at: 'due', event: 'expire' }, { hold });
        await run('alter table orders add column since integer');
        await run(
          `alter table orders add column due integer generated always as (since + 5) ${isPostgres ? 'stored' : ''}`,
        );
        await orders.fire(1, 'hold');
        await work({});
        await expect.poll(() => eventsOf(1), { timeout: 10_000 }).toEqual(['hold', 'expire']);
      });

      test("follows what a hook's query does to its time", async () => {
        const action = (transition) =>
          transactionOf(transition)
            .updateTable('orders')
            .set({ note: transition.args[0] })
            .where('id', '=', transition.object.id)
            .execute();
        const { orders, work, run, eventsOf } = await storeWith(
          { at: 'note', event: 'expire' },
          { hold: { to: 'held', action } },
        );
        await run("update orders set note = '2020-01-01T00:00:00Z' where id = 1");
        await orders.fire(1, 'hold', { args: [null] });
        await orders.fire(2, 'hold', { args: ['2020-01-01T00:00:00Z'] });
        await work({});
        await expect.poll(() => eventsOf(2), { timeout: 10_000 }).toEqual(['hold', 'expire']);
        expect(await eventsOf(1)).toEqual(['hold']);
      });

      test.each([{ key: 'note' }, { historyTable: 'other' }])(
        'is not handed to a store with %j, which would not find its row as it was left',
        async (options) => {
          const { db, jobs, machine } = await storeWith({ after: 1, event: 'expire' });
          const create = (more) => () => createStore(db, machine, { table: 'orders', jobs, ...more });
          expect(create(options)).toThrow(/another key or historyTable/);
          expect(create({ ...options, name: 'other' })).not.toThrow();
          expect(create({})).not.toThrow();
        },
      );

      test('waits for a time that a rule concludes from what a query has written', async () => {
        const engine = createEngine();
        engine.when(Order).conclude({ paidAt: ({ total }) => new Date(total > 10 ? 4e12 : 0) });
        const { orders, work, run, eventsOf } = await storeWith(
          { at: 'paidAt', event: 'expire' },
          {},
          { engine },
        );
        await orders.fire(1, 'hold');
        await run('update orders set total = 11');
        await work({});
        await until(async () => +new Date((await orders.load(1)).paidAt) === 4e12);
        expect(await eventsOf(1)).toEqual(['hold']);
      });

      test('is armed for the rows whose time can be read, and the first of the others is named', async () => {
        const { orders, work, run, eventsOf } = await storeWith({ at: 'note', event: 'expire' });
        await run("update orders set status = 'held', note = '2020-01-01 00:00:00.5+00'");
        await run("update orders set note = 'soon' where id = 1");
        await expect(orders.armTimeouts()).rejects.toThrow(/leave out 1 of.*row 1.*'soon'/);
        await work({});
        await until(async () => (await eventsOf(2)).length > 0 && (await eventsOf(3)).length > 0);
      });

      test('that keeps setting itself for a time that has come is stopped', async () => {
        const { jobs, orders, work, run, eventsOf } = await storeWith({ at: 'paidAt', event: 'hold' });
        await run(`update orders set "paidAt" = '2020-01-01T00:00:00Z'`);
        await orders.fire(1, 'hold');
        // Skips all but the last two of the thousand rounds.
        await run(
          isPostgres
            ? `update job set data = jsonb_set(data, '{payload}', to_jsonb(replace(data ->> 'payload', '}', ',"round":998}')))`
            : `update volute_jobs set payload = json_set(payload, '$.round', 998)`,
        );
        await work({});
        await until(async () => (await jobs.failed()).length > 0);
        expect([await eventsOf(1), await jobs.failed()]).toMatchObject([
          ['hold', 'hold', 'hold'],
          [{ error: expect.stringMatching(/row 1 keep setting each other/) }],
        ]);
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
  },
  ['libsql', 'pg'],
);
