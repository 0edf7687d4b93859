import Decimal from 'decimal.js';
import { becomes, createEngine, gte } from 'volute';

class Customer {
  tier: 'basic' | 'gold' = 'basic';

  constructor(public creditLimit: Decimal) {}
}

class Line {
  constructor(
    readonly sku: string,
    public price: Decimal,
    public quantity = 1,
  ) {}

  get amount(): Decimal {
    return this.price.times(this.quantity);
  }
}

class Order {
  lines: Line[] = [];
  discount = new Decimal(0);

  constructor(public customer: Customer) {}

  get total(): Decimal {
    const subtotal = Decimal.sum(0, ...this.lines.map((line) => line.amount));
    return subtotal.minus(subtotal.times(this.discount));
  }

  get isOverLimit(): boolean {
    return this.total.greaterThan(this.customer.creditLimit);
  }

  add(sku: string, price: string): void {
    this.lines.push(new Line(sku, new Decimal(price)));
  }
}

const engine = createEngine({ values: [Decimal] });
const orders = engine.when(Order);

orders.when('customer.tier').do(({ object }) => {
  object.discount = new Decimal(object.customer.tier === 'gold' ? '0.1' : 0);
});
orders.when('total').do(({ previous, value, afterCommit }) => {
  afterCommit(() => console.log(`total: ${previous} -> ${value}`));
});
orders.when(becomes({ total: gte(new Decimal(50)) })).do(({ afterCommit }) => {
  afterCommit(() => console.log('shipping is free'));
});
orders.when({ isOverLimit: true }).do(({ object }) => {
  throw new RangeError(`${object.total} is over the limit of ${object.customer.creditLimit}`);
});

const order = engine.watch(new Order(new Customer(new Decimal(100))));

order.add('lamp', '19.99');
order.add('bulb', '0.10');
for (const line of order.lines) line.quantity = 3;
order.customer.tier = 'gold';
try {
  order.customer.creditLimit = new Decimal(50);
} catch (error) {
  console.log(`refused: ${error}`);
}
