import { createEngine, gt, lte } from 'volute';

class Order {
  quantity = 1;
  price = 40;
  total = 40;
}

const engine = createEngine();

engine.when(Order).nest((order) => {
  order.when({ quantity: lte(0) }).do(() => {
    throw new RangeError('an order needs at least one item');
  });
  order.when('quantity', 'price').do(({ object }) => {
    object.total = object.quantity * object.price;
  });
  order.when({ total: gt(500) }).do(({ object }) => {
    throw new RangeError(`a total of ${object.total} needs approval`);
  });
});

const order = engine.watch(new Order());
for (const quantity of [5, 20, 0]) {
  try {
    order.quantity = quantity;
  } catch (error) {
    console.log(`refused: ${error}`);
  }
  console.log(`quantity ${order.quantity}, total ${order.total}`);
}
