import { expect, test } from 'vitest';
import { createEngine, gt, lte, notNil, ref, satisfies, ValidationError } from 'volute';
import { defineMachine } from 'volute/machine';
import { collect, fail, thrownBy, tick } from '../support/helpers';

class Customer {
  limit = 100;
}
class Order {
  state = 'cart';
  customer = new Customer();
  price = 10;
  quantity = 1;
  total = 0;
  name = 'a';
}

function setUp(values = {}) {
  const engine = createEngine();
  const orders = engine.when(Order);
  orders.conclude({ total: ({ price, quantity }) => price * quantity });
  orders.require({ total: lte(ref('customer.limit')) }, { name: 'credit', message: 'over the limit' });
  const sane = orders.require({ quantity: gt(0), name: /./ }, { name: 'sane' });
  return { engine, orders, sane, order: engine.watch(Object.assign(new Order(), values)) };
}

test('a broken requirement undoes the cascade, and every failure is listed', () => {
  const { engine, order } = setUp();
  const changes = collect(engine.changes$);
  const error = thrownBy(() =>
    engine.transaction(() => Object.assign(order, { price: -200, quantity: -1, name: '' })),
  );
  expect(error).toBeInstanceOf(ValidationError);
  expect(error.failures).toEqual([
    {
      rule: 'credit',
      message: 'over the limit',
      path: 'total',
      expected: "lte(ref('customer.limit'))",
      actual: 200,
    },
    {
      rule: 'sane',
      message: 'quantity is -1, and has to be above 0',
      path: 'quantity',
      expected: 'gt(0)',
      actual: -1,
    },
    {
      rule: 'sane',
      message: "name is '', and has to be text like /./",
      path: 'name',
      expected: '/./',
      actual: '',
    },
  ]);
  expect([error.failures[0].object === order, order.total, changes]).toEqual([true, 10, []]);
  expect(() => (order.customer.limit = 5)).toThrow('over the limit');
  expect(() => engine.setQuietly(order, { quantity: 0 })).toThrow(ValidationError);
});

test('it never sees half an update, whether a transaction or a rule completes it', () => {
  const { engine, orders, order } = setUp();
  engine.transaction(() => [(order.quantity = 20), order.total, (order.customer.limit = 200)]);
  orders.when({ total: gt(200) }).do(() => (order.customer.limit = order.total));
  order.quantity = 30;
  expect(order.customer.limit).toBe(300);
});

test('watch refuses nothing, and an object that starts out broken can be mended step by step', () => {
  const { engine, order } = setUp({ price: 200, name: '' });
  const history = engine.history(order);
  order.note = 'untouched';
  expect(thrownBy(() => order.price++).failures.map(({ path }) => path)).toEqual(['total', 'name']);
  order.price = 1;
  order.name = 'b';
  expect(engine.validate(order)).toEqual([]);
  while (history.undo());
  expect(engine.validate(order)).toHaveLength(2);
});

test('an object is checked from the moment that it is watched in a transaction', () => {
  const { engine } = setUp();
  expect(() => engine.transaction(() => (engine.watch(new Order()).quantity = 50))).toThrow('over the limit');
  expect(engine.transaction(() => engine.watch(Object.assign(new Order(), { quantity: 50 }))).total).toBe(
    500,
  );
});

test('one that is added later judges the first change that touches it, and one that is removed none', () => {
  const { engine, orders, order, sane } = setUp();
  const other = engine.watch(new Order());
  orders.require({ price: gt(50) });
  order.name = 'untouched';
  expect(() => other.price++).toThrow(ValidationError);
  sane.remove();
  order.quantity = 0;
  expect(order.total).toBe(0);
});

test('validate lists the same for any object, and changes nothing', () => {
  const { engine, orders, order } = setUp();
  const plain = Object.assign(new Order(), { quantity: 11 });
  const { failures } = thrownBy(() => (order.quantity = 11));
  for (const object of [plain, Object.freeze(Object.assign(new Order(), plain))])
    expect(engine.validate(object)).toEqual(failures);
  orders.conclude({ price: 1000 });
  expect([engine.validate(order).length, order.price, plain.total]).toEqual([1, 1000, 0]);
});

test('a test that throws is named by a write, and listed by validate', () => {
  const { engine, orders, order } = setUp();
  orders.require({ name: satisfies(() => fail('boom')) }, { name: 'odd' });
  expect(() => (order.name = 'b')).toThrow('The requirement odd threw Error: boom');
  expect(engine.validate(order)).toMatchObject([{ rule: 'odd', message: 'boom' }]);
});

test('a what-if is concluded from and refused as the real write is', () => {
  const { engine, order } = setUp();
  expect(engine.produce(order, (draft) => void draft.quantity++).total).toBe(20);
  expect(() => engine.produce(order, (draft) => void (draft.customer.limit = 1))).toThrow('over the limit');
});

test.each(['fire', 'fireAsync'])(
  'under %s, guards see conclusions, and requirements the whole transition',
  async (fire) => {
    const { engine, orders, order } = setUp();
    const stamp = (object, receipt) => (object.receipt = receipt);
    const machine = defineMachine(Order, {
      states: ['cart', 'paid'],
      events: {
        pay: {
          to: 'paid',
          if: ({ object }) => object.total > 10,
          after: ({ object, args }) => stamp(object, args[0]),
        },
      },
      before: fire === 'fire' ? () => {} : tick,
    });
    orders.when({ state: 'paid' }).require({ receipt: notNil });
    expect(engine.transaction(() => [order.quantity++, machine.can(order, 'pay')][1])).toBe(true);
    await expect(async () => machine[fire](order, 'pay', null)).rejects.toThrow(ValidationError);
    expect(order.state).toBe('cart');
    await machine[fire](order, 'pay', 'r1');
    expect(order.state).toBe('paid');
  },
);
