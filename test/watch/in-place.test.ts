import { inspect } from 'node:util';
import { describe, expect, test } from 'vitest';
import { becomes, createEngine, gt, isWatched, lte, ref, unwrap, ValidationError } from 'volute';
import { createFacts } from 'volute/facts';
import { defineMachine } from 'volute/machine';
import { collect, counter, heardBy, isCollected, undone } from '../support/helpers';

class Customer {
  tier = 'basic';
  limit = 100;
}

class Order {
  state = 'cart';
  total = 0;
  label = 'small';
  lines = [];
  customer = new Customer();
  get doubled() {
    return 2 * this.total;
  }
  add(price) {
    this.lines.push({ price });
  }
}

function shop(options = { inPlace: [Order, Customer] }) {
  const engine = createEngine(options);
  const orders = engine.when(Order);
  orders.conclude({ total: ({ lines }) => lines.reduce((sum, { price }) => sum + price, 0) });
  orders.when({ total: gt(10) }).conclude({ label: 'large' });
  orders.require({ total: lte(ref('customer.limit')) });
  return { engine, orders };
}

describe('an object that is watched in place', () => {
  test('is the object itself, and looks as it did', () => {
    const order = new Order();
    const before = [JSON.stringify(order), inspect(order), Object.keys(order)];
    expect(shop().engine.watch(order)).toBe(order);
    expect([JSON.stringify(order), inspect(order), Object.keys(order)]).toEqual(before);
    expect([isWatched(order), unwrap(order) === order, order.add]).toEqual([true, true, Order.prototype.add]);
  });

  test('is heard at paths and getters, through instances that keep their identity', () => {
    const { engine, orders } = shop();
    const heard = heardBy(orders.when('customer.tier', 'doubled', 'lines.*.price'));
    const edges = counter(orders.when(becomes({ 'customer.tier': 'gold' })));
    const order = new Order();
    const { customer } = order;
    engine.watch(order);
    customer.tier = 'gold';
    order.add(2);
    order.lines[0].price = 3;
    expect(heard.filter(([path]) => path !== 'lines')).toEqual([
      ['customer.tier', 'basic', 'gold'],
      ['doubled', 0, 4],
      ['lines.0.price', 2, 3],
      ['doubled', 4, 6],
    ]);
    expect([order.customer === customer, edges.runs]).toEqual([true, 1]);
  });

  test('has conclusions drawn, and refused writes undone', () => {
    const order = shop().engine.watch(new Order());
    order.add(20);
    expect(() => order.add(90)).toThrow(ValidationError);
    expect(() => (order.customer.limit = 5)).toThrow(ValidationError);
    expect([order.total, order.label, order.lines.length, order.customer.limit]).toEqual([
      20,
      'large',
      1,
      100,
    ]);
  });

  test('has a later attribute heard if a rule names it, and gone again after a rollback', () => {
    const { engine, orders } = shop();
    const order = engine.watch(new Order());
    const heard = heardBy(orders.when('note'));
    undone(engine, () => (order.note = 'no'));
    expect(Object.keys(order)).not.toContain('note');
    order.note = 'yes';
    expect([heard, Object.keys(order).at(-1)]).toEqual([[['note', undefined, 'yes']], 'note']);
  });

  test('has snapshots, what-if questions and a history', () => {
    const { engine } = shop();
    const order = engine.watch(new Order());
    const history = engine.history(order);
    const empty = engine.snapshot(order);
    expect(engine.produce(order, (draft) => draft.add(30)).label).toBe('large');
    expect(engine.snapshot(order)).toBe(empty);
    order.add(20);
    expect([structuredClone(engine.snapshot(order)).lines, empty.total]).toEqual([[{ price: 20 }], 0]);
    history.undo();
    expect([order.total, order.label]).toEqual([0, 'small']);
  });

  test('is a fact, and obeys a machine', () => {
    const { engine } = shop();
    const facts = createFacts(engine);
    const paid = facts.match('order', Order, { state: 'paid' });
    defineMachine(Order, {
      states: ['cart', 'paid', 'shipped'],
      events: { pay: { from: 'cart', to: 'paid' }, ship: { from: 'paid', to: 'shipped' } },
    }).attach(engine);
    const order = new Order();
    expect(facts.insert(order)).toBe(order);
    expect(() => (order.state = 'shipped')).toThrow(/cart/);
    order.state = 'paid';
    expect(paid.results()[0].order).toBe(order);
  });

  test('comes from watchClass', () => {
    const engine = createEngine();
    const heard = heardBy(engine.when('tier'));
    const customer = new (engine.watchClass(Customer, { inPlace: true }))();
    customer.tier = 'gold';
    expect([unwrap(customer) === customer, heard]).toEqual([true, [['tier', 'basic', 'gold']]]);
  });

  test('is refused where it could not be heard, or would have two identities', () => {
    const [engine, other] = [createEngine(), createEngine()];
    const inPlace = (object) => () => engine.watch(object, { inPlace: true });
    expect(inPlace(Object.seal(new Order()))).toThrow(/sealed/);
    expect(inPlace(engine.watch(new Order()))).toThrow(/already has a proxy/);
    expect(inPlace(other.watch(new Order(), { inPlace: true }))).toThrow(/Another engine/);
  });

  test('is not kept alive by the engine', async () => {
    const { engine } = shop();
    expect(await isCollected(new WeakRef(engine.watch(new Order())))).toBe(true);
  });
});

