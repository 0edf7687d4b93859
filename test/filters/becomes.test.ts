import { expect, test } from 'vitest';
import { becomes, gt, includes } from 'volute';
import { counter, undone, watched } from '../support/helpers';

function setUp(state, initial) {
  const { engine, object } = watched(initial);
  return { engine, object, count: counter(engine.when(becomes(state))) };
}

test('it fires once for each edge', () => {
  const { object, count } = setUp({ level: gt(5) }, { level: 0, other: 0 });
  for (const level of [6, 7, 1, 9]) {
    object.level = level;
    object.other++;
  }
  expect(count.runs).toBe(2);
});

test('it fires once when a transaction sets several of its attributes', () => {
  const { engine, object, count } = setUp({ paid: true, packed: true }, {});
  engine.transaction(() => Object.assign(object, { paid: true, packed: true, note: 'x' }));
  expect(count.runs).toBe(1);
});

test('it does not fire when the state held before the transaction', () => {
  const { engine, object, count } = setUp({ a: gt(0), b: gt(0) }, { a: 1, b: 1 });
  engine.transaction(() => {
    object.a = 0;
    object.b = 2;
    object.a = 2;
  });
  expect(count.runs).toBe(0);
});

test('it fires once when two passes each set a part before either change has its turn', () => {
  const { engine, object, count } = setUp({ paid: true, packed: true }, {});
  engine.when('x').do(() => (object.paid = true));
  engine.when('y').do(() => (object.packed = true));
  engine.transaction(() => Object.assign(object, { x: 1, y: 1 }));
  expect(count.runs).toBe(1);
});

test('it fires once when an earlier rule completes the state', () => {
  const { engine, object, count } = setUp({ paid: true, packed: true }, {});
  engine.when('paid').do(() => (object.packed = true), { priority: 1 });
  object.paid = true;
  expect(count.runs).toBe(1);
});

test('it follows nested data and collections', () => {
  const { object, count } = setUp(
    { 'address.city': 'Oslo', tags: includes('rush') },
    { address: { city: 'Oslo' }, tags: [] },
  );
  object.tags.push('rush');
  object.tags.push('gift');
  object.address.zip = 1;
  object.address = { city: 'Oslo' };
  expect(count.runs).toBe(1);
  object.address.city = 'Rome';
  object.address.city = 'Oslo';
  expect(count.runs).toBe(2);
});

test('it follows getters', () => {
  class Cart {
    prices = [];
    get total() {
      return this.prices.reduce((sum, { net }) => sum + net, 0);
    }
  }
  const { object, count } = setUp({ total: gt(10) }, new Cart());
  object.prices.push({ net: 6 });
  object.prices[0].net = 11;
  object.prices.push({ net: 1 });
  expect(count.runs).toBe(1);
});

test('it follows getters over private fields', () => {
  class Account {
    #balance = 0;
    get balance() {
      return this.#balance;
    }
    deposit(amount) {
      this.#balance += amount;
    }
  }
  const { object, count } = setUp({ balance: gt(10) }, new Account());
  for (let i = 0; i < 3; i++) object.deposit(6);
  expect(count.runs).toBe(1);
});

test('an edge that was undone can come again', () => {
  const { engine, object, count } = setUp({ paid: true }, {});
  undone(engine, () => (object.paid = true));
  object.paid = true;
  expect(count.runs).toBe(1);
});
