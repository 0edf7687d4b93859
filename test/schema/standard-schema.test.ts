import { initTRPC } from '@trpc/server';
import Decimal from 'decimal.js';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { createEngine, gt, gte, isWatched, lte, notNil, now, standardSchema, UsageError } from 'volute';
import { createEngine as createCoreEngine } from 'volute/core';
import { loadRules } from 'volute/data';
import { timedEngine } from '../support/clock';
import { collect, counter, runs, SEED, undone } from '../support/helpers';

class Customer {
  spent = 0;
  get isVip() {
    return this.spent > 1000;
  }
}
class Order {
  lines = [];
  total = 0;
  customer = new Customer();
  describe = () => 'an order';
  get isEmpty() {
    return this.lines.length === 0;
  }
  pay() {
    return 'paid';
  }
}

const validatorOf = (engine, type) => standardSchema(engine, type)['~standard'].validate;

function setUp(engine = createEngine()) {
  const orders = engine.when(Order);
  orders.conclude({ total: ({ lines }) => lines.reduce((sum, { price }) => sum + price, 0) });
  orders.require({ total: lte(100) }, { message: 'too dear' });
  orders.require({ 'lines.*.price': gt(0) }, { message: 'needs a price' });
  return { engine, orders, validate: validatorOf(engine, Order) };
}

test.each([createEngine, createCoreEngine])(
  'the value is a new instance with its conclusions, and nobody hears of it',
  (create) => {
    const { engine, validate } = setUp(create());
    const [count, commits] = [counter(engine.when()), collect(engine.commits$)];
    const input = Object.freeze({ lines: Object.freeze([{ price: 30 }]), total: 1, note: 'fragile' });
    const { value } = validate(input);
    expect([value instanceof Order, value.total, value.note, count.runs, commits]).toEqual([
      true,
      30,
      'fragile',
      0,
      [],
    ]);
    expect([isWatched(value), isWatched(value.lines), value.lines[0] === input.lines[0]]).toEqual([
      false,
      false,
      false,
    ]);
    engine.watch(value).lines.push({ price: 5 });
    expect(value.total).toBe(35);
  },
);

test('tRPC takes it for the input of a procedure', async () => {
  const { engine } = setUp();
  const { router, procedure } = initTRPC.create();
  const place = procedure
    .input(standardSchema(engine, Order))
    .mutation(({ input }) => [input.total, input.pay()]);
  const caller = router({ place }).createCaller({});
  expect(await caller.place({ lines: [{ price: 30 }] })).toEqual([30, 'paid']);
  await expect(caller.place({ lines: [{ price: 0 }] })).rejects.toMatchObject({
    code: 'BAD_REQUEST',
    cause: { issues: [{ message: 'needs a price', path: ['lines', 0, 'price'] }] },
  });
});

test('only the index of a list is a number in a path, and a key with a dot stays whole', () => {
  class Form {
    list = [0];
    record = {};
    'a.b' = 0;
  }
  const engine = createEngine();
  engine.when(Form).require({ 'list.0': gt(0), 'record.*': gt(0), 'a.b': gt(0) });
  const { issues } = validatorOf(engine, Form)({ record: { 1: 0, 'x.y': 0 } });
  expect(issues.map(({ path }) => path)).toEqual([['list', 0], ['record', '1'], ['record', 'x.y'], ['a.b']]);
});

test('input never replaces the prototype, a method or a getter', () => {
  const { validate } = setUp();
  const { value } = validate(
    JSON.parse(`{
      "__proto__": { "isAdmin": true }, "constructor": { "prototype": { "isAdmin": true } },
      "pay": 1, "describe": 1, "isEmpty": false, "toString": 1, "hasOwnProperty": 1,
      "customer": { "__proto__": { "isAdmin": true }, "isVip": true, "spent": 5 },
      "extra": { "__proto__": { "isAdmin": true }, "constructor": "kept" }
    }`),
  );
  expect(Object.keys(value)).toEqual(['lines', 'total', 'customer', 'describe', 'extra']);
  expect([value.constructor, value.pay(), value.describe(), value.isEmpty]).toEqual([
    Order,
    'paid',
    'an order',
    true,
  ]);
  expect([value.customer instanceof Customer, value.customer.isVip, value.customer.spent]).toEqual([
    true,
    false,
    5,
  ]);
  expect([Reflect.ownKeys(value.extra), value.isAdmin, value.extra.isAdmin, {}.isAdmin]).toEqual([
    ['constructor'],
    undefined,
    undefined,
    undefined,
  ]);
});

