import { expect, test } from 'vitest';
import { becomes, createEngine, gt, unwrap } from 'volute';
import { counter, fail, isCollected, undone, watched } from '../support/helpers';

/** An array that counts how often its items are read. */
function counting(items) {
  const reads = { count: 0 };
  const get = (target, key) => {
    if (typeof key === 'string' && /^\d+$/.test(key)) reads.count++;
    return target[key];
  };
  return { reads, list: new Proxy(items, { get }) };
}
const lines = (length) => Array.from({ length }, (_, id) => ({ id, n: 0 }));

test('watching does not go through the attributes of the object', () => {
  const untouchable = new Proxy({}, { ownKeys: () => fail() });
  expect(unwrap(createEngine().watch(untouchable))).toBe(untouchable);
});

test('a push reads no other item', () => {
  const { reads, list } = counting(lines(1000));
  const { engine, object } = watched({ list });
  const count = counter(engine.when('list.*.n'));
  object.list.push({ n: 1 });
  engine.transaction(() => [object.list.push({ n: 1 }), object.list.push({ n: 1 })]);
  expect([reads.count, count.runs]).toEqual([0, 3]);
});

test.each([
  ['as they are', () => {}],
  ['after a shift', (list) => list.shift()],
  ['after a reversal', (list) => list.reverse()],
  ['with pointers back to their owner', (list, owner) => list.forEach((line) => void (line.owner = owner))],
])('updating all lines %s is linear', (_, prepare) => {
  const { reads, list } = counting(lines(2000));
  const { object } = watched({ list });
  const held = [...object.list];
  prepare(object.list, object);
  reads.count = 0;
  for (const line of held) line.n++;
  expect(reads.count).toBeLessThan(20 * 2000);
});

test('data 10,000 levels deep overflows no stack', () => {
  const chain = () => Array.from({ length: 10_000 }).reduce((next) => ({ next }), { n: 0 });
  const { engine, object, changes } = watched({});
  object.chain = chain();
  engine.transaction(() => (object.chain = chain()));
  let leaf = object.chain;
  while (leaf.next) leaf = leaf.next;
  undone(engine, () => leaf.n++);
  leaf.n++;
  expect(changes.map(({ path }) => path.length)).toEqual([1, 10_002]);
});

test('a dropped object is collected while the engine lives, even if its data is still shared', async () => {
  const engine = createEngine();
  const count = counter(engine.when({ kind: 'order' }));
  const keeper = engine.watch({ address: { city: '' } });
  const ref = (() => {
    const order = engine.watch({ kind: 'order' });
    order.parties = [{ address: keeper.address }];
    keeper.address.city = 'Oslo';
    return new WeakRef(unwrap(order).parties);
  })();
  expect(await isCollected(ref)).toBe(true);
  keeper.address.city = 'Rome';
  expect(count.runs).toBe(2);
});

test('a removed rule is collected', async () => {
  const engine = createEngine();
  const object = engine.watch({ n: 0 });
  const ref = (() => {
    const rule = engine.when({ n: 1 }).do(() => {});
    object.n = 1;
    rule.remove();
    return new WeakRef(rule);
  })();
  expect(await isCollected(ref)).toBe(true);
  expect(engine.rules()).toEqual([]);
});

test('a filter on the length of a list reads none of its items', () => {
  const { reads, list } = counting(lines(1000));
  const { engine, object } = watched({ list });
  const count = counter(engine.when(becomes({ 'list.length': gt(1001) })));
  for (let i = 0; i < 3; i++) object.list.push({});
  expect([reads.count, count.runs]).toEqual([0, 1]);
});
