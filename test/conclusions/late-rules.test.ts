import { expect, test } from 'vitest';
import { createEngine, gt, lt, ref, satisfies, unwrap } from 'volute';
import { createFacts } from 'volute/facts';
import { collect, counter, fail, isCollected, undone } from '../support/helpers';

class Customer {
  spent = 500;
  tier = 'basic';
}

class Order {
  total = 80;
  discount = 0;
  note = '';
  constructor(public customer = new Customer()) {}
  get isGold() {
    return this.customer.tier === 'gold';
  }
}

const promote = (engine) =>
  engine
    .when(Customer)
    .when({ spent: gt(100) })
    .conclude({ tier: 'gold' });

test.each([
  ['a read', (_, order) => order.discount],
  ['JSON', (_, order) => JSON.parse(JSON.stringify(order)).discount],
  ['a spread', (_, order) => ({ ...order }).discount],
  ['a descriptor', (_, order) => Object.getOwnPropertyDescriptor(order, 'discount').value],
  ['a snapshot', (engine, order) => engine.snapshot(order).discount],
  ['a snapshot of its holder', (engine, _, holder) => engine.snapshot(holder).orders[0].discount],
  ['produce', (engine, order) => engine.produce(order, () => {}).discount],
  ['why', (engine, order) => Number(engine.why(order, 'discount').value)],
  ['a read in a transaction', (engine, order) => engine.transaction(() => order.discount)],
])('a conclusion that is added or replaced shows in %s', (_, read) => {
  for (const inPlace of [false, true]) {
    const engine = createEngine();
    const order = engine.watch(new Order(), { inPlace });
    const holder = engine.watch({ orders: [order] });
    if (inPlace && String(read).includes('Descriptor')) continue;
    expect(read(engine, order, holder)).toBe(0);
    const first = engine.when(Order).conclude({ discount: 5 });
    expect(read(engine, order, holder)).toBe(5);
    const second = engine.when(Order).conclude({ discount: 8 }, { replaces: first });
    expect(read(engine, order, holder)).toBe(8);
    second.remove();
    expect(read(engine, order, holder)).toBe(0);
  }
});

test('the read that draws it is a cascade, which rules and streams hear of', () => {
  const engine = createEngine();
  const order = engine.watch(new Order());
  const commits = collect(engine.commits$);
  engine.when('discount').do(({ object, value }) => (object.note = `${value} off`));
  engine.when(Order).conclude({ discount: 5 });
  expect([order.discount, order.note, commits.length]).toEqual([5, '5 off', 1]);
});

test('it shows through a conclusion of another object', () => {
  const engine = createEngine();
  engine.when(Order).when({ 'customer.tier': 'gold' }).conclude({ discount: 9 });
  const order = engine.watch(new Order());
  promote(engine);
  expect(order.discount).toBe(9);
});

test.each([{ 'customer.tier': 'gold' }, { isGold: true }])(
  'the filter %j sees it on another object',
  (state) => {
    const engine = createEngine();
    const heard = counter(engine.when(Order).when('note').when(state));
    const order = engine.watch(new Order());
    const spare = engine.watch(new Customer());
    promote(engine);
    order.note = 'first';
    engine.watch(new Order(unwrap(spare))).note = 'second';
    expect(heard.runs).toBe(2);
  },
);

test('joins see it on facts that nothing has touched', () => {
  const engine = createEngine();
  const facts = createFacts(engine);
  facts
    .match('order', Order)
    .some(Customer, { tier: 'gold', spent: gt(ref('order.total')) })
    .conclude('order', { discount: 7 });
  const order = facts.insert(new Order());
  facts.insert(new Customer());
  promote(engine);
  expect(order.discount).toBe(7);
});

test('it stays when the transaction that drew it is undone', () => {
  const engine = createEngine();
  const order = engine.watch(new Order());
  engine.when(Order).conclude({ discount: ({ total }) => total / 10 });
  undone(engine, () => expect([order.discount, (order.total = 200), order.discount]).toEqual([8, 200, 20]));
  expect(order.discount).toBe(8);
});

