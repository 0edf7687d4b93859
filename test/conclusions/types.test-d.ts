import { expectTypeOf, test } from 'vitest';
import {
  any,
  between,
  createEngine,
  gt,
  gte,
  includes,
  lte,
  noneOf,
  not,
  notNil,
  ref,
  transition,
} from 'volute';

class Order {
  total = 0;
  paid = 0;
  status: 'open' | 'paid' = 'open';
  note?: string;
  tags: string[] = [];
  due = new Date();
  customer = { name: '', limit: 0 as number | undefined, since: new Date() };
}
const engine = createEngine();
const orders = engine.when(Order);

test('conclusions are checked against the attributes', () => {
  orders.conclude({
    status: 'paid',
    total: (order) => order.paid + 1,
    note: ref('customer.name'),
    tags: ['a'],
  });
  orders.conclude({ status: (order) => (order.paid > 0 ? 'paid' : 'open') }, { priority: 1 });
  orders.when({ note: notNil }).conclude({ total: ({ note }) => note.length });
  engine.when().conclude({ anything: 1, other: (object) => expectTypeOf(object.x).toBeUnknown() });
  // @ts-expect-error
  orders.conclude({ totl: 1 });
  // @ts-expect-error
  orders.conclude({ status: 'payd' });
  // @ts-expect-error
  orders.conclude({ total: () => 'a' });
  // @ts-expect-error
  orders.conclude({ total: async () => 1 });
  // @ts-expect-error
  orders.conclude({ total: ref('customer.name') });
});

test('the path of a ref is checked, and so is the type there', () => {
  orders.when({ paid: gte(ref('total')), total: [0, ref('paid')], due: gt(ref('customer.since')) });
  orders.when({
    paid: between(0, ref('total')),
    note: noneOf(ref('customer.name')),
    tags: includes(ref('status')),
  });
  orders.when('total', not({ 'customer.limit': lte(ref('total')) }));
  orders.when('paid').when(transition(any, gt(ref('total'))));
  orders.require({ total: lte(ref('customer.limit')) }, { message: 'over the limit' });
  engine.when({ a: gt(ref('b')) }).require({ c: ref('d') });
  const total = ref('total');
  orders.when({ paid: total }).when({ paid: gt(total) });
  // @ts-expect-error
  orders.when({ paid: ref('totl') });
  // @ts-expect-error
  orders.when({ paid: ref('note') });
  // @ts-expect-error
  orders.when({ paid: gte(ref('customer.limt')) });
  // @ts-expect-error
  orders.when({ paid: gte(ref('customer.name')) });
  // @ts-expect-error
  orders.when({ paid: between(0, ref('due')) });
  // @ts-expect-error
  orders.when({ note: noneOf(ref('total')) });
  // @ts-expect-error
  orders.when({ tags: includes(ref('total')) });
  // @ts-expect-error
  orders.require({ total: lte(ref('note')) });
  // @ts-expect-error
  orders.require({ totl: 1 });
});