test('a key with dots cannot stand in for the path that a rule tests', () => {
  const { orders, validate } = setUp();
  orders.require({ 'address.zip': /^\d{4}$/ });
  expect(validate({ 'address.zip': '0150', address: { zip: 'x' } }).issues[0].path).toEqual([
    'address',
    'zip',
  ]);
});

test('an instance that the class makes is checked by its own rules, and one that is shared is never written', () => {
  const house = new Customer();
  class Sale {
    buyer = new Customer();
    seller = house;
    fee = new Decimal(1);
  }
  const engine = createEngine({ values: [Decimal] });
  engine.when(Customer).require({ spent: gte(0) }, { message: 'negative' });
  const validate = validatorOf(engine, Sale);
  expect(validate({ buyer: { spent: -1 }, seller: { spent: 9 }, fee: { e: 9 } }).issues).toEqual([
    { message: 'seller has to be a Customer', path: ['seller'] },
    { message: 'fee has to be a Decimal', path: ['fee'] },
    { message: 'negative', path: ['buyer', 'spent'] },
  ]);
  const fee = new Decimal(2);
  expect([house.spent, validate({ fee }).value.fee === fee]).toEqual([0, true]);
});

test('an instance that the class makes inside a plain object keeps its class and its rules', () => {
  const house = new Customer();
  class Sale {
    parties = { buyer: new Customer(), seller: house, others: { agent: new Customer() }, note: '' };
    constructor() {
      this.parties.self = this.parties;
    }
  }
  const engine = createEngine();
  engine.when(Customer).require({ spent: gte(0) }, { message: 'negative' });
  engine.when(Customer).conclude({ rank: ({ spent }) => spent / 10 });
  const validate = validatorOf(engine, Sale);
  expect(
    validate({ parties: { buyer: 5, seller: { spent: 9 }, others: { agent: { spent: -1 } } } }).issues,
  ).toEqual([
    { message: 'parties.buyer has to be a Customer', path: ['parties', 'buyer'] },
    { message: 'parties.seller has to be a Customer', path: ['parties', 'seller'] },
    { message: 'negative', path: ['parties', 'others', 'agent', 'spent'] },
  ]);

  const parties = { buyer: { spent: 2000, rank: 1 }, seller: null };
  parties.self = parties;
  const { buyer, ...rest } = validate({ parties }).value.parties;
  expect([buyer.isVip, buyer.rank, Object.keys(rest), rest.seller]).toEqual([
    true,
    200,
    ['seller', 'self'],
    null,
  ]);
  expect([parties.buyer, house.spent]).toStrictEqual([{ spent: 2000, rank: 1 }, 0]);
});

test('input cannot forge what is concluded about an instance inside', () => {
  const { engine, orders, validate } = setUp();
  engine.when(Customer).conclude({ rank: ({ spent }) => spent / 10 });
  orders.require({ 'customer.rank': gt(0) });
  expect(validate({ customer: { rank: 9 } }).issues[0].path).toEqual(['customer', 'rank']);
  expect(validate({ customer: { spent: 20 } }).value.customer.rank).toBe(2);
});

test('a private member is set through its setter, whose error is an issue', () => {
  class Person {
    #age = 20;
    get age() {
      return this.#age;
    }
    set age(age) {
      if (typeof age !== 'number') throw new TypeError('age is a number');
      this.#age = age;
    }
  }
  const engine = createEngine();
  engine.when(Person).require({ age: gte(18) }, { message: 'too young' });
  const validate = validatorOf(engine, Person);
  expect(validate({ age: 30 }).value.age).toBe(30);
  expect(validate({ age: 'x' }).issues).toEqual([{ message: 'age is a number', path: ['age'] }]);
  expect(validate(Object.assign(new Person(), { age: 3 })).issues).toEqual([
    { message: 'too young', path: ['age'] },
  ]);
});

