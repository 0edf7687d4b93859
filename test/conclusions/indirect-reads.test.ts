import { expect, test } from 'vitest';
import { createEngine, lt } from 'volute';

class Meter {
  #count = 1;
  get count() {
    return this.#count;
  }
  bump() {
    this.#count++;
  }
}

class Part {
  size = 1;
}

const shown = (data) => JSON.stringify([data, [...data.map], [...data.set], data.meter.count]);

test.each([
  ['an attribute', (it) => (it.n = 2)],
  ['a new attribute', (it) => (it.nested.more = 1)],
  ['a deletion', (it) => delete it.nested.deep],
  ['a list', (it) => it.nested.deep.push(2)],
  ['a Map', (it) => it.map.set('b', 2)],
  ['an item of a Map', (it) => it.map.get('a').n++],
  ['a Set', (it) => it.set.add(2)],
  ['a Date', (it) => it.date.setTime(1000)],
  ['an instance', (it) => it.part.size++],
  ['private state', (it) => it.meter.bump()],
])('a conclusion that reads through a snapshot or produce follows a change of %s', (_, change) => {
  for (const copy of [(engine, it) => engine.snapshot(it), (engine, it) => engine.produce(it, () => {})]) {
    const engine = createEngine();
    const source = engine.watch({
      n: 1,
      nested: { deep: [1] },
      map: new Map([['a', { n: 1 }]]),
      set: new Set([1]),
      date: new Date(0),
      part: new Part(),
      meter: engine.watch(new Meter()),
    });
    engine.when({ isView: true }).conclude({ text: () => shown(copy(engine, source)) });
    const view = engine.watch({ isView: true });
    const before = view.text;
    change(source);
    expect(view.text).not.toBe(before);
    expect(view.text).toBe(shown(engine.snapshot(source)));
  }
});

test('one that validates follows the object, what its requirements read, and the requirements themselves', () => {
  const engine = createEngine();
  const part = engine.watch(new Part());
  engine.when({ isView: true }).conclude({ faults: () => engine.validate(part).length });
  const view = engine.watch({ isView: true });
  const rule = engine.when(Part).require({ size: lt(1) });
  expect(view.faults).toBe(1);
  part.size = 0;
  expect(view.faults).toBe(0);
  engine.when(Part).require({ size: lt(0) });
  expect(view.faults).toBe(1);
  engine.remove(Part);
  expect([view.faults, engine.rules().includes(rule)]).toEqual([0, false]);
});

test('one that asks what if follows what the rules read in answering', () => {
  const engine = createEngine();
  const rate = engine.watch({ each: 2 });
  engine.when(Part).conclude({ price: ({ size }) => size * rate.each });
  const part = engine.watch(new Part());
  engine.when({ isView: true }).conclude({
    next: () => engine.produce(part, (draft) => void draft.size++).price,
    ofPlain: () => engine.produce(new Part(), (draft) => void (draft.size = 10)).price,
  });
  const view = engine.watch({ isView: true });
  rate.each = 3;
  expect([view.next, view.ofPlain]).toEqual([6, 30]);
  part.size = 2;
  expect([view.next, part.price]).toEqual([9, 6]);
});

test('a snapshot sees what was changed while its object was not watched', () => {
  const engine = createEngine();
  const plain = { nested: { n: 1 } };
  engine.snapshot(plain);
  plain.nested.n = 2;
  expect(engine.snapshot(engine.watch(plain)).nested.n).toBe(2);
  engine.unwatch(plain).nested.n = 3;
  expect(engine.snapshot(engine.watch(plain)).nested.n).toBe(3);
});