test('one that throws makes each read of its attribute throw, until it is removed', () => {
  const engine = createEngine();
  const order = engine.watch(new Order());
  const rule = engine.when(Order).conclude({ discount: () => fail('no rate') });
  for (const _ of [1, 2]) expect(() => order.discount).toThrow('no rate');
  expect(order.total).toBe(80);
  rule.remove();
  expect(order.discount).toBe(0);
});

test('a requirement that comes with it refuses no read', () => {
  const engine = createEngine();
  const order = engine.watch(new Order());
  engine.when(Order).require({ discount: lt(3) });
  engine.when(Order).conclude({ discount: 5 });
  expect([order.discount, engine.validate(order).length]).toEqual([5, 1]);
});

test.each([
  ['holds', (orders, table) => orders.conclude({ discount: () => table.size })],
  [
    'does not hold',
    (orders, table) => orders.when({ total: satisfies((it) => table.has(it)) }).conclude({ discount: 1 }),
  ],
  ['is met', (orders, table) => orders.require({ total: satisfies((it) => !table.has(it)) })],
  ['has fired', (orders, table) => orders.when('total').do(() => table.size)],
  [
    'is in a group',
    (orders, table) => orders.nest((group) => group.conclude({ discount: () => table.size })),
  ],
])('a removed rule that %s can be collected while its objects live', async (_, define) => {
  const engine = createEngine();
  engine.when(Order).conclude({ discount: 2 }, { priority: -1 });
  const order = engine.watch(new Order());
  const use = () => {
    const table = new Map();
    const rule = define(engine.when(Order), table);
    order.total++;
    rule.remove();
    return new WeakRef(table);
  };
  expect([await isCollected(use()), order.discount]).toEqual([true, 2]);
});

test('a requirement that is added later meets an object when an instance is read from it', () => {
  class Customer {
    limit = 100;
  }
  const engine = createEngine();
  const order = engine.watch({ total: 50, customer: new Customer() });
  engine.when({ total: 50 }).require({ 'customer.limit': 100 });
  expect(() => {
    order.customer.limit = 1;
  }).toThrow('customer.limit');
});

test('a replacement that throws leaves the old conclusion', () => {
  const engine = createEngine();
  const old = engine.when().conclude({ fee: 5 });
  const order = engine.watch({ fee: 0 });
  expect(() => engine.when().conclude({ fee: (it) => it.typo.fee }, { replaces: old })).toThrow('threw');
  expect([engine.rules(), order.fee]).toEqual([[old], 5]);
});

test('conclusions catch up with an object that is watched again, and follow base values', () => {
  const engine = createEngine();
  const tariff = engine.watch({ kind: 'tariff', rate: 1, fee: 0 });
  engine.when({ kind: 'tariff' }).conclude({ fee: 5 });
  engine
    .when({ kind: 'row' })
    .conclude({ rate: () => tariff.rate, base: () => engine.baseValues(tariff).fee });
  const row = engine.watch({ kind: 'row' });
  tariff.fee = 7;
  expect(row.base).toBe(7);
  engine.unwatch(tariff).rate = 4;
  engine.watch(tariff);
  expect(row.rate).toBe(4);
});

test('an attribute behind an accessor is still concluded after it has been nil', () => {
  class Gauge {
    raw = undefined;
    #shown;
    get shown() {
      return this.#shown;
    }
    set shown(value) {
      this.#shown = value;
    }
  }
  const engine = createEngine();
  engine.when(Gauge).conclude({ shown: ({ raw }) => raw }, { name: 'copy' });
  const gauge = engine.watch(new Gauge());
  gauge.raw = 1;
  gauge.shown = 9;
  expect([gauge.shown, engine.why(gauge, 'shown').rule]).toEqual([1, 'copy']);
});