describe.each([
  ['a proxy', {}],
  ['in place', { inPlace: [Order, Customer] }],
])('with %s', (_, options) => {
  test('unwatch gives the original as it is, and ends its rules and requirements', () => {
    const { engine } = shop(options);
    const order = engine.watch(new Order());
    const { customer } = order;
    order.add(20);
    const changes = collect(engine.changes$);
    const original = engine.unwatch(order);
    customer.limit = 5;
    order.add(500);
    expect([original.total, original.label, isWatched(order)]).toEqual([20, 'large', false]);
    expect(changes.map(({ attribute }) => attribute)).toEqual(['limit']);
    expect(Object.getOwnPropertyDescriptor(original, 'total').value).toBe(20);
  });

  test('a rollback takes unwatch back, with the fact that it retracted', () => {
    const { engine } = shop(options);
    const facts = createFacts(engine);
    const order = facts.insert(new Order());
    undone(engine, () => engine.unwatch(order));
    order.add(20);
    expect([order.label, facts.all(Order).length]).toEqual(['large', 1]);
    engine.unwatch(order);
    expect(facts.all(Order)).toEqual([]);
  });

  test('base values let a loaded object withdraw a conclusion', () => {
    const { engine } = shop(options);
    const order = engine.watch(Object.assign(new Order(), { label: undefined }));
    order.add(20);
    const { lines, label, total, baseValues } = JSON.parse(
      JSON.stringify({ ...order, baseValues: engine.baseValues(order) }),
    );
    expect(baseValues).toEqual({ total: 0, label: null });
    const loaded = engine.watch(Object.assign(new Order(), { lines, label, total }), { baseValues });
    expect(loaded.label).toBe('large');
    loaded.lines.pop();
    expect([loaded.label, engine.baseValues(loaded)]).toEqual([null, { total: 0 }]);
  });
});

test('a watched instance of a built-in class has snapshots and drafts', () => {
  class Sensor extends EventTarget {
    celsius = 20;
    isHot = false;
  }
  const engine = createEngine();
  engine.when({ celsius: gt(30) }).conclude({ isHot: true });
  const sensor = engine.watch(new Sensor());
  const next = engine.produce(sensor, (draft) => {
    draft.celsius = 40;
  });
  expect([next.isHot, sensor.isHot, engine.snapshot(sensor).celsius]).toEqual([true, false, 20]);
});

test('an attribute that was deleted in place is heard again once the object is watched again', () => {
  const engine = createEngine({ inPlace: [Customer] });
  const heard = heardBy(engine.when('tier'));
  const customer = engine.watch(new Customer());
  delete customer.tier;
  customer.tier = 'silver';
  engine.watch(customer).tier = 'gold';
  expect(heard).toEqual([['tier', 'silver', 'gold']]);
});