test('a getter in the input is read once, and one that throws is an issue', () => {
  const { validate } = setUp();
  const prices = [5, -5];
  const line = Object.defineProperty({}, 'price', { get: () => prices.shift(), enumerable: true });
  expect(validate({ lines: [line] }).value.lines).toEqual([{ price: 5 }]);
  const { proxy, revoke } = Proxy.revocable({}, {});
  revoke();
  for (const input of [proxy, { lines: [proxy] }])
    expect(validate(input).issues[0].message).toMatch(/^The input cannot be read/);
});

test.each([[null], [undefined], ['text'], [5], [true], [[]], [new Map()], [new Date(0)], [() => {}]])(
  '%o is no input',
  (input) => {
    expect(setUp().validate(input).issues).toEqual([
      { message: expect.stringMatching(/has to be an object/), path: [] },
    ]);
  },
);

test('input may be cyclic, deep or long, but not a list of nothing', () => {
  const { validate } = setUp();
  const cyclic = { lines: [], when: new Date(5), tags: new Set(['a']), sizes: new Map([['s', { n: 1 }]]) };
  cyclic.lines.push({ price: 1, lines: cyclic.lines });
  const { value } = validate(cyclic);
  expect([value.lines[0].lines === value.lines, value.when, value.tags, value.sizes]).toEqual([
    true,
    cyclic.when,
    cyclic.tags,
    cyclic.sizes,
  ]);
  const deep = JSON.parse(`${'['.repeat(50_000)}${']'.repeat(50_000)}`);
  expect(validate({ deep }).value.total).toBe(0);
  expect(validate({ lines: [{ price: { deep } }] }).issues.length).toBe(2);
  expect(validate({ lines: Array.from({ length: 20_000 }, () => ({ price: 0 })) }).issues.length).toBe(
    20_000,
  );
  expect(validate({ lines: new Array(2 ** 32 - 1) }).issues[0].message).toMatch(/empty places/);
});

test('a watched form and its snapshot can be the input, and stay as they are', () => {
  const { engine, validate } = setUp();
  engine.when(Customer).conclude({ rank: ({ spent }) => spent / 10 });
  const form = engine.watch(new Order(), { allowInvalid: true });
  form.lines.push({ price: 7 });
  for (const input of [form, engine.snapshot(form)]) {
    const { value } = validate(input);
    value.lines[0].price = value.customer.spent = 9;
    expect([value.total, form.lines[0].price, form.customer.spent]).toEqual([7, 7, 0]);
  }
});

test('no handler runs for a class that is watched, or that extends one', () => {
  const { engine } = setUp();
  const Watched = engine.watchClass(Order);
  class Rush extends Watched {}
  const count = counter(engine.when('lines'));
  for (const type of [Watched, Rush]) {
    const validate = validatorOf(engine, type);
    const { value } = validate({ lines: [{ price: 3 }] });
    expect([value instanceof type, value.total, validate({ lines: [{ price: 0 }] }).issues.length]).toEqual([
      true,
      3,
      1,
    ]);
  }
  expect(count.runs).toBe(0);
});

test('it goes by the rules and the time of the moment, also inside a transaction', () => {
  const { engine, advance } = timedEngine();
  class Offer {
    until = 0;
  }
  const validate = validatorOf(engine, Offer);
  engine.when(Offer).require({ until: gt(now()) }, { message: 'expired' });
  const group = loadRules(engine, { version: 1, rules: [{ require: { 'tags.*': 'a' }, message: 'tag' }] });
  const input = { until: 10, tags: ['b'] };
  expect(validate(input).issues).toEqual([{ message: 'tag', path: ['tags', 0] }]);
  group.remove();
  expect(engine.transaction(() => validate(input)).value.until).toBe(10);
  advance(10);
  expect(validate(input).issues[0].message).toBe('expired');
});

test('a conclusion that throws is an issue, and spoils neither the transaction around it nor the next call', () => {
  const { engine, validate } = setUp();
  const log = engine.watch({ n: 0 });
  engine.transaction(() => {
    log.n = validate({ lines: 5 }).issues.length;
  });
  expect([log.n, validate({ lines: [{ price: 1 }] }).value.total]).toEqual([1, 1]);
});

