import { times } from '../random.js';
import { heapUsed } from './access.js';
import { factClasses } from './programs.js';

// A service with 200 rules, each of which infers an offer for one product. A request is a cart and 19 items.

const [Cart, Item, Offer] = factClasses(3);
const RULES = 200;

async function service() {
  const { createEngine, gte, ref } = await import('volute');
  const { createFacts } = await import('volute/facts');
  return () => {
    const facts = createFacts(createEngine());
    for (let sku = 0; sku < RULES; sku++)
      facts
        .match('item', Item, { sku, quantity: gte(2) })
        .match('cart', Cart, { id: ref('item.cart') })
        .infer(({ item }) => new Offer({ sku, cents: 10 * item.quantity }));
    return facts;
  };
}

function serve(facts, id) {
  const items = times(19, (i) => new Item({ cart: id, sku: (id + 7 * i) % RULES, quantity: 1 + (i % 3) }));
  return facts.run([new Cart({ id }), ...items], () => facts.all(Offer).length);
}

export async function defining() {
  const define = await service();
  const offers = serve(define(), 0);
  return (count) => {
    for (let i = 0; i < count; i++) define();
    return offers;
  };
}

export async function serving() {
  const facts = (await service())();
  let id = 0;
  return (count) => {
    let offers = 0;
    for (let i = 0; i < count; i++) offers += serve(facts, id++);
    return offers / count;
  };
}

/** The first call, which is not counted, builds the indexes and compiles the code. */
export const keeping = (count) => async () => {
  const work = await serving();
  let isWarm = false;
  return async () => {
    const heap = heapUsed();
    const checksum = work(isWarm ? count : Math.min(count, 1000));
    isWarm = true;
    await new Promise(setImmediate);
    return { figure: Math.max(1, (heapUsed() - heap) / 1000), checksum };
  };
};
