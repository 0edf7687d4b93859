import { expect, test } from 'vitest';
import { createEngine, UsageError, ValidationError } from 'volute';
import { TransitionError, UnknownStateError } from 'volute/machine';
import { ConflictError, RowNotFoundError, transactionOf } from 'volute/sql';
import { Order } from '../support/checkout';
import { onEachDatabase } from '../support/databases';
import { collect, fail, tick } from '../support/helpers';

const NOON = new Date('2020-01-01T12:00:00.123Z');
const queue = (name) => (transition) =>
  transactionOf(transition).insertInto('jobs').values({ name }).execute();
const path = (history) => history.map(({ sequence, from, to }) => `${sequence} ${from}>${to}`);

onEachDatabase((fresh) => {
  test('a transition stores the state, the timestamp, changed columns, jobs and a history row', async () => {
    const { store, row, jobs, queries } = await fresh();
    const action = async ({ object, args: [card] }) => {
      await tick();
      object.note = card;
      object.scratch = 'no column';
      return object instanceof Order;
    };
    const orders = await store({
      clock: () => NOON,
      events: { pay: { from: 'cart', to: 'paid', if: async () => true, action, after: queue('receipt') } },
    });
    const metadata = { by_whom: 'web', odd: "'; drop table orders; -- \u0000" };
    const stored = { sequence: 1, from: 'cart', to: 'paid', event: 'pay', metadata, at: NOON };
    expect(await orders.fire(1, 'pay', { args: ['visa'], metadata })).toEqual({ ...stored, result: true });
    expect([await orders.history(1), await jobs()]).toEqual([[stored], ['receipt']]);
    const { status, note, paidAt } = await row();
    expect([status, note, new Date(paidAt)]).toEqual(['paid', 'visa', NOON]);
    expect(queries.find(({ sql }) => sql.startsWith('update')).sql).not.toContain('total');
    expect(queries.filter(({ sql }) => /visa|drop table/.test(sql))).toEqual([]);
  });

  test('transitionTo starts from a NULL column, and history can be paged', async () => {
    const { store, run } = await fresh();
    const orders = await store({ transitions: [{}] });
    expect(await orders.lastTransition(3)).toBeUndefined();
    for (const state of ['shipped', 'cart', 'cancelled']) await orders.transitionTo(3, state);
    await orders.fire(1, 'pay');
    expect(path(await orders.history(3, { after: 1, limit: 1 }))).toEqual(['2 shipped>cart']);
    await run('delete from orders');
    expect(await orders.lastTransition(3)).toMatchObject({ sequence: 3, to: 'cancelled', event: undefined });
  });

  test('events that hooks fire are stored with the first', async () => {
    const { store, row } = await fresh();
    const orders = await store({
      after: { event: 'pay', run: ({ object }) => tick().then(() => orders.machine.fire(object, 'ship')) },
    });
    await orders.fire(1, 'pay');
    expect([path(await orders.history(1)), (await row()).status]).toEqual([
      ['1 cart>paid', '2 paid>shipped'],
      'shipped',
    ]);
  });

  test.each([
    ['a guard refuses', { if: () => false }, TransitionError],
    ['a hook throws', { after: async () => fail() }, 'refused'],
    ['the database refuses a column', { after: ({ object }) => (object.total = -1) }, /check/i],
    [
      'a hook writes the state itself',
      { after: ({ object }) => (object.status = 'shipped') },
      /history would miss/,
    ],
    ['a hook changes the key', { after: ({ object }) => (object.id = 9) }, /changed the key/],
    [
      'a query changes the state',
      { after: (t) => transactionOf(t).updateTable('orders').set({ status: 'shipped' }).execute() },
      ConflictError,
    ],
  ])(
    "when %s, the row, the history, the jobs and the caller's object stay as they were",
    async (_, config, error) => {
      const { store, row, jobs } = await fresh();
      const log = [];
      const orders = await store({ before: queue('mail'), afterCommit: () => log.push('ran'), ...config });
      const [before, order] = [await row(), await orders.load(1)];
      await expect(orders.fire(order, 'pay')).rejects.toThrow(error);
      expect([await row(), { ...order }, await orders.history(1), await jobs(), log]).toEqual([
        before,
        before,
        [],
        [],
        [],
      ]);
    },
  );

  test("the caller's object gets what changed, even if a machine is attached to it", async () => {
    const { store } = await fresh();
    const log = [];
    const orders = await store({ clock: () => NOON, enter: ({ object }) => log.push(object.total++) });
    const engine = createEngine();
    orders.machine.attach(engine);
    const order = engine.watch(await orders.load(1));
    order.note = 'unsaved';
    await orders.fire(order, 'pay');
    expect([{ ...order }, log]).toEqual([
      { id: 1, status: 'paid', total: 11, note: 'unsaved', paidAt: NOON },
      [10],
    ]);
  });

  test('a rescue sheds the queries of the failed transition, even after an SQL error', async () => {
    const { store, jobs } = await fresh();
    const broken = (transition) => transactionOf(transition).selectFrom('nowhere').selectAll().execute();
    const orders = await store({
      events: {
        pay: {
          to: 'paid',
          before: [queue('charge'), broken],
          rescue: { to: 'cancelled', run: queue('apology') },
        },
      },
    });
    expect(await orders.fire(1, 'pay')).toMatchObject({ to: 'cancelled', sequence: 1 });
    expect(await jobs()).toEqual(['apology']);
  });

  test('rules run in the transition, their writes are stored, and their afterCommit waits for the database', async () => {
    const { store, open, row } = await fresh();
    const engine = createEngine();
    const orders = await store({}, { engine });
    const seen = [];
    const other = open();
    engine
      .when('status')
      .when({ status: 'paid' })
      .do(({ object, afterCommit }) => {
        object.note = 'by a rule';
        orders.machine.fire(object, 'ship');
        afterCommit(async () =>
          seen.push(await other.selectFrom('orders').select('status').where('id', '=', 1).execute()),
        );
      });
    await orders.fire(1, 'pay');
    await engine.settled();
    expect([(await row()).note, seen]).toEqual(['by a rule', [[{ status: 'shipped' }]]]);
  });

  test.each([
    ['a rule throws', ({ object }) => object.total && fail()],
    ['the write fails', ({ object }) => (object.total = -1)],
  ])('when %s, all that the rules did is undone unheard', async (_, handler) => {
    const { store, row } = await fresh();
    const engine = createEngine();
    const [heard, stock] = [collect(engine.changes$), engine.watch({ left: 1 })];
    engine.when('note').do(({ afterCommit }) => [stock.left--, afterCommit(() => heard.push('ran'))]);
    engine.when('status').do(handler);
    const orders = await store(
      { before: ({ object }) => tick().then(() => (object.note = 'late')) },
      { engine },
    );
    await expect(orders.fire(1, 'pay')).rejects.toThrow();
    expect([(await row()).status, stock.left, heard]).toEqual(['cart', 1, []]);
  });

  test('a stale caller can ask for a ConflictError', async () => {
    const { store } = await fresh();
    const orders = await store({}, { retries: 3 });
    await orders.fire(1, 'pay', { expect: { state: 'cart', sequence: 0 } });
    for (const stale of [{ state: 'cart' }, { sequence: 0 }]) {
      await expect(orders.fire(1, 'cancel', { expect: stale })).rejects.toMatchObject({
        name: 'ConflictError',
        reason: 'stale',
      });
    }
    expect(await orders.history(1)).toHaveLength(1);
  });

  test('an idempotency key makes a repeated request return the first result', async () => {
    const { store } = await fresh();
    let charges = 0;
    const orders = await store({
      events: { pay: { from: 'cart', to: 'paid', action: () => ({ charge_id: ++charges }) } },
    });
    const pay = (id) => orders.fire(id, 'pay', { idempotencyKey: 'k', expect: { state: 'cart' } });
    const [first, ...repeats] = await Promise.all([pay(1), pay(1), pay(1)]);
    await orders.fire(1, 'ship');
    expect([...repeats, await pay(1), charges]).toEqual([first, first, first, 1]);
    expect((await pay(2)).result).toEqual({ charge_id: 2 });
    await expect(orders.fire(1, 'cancel', { idempotencyKey: 'k' })).rejects.toThrow(
      /was used for "fire pay"/,
    );
  });

  test('a missing row, an unknown state and bad arguments each get their own error', async () => {
    const { store, run } = await fresh();
    const orders = await store();
    await run("update orders set status = 'lost' where id = 2");
    for (const key of [99, 'abc', 2n ** 40n])
      await expect(orders.fire(key, 'pay')).rejects.toThrow(RowNotFoundError);
    expect(await orders.history('abc')).toEqual([]);
    await expect(orders.fire(2, 'pay')).rejects.toThrow(UnknownStateError);
    for (const key of [undefined, 1.5, 2 ** 60, {}])
      await expect(orders.fire(key, 'pay')).rejects.toThrow(/A key is/);
    await expect(orders.fire(1, 'pay', { meta: 1 })).rejects.toThrow(UsageError);
  });

  test('metadata that JSON would lose is refused, before any hook runs', async () => {
    const orders = await (await fresh()).store({ before: () => fail('ran') });
    const loop = {};
    loop.loop = loop;
    for (const metadata of [{ n: 1n }, { n: Number.NaN }, { f() {} }, new Map(), [undefined], loop]) {
      await expect(orders.fire(1, 'pay', { metadata })).rejects.toThrow(
        /The metadata cannot be stored as JSON: .+\./,
      );
    }
  });
});

onEachDatabase((open) => {
  test('a broken requirement refuses a stored transition, and conclusions are stored with one', async () => {
    const { store, row } = await open();
    const engine = createEngine();
    engine.when({ status: 'paid' }).conclude({ note: ({ total }) => `paid ${total}` });
    engine.when({ status: 'paid' }).require({ total: [20, 30] });
    const orders = await store(
      { after: async ({ object, args }) => (object.total = await args[0]) },
      { engine },
    );
    await expect(orders.fire(1, 'pay', { args: [5] })).rejects.toThrow(ValidationError);
    expect([await row(), await orders.history(1)]).toMatchObject([
      { status: 'cart', total: 10, note: null },
      [],
    ]);
    await orders.fire(1, 'pay', { args: [20] });
    expect(await row()).toMatchObject({ status: 'paid', note: 'paid 20' });
  });
});
