import fc from 'fast-check';
import { expect, test } from 'vitest';
import { isWatched, unwrap } from 'volute';
import { isCollected, runs, SEED, undone, watched } from '../support/helpers';
import { anOperation, containersOf, dump, play, startingData } from '../support/random-data';

class Customer {
  name = 'a';
  get initial() {
    return this.name[0];
  }
}

test('a snapshot is a frozen deep copy, with instances, Maps, Sets and Dates', () => {
  const url = new URL('a:b');
  const { engine, object } = watched({ ...startingData(), customer: new Customer(), url });
  const copy = engine.snapshot(object);
  expect(copy).toStrictEqual(unwrap(object));
  expect([copy.customer.initial, copy.url === url, isWatched(copy.list)]).toEqual(['a', true, false]);
  for (const write of [
    () => copy.n++,
    () => copy.list.pop(),
    () => copy.map.clear(),
    () => copy.set.add(9),
    () => copy.nested.at.setTime(1),
    () => (copy.customer.name = 'b'),
  ]) {
    expect(write).toThrow();
  }
  expect(containersOf(unwrap(object)).filter(Object.isFrozen)).toEqual([]);
});

test('unchanged parts are shared, and with no change it is the last one', () => {
  const { engine, object } = watched(startingData());
  const first = engine.snapshot(object);
  undone(engine, () => object.list[0].a++);
  expect(engine.snapshot(object)).toBe(first);
  object.list[0].a++;
  const second = engine.snapshot(object);
  expect([first.list[0].a, second.list[0].a]).toEqual([1, 2]);
  expect(second.list[1]).toBe(first.list[1]);
  expect(second.map).toBe(first.map);
});

test('one write costs its path, and reads no sibling', () => {
  let reads = 0;
  const lines = Array.from(
    { length: 100 },
    () => new Proxy({ n: 0 }, { ownKeys: (target) => ++reads && Reflect.ownKeys(target) }),
  );
  const { engine, object } = watched({ lines, own: { n: 0 } });
  engine.snapshot(object);
  object.lines[5].n++;
  object.own.n++;
  reads = 0;
  expect(engine.snapshot(object).lines[5].n).toBe(1);
  expect(reads).toBe(1);
});

test('quiet writes, rollbacks and watched instances inside all show', () => {
  const { engine, object } = watched({ n: 0 });
  object.customer = engine.watch(new Customer());
  engine.snapshot(object);
  engine.setQuietly(object.customer, { name: 'b' });
  undone(engine, () => expect([object.n++, engine.snapshot(object).n]).toEqual([0, 1]));
  expect(engine.snapshot(object)).toEqual({ n: 0, customer: { name: 'b' } });
});

test('getters over private state are kept as values', () => {
  class Cart {
    #items = [];
    get items() {
      return this.#items;
    }
    add(item) {
      this.#items.push(item);
    }
  }
  const { engine, object } = watched(new Cart());
  const before = engine.snapshot(object);
  object.add('tea');
  expect([before.items, engine.snapshot(object).items]).toEqual([[], ['tea']]);
});

test('an object that is not watched is compared each time', () => {
  const { engine } = watched({});
  const plain = { a: { n: 0 }, b: {} };
  const first = engine.snapshot(plain);
  expect(engine.snapshot(plain)).toBe(first);
  plain.a.n++;
  expect([engine.snapshot(plain).a.n, engine.snapshot(plain).b === first.b]).toEqual([1, true]);
});

test('cycles and 10,000 levels are fine', () => {
  const { engine, object } = watched({
    child: { n: 0 },
    chain: Array.from({ length: 10_000 }).reduce((next) => ({ next }), {}),
  });
  object.child.parent = object;
  engine.snapshot(object);
  object.child.n++;
  const copy = engine.snapshot(object);
  expect([copy.child.parent === copy, copy.child.n, engine.snapshot(object) === copy]).toEqual([
    true,
    1,
    true,
  ]);
});

test('a snapshot of shared data keeps no dropped owner alive', async () => {
  const { engine, object } = watched({ shared: {} });
  const ref = (() => {
    const owner = engine.watch({ shared: object.shared });
    engine.snapshot(owner);
    return new WeakRef(unwrap(owner));
  })();
  expect(await isCollected(ref)).toBe(true);
  expect(engine.snapshot(object)).toEqual({ shared: {} });
});

test('after random operations, each snapshot shows its own moment for good', () => {
  fc.assert(
    fc.property(fc.array(fc.array(anOperation, { maxLength: 3 }), { minLength: 5 }), (rounds) => {
      const { engine, object } = watched(startingData());
      const held = containersOf(object);
      const taken = rounds.map((operations) => {
        for (const operation of operations) play(operation, held);
        return [engine.snapshot(object), dump(unwrap(object))];
      });
      expect(taken.map(([copy]) => dump(copy))).toEqual(taken.map(([, text]) => text));
    }),
    { seed: SEED, numRuns: runs(500) },
  );
});