test('it needs an engine that is in use, and a class', () => {
  const { engine, validate } = setUp();
  expect(() => standardSchema({}, Order)).toThrow(UsageError);
  expect(() => standardSchema(engine, {})).toThrow(/takes an engine and a class/);
  engine.dispose();
  expect(() => validate({})).toThrow(/disposed/);
});

test('for any input it does not throw, and a value that it gives breaks no requirement', () => {
  const { engine, orders, validate } = setUp();
  orders.require({ 'customer.spent': notNil });
  const junk = fc.anything({
    withMap: true,
    withSet: true,
    withDate: true,
    withBigInt: true,
    withSparseArray: true,
    withNullPrototype: true,
    withTypedArray: true,
  });
  const lines = fc.oneof(junk, fc.array(fc.record({ price: fc.oneof(fc.nat(60), junk) }), { maxLength: 2 }));
  const property = fc.property(
    fc.oneof(junk, fc.record({ lines, customer: junk, total: junk }, { requiredKeys: [] })),
    (input) => {
      const { value, issues } = validate(input);
      if (issues === undefined) expect(engine.validate(value)).toEqual([]);
      else expect(issues.length).toBeGreaterThan(0);
    },
  );
  fc.assert(property, { seed: SEED, numRuns: runs(300) });
});

test('a value keeps its conclusions when the cascade around the call is undone', () => {
  const { engine, validate } = setUp();
  const input = { lines: [{ price: 30 }], total: 1 };
  const values = [engine.produce({}, (draft) => void (draft.order = validate(input).value)).order];
  undone(engine, () => values.push(validate(input).value));
  expect(values.map(({ total }) => total)).toEqual([30, 30]);
  expect(engine.baseValues(values[1])).toEqual({ total: 1 });
});

test('each instance in the value is checked, however it got there', () => {
  const house = new Customer();
  class Locked {
    #spent = 0;
    get spent() {
      return this.#spent;
    }
  }
  class Sale {
    buyer = new Customer();
    others = [new Customer()];
    seller = house;
  }
  const engine = createEngine();
  engine.when(Customer, Locked).require({ spent: gt(0) });
  engine.when(Customer, Locked).conclude({ rank: ({ spent }) => spent / 10 });
  const validate = validatorOf(engine, Sale);
  const pathsOf = (input) => validate(input).issues?.map(({ path }) => path.join('.'));
  const form = engine.watch(new Sale(), { allowInvalid: true });
  for (const input of [{}, { buyer: {} }]) expect(pathsOf(input)).toEqual(['buyer.spent', 'others.0.spent']);
  for (const input of [form, engine.snapshot(form)])
    expect(pathsOf(input)).toEqual(['buyer.spent', 'seller.spent', 'others.0.spent']);
  const locked = new Locked();
  expect(pathsOf({ buyer: null, others: new Set([locked]) })).toEqual(['others.0.spent']);
  for (const buyer of ['x', [], 1]) expect(pathsOf({ buyer, others: [] })).toEqual(['buyer', 'buyer.spent']);
  expect([locked.rank, house.rank]).toEqual([undefined, undefined]);
});

test('an instance of a watched class comes back unwatched, with its conclusions', () => {
  const engine = createEngine();
  const Watched = engine.watchClass(Customer);
  class Sale {
    buyer = new Watched();
  }
  engine.when(Customer).conclude({ rank: ({ spent }) => spent / 10 });
  const buyers = [{}, { buyer: { spent: 20 } }].map((input) => validatorOf(engine, Sale)(input).value.buyer);
  expect(buyers.map((buyer) => [isWatched(buyer), buyer.rank])).toEqual([
    [false, 0],
    [false, 2],
  ]);
});

test('a class that freezes its instances is refused', () => {
  class Fixed {
    constructor() {
      Object.freeze(this);
    }
  }
  expect(() => validatorOf(createEngine(), Fixed)({ n: 1 })).toThrow(/constructor freezes it/);
});
