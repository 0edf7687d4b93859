import { createEngine, gte, lt, where } from 'volute';

interface Line {
  sku: string;
  price: number;
  quantity: number;
}

class Order {
  lines: Line[] = [];
  subtotal = 0;
  discount = 0;
  readonly #creditLimit: number;

  constructor(creditLimit: number) {
    this.#creditLimit = creditLimit;
  }

  get total(): number {
    return this.subtotal * (1 - this.discount);
  }

  get isOverLimit(): boolean {
    return this.total > this.#creditLimit;
  }
}

const engine = createEngine();

engine.when(Order).nest((order) => {
  order.when('lines.*.price', 'lines.*.quantity').do(({ object }) => {
    object.subtotal = object.lines.reduce((sum, line) => sum + line.price * line.quantity, 0);
  });
  order.when({ subtotal: lt(200) }).do(({ object }) => {
    object.discount = 0;
  });
  order.when({ subtotal: gte(200) }).do(({ object }) => {
    object.discount = 0.1;
  });
  order.when(where(({ object }) => object.isOverLimit)).do(({ object }) => {
    throw new RangeError(`${object.total} is over the credit limit`);
  });
});

const order = engine.watch(new Order(500));
const show = () =>
  console.log(`${order.lines.map(({ quantity, sku }) => `${quantity} ${sku}`).join(', ')}: ${order.total}`);

order.lines.push({ sku: 'lamp', price: 50, quantity: 1 }, { sku: 'bulb', price: 5, quantity: 2 });
show();
for (const line of order.lines) line.quantity *= 4;
show();
try {
  order.lines.push({ sku: 'sofa', price: 760, quantity: 1 });
} catch (error) {
  console.log(`refused: ${error}`);
}
show();
