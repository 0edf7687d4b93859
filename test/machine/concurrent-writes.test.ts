import { expect, test } from 'vitest';
import { createEngine, lte, ref } from 'volute';
import { defineMachine } from 'volute/machine';
import { collect, tick } from '../support/helpers';

class Order {
  state = 'cart';
  fee = 0;
  price = 1;
  total = 0;
}

/** Starts a transition that sets the fee, and then waits until `end` is called with an error or with nothing. */
async function paying(engine, order) {
  let settle = (_error) => {};
  const before = ({ object }) => {
    object.fee = 100;
    return new Promise((resolve, reject) => (settle = (error) => (error ? reject(error) : resolve())));
  };
  const machine = defineMachine(Order, { states: ['cart', 'paid'], events: { pay: { to: 'paid', before } } });
  machine.attach(engine);
  const pending = machine.fireAsync(order, 'pay').catch(() => {});
  await tick();
  return (error) => [settle(error), pending][1];
}

test('a write over that of a waiting transition is heard and undone in the order of the writes', async () => {
  const engine = createEngine();
  const order = engine.watch(new Order());
  const [changes, history] = [collect(engine.when('fee').changes$), engine.history(order)];
  const end = await paying(engine, order);
  order.fee = 3;
  await end();
  expect(changes.map(({ value }) => value)).toEqual([100, 3]);
  while (history.undo());
  expect([order.state, order.fee]).toEqual(['cart', 0]);
});

test('streams hear the correction of what was concluded from a transition that then failed', async () => {
  const engine = createEngine();
  engine.when(Order).conclude({ total: ({ fee, price }) => fee + price });
  const order = engine.watch(new Order());
  const changes = collect(engine.when('total').changes$);
  const end = await paying(engine, order);
  order.price = 2;
  await end(new Error('declined'));
  expect([order.total, changes.map(({ value }) => value)]).toEqual([2, [102, 2]]);
});

test('a requirement that held only through a transition that then failed is reported', async () => {
  const engine = createEngine();
  engine.when(Order).require({ total: lte(ref('fee')) }, { message: 'not covered' });
  const order = engine.watch(new Order());
  const errors = collect(engine.errors$);
  const end = await paying(engine, order);
  order.total = 50;
  await end(new Error('declined'));
  expect(errors.map((it) => String(it.error ?? it))).toEqual([expect.stringContaining('not covered')]);
});

test.each([
  [0, 1, 2],
  [0, 2, 1],
  [1, 0, 2],
  [1, 2, 0],
  [2, 0, 1],
  [2, 1, 0],
])(
  'transitions that have written over each other and all fail leave nothing, in the order %i %i %i',
  async (...order) => {
    const engine = createEngine();
    const stock = engine.watch({ left: 10 });
    const refusals = [];
    const reserve = () => {
      stock.left--;
      return new Promise((_, reject) => refusals.push(reject));
    };
    const machine = defineMachine({
      states: ['cart', 'paid'],
      events: { pay: { to: 'paid', before: reserve } },
    });
    const payments = order.map(() => machine.fireAsync(engine.watch({ state: 'cart' }), 'pay'));
    await expect.poll(() => stock.left).toBe(7);

    for (const index of order) {
      refusals[index](new Error('declined'));
      await expect(payments[index]).rejects.toThrow('declined');
    }
    expect(stock.left).toBe(10);
  },
);
