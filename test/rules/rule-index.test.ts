import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  all,
  any,
  between,
  CycleError,
  createEngine,
  gt,
  gte,
  lt,
  lte,
  noneOf,
  not,
  transition,
  where,
} from 'volute';
import { fail, runs, SEED } from '../support/helpers';
import { anAttribute, aValue, CLASSES, define, naivePass, ruleTrees } from '../support/random-rules';

const DEPTH = 4;
const anAction = fc.record({
  writes: fc.array(fc.tuple(anAttribute, aValue), { maxLength: 2 }),
  over: fc.constantFrom(false, false, false, true),
});

function perform({ writes, over }, object) {
  for (const [attribute, value] of writes) object[attribute] = value;
  return over;
}

/** A whole cascade on a plain object. It answers whether that settled. */
function naiveCascade(rules, object, attribute, value, log) {
  const start = { ...object };
  const queue = Object.is(object[attribute], value)
    ? []
    : [{ object, attribute, previous: object[attribute], value, depth: 0 }];
  object[attribute] = value;
  for (const change of queue) {
    const found = new Map();
    naivePass(rules, change, (action, name) => {
      log.push(name);
      for (const [key, written] of action.writes) {
        if (!found.has(key) && !Object.is(object[key], written)) found.set(key, object[key]);
        object[key] = written;
      }
      return action.over;
    });
    for (const [key, previous] of found) {
      if (Object.is(previous, object[key])) continue;
      if (change.depth === DEPTH) {
        for (const name of Object.keys(object)) object[name] = start[name];
        return false;
      }
      queue.push({ object, attribute: key, previous, value: object[key], depth: change.depth + 1 });
    }
  }
  return true;
}

test('the indexed engine agrees with a naive interpreter on random rules and writes', () => {
  const aStep = fc.record({
    how: fc.constantFrom('write', 'write', 'write', 'apply', 'apply', 'remove'),
    target: fc.nat(2),
    attribute: anAttribute,
    previous: aValue,
    value: aValue,
  });
  fc.assert(
    fc.property(ruleTrees(anAction), fc.array(aStep, { minLength: 5, maxLength: 15 }), (trees, steps) => {
      const rules = trees.map((rule) => ({ ...rule }));
      const engine = createEngine({ limits: { depth: DEPTH } });
      const [log, expected] = [[], []];
      const added = define(engine, rules, (action, { object, over }, name) => {
        log.push(name);
        if (perform(action, object)) over();
      });
      const objects = CLASSES.map((type) => engine.watch(new type()));
      const twins = CLASSES.map((type) => new type());
      for (const { how, target, attribute, previous, value } of steps) {
        if (how === 'remove' && target < rules.length) {
          added[target].remove();
          rules[target].isRemoved = true;
        } else if (how === 'write') {
          const write = () => (objects[target][attribute] = value);
          if (naiveCascade(rules, twins[target], attribute, value, expected)) write();
          else expect(write).toThrow(CycleError);
        } else {
          const [plain, twin] = [0, 1].map(() => Object.assign(new CLASSES[target](), twins[target]));
          const change = target === 0 ? {} : { attribute, previous, value };
          engine.apply(plain, change.attribute, change.previous, change.value);
          naivePass(
            rules,
            { object: twin, ...change },
            (action, name) => expected.push(name) && perform(action, twin),
          );
          expect(plain).toEqual(twin);
        }
        expect(log).toEqual(expected);
        expect(objects).toEqual(twins);
      }
    }),
    { seed: SEED, numRuns: runs(1000) },
  );
});

test.each([
  ['class', () => class {}],
  ['attribute', (i) => `attribute${i}`],
  ['regex', (i) => new RegExp(`^attribute${i}$`)],
  ['new value', (i) => transition(any, [i + 10, -i - 10])],
  ['previous value', (i) => transition(i + 10, any)],
  ['state value', (i) => ({ n: i + 10 })],
  ['range', (i) => ({ n: between(i + 10, i + 20) })],
  ['state attribute', (i) => ({ [`attribute${i}`]: 1 })],
  ['nested state value', (i) => ({ 'a.b': i })],
])('a write never tests 1,000 rules that need another %s', (_, filterFor) => {
  const engine = createEngine();
  for (let i = 0; i < 1000; i++)
    engine
      .when(
        all(
          where(() => fail('tested')),
          filterFor(i),
        ),
      )
      .do(() => {});
  const object = engine.watch({ n: 0 });
  expect(() => object.n++).not.toThrow();
});

