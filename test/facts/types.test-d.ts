import { expectTypeOf, test } from 'vitest';
import { between, createEngine, gte, noneOf, ref } from 'volute';
import { average, count, createFacts, max, sum } from 'volute/facts';

class Order {
  id = 0;
  customerId = '';
  status: 'open' | 'shipped' = 'open';
  size = 0;
}
class Customer {
  id = '';
  limits = { low: 0, high: 0 };
}
class Line {
  orderId = 0;
  price = 0;
}

const facts = createFacts(createEngine());
const orders = facts.match('order', Order, { status: 'open' });
const chain = orders
  .match('customer', Customer, { id: noneOf(ref('order.customerId')), 'limits.low': gte(ref('order.size')) })
  .none(Line, { price: between(ref('customer.limits.low'), ref('customer.limits.high')) })
  .collect('lines', Line, { orderId: ref('order.id') });

test('slots are typed', () => {
  expectTypeOf(chain.results()).toEqualTypeOf<
    { readonly order: Order; readonly customer: Customer; readonly lines: Line[] }[]
  >();
  expectTypeOf(facts.all(Order)).toEqualTypeOf<Order[]>();
  chain.conclude('order', {
    size: ({ lines }) => lines.length,
    id: ref('customer.limits.low'),
    status: 'shipped',
  });
  chain.some(Order, { size: gte(ref('lines.length')) });
});

test('slips do not compile', () => {
  // @ts-expect-error no such value
  facts.match('order', Order, { status: 'opened' });
  // @ts-expect-error no such attribute
  orders.none(Line, { order: 1 });
  // @ts-expect-error no such slot
  orders.none(Line, { orderId: ref('ordre.id') });
  // @ts-expect-error no such path
  orders.none(Line, { orderId: ref('order.number') });
  // @ts-expect-error a ref of another type
  orders.none(Line, { orderId: ref('order.customerId') });
  // @ts-expect-error the name is taken
  orders.match('order', Line);
  // @ts-expect-error a value of another type
  chain.conclude('order', { size: () => 'large' });
  // @ts-expect-error no such slot
  chain.do(({ hold }) => hold);
});

test('plain facts are narrowed by their kind', () => {
  type Fact = { kind: 'order'; id: number } | { kind: 'hold'; orderId: number };
  const plain = createFacts(createEngine<Fact>());
  plain
    .match('order', { kind: 'order' })
    .none({ kind: 'hold' }, { orderId: ref('order.id') })
    .match('hold', { kind: 'hold', orderId: ref('order.id') })
    .do(({ order, hold }) => expectTypeOf([order.id, hold.orderId]).toEqualTypeOf<number[]>());
  facts
    .match('a', { kind: 'order' })
    .match('b', { id: ref('a.id') })
    .do(({ a }) => expectTypeOf(a.id).toBeUnknown());
});

test('figures, where and keys are typed', () => {
  const figures = { n: count(), total: sum('price'), top: max('price'), mean: average('price') };
  const totals = orders.aggregate('all', Line, { orderId: ref('order.id', 1) }, figures);
  const results = totals.results({ 'order.id': 7, 'all.n': gte(1) });
  expectTypeOf<(typeof results)[number]['all']>().toEqualTypeOf<{
    readonly n: number;
    readonly total: number;
    readonly top: number | undefined;
    readonly mean: number | undefined;
  }>();
  totals.where(({ all, order }) => all.total > order.size).some(Line, { price: ref('all.total') });
  facts.aggregate('names', Customer, { last: max('id') });
  expectTypeOf(facts.run([new Order()], () => 1)).toEqualTypeOf<number>();
  // @ts-expect-error a misspelt path
  orders.aggregate('all', Line, {}, { total: sum('prize') });
  // @ts-expect-error text has no sum
  orders.aggregate('all', Customer, {}, { total: sum('id') });
  // @ts-expect-error no such figure
  totals.some(Line, { price: ref('all.totl') });
  // @ts-expect-error a misspelt key
  totals.results({ 'order.di': 7 });
  // @ts-expect-error a key of the wrong type
  totals.results({ 'order.id': 'seven' });
  // @ts-expect-error no such slot
  orders.where(({ line }) => line.price > 0);
  // @ts-expect-error no such unit
  orders.some(Line, { price: ref('order.size', '5 min') });
});
