import fc from 'fast-check';
import { expect, test } from 'vitest';
import { becomes, createEngine, gt } from 'volute';
import { runs, SEED, undone } from '../support/helpers';

// A graph of instances is written to, and so is a plain twin, on which every named path is read before and after.

class Part {
  n = 0;
  next = null;
  items = [];
  data = { n: 0 };
  constructor(public id) {}
  get sum() {
    return this.items.reduce((sum, item) => sum + item.n, this.n);
  }
  get top() {
    return this.items.at(-1) ?? null;
  }
  get either() {
    return this.n % 2 === 0 ? this.data.n : (this.next?.sum ?? 0);
  }
  bump() {
    this.n++;
  }
}

class SecretPart extends Part {
  #extra = 0;
  get extra() {
    return this.#extra;
  }
  set extra(extra) {
    this.#extra = extra;
  }
  override get sum() {
    return super.sum + this.#extra;
  }
  override bump() {
    this.#extra++;
  }
}

const NAMES =
  'n sum either next.n next.sum next.next.n next.data.n next.either items.0.n items.1.sum items.length next.items.0.n top.n top.next.n next.top.sum'.split(
    ' ',
  );
const SIZE = 4;

const WRITES = [
  (part, _, n) => (part.n = n),
  (part, _, n) => (part.data.n = n),
  (part, _, n) => (part.data = { n }),
  (part) => part.bump(),
  (part, other) => (part.next = other),
  (part) => (part.next = null),
  (part, other) => part.items.push(other),
  (part, other) => part.items.unshift(other),
  (part) => part.items.shift(),
  (part) => part.items.reverse(),
  (part, other) => (part.items = [other, ...part.items.slice(1)]),
  (part, other) => part.items.length > 0 && (part.items[0] = other),
];

const aWrite = fc.tuple(fc.nat(WRITES.length - 1), fc.nat(SIZE - 1), fc.nat(SIZE - 1), fc.nat(3));
const aRound = fc.record({
  isUndone: fc.constantFrom(false, false, false, true),
  writes: fc.array(aWrite, { minLength: 1, maxLength: 3 }),
});

const play = (writes, parts) => writes.map(([verb, i, j, n]) => WRITES[verb](parts[i], parts[j], n));
const read = (part, name) => name.split('.').reduce((it, key) => it?.[key], part);
const readAll = (parts, names) =>
  new Map(parts.flatMap((part) => names.map((name) => [`${part.id} ${name}`, read(part, name)])));

test.each([
  ['an attribute', (owner) => (owner.next = null), (owner, part) => (owner.next = part)],
  ['a list', (owner) => owner.items.shift(), (owner, part) => owner.items.push(part)],
  ['a list that is replaced', (owner) => owner.items.shift(), (owner, part) => (owner.items = [part])],
])('a write to an instance is heard though it is away from %s meanwhile', (_, takeOut, putBack) => {
  const engine = createEngine();
  const heard = [];
  for (const name of ['next.n', 'items.0.n']) engine.when(name).do(({ value }) => heard.push([name, value]));
  const part = engine.watch(new Part(1));
  const owner = engine.watch(Object.assign(new Part(0), { next: part, items: [part] }));
  engine.transaction(() => [takeOut(owner), part.bump(), putBack(owner, part)]);
  expect(heard.sort()).toEqual([
    ['items.0.n', 1],
    ['next.n', 1],
  ]);
});

test('a getter that two objects agree on has not changed when one takes the place of the other', () => {
  const engine = createEngine();
  const heard = [];
  for (const name of ['items.1.sum', 'next.top.sum']) engine.when(name).do(() => heard.push(name));
  engine.when('top.next.n').do(() => {});
  const [a, b, c, d] = [0, 1, 2, 3].map((id) => engine.watch(new Part(id)));
  b.items = [a, b];
  [a.items, c.next, d.items] = [[a], a, [c]];
  const heavy = Object.assign(new Part(4), { n: 1 });
  heard.length = 0;
  b.items.unshift(heavy);
  c.next = d;
  expect(heard).toEqual([]);
});

test('a write that closes a ring is not told again along the ring', () => {
  const engine = createEngine();
  const heard = [];
  engine.when('next.next.n').do(({ object }) => heard.push(object.id));
  const [a, b] = [0, 1].map((id) => engine.watch(new Part(id)));
  [a.next, b.next, b.n] = [b, a, 1];
  heard.length = 0;
  a.next = a;
  expect(heard).toEqual([1]);
});

test('an instance that a list holds twice is still heard when it leaves one place', () => {
  const engine = createEngine();
  const heard = [];
  engine.when('items.1.n').do(({ value }) => heard.push(value));
  const [owner, part] = [0, 1].map((id) => engine.watch(new Part(id)));
  owner.items.push(part);
  owner.items.push(part);
  owner.items[0] = new Part(2);
  heard.length = 0;
  part.n = 5;
  expect(heard).toEqual([5]);
});

test('a getter that changes as its object comes to a path is no news where the value was the same', () => {
  const engine = createEngine();
  const heard = [];
  engine.when('items.1.sum').do(({ value }) => heard.push(value));
  engine.when('sum').do(() => {});
  const [a, b, c] = [0, 1, 2].map((id) => engine.watch(new Part(id)));
  c.n = 1;
  b.items = [c, a, b];
  heard.length = 0;
  b.items.shift();
  expect(heard).toEqual([]);
});

test('rules hear every change of a named path, and each edge once', () => {
  fc.assert(
    fc.property(
      fc.subarray(NAMES, { minLength: 1 }),
      fc.array(aWrite, { maxLength: 8 }),
      fc.array(aRound, { minLength: 5, maxLength: 12 }),
      (names, start, rounds) => {
        const make = () => Array.from({ length: SIZE }, (_, id) => new (id === 0 ? SecretPart : Part)(id));
        const [originals, twins] = [make(), make()];
        for (const parts of [originals, twins]) play(start, parts);
        const engine = createEngine();
        const [heard, edges] = [[], []];
        for (const name of names) {
          engine.when(name).do(({ object }) => heard.push(`${object.id} ${name}`));
          engine.when(becomes({ [name]: gt(1) })).do(({ object }) => edges.push(`${object.id} ${name}`));
        }
        const parts = originals.map((part) => engine.watch(part));
        for (const { isUndone, writes } of rounds) {
          const before = readAll(twins, names);
          heard.length = edges.length = 0;
          if (isUndone) undone(engine, () => play(writes, parts));
          else {
            if (writes.length === 1) play(writes, parts);
            else engine.transaction(() => play(writes, parts));
            play(writes, twins);
          }
          const after = readAll(twins, names);
          const changed = [...after.keys()].filter((key) => before.get(key) !== after.get(key));
          expect(readAll(parts, names)).toEqual(after);
          // Several writes are several changes, of which a later one may put back what an earlier one moved.
          if (writes.length === 1) expect([...new Set(heard)].sort()).toEqual(changed.sort());
          else expect(changed.filter((key) => !heard.includes(key))).toEqual([]);
          expect(edges.sort()).toEqual(
            changed.filter((key) => after.get(key) > 1 && !(before.get(key) > 1)).sort(),
          );
        }
      },
    ),
    { seed: SEED, numRuns: runs(500) },
  );
});
