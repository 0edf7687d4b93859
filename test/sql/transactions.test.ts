import { sql } from 'kysely';
import { expect, test } from 'vitest';
import { ConflictError, transaction, transactionOf } from 'volute/sql';
import { onEachDatabase } from '../support/databases';
import { fail, tick } from '../support/helpers';

onEachDatabase((fresh, isPostgres) => {
  async function setUp(config = {}) {
    const world = await fresh();
    const log = [];
    const orders = await world.store({
      afterCommit: ({ object, to }) => log.push(`${object.id} ${to}`),
      ...config,
    });
    const states = async () =>
      (await world.run('select status from orders where id < 3 order by id')).map(({ status }) => status);
    return { ...world, orders, log, states };
  }

  test('transitions that share a transaction run afterCommit once, after the outermost commit', async () => {
    const { db, orders, log } = await setUp();
    await transaction(db, async (trx) => {
      await orders.fire(1, 'pay', { transaction: trx });
      await transaction(trx, (inner) => orders.fire(1, 'ship', { transaction: inner }));
      log.push(`${(await orders.history(1, { transaction: trx })).length} so far`);
    });
    expect(log).toEqual(['2 so far', '1 paid', '1 shipped']);
  });

  test("a rollback runs no afterCommit, and leaves the caller's object alone", async () => {
    const { db, orders, log, states } = await setUp();
    const order = await orders.load(1);
    await expect(
      transaction(db, (trx) => orders.fire(order, 'pay', { transaction: trx }).then(() => fail())),
    ).rejects.toThrow('refused');
    expect([log, await states(), order.status]).toEqual([[], ['cart', 'cart'], 'cart']);
  });

  test('a failure that is caught costs only its own transition, also when they run at once', async () => {
    const { db, orders, log, states } = await setUp({
      after: ({ object }) => tick().then(() => object.id === 1 && (object.total = -1)),
    });
    await transaction(db, (trx) =>
      Promise.allSettled([1, 2].map((id) => orders.fire(id, 'pay', { transaction: trx }))),
    );
    expect([log, await states()]).toEqual([['2 paid'], ['cart', 'paid']]);
  });

  test('a hook can fire on another row in its transaction, but not on its own', async () => {
    const { orders, log, states } = await setUp({
      after: {
        event: 'pay',
        run: (transition) =>
          orders.fire(transition.args[0], 'cancel', { transaction: transactionOf(transition) }),
      },
    });
    await expect(orders.fire(1, 'pay', { args: [1] })).rejects.toThrow(/in the middle of a transition/);
    await orders.fire(1, 'pay', { args: [2] });
    expect([log, await states()]).toEqual([
      ['1 paid', '2 cancelled'],
      ['paid', 'cancelled'],
    ]);
  });

  test("in the user's own transaction a transition takes part, unless it has afterCommit work", async () => {
    const { db, orders, store, log, states } = await setUp();
    const plain = await store();
    await expect(
      db.transaction().execute((trx) => plain.fire(2, 'pay', { transaction: trx }).then(() => fail())),
    ).rejects.toThrow('refused');
    await db.transaction().execute(async (trx) => {
      await plain.fire(1, 'pay', { transaction: trx });
      await expect(orders.fire(2, 'pay', { transaction: trx })).rejects.toThrow(/transaction\(db, fn\)/);
    });
    expect([log, await states()]).toEqual([[], ['paid', 'cart']]);
  });

  test('afterCommit runs exactly when the row was stored, even if an SQL error was swallowed', async () => {
    const { db, orders, log, states } = await setUp();
    const outcome = transaction(db, async (trx) => {
      await orders.fire(1, 'pay', { transaction: trx });
      await sql`select * from nowhere`.execute(trx).catch(() => {});
    });
    await Promise.allSettled([outcome]);
    expect([log, (await states())[0]]).toEqual(isPostgres ? [[], 'cart'] : [['1 paid'], 'paid']);
  });

  test('of several who race on a row, one wins and only its hooks leave anything', async () => {
    const { store, open, jobs } = await fresh();
    const before = (transition) =>
      tick().then(() => transactionOf(transition).insertInto('jobs').values({ name: 'charge' }).execute());
    const rivals = [];
    for (let i = 0; i < 5; i++)
      rivals.push(await store({ before }, { retries: 50 }, open({}, { busyTimeout: 0 })));
    const outcomes = await Promise.allSettled(rivals.map((orders) => orders.fire(1, 'pay')));
    expect(outcomes.map(({ reason }) => reason?.name ?? 'won').sort()).toEqual([
      ...Array(4).fill('TransitionError'),
      'won',
    ]);
    expect(await jobs()).toEqual(['charge']);
  });

  test('a lock that cannot be had is a ConflictError', async () => {
    const { db, store, open } = await fresh();
    const impatient = open({}, { busyTimeout: 0 });
    if (isPostgres) await sql`set lock_timeout = 1`.execute(impatient);
    const [holder, rival] = [await store(), await store({}, {}, impatient)];
    await transaction(db, async (trx) => {
      await holder.fire(1, 'pay', { transaction: trx });
      await expect(rival.fire(1, 'cancel')).rejects.toMatchObject({
        name: 'ConflictError',
        reason: 'contention',
      });
    });
    expect(await holder.history(1)).toHaveLength(1);
  });

  test('contention is retried as often as asked, and only the last try counts', async () => {
    let failures = 4;
    const busy = Object.assign(new Error('busy'), { code: isPostgres ? '40P01' : 'SQLITE_BUSY' });
    const { orders, log } = await setUp({ after: () => failures-- > 0 && Promise.reject(busy) });
    await expect(orders.fire(1, 'pay', { retries: 1 })).rejects.toThrow(ConflictError);
    expect([(await orders.fire(1, 'pay', { retries: 2 })).sequence, log]).toEqual([1, ['1 paid']]);
  });
});
