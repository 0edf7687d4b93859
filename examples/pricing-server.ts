import { createServer, type IncomingMessage } from 'node:http';
import { createEngine, gte, lte, ref } from 'volute';
import { createFacts, sum } from 'volute/facts';

// Prices a cart for each request, with rules that are defined once. Amounts are in cents.
//
//   PORT=8080 npx tsx examples/pricing-server.ts
//   curl 127.0.0.1:8080/quotes -d '{"coupon":"WELCOME","items":[{"sku":"bulb","quantity":10}]}'

class Product {
  constructor(
    readonly sku: string,
    readonly price: number,
  ) {}
}

class BulkDeal {
  constructor(
    readonly sku: string,
    readonly minimum: number,
    readonly percent: number,
  ) {}
}

class Coupon {
  constructor(
    readonly code: string,
    readonly minimum: number,
    readonly cents: number,
  ) {}
}

class Cart {
  subtotal = 0;
  discount = 0;
  shipping = 500;

  constructor(readonly coupon: string | undefined) {}

  get total(): number {
    return this.subtotal - this.discount + this.shipping;
  }
}

class Item {
  cents = 0;

  constructor(
    readonly sku: string,
    readonly quantity: number,
  ) {}
}

class Offer {
  constructor(
    readonly title: string,
    readonly cents: number,
  ) {}
}

const facts = createFacts(createEngine());
const carts = facts.match('cart', Cart);

facts
  .match('item', Item)
  .match('product', Product, { sku: ref('item.sku') })
  .conclude('item', { cents: ({ item, product }) => item.quantity * product.price });
carts
  .aggregate('items', Item, {}, { cents: sum('cents') })
  .conclude('cart', { subtotal: ({ items }) => items.cents });

// A cart may list one product several times, so a deal counts them together.
carts
  .match('deal', BulkDeal)
  .aggregate('items', Item, { sku: ref('deal.sku') }, { quantity: sum('quantity'), cents: sum('cents') })
  .where(({ deal, items }) => items.quantity >= deal.minimum)
  .infer(
    ({ deal, items }) =>
      new Offer(`${deal.percent}% off ${deal.sku}`, Math.round((items.cents * deal.percent) / 100)),
  );
carts
  .match('coupon', Coupon, { code: ref('cart.coupon'), minimum: lte(ref('cart.subtotal')) })
  .infer(({ coupon }) => new Offer(`coupon ${coupon.code}`, coupon.cents));

carts
  .aggregate('offers', Offer, {}, { cents: sum('cents') })
  .conclude('cart', { discount: ({ offers }) => offers.cents });
facts.match('cart', Cart, { subtotal: gte(10_000) }).conclude('cart', { shipping: 0 });

const products = [new Product('lamp', 4000), new Product('shade', 1500), new Product('bulb', 300)];
const skus = new Set(products.map(({ sku }) => sku));
for (const fact of [...products, new BulkDeal('bulb', 10, 20), new Coupon('WELCOME', 2500, 500)])
  facts.insert(fact);

/** `run` is synchronous, so the rules never see the items of two requests together. */
function quote(cart: Cart, items: Item[]) {
  return facts.run([cart, ...items], () => {
    const { subtotal, discount, shipping, total } = cart;
    const offers = facts.all(Offer).map(({ title, cents }) => ({ title, cents }));
    return { subtotal, offers, discount, shipping, total };
  });
}

class HttpError extends Error {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super(message);
  }
}

const MAX_BYTES = 16_384;

const isRecord = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null;

async function readJson(request: IncomingMessage): Promise<unknown> {
  const chunks: Buffer[] = [];
  let bytes = 0;
  for await (const chunk of request) {
    bytes += chunk.length;
    if (bytes <= MAX_BYTES) chunks.push(chunk);
  }
  if (bytes > MAX_BYTES) throw new HttpError(413, `the body must be at most ${MAX_BYTES} bytes`);
  try {
    return JSON.parse(Buffer.concat(chunks).toString());
  } catch {
    throw new HttpError(400, 'the body must be JSON');
  }
}

function parseItem(item: unknown, index: number): Item {
  if (!isRecord(item) || typeof item.sku !== 'string' || !skus.has(item.sku))
    throw new HttpError(400, `items.${index}.sku must be one of ${[...skus].join(', ')}`);
  const { sku, quantity } = item;
  if (typeof quantity !== 'number' || !Number.isInteger(quantity) || quantity < 1 || quantity > 1000)
    throw new HttpError(400, `items.${index}.quantity must be a whole number from 1 to 1000`);
  return new Item(sku, quantity);
}

async function handle(request: IncomingMessage) {
  if (request.method !== 'POST' || request.url !== '/quotes')
    throw new HttpError(404, 'the only route is POST /quotes');
  const body = await readJson(request);
  if (!isRecord(body) || !Array.isArray(body.items) || body.items.length === 0)
    throw new HttpError(400, 'items must be a list of at least one item');
  if (body.coupon !== undefined && typeof body.coupon !== 'string')
    throw new HttpError(400, 'coupon must be text');
  return quote(new Cart(body.coupon), body.items.map(parseItem));
}

const server = createServer(async (request, response) => {
  const send = (status: number, body: object) =>
    response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body));
  try {
    send(200, await handle(request));
  } catch (error) {
    if (error instanceof HttpError) send(error.status, { error: error.message });
    else {
      console.error(error);
      send(500, { error: 'the cart could not be priced' });
    }
  }
});

server.listen(Number(process.env.PORT ?? 0), '127.0.0.1', () => {
  const address = server.address();
  if (isRecord(address)) console.log(`POST a cart to http://127.0.0.1:${address.port}/quotes`);
});
