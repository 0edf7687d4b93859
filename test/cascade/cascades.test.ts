import fc from 'fast-check';
import { expect, test } from 'vitest';
import { CycleError, createEngine, not, unwrap } from 'volute';
import { collect, counter, fail, runs, SEED, thrownBy, watched } from '../support/helpers';
import { anAttribute, aValue, CLASSES, define, ruleTrees } from '../support/random-rules';

test("a handler's write takes effect at once, and its pass waits its turn", () => {
  const { engine, object } = watched({});
  const log = [];
  engine.when('a').do(() => {
    object.b = 1;
    object.c = 1;
    log.push(`b is ${object.b}`);
  });
  engine.when('b').do(() => (object.d = 1));
  engine.when().do(({ attribute }) => log.push(attribute));
  object.a = 1;
  expect(log).toEqual(['b is 1', 'a', 'b', 'c', 'd']);
});

test('writes to one attribute in a pass are one change, or none', () => {
  const { engine, object, log } = watched({ a: 0, b: 0, c: 0 });
  engine.when('a').do(() => {
    for (const n of [1, 0]) Object.assign(object, { b: n, c: n + 5 });
  });
  object.a = 1;
  expect(log()).toEqual([
    ['a', 0, 1],
    ['c', 0, 5],
  ]);
});

test.each([
  ['an equal object', (o) => (o.data = { list: [1], at: new Date(5) })],
  ['an equal Date', (o) => (o.data.at = new Date(5))],
  ['a list built again', (o) => [(o.data.list = []), o.data.list.push(1)]],
  ['a list emptied and filled', (o) => [(o.data.list.length = 0), o.data.list.push(1)]],
  ['a push and a pop', (o) => [o.data.list.push(2), o.data.list.pop()]],
  ['a Set emptied and filled', (o) => [o.set.clear(), o.set.add(1)]],
  ['an equal Map entry', (o) => o.map.set('k', [1])],
  ['a Map entry built again', (o) => o.map.set('k', []).get('k').push(1)],
  ['a deletion made good', (o) => [delete o.data.list, (o.data.list = [1])]],
  ['a write taken back quietly', (o, engine) => [(o.n = 1), engine.setQuietly(o, { n: 0 })]],
])('%s cancels out', (_, write) => {
  const { engine, object, paths } = watched({
    n: 0,
    data: { list: [1], at: new Date(5) },
    set: new Set([1]),
    map: new Map([['k', [1]]]),
  });
  engine.when().do(() => write(object, engine));
  object.go = true;
  expect(paths()).toEqual(['go']);
});

test('a copy of changed data does not hide the change', () => {
  const { engine, object, paths } = watched({ data: { inner: { n: 1 } } });
  engine.transaction(() => {
    object.data.inner.n = 2;
    object.data = { ...object.data };
  });
  expect(paths()).toEqual(['data.inner.n', 'data']);
});

test('a throw undoes the whole cascade, reaches the writer, and leaves the engine working', () => {
  const { engine, object, changes } = watched({ a: 0, b: 0 });
  const other = engine.watch({ n: 0 });
  const error = new RangeError('too much');
  engine.when('a').do(({ afterCommit }) => {
    object.b = object.a;
    other.n++;
    engine.setQuietly(object, { added: true });
    afterCommit(() => other.n++);
  });
  engine
    .when('b')
    .when({ b: 9 })
    .do(() => {
      throw error;
    });
  expect(thrownBy(() => (object.a = 9))).toBe(error);
  expect([object, other, changes]).toStrictEqual([{ a: 0, b: 0 }, { n: 0 }, []]);
  object.a = 1;
  expect([object, other]).toEqual([{ a: 1, b: 1, added: true }, { n: 2 }]);
});

test('a cascade 100,000 objects long works when the limit allows it', () => {
  const engine = createEngine({ limits: { depth: 100_000 } });
  const dominoes = Array.from({ length: 100_000 }, (_, i) => engine.watch({ i, down: false }));
  engine.when('down').do(({ object }) => object.i < 99_999 && (dominoes[object.i + 1].down = true));
  const guard = engine.when({ i: 99_999 }).do(() => fail());
  expect(() => (dominoes[0].down = true)).toThrow('refused');
  expect(dominoes.some(({ down }) => down)).toBe(false);
  guard.remove();
  dominoes[0].down = true;
  expect(dominoes.every(({ down }) => down)).toBe(true);
});

test('a rule that stamps its own change always gets a CycleError that leads to the fix', () => {
  class Light {}
  const { engine, object: light } = watched(new Light());
  const stamp = ({ object }) => (object.changedAt = new Date());
  const rule = engine.when(Light).do(stamp);
  for (let i = 0; i < 50; i++) {
    const error = thrownBy(() => (light.colour = 'red'));
    expect(error).toBeInstanceOf(CycleError);
    expect(error).toMatchObject({ rules: ['when(Light)'], attributes: ['changedAt'] });
    expect(error.message).toContain('when(Light) writes Light.changedAt');
    expect(error.message).toContain(".when(not('changedAt'))");
  }
  expect(Object.keys(light)).toEqual([]);
  rule.remove();
  engine.when(Light).when(not('changedAt')).do(stamp);
  light.colour = 'red';
  expect(light.changedAt).toBeInstanceOf(Date);
});

