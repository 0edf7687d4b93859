import { sql } from 'kysely';
import { expect, test } from 'vitest';
import { transaction, transactionOf } from 'volute/sql';
import { checkout, migrated, toggle } from '../support/checkout';
import { onEachDatabase, onEachDriver } from '../support/databases';
import { fail, tick } from '../support/helpers';

const queue = (db, name) => db.insertInto('jobs').values({ name }).execute();

async function byHand(db, work) {
  const trx = await db.startTransaction().execute();
  await work(trx);
  await trx.commit().execute();
}

const WAYS_TO_OPEN = [
  ['transaction()', transaction],
  ["Kysely's transaction()", (db, work) => db.transaction().execute(work)],
  ["Kysely's startTransaction()", byHand],
];

onEachDriver((fresh, isPostgres) => {
  test.each(WAYS_TO_OPEN)("a tenant's store keeps to its schema in %s of another", async (_, within) => {
    const { db, run, place, row, store } = await fresh();
    const schema = `${place.schema}_b`;
    await run(isPostgres ? `create schema ${schema}` : `attach ':memory:' as ${schema}`);
    await run(`create table ${schema}.orders (id integer primary key, status text)`);
    await run(`insert into ${schema}.orders values (1, 'paid')`);
    const [home, tenant] = [
      await store(),
      await migrated(db.withSchema(schema), checkout, { table: 'orders' }),
    ];
    await within(db, async (trx) => {
      await tenant.fire(1, 'ship', { transaction: trx });
      await home.fire(1, 'cancel', { transaction: trx.withSchema(schema) });
      expect([
        await tenant.load(1, { transaction: trx }),
        await tenant.history(1, { transaction: trx }),
      ]).toMatchObject([{ status: 'shipped' }, [{ to: 'shipped' }]]);
    });
    expect([await row(), await tenant.load(1)]).toMatchObject([
      { status: 'cancelled' },
      { status: 'shipped' },
    ]);
    if (isPostgres) await run(`drop schema ${schema} cascade`);
  });
});

onEachDatabase((fresh, isPostgres, { driver }) => {
  test('a transaction that is derived from ours is ours', async () => {
    const { db, store } = await fresh();
    const log = [];
    const orders = await store({ afterCommit: ({ to }) => log.push(to) });
    await transaction(db, async (trx) => {
      await orders.fire(1, 'pay', { transaction: trx.withoutPlugins() });
      await orders.fire(1, 'ship', { transaction: trx.withSchema('elsewhere').withTables() });
      log.push('commit');
    });
    expect(log).toEqual(['commit', 'paid', 'shipped']);
  });

  test.each(WAYS_TO_OPEN)('a failure in %s takes only its own writes with it', async (_, within) => {
    const { db, store, jobs } = await fresh();
    let begin: () => void;
    const begun = new Promise((resolve) => (begin = resolve));
    const orders = await store({
      before: async (transition) => {
        await queue(transactionOf(transition), 'hook');
        begin();
        await tick();
        fail();
      },
    });
    await within(db, async (trx) => {
      const refused = expect(orders.fire(1, 'pay', { transaction: trx })).rejects.toThrow('refused');
      await Promise.all([queue(trx, 'early'), begun.then(() => queue(trx, 'meanwhile')), refused]);
    });
    expect((await jobs()).sort()).toEqual(['early', 'meanwhile']);
  });

  test('a rescue starts from the row as it was, and does not run the failed hook again', async () => {
    const { store, row, jobs } = await fresh();
    let runs = 0;
    const orders = await store({
      before: async (transition) => {
        runs++;
        transition.object.total = await 99;
        await queue(transactionOf(transition), 'charge');
        fail();
      },
      rescue: { to: 'cancelled' },
    });
    await orders.fire(1, 'pay');
    expect([await row(), await jobs(), runs]).toMatchObject([
      { status: 'cancelled', total: 10, paidAt: null },
      [],
      1,
    ]);
  });

  test('a deadlock is retried, not rescued', async () => {
    const { store } = await fresh();
    const failures = [Object.assign(new Error('busy'), { code: isPostgres ? '40P01' : 'SQLITE_BUSY' })];
    const orders = await store({
      before: () => failures.length > 0 && Promise.reject(failures.pop()),
      rescue: { to: 'cancelled' },
    });
    expect(await orders.fire(1, 'pay', { retries: 1 })).toMatchObject({ to: 'paid', sequence: 1 });
  });

  const notes = toggle.extend({ attribute: 'note', enter: ({ object }) => (object.total += 1) });
  test.each([
    ['its store', (store, transition) => store.fire(1, 'flip', { transaction: transactionOf(transition) })],
    ['the machine, in memory', (_, { object }) => notes.fire(object, 'flip')],
  ])('a hook that moves a second machine of the row by %s loses nothing', async (_, flip) => {
    const { db, store, row } = await fresh();
    const second = await migrated(db, notes, { table: 'orders' });
    const orders = await store({
      after: async (transition) => {
        transition.object.total += 100;
        await flip(second, transition);
        transition.object.total += 1000;
        if (transition.args[0]) fail();
      },
    });
    await orders.fire(1, 'pay');
    await expect(orders.fire(1, 'ship', { args: [true] })).rejects.toThrow('refused');
    expect([await row(), await orders.history(1), await second.history(1)]).toMatchObject([
      { status: 'paid', note: 'on', total: 1111 },
      [{ to: 'paid' }],
      [{ to: 'on' }],
    ]);
  });

  test('a failing afterCommit is reported, and the transition stands', async () => {
    const { store, row } = await fresh();
    const errors = [];
    const orders = await store(
      { afterCommit: [() => fail('now'), async () => fail('later')] },
      { onError: ({ message }) => errors.push(message) },
    );
    await orders.fire(1, 'pay');
    expect([errors, (await row()).status]).toEqual([['now', 'later'], 'paid']);
  });

  test("a repeated request brings the caller's object up to date", async () => {
    const orders = await (await fresh()).store({ enter: ({ object }) => (object.note = 'seen') });
    const [first, second] = [await orders.load(1), await orders.load(1)];
    for (const order of [first, second]) await orders.fire(order, 'pay', { idempotencyKey: 'k' });
    expect(second).toMatchObject({ status: 'paid', note: 'seen' });
  });

  if (driver !== 'pg') return;

  test('a connection that is lost in a hook costs that one transition', async () => {
    const { store, run } = await fresh();
    const orders = await store({
      before: {
        event: 'cancel',
        async run(transition) {
          const [{ pid }] = (await sql`select pg_backend_pid() as pid`.execute(transactionOf(transition)))
            .rows;
          await run(`select pg_terminate_backend(${pid}, 5000)`);
        },
      },
    });
    await expect(orders.fire(1, 'cancel')).rejects.toThrow(/connection/i);
    expect(await orders.fire(1, 'pay')).toMatchObject({ from: 'cart', sequence: 1 });
  });
});