test('among many state attributes, one that a handler adds is noticed', () => {
  const engine = createEngine();
  for (let i = 0; i < 100; i++)
    engine.when({ [`step${i}`]: true }).do(({ object }) => (object[`step${i + 1}`] = true));
  expect(engine.apply({ step90: true }).fired).toHaveLength(10);
});

test('the index does not trip over a getter that an earlier filter guards', () => {
  const engine = createEngine();
  engine
    .when(where(() => false))
    .when({ risky: 1 })
    .do(() => {});
  const plain = engine.when().do(() => {});
  expect(engine.apply(Object.defineProperty({}, 'risky', { get: fail })).fired).toEqual([plain]);
});

test('thousands of rules over values and ranges agree with plain tests, also as some are removed', () => {
  const aCondition = fc.tuple(fc.constantFrom('a', 'b', 'c', 'd'), fc.nat(5), fc.constantFrom(0, 0, 1, 2));
  const engine = createEngine();
  let rules = fc
    .sample(fc.array(aCondition, { minLength: 1, maxLength: 3 }), { seed: SEED, numRuns: 2000 })
    .map((conditions) => {
      const filters = conditions.map(([name, low, width]) => ({
        [name]: width === 0 ? low : between(low, low + width),
      }));
      return { conditions, rule: engine.when(all(...filters)).do(() => {}) };
    });
  const aNumber = fc.nat(7);
  for (const object of fc.sample(fc.record({ a: aNumber, b: aNumber, c: aNumber, d: aNumber }), {
    seed: SEED,
    numRuns: 40,
  })) {
    const holds = ([name, low, width]) => object[name] >= low && object[name] <= low + width;
    const expected = rules.filter(({ conditions }) => conditions.every(holds));
    expect(engine.apply(object).fired.map(({ id }) => id)).toEqual(expected.map(({ rule }) => rule.id));
    rules = rules.filter(({ rule }, i) => i % 8 > 0 || rule.remove());
  }
});

test('a rule that the index vouches for is one that passes its own test', () => {
  const aNumber = fc.constantFrom(
    -Infinity,
    -1,
    -0,
    0,
    Number.MIN_VALUE,
    0.1 + 0.2,
    0.3,
    1,
    2,
    Number.MAX_VALUE,
    Infinity,
  );
  const anOddValue = fc.constantFrom(
    null,
    undefined,
    Number.NaN,
    '1',
    true,
    1n,
    new Date(1),
    [1],
    [1, 2],
    {},
  );
  const anyValue = fc.oneof({ weight: 4, arbitrary: aNumber }, anOddValue);
  const aPattern = fc.oneof(
    anyValue,
    fc.array(anyValue, { maxLength: 2 }),
    fc
      .tuple(fc.constantFrom(gt, gte, lt, lte), fc.oneof(aNumber, fc.constantFrom(new Date(1), 1n, '1')))
      .map(([make, bound]) => make(bound)),
    fc.tuple(aNumber, aNumber).map(([a, b]) => between(Math.min(a, b), Math.max(a, b))),
    anyValue.map(noneOf),
  );
  const aName = fc.constantFrom('a', 'b', 'c');
  const aState = fc.tuple(aName, aPattern).map(([name, pattern]) => ({ [name]: pattern }));
  const aFilter = fc.oneof(
    { weight: 6, arbitrary: aState },
    fc.constantFrom(...CLASSES, 'a', /b/, '*', Object, not('a')),
  );
  const aRule = fc.record({
    filters: fc.array(aFilter, { minLength: 1, maxLength: 3 }),
    write: fc.option(fc.tuple(aName, anyValue), { freq: 2 }),
  });
  const aCase = fc.tuple(
    fc.constantFrom(...CLASSES),
    fc.record({ a: anyValue, b: anyValue, c: anyValue }),
    fc.option(aName),
  );
  fc.assert(
    fc.property(
      fc.array(aRule, { minLength: 8, maxLength: 40 }),
      fc.array(aCase, { minLength: 10 }),
      (rules, cases) => {
        // The index cannot see into a `not`.
        const [indexed, tested] = [all, (...filters) => not(not(all(...filters)))].map((combine) => {
          const engine = createEngine();
          rules.forEach(({ filters, write }, i) => {
            engine
              .when(combine(...filters))
              .do(({ object }) => write && Reflect.set(object, ...write), { name: `r${i}` });
          });
          return cases.map(([type, fields, name]) =>
            engine.apply(Object.assign(new type(), fields), name).fired.join(),
          );
        });
        expect(indexed).toEqual(tested);
      },
    ),
    { seed: SEED, numRuns: runs(300) },
  );
});
