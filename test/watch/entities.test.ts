import { Collection, EntitySchema, MikroORM } from '@mikro-orm/libsql';
import { expect, onTestFinished, test } from 'vitest';
import { createEngine } from 'volute';
import { heardBy } from '../support/helpers';

class Order {
  total = 0;
  lines = new Collection(this);
}

class Line {
  constructor(
    public order,
    public cents,
  ) {}
}

const id = { type: 'number', primary: true };
const entities = [
  new EntitySchema({
    class: Order,
    properties: {
      id,
      total: { type: 'number' },
      lines: { kind: '1:m', entity: () => Line, mappedBy: 'order' },
    },
  }),
  new EntitySchema({
    class: Line,
    properties: { id, cents: { type: 'number' }, order: { kind: 'm:1', entity: () => Order } },
  }),
];

async function connect() {
  const orm = await MikroORM.init({ entities, dbName: ':memory:' });
  onTestFinished(() => orm.close());
  await orm.schema.createSchema();
  return orm.em.fork();
}

test('an entity that was watched before it was persisted is still heard after', async () => {
  const em = await connect();
  const engine = createEngine({ inPlace: [Order] });
  const heard = heardBy(engine.when('total'));
  const order = engine.watch(new Order());
  em.persist(order);
  order.total = 3;
  await em.flush();
  order.total = 4;
  await em.flush();
  expect(heard).toEqual([
    ['total', 0, 3],
    ['total', 3, 4],
  ]);
  expect(await em.execute('select total from `order`')).toEqual([{ total: 4 }]);
});

test('a conclusion over a collection follows what the ORM itself does to that', async () => {
  const em = await connect();
  const engine = createEngine({ inPlace: [Order, Line] });
  engine
    .when(Order)
    .conclude({ total: ({ lines }) => lines.getItems(false).reduce((sum, { cents }) => sum + cents, 0) });
  const order = engine.watch(new Order());
  order.lines.add(new Line(order, 5));
  await em.persist(order).flush();
  await em.execute('insert into line (order_id, cents) values (1, 7)');
  await em.refresh(order, { populate: ['lines'] });
  expect(order.total).toBe(12);
  order.lines[0].cents = 1;
  await em.flush();
  expect(await em.execute('select total from `order`')).toEqual([{ total: 8 }]);
});
