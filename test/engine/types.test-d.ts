import { expectTypeOf, test } from 'vitest';
import {
  all,
  any,
  becomes,
  between,
  type Context,
  createEngine,
  exactly,
  gt,
  includes,
  noneOf,
  not,
  notNil,
  satisfies,
  transition,
  where,
  within,
} from 'volute';

interface Line {
  sku: string;
  quantity: number;
}
class Order {
  total = 0;
  status: 'open' | 'paid' = 'open';
  note?: string;
  placedAt = new Date();
  tags: string[] = [];
  lines: Line[] = [];
  address = { city: '', geo: { lat: 0 } };
  prices = new Map<string, number>();
  parent: Order | null = null;
  pay(): void {}
}
class RushOrder extends Order {
  courier = '';
}
class Loan {
  rate = 0;
}
const engine = createEngine();
const orders = engine.when(Order);

test('classes narrow the object', () => {
  orders.do(({ object }) => expectTypeOf(object).toEqualTypeOf<Order>());
  orders.when(RushOrder).do(({ object }) => expectTypeOf(object).toEqualTypeOf<RushOrder>());
  engine.when(Order, Loan).do(({ object }) => expectTypeOf(object).toEqualTypeOf<Order | Loan>());
  engine
    .when(within({ Order, Loan, limit: 3 }))
    .do(({ object }) => expectTypeOf(object).toEqualTypeOf<Order | Loan>());
  orders.nest((order) =>
    order.when({ total: 1 }).do(({ object }) => expectTypeOf(object).toEqualTypeOf<Order>()),
  );
});

test('names type the value', () => {
  orders.when('total').do(({ value, previous, attribute }) => {
    expectTypeOf(value).toEqualTypeOf<number>();
    expectTypeOf(previous).toEqualTypeOf<number>();
    expectTypeOf(attribute).toEqualTypeOf<'total'>();
  });
  orders
    .when('total', 'note')
    .do(({ value }) => expectTypeOf(value).toEqualTypeOf<number | string | undefined>());
  orders.when('placedAt').do(({ value }) => expectTypeOf(value).toEqualTypeOf<Date>());
  engine
    .when('rate')
    .when(Loan)
    .do(({ value }) => expectTypeOf(value).toEqualTypeOf<number>());
  orders.when('total').do((context: Context<Order, 'total'>) => context.value + 1);
});

test('the value of a path may also come from above or beneath it', () => {
  orders.when('lines.*.quantity').do(({ value, attribute }) => {
    expectTypeOf(value).toEqualTypeOf<number | Line | Line[]>();
    expectTypeOf(attribute).toEqualTypeOf<'lines'>();
  });
  orders.when('tags').do(({ value }) => expectTypeOf(value).toEqualTypeOf<string[] | string>());
});

test('filters and patterns are checked against the scope', () => {
  orders.when({
    total: gt(5),
    status: ['open', /^p/],
    note: null,
    placedAt: between(new Date(0), new Date()),
  });
  orders.when({
    tags: includes('rush'),
    lines: includes({ quantity: gt(1) }),
    address: { geo: { lat: notNil } },
  });
  orders.when({
    'address.geo.lat': 1,
    'lines.0.sku': 'a',
    'lines.length': gt(0),
    'prices.tea': 2,
    'parent.parent.total': 1,
  });
  orders.when({
    status: noneOf('paid'),
    tags: exactly(['a']),
    total: satisfies((total) => total.toFixed() === '1'),
  });
  orders.when('status').when(transition(any, 'paid'), transition('paid', noneOf('open')));
  orders.when(
    'total',
    /^a/,
    not('note', { total: 1 }),
    all('status', RushOrder),
    becomes({ status: 'paid' }),
  );
  orders.when('total').when(where(({ object, value }) => object.total > value));
  orders.when(not(where(({ object }) => object.total > 1)));
  orders.do(({ matches }) => matches('total', { status: 'paid' }));
  const shared = not('note');
  orders.when(shared);
  engine.when(all(Order, 'total'), all(Loan, 'rate'), { anything: 1 });
});

test('misspelt attributes do not compile', () => {
  // @ts-expect-error
  orders.when('totl');
  // @ts-expect-error
  orders.when('pay');
  // @ts-expect-error
  orders.when('address.cty');
  // @ts-expect-error
  orders.when('lines.*.qty');
  // @ts-expect-error
  orders.when({ total: 1, statu: 'paid' });
  // @ts-expect-error
  orders.when({ address: { cty: 'Oslo' } });
  // @ts-expect-error
  orders.when({ 'lines.*.quantity': 1 });
  // @ts-expect-error
  orders.when(not('totl'));
  // @ts-expect-error
  orders.when(becomes({ totl: 1 }));
  // @ts-expect-error
  orders.do(({ matches }) => matches('totl'));
  // @ts-expect-error
  engine.watch(new Order(), { ignore: ['totl'] });
  // @ts-expect-error
  engine.setQuietly(new Order(), { totl: 1 });
});

test('patterns of the wrong type do not compile', () => {
  // @ts-expect-error
  orders.when({ total: 'high' });
  // @ts-expect-error
  orders.when({ total: /1/ });
  // @ts-expect-error
  orders.when({ total: gt('a') });
  // @ts-expect-error
  orders.when({ total: includes(1) });
  // @ts-expect-error
  orders.when({ status: ['open', 'payd'] });
  // @ts-expect-error
  orders.when({ status: noneOf('payd') });
  // @ts-expect-error
  orders.when({ tags: includes(1) });
  // @ts-expect-error
  orders.when({ tags: 'rush' });
  // @ts-expect-error
  orders.when({ 'address.city': 1 });
  // @ts-expect-error
  orders.when('status').when(transition(any, 'payd'));
  // @ts-expect-error
  between(1, 'z');
});

test('what is no filter does not compile', () => {
  // @ts-expect-error
  engine.when(undefined);
  // @ts-expect-error
  engine.when(3);
  // @ts-expect-error
  engine.when(() => true);
  // @ts-expect-error
  orders.when(() => true);
  // @ts-expect-error
  orders.when(['total']);
  // @ts-expect-error
  orders.when(gt(1));
});

test('an engine can be typed for plain objects', () => {
  const lines = createEngine<Line>();
  lines
    .when('quantity')
    .do(({ object, value }) =>
      expectTypeOf([object, value] as const).toEqualTypeOf<readonly [Line, number]>(),
    );
  // @ts-expect-error
  lines.when({ sku: 1 });
  // @ts-expect-error
  lines.apply({ sku: 'a' });
});

test('watching keeps the type, and a transaction gives its result', () => {
  expectTypeOf(engine.watch(new Order())).toEqualTypeOf<Order>();
  expectTypeOf(engine.watchClass(Order)).toEqualTypeOf<typeof Order>();
  expectTypeOf(engine.transaction(() => 'a'.length)).toEqualTypeOf<number>();
  engine.when('x').do(({ object }) => expectTypeOf(object.x).toBeUnknown());
  // @ts-expect-error
  engine.transaction(async () => {});
  // @ts-expect-error
  engine.watch(3);
});
