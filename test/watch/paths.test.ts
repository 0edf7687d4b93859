import { describe, expect, test } from 'vitest';
import { becomes, createEngine, gt, includes, isWatched, unwrap } from 'volute';
import { collect, counter, fail, heardBy, isCollected, undone } from '../support/helpers';

class Address {
  city = 'Rome';
}
class Customer {
  tier = 'basic';
  name = '';
  address = new Address();
  tags = [];
}
class Line {
  constructor(public quantity = 1) {}
}
class Order {
  lines = [new Line(), new Line(2)];
  byCode = new Map([['a', new Line()]]);
  extras = new Set([new Line()]);
  constructor(public customer = new Customer()) {}
}

describe.each(['before', 'after'])('with the rule added %s the object is watched', (when) => {
  function setUp(...filters) {
    const engine = createEngine();
    const early = when === 'before' && heardBy(engine.when(Order).when(...filters));
    const order = engine.watch(new Order());
    return { engine, order, heard: early || heardBy(engine.when(Order).when(...filters)) };
  }

  test.each([
    ['customer.tier', (o) => (o.customer.tier = 'gold'), [['customer.tier', 'basic', 'gold']]],
    ['customer.tier', (o) => (o.customer.name = 'x'), []],
    ['customer.tier', (o) => (o.customer = new Customer()), []],
    [
      'customer.address.city',
      (o) => (o.customer.address.city = 'Oslo'),
      [['customer.address.city', 'Rome', 'Oslo']],
    ],
    ['customer.tags', (o) => o.customer.tags.push(1), [['customer.tags', [1], [1]]]],
    ['customer.*', (o) => (o.customer.name = 'x'), [['customer.name', '', 'x']]],
    ['lines.*.quantity', (o) => o.lines[1].quantity++, [['lines.1.quantity', 2, 3]]],
    ['lines.0.quantity', (o) => o.lines[1].quantity++, []],
    ['byCode.a.quantity', (o) => o.byCode.get('a').quantity++, [['byCode.a.quantity', 1, 2]]],
    ['byCode.*.quantity', (o) => o.byCode.get('a').quantity++, [['byCode.a.quantity', 1, 2]]],
    ['extras.*.quantity', (o) => [...o.extras][0].quantity++, [['extras.[object Object].quantity', 1, 2]]],
  ])('%s hears %s', (name, write, expected) => {
    const { order, heard } = setUp(name);
    write(order);
    expect(heard).toEqual(expected);
  });

  test.each([
    [{ 'customer.tier': 'gold' }, (o) => (o.customer.tier = 'gold')],
    [{ customer: { address: { city: 'Oslo' } } }, (o) => (o.customer.address.city = 'Oslo')],
    [{ lines: includes({ quantity: gt(5) }) }, (o) => (o.lines[0].quantity = 6)],
  ])('the state %o is heard, and comes true once', (state, write) => {
    const [plain, edge] = [setUp(state), setUp(becomes(state))];
    for (const { order } of [plain, edge]) {
      write(order);
      order.note = 'later';
    }
    expect([plain.heard.length, edge.heard.length]).toEqual([2, 1]);
  });

  test('a replaced instance goes silent, and speaks again when that is undone', () => {
    const { engine, order, heard } = setUp('customer.tier');
    const old = order.customer;
    undone(engine, () => (order.customer = new Customer()));
    old.tier = 'silver';
    order.customer = Object.assign(new Customer(), { tier: 'silver' });
    old.tier = 'none';
    order.customer.tier = 'gold';
    expect(heard.map(([, , value]) => value)).toEqual(['silver', 'gold']);
  });

  test('a refusal undoes the write to the instance', () => {
    const { engine, order } = setUp('customer.tier');
    engine.when({ 'customer.tier': 'gold' }).do(() => fail());
    expect(() => (order.customer.tier = 'gold')).toThrow('refused');
    expect(order.customer.tier).toBe('basic');
  });
});

test('a shared instance changes itself and each owner in one cascade, though none has read it', () => {
  const engine = createEngine();
  counter(engine.when('customer.tier'));
  const customer = engine.watch(new Customer());
  const orders = [1, 2].map(() => engine.watch(new Order(unwrap(customer))));
  const commits = collect(engine.commits$);
  customer.tier = 'gold';
  customer.name = 'unnamed';
  const owners = commits.map(({ changes }) =>
    changes.map(({ object }) => [customer, ...orders].indexOf(object)),
  );
  expect(owners).toEqual([[0, 1, 2], [0]]);
});

test('an item is heard at the place that it has moved to', () => {
  const engine = createEngine();
  const heard = heardBy(engine.when('lines.0.quantity'));
  const line = engine.watch(new Line(7));
  const order = engine.watch(new Order());
  order.lines.push(line);
  order.lines.reverse();
  line.quantity = 8;
  expect(heard.at(-1)).toEqual(['lines.0.quantity', 7, 8]);
});

test('an instance that no rule reads through stays as it is', () => {
  class Invoice {
    customer = new Customer();
  }
  const engine = createEngine();
  counter(engine.when(Order).when('customer.tier'));
  engine.when(Invoice).when('customer.tier').do(fail).remove();
  const [order, invoice] = [engine.watch(new Order()), engine.watch(new Invoice())];
  const parts = [order.customer, order.customer.address, order.lines[0], invoice.customer];
  expect(parts.map(isWatched)).toEqual([true, false, false, false]);
});

test('a path leads round a ring as far as it is written', () => {
  class Person {
    name = '';
    partner = this;
  }
  const engine = createEngine();
  const heard = heardBy(engine.when('partner.partner.name'));
  const [a, b] = [engine.watch(new Person()), new Person()];
  b.partner = a;
  a.partner = b;
  heard.length = 0;
  a.name = 'a';
  expect(heard).toEqual([['partner.partner.name', '', 'a']]);
});

test('a chain of 50,000 instances is followed, and a write at its end goes one step back', () => {
  class Link {
    n = 0;
    constructor(public next) {}
  }
  const engine = createEngine();
  const count = counter(engine.when('next.n'));
  const last = new Link(null);
  engine.watch(Array.from({ length: 50_000 }).reduce((next) => new Link(next), last));
  engine.watch(last).n++;
  expect(count.runs).toBe(1);
});

test('a shared instance keeps no owner alive', async () => {
  const engine = createEngine();
  const count = counter(engine.when('customer.tier'));
  const customer = engine.watch(new Customer());
  const ref = new WeakRef(unwrap(engine.watch(new Order(customer))));
  expect(await isCollected(ref)).toBe(true);
  customer.tier = 'gold';
  expect(count.runs).toBe(0);
});

test('an ignored attribute is quiet through an instance too', () => {
  const engine = createEngine();
  const count = counter(engine.when('customer.tier'));
  engine.watch(new Order(), { ignore: ['customer'] }).customer.tier = 'gold';
  expect(count.runs).toBe(0);
});

test('deep watches every instance as it is reached, each in its own right', () => {
  const engine = createEngine();
  const changes = collect(engine.changes$);
  const order = engine.watch(new Order(), { deep: true, ignore: ['byCode'] });
  order.customer.address.city = 'Oslo';
  order.lines[0].quantity++;
  order.byCode.get('a').quantity++;
  order.customer = new Customer();
  order.customer.tier = 'gold';
  expect(changes.map(({ object, attribute }) => `${object.constructor.name}.${attribute}`)).toEqual([
    'Address.city',
    'Line.quantity',
    'Order.customer',
    'Customer.tier',
  ]);
});
