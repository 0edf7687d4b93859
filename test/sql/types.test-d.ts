import type { Kysely } from 'kysely';
import { expectTypeOf, test } from 'vitest';
import { createEngine } from 'volute';
import { defineMachine, type Transition } from 'volute/machine';
import { createJobs, createStore, transaction } from 'volute/sql';

class Order {
  id = 0;
  state = 'cart';
}
declare const db: Kysely<{ orders: { id: number; state: string } }>;
const machine = defineMachine(Order, {
  states: ['cart', 'paid'],
  groups: { open: ['cart'] },
  events: {
    pay: { to: 'paid', action: async ({ args: [card] }: Transition<Order, [card: string]>) => card.length },
    reset: { to: 'cart' },
  },
});
const orders = createStore(db, machine, { table: 'orders', engine: createEngine<Order>() });

test('a store has the names and arguments of its machine', async () => {
  expectTypeOf((await orders.fire(1, 'pay', { args: ['visa'] })).result).toEqualTypeOf<number>();
  expectTypeOf((await orders.fire(new Order(), 'reset')).to).toEqualTypeOf<'cart' | 'paid'>();
  expectTypeOf(await orders.load(1n)).toEqualTypeOf<Order>();
  db.selectFrom('orders').where(orders.inState('open', 'paid'));
  await transaction(db, (trx) => orders.transitionTo(1, 'paid', { transaction: trx }));
  // @ts-expect-error
  orders.fire(1, 'pay');
  // @ts-expect-error
  orders.fire(1, 'pya');
  // @ts-expect-error
  orders.inState('payd');
});

test('jobs take a typed transaction, and handlers that an interface describes', async () => {
  interface Handlers {
    receipt(order: { id: number }): void;
  }
  const jobs = createJobs(db);
  expectTypeOf(await transaction(db, (trx) => jobs.add(trx, 'receipt', null))).toEqualTypeOf<string>();
  await db.transaction().execute((trx) => transaction(trx, (inner) => jobs.add(inner, 'receipt', null)));
  await jobs.work({} as Handlers);
  await jobs.work({ receipt: (_, { attempt }) => expectTypeOf(attempt).toEqualTypeOf<number>() });
});
