import { expect, test } from 'vitest';
import { createEngine, isWatched, UsageError, unwrap } from 'volute';
import { collect, counter, undone, watched } from '../support/helpers';

test('watch gives the same proxy each time, and writes to the original go unseen', () => {
  const original = { a: 1 };
  const { engine, object, changes } = watched(original);
  expect(engine.watch(original)).toBe(object);
  expect(engine.watch(object)).toBe(object);
  expect(unwrap(object)).toBe(original);
  expect([object, original, 3, null, Object.create(object)].map(isWatched)).toEqual([
    true,
    false,
    false,
    false,
    false,
  ]);
  original.a = 2;
  expect([object.a, changes]).toEqual([2, []]);
});

test('the same value announces nothing, and adding and deleting are changes from and to undefined', () => {
  const { object, log } = watched({ a: Number.NaN });
  object.a = Number.NaN;
  object.b = 1;
  delete object.b;
  delete object.missing;
  expect(log()).toEqual([
    ['b', undefined, 1],
    ['b', 1, undefined],
  ]);
});

test.each([[{ only: ['a'] }], [{ ignore: ['cache'] }]])(
  '%o makes the rest quiet, at any depth, but still undoable',
  (options) => {
    const engine = createEngine();
    const changes = collect(engine.changes$);
    const object = engine.watch({ a: 0, cache: { hits: [] } }, options);
    object.cache.hits.push(1);
    object.a = 1;
    undone(engine, () => object.cache.hits.push(2));
    expect([changes.map(({ attribute }) => attribute), object.cache.hits]).toEqual([['a'], [1]]);
  },
);

test('setQuietly announces nothing, not even what a setter writes', () => {
  const { engine, object, changes } = watched({
    set both(value) {
      this.b = value;
    },
  });
  engine.setQuietly(object, { a: 1, both: 2 });
  expect([object.a, object.b, changes]).toEqual([1, 2, []]);
});

test('__proto__ and constructor are data, and never reach a prototype', () => {
  const { engine, object } = watched({ nested: {} });
  const plain = {};
  const hostile = () =>
    JSON.parse('{"__proto__": {"polluted": 1}, "constructor": {"prototype": {"polluted": 1}}}');
  engine.setQuietly(object, hostile());
  engine.setQuietly(plain, hostile());
  Object.assign(object.nested, hostile());
  undone(engine, () => (object.copy = hostile()));
  for (const target of [object, plain, object.nested]) {
    expect([Object.getPrototypeOf(target), target.polluted]).toEqual([Object.prototype, undefined]);
    expect(Object.keys(target)).toContain('__proto__');
  }
  expect({}.polluted).toBeUndefined();
});

test('engines are independent, and an object of one stays watched inside an object of another', () => {
  const [one, two] = [watched({}), watched({ n: 0 })];
  const count = counter(one.engine.when('other.n'));
  one.object.other = two.object;
  count.runs = 0;
  one.object.other.n++;
  expect([count.runs, two.paths()]).toEqual([0, ['n']]);
});

test.each([
  [(engine) => engine.watch(3), /watch\(\{ value \}\)/],
  [(engine) => engine.watch(null), /not null/],
  [(engine) => engine.watch([1]), /watch\(\{ value \}\)/],
  [(engine) => engine.watch(class Light {}), /watchClass\(Light\)/],
  [(engine) => engine.watch({}, { only: 'a' }), /a list of attribute names/],
  [(engine) => engine.watch({}, { except: [] }), /Use only, ignore/],
  [(engine) => engine.watchClass({}), /watch\(object\)/],
  [(engine) => engine.setQuietly({}, 'a', 1), /\{ attribute: value \}/],
])('a mistake is refused with the remedy: %s', (write, message) => {
  expect(() => write(createEngine())).toThrow(UsageError);
  expect(() => write(createEngine())).toThrow(message);
});
