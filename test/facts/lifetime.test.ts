import { expect, test } from 'vitest';
import { createEngine, gt, includes, lte, ref, satisfies } from 'volute';
import { createFacts } from 'volute/facts';
import { fail, isCollected } from '../support/helpers';

class Item {
  price = 1;
  constructor(public sku) {}
}
class Offer {
  constructor(public sku) {}
}
class Note {}

function setUp() {
  const engine = createEngine();
  const facts = createFacts(engine);
  const items = facts.match('item', Item);
  const offering = items.infer(({ item }) => new Offer(item.sku));
  return { engine, facts, items, offering, offers: () => facts.all(Offer).map(({ sku }) => sku) };
}

test('run takes out what came in meanwhile, and keeps what was there', async () => {
  const { facts, offers } = setUp();
  facts.match('offer', Offer, { sku: 'b' }).do(() => facts.insert(new Note()));
  const kept = facts.insert(new Item('a'));
  const weak = facts.run([kept, new Item('b')], () => {
    facts.retract(kept);
    facts.insert(kept);
    expect(facts.run([new Item('c')], offers).sort()).toEqual(['a', 'b', 'c']);
    return new WeakRef(facts.all(Note)[0]);
  });
  expect(() => facts.run([new Item('d')], fail)).toThrow('refused');
  expect([facts.all(Item), offers(), facts.all(Note)]).toEqual([[kept], ['a'], []]);
  expect(await isCollected(weak)).toBe(true);
});

test('run takes its facts out even if a handler throws at that, or a requirement breaks', () => {
  const { engine, facts, items } = setUp();
  items.conclude('item', { price: 2 });
  engine.when(Item).require({ price: gt(1) });
  facts.run([new Item('a')], () => {});
  engine
    .when(Item)
    .when({ price: 1 })
    .do(() => fail());
  expect(() => facts.run([new Item('a')], () => {})).toThrow('refused');
  expect(facts.all()).toEqual([]);
});

test.each([
  [({ engine, facts }) => engine.transaction(() => facts.run([], () => {})), 'cannot be part of a cascade'],
  [({ facts }) => facts.run([], async () => {}), 'cannot be async'],
  [({ facts }) => facts.run(new Item('a'), () => {}), 'must be an array'],
  [({ items }) => items.results({ 'itme.sku': 1 }), 'has to start with the name of an earlier slot'],
  [({ items }) => items.where(async () => true), 'cannot be async'],
  [({ items }) => items.aggregate('all', Note, {}), 'last takes its figures'],
  [({ items }) => items.match('b', Item, { sku: lte(ref('item.sku') + 1) }), 'Give it an offset'],
  [({ items }) => items.match('b', Item, { sku: ref('item.sku', '5 min') }), 'text with one unit'],
])('%#: misuse is refused with its cause', (misuse, message) => {
  expect(() => misuse(setUp())).toThrow(message);
});

test('clear keeps the rules, and dispose leaves the engine as it was', () => {
  const { engine, facts, items, offers } = setUp();
  items.conclude('item', { price: 2 });
  facts.insert(new Item('a'));
  facts.clear();
  const item = facts.insert(new Item('b'));
  expect([offers(), item.price]).toEqual([['b'], 2]);
  facts.dispose();
  expect([facts.all(), engine.rules(), item.price]).toEqual([[], [], 1]);
  expect(() => facts.insert(item)).toThrow('disposed');
});

test('a refused replacement leaves the old rule, with its facts and what it has run', () => {
  const { engine, facts, items, offering } = setUp();
  const log = [];
  const greeting = items.do(({ item }) => log.push(item.sku));
  const pricing = engine.when(Item).conclude({ price: 2 });
  const item = facts.insert(new Item('a'));
  const [offer] = facts.all(Offer);
  expect(() => items.infer(() => fail(), { replaces: offering })).toThrow('refused');
  expect(() => items.do(() => fail(), { replaces: greeting })).toThrow('refused');
  expect(() => items.conclude('item', { price: () => fail() }, { replaces: pricing })).toThrow('refused');
  expect(engine.rules()).toEqual([offering, greeting, pricing]);
  expect(facts.all(Offer)[0]).toBe(offer);
  facts.insert(new Item('b'));
  expect([log, item.price]).toEqual([['a', 'b'], 2]);
});

test('an unwatched fact keeps what a join has concluded', () => {
  const { engine, facts, items } = setUp();
  items.conclude('item', { price: 2 });
  expect([engine.unwatch(facts.insert(new Item('a'))).price, facts.all()]).toEqual([2, []]);
});

test.each([
  ['includes', { tags: includes(ref('a.n')) }],
  ['a list of refs', { n: [ref('a.n'), ref('a.n', 1), -1] }],
  ['an offset', { n: ref('a.n', 1) }],
])('a join by %s tries only the facts that fit, from either side', (_, state) => {
  const facts = createFacts(createEngine());
  let tests = 0;
  const counted = [satisfies(() => ++tests > 0), ref('a.n')];
  facts
    .match('a', { kind: 'a' })
    .match('b', { kind: 'b' }, { other: counted, ...state })
    .do(() => {});
  const [a, b] = ['a', 'b'].map((kind) =>
    Array.from({ length: 300 }, (_, n) => facts.insert({ kind, n, tags: [n] })),
  );
  tests = 0;
  a[3].n = 200;
  Object.assign(b[3], { n: 100, tags: [100] });
  expect(tests).toBeGreaterThan(0);
  expect(tests).toBeLessThan(20);
});