test('a CycleError names the rules in the loop, and not those that led to it', () => {
  const { engine, object } = watched({ a: 0, b: 0 });
  engine.when('start').do(() => object.a++, { name: 'kick' });
  engine.when('a').do(() => object.b++, { name: 'ping' });
  engine.when('b').do(() => object.a++, { name: 'pong' });
  const { rules, attributes } = thrownBy(() => (object.start = true));
  expect([[...rules].sort(), [...attributes].sort()]).toEqual([
    ['ping', 'pong'],
    ['a', 'b'],
  ]);
});

test.each([
  ['depth', 3, 4],
  ['changes', 3, 4],
])('the limit on %s allows %i and refuses %i', (limit, allowed, refused) => {
  const { engine, object } = watched({ n: 0 }, { limits: { [limit]: allowed } });
  engine.when('n').do(() => object.n > 0 && object.n--);
  object.n = allowed;
  expect(() => (object.n = refused)).toThrow(`limits: { ${limit}:`);
  expect(object.n).toBe(0);
});

test('apply that calls itself ends in a CycleError', () => {
  const engine = createEngine();
  engine.when().do(({ object }) => engine.apply(object), { name: 'again' });
  expect(() => engine.apply({})).toThrow(/again calls apply\(\)/);
});

test('announceUnchanged announces outside writes only', () => {
  const { engine, object } = watched({ a: 1 }, { announceUnchanged: true });
  const count = counter(engine.when('a'));
  engine.when('a').do(() => (object.a = 1));
  object.a = 1;
  expect(count.runs).toBe(1);
});

const writes = fc.array(fc.tuple(fc.nat(2), anAttribute, aValue), { minLength: 1, maxLength: 4 });

test('after a throw at any point of a cascade, every object is as it was', () => {
  const anAction = fc.record({ writes, how: fc.constantFrom('assign', 'assign', 'quietly', 'delete') });
  fc.assert(
    fc.property(ruleTrees(anAction), writes, (rules, start) => {
      // The throw comes one handler later each time, until the cascade ends before it.
      for (let fuse = 0, hasThrown = true; hasThrown && fuse < 12; fuse++) {
        const engine = createEngine();
        const changes = collect(engine.changes$);
        const objects = CLASSES.map((type) => engine.watch(Object.assign(new type(), { b: 1, a: 0 })));
        let left = fuse;
        const write = ({ writes, how }) => {
          for (const [i, attribute, value] of writes) {
            if (how === 'delete') delete objects[i][attribute];
            else if (how === 'quietly') engine.setQuietly(objects[i], { [attribute]: value });
            else objects[i][attribute] = value;
          }
        };
        define(engine, rules, (action) => [write(action), left-- === 0 && fail()]);
        try {
          engine.transaction(() => write({ writes: start }));
          hasThrown = false;
        } catch (error) {
          expect(error.message).toBe('refused');
          for (const object of objects)
            expect(Object.entries(unwrap(object))).toEqual([
              ['b', 1],
              ['a', 0],
            ]);
          expect(changes).toEqual([]);
        }
      }
    }),
    { seed: SEED, numRuns: runs(200) },
  );
});

test('a watched object settles on what apply decides', () => {
  const readsOnlyState = (filter) =>
    'state' in filter || 'type' in filter || (filter.not ?? filter.all)?.every(readsOnlyState);
  const onState = (rules) =>
    rules.map((rule) => ({
      ...rule,
      chain: rule.chain.map((filters) => filters.filter(readsOnlyState)),
      rules: rule.rules && onState(rule.rules),
    }));
  const anAction = fc.record({
    verdict: fc.oneof(fc.nat(3), fc.array(fc.nat(1), { maxLength: 2 })),
    over: fc.boolean(),
  });
  fc.assert(
    fc.property(ruleTrees(anAction).map(onState), writes, (rules, steps) => {
      const engine = createEngine({ announceUnchanged: true });
      define(engine, rules, (action, { object, over }) => {
        object.verdict = structuredClone(action.verdict);
        if (action.over) over();
      });
      const make = (type) => Object.assign(new type(), { a: 0, b: 0, ab: 0 });
      const objects = CLASSES.map((type) => engine.watch(make(type)));
      const twins = CLASSES.map(make);
      for (const [i, attribute, value] of steps) {
        objects[i][attribute] = twins[i][attribute] = value;
        engine.apply(twins[i]);
        expect(objects).toEqual(twins);
      }
    }),
    { seed: SEED, numRuns: runs(500) },
  );
});
