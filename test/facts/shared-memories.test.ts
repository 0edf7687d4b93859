import { expect, test } from 'vitest';
import { createEngine, noneOf, ref } from 'volute';
import { createFacts, max, sum } from 'volute/facts';

// Slots with the same class and the same tests share a memory, whichever attributes they join on.

class Order {
  constructor(
    public id,
    public customer,
    public total = 0,
  ) {}
}
class Hold {
  constructor(public order) {}
}
class Customer {
  constructor(public id) {}
}

function shop() {
  const engine = createEngine();
  const facts = createFacts(engine);
  const held = facts.match('order', Order).match('hold', Hold, { order: ref('order.id') });
  const bought = facts.match('order', Order).match('customer', Customer, { id: ref('order.customer') });
  return { engine, facts, held, bought };
}

test('a write to what one rule joins on neither runs another again, nor hides a new fact from it', () => {
  const { engine, facts, held, bought } = shop();
  const fired = [];
  held.do(({ order }) => fired.push(`held ${order.id}`));
  bought.do(({ order }) => fired.push(`${order.customer} bought ${order.id}`));
  for (const fact of [new Customer('ada'), new Customer('bo'), new Hold(1), new Hold(2)]) facts.insert(fact);
  facts.insert(new Order(1, 'ada')).customer = 'bo';
  engine.transaction(() => {
    const order = facts.insert(new Order(2, 'nobody'));
    facts.all(Order);
    order.customer = 'ada';
  });

  expect(fired.toSorted()).toEqual(['ada bought 1', 'ada bought 2', 'bo bought 1', 'held 1', 'held 2']);
});

test('a rule that joins on another attribute meets the facts that are there', () => {
  const { facts, held, bought } = shop();
  const fired = [];
  held.do(() => {});
  for (const fact of [new Order(1, 'ada'), new Hold(1), new Customer('ada')]) facts.insert(fact);
  bought.do(({ order }) => fired.push(order.id));
  facts.insert(new Order(2, 'ada'));

  expect(fired).toEqual([1, 2]);
});

test('an aggregate lets go of a member that was written to for the sake of another rule', () => {
  const { facts, held } = shop();
  held.do(() => {});
  facts
    .match('customer', Customer)
    .aggregate('orders', Order, { customer: ref('customer.id') }, { all: sum('total'), top: max('total') })
    .conclude('customer', { spent: ({ orders }) => [orders.all, orders.top] });
  const ada = facts.insert(new Customer('ada'));
  const [, large] = [new Order(1, 'ada', 5), new Order(2, 'ada', 7)].map((order) => facts.insert(order));
  large.id = 3;
  facts.retract(large);

  expect(ada.spent).toEqual([5, 5]);
});

test("a getter that only a waiting rule names is not called for another rule's sake", () => {
  class Draft {
    id = 1;
    get price() {
      throw new Error('not priced yet');
    }
  }
  const { facts } = shop();
  const fired = [];
  facts
    .match('customer', Customer)
    .match('draft', Draft, { price: ref('customer.id') })
    .do(() => {});
  facts
    .match('draft', Draft)
    .none(Hold, { order: ref('draft.id') })
    .do(({ draft }) => fired.push(draft.id));
  facts.insert(new Draft());

  expect(fired).toEqual([1]);
});

test('a fact that is its own partner is found, and NaN is the same as NaN under noneOf', () => {
  const { facts } = shop();
  const fired = [];
  const first = facts.match('a', Order);
  first.match('b', Order, { id: ref('a.customer') }).do(({ a, b }) => fired.push(`${a.id} to ${b.id}`));
  first.match('b', Order, { total: noneOf(ref('a.total'), ref('a.id')) }).do(() => fired.push('differ'));
  facts.insert(new Order(1, 9, Number.NaN));
  facts.insert(new Order(2, 2, Number.NaN));

  expect(fired).toEqual(['2 to 2']);
});

test('an attribute that comes to hold a Date is followed into it', () => {
  const { facts, held } = shop();
  const fired = [];
  held.do(({ order }) => fired.push(order.customer));
  const order = facts.insert(new Order(1, 'ada'));
  facts.insert(new Hold(new Date(5)));
  order.id = new Date(0);
  order.id.setTime(5);

  expect(fired).toEqual(['ada']);
});
