import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { between, createEngine, gt, gte, lt, noneOf } from 'volute';
import { runs, SEED, seeded } from '../support/helpers';

// `explain` tests every rule by its filters alone, so it is the measure of what the index has to find.

function world(random, { attributes, values }) {
  const name = () => `a${random(attributes)}`;
  const kinds = [(n) => n, (n) => n, (n) => n, (n) => `text ${n}`, (n) => new Date(n), (n) => n + 0.5];
  const value = () =>
    random(30) === 0 ? [null, Number.NaN, true, [1, 2]][random(4)] : kinds[random(6)](random(values));
  const patterns = [
    value,
    value,
    () => [value(), value(), gt(random(values))].slice(random(2), 2 + random(2)),
    (low = random(values)) => between(low, low + random(3)),
    (low = random(values)) => between(new Date(low), new Date(low + random(values))),
    () => [gte, lt][random(2)](random(values)),
    () => noneOf(value()),
  ];
  const style = patterns.filter(() => random(2) === 0).concat(patterns[random(4)]);
  const fill = (count, make) => Object.fromEntries(Array.from({ length: count }, () => [name(), make()]));
  return {
    state: () => fill(1 + random(2), () => style[random(style.length)]()),
    facts: () => fill(random(2 * attributes), value),
  };
}

test('the index finds each rule that matches, in turn, while rules come and go', () => {
  const aShape = fc.record({
    rules: fc.constantFrom(5, 40, 600),
    attributes: fc.constantFrom(1, 3, 150),
    values: fc.constantFrom(3, 400),
  });
  let fired = 0;
  fc.assert(
    fc.property(fc.nat(), aShape, (seed, shape) => {
      const random = seeded(seed);
      const { state, facts } = world(random, shape);
      const engine = createEngine();
      const rules = [];
      const add = () => {
        const scope = random(5) === 0 ? engine.when(state(), state()) : engine.when(state());
        const options = { name: `rule ${rules.length}`, priority: random(3) };
        rules.push((random(5) === 0 ? scope.when(state()) : scope).do(() => fired++, options));
      };
      for (let i = 0; i < shape.rules; i++) add();
      for (let i = 0; i < 15; i++) {
        const object = facts();
        const expected = engine.explain(object).rules.filter(({ matches }) => matches);
        expect(engine.apply(object).fired.map(({ name }) => name)).toEqual(expected.map(({ name }) => name));
        if (random(3) === 0) add();
        if (random(3) === 0) rules[random(rules.length)].remove();
      }
    }),
    { seed: SEED, numRuns: runs(60) },
  );
  expect(fired).toBeGreaterThan(runs(60) * 17);
});

test.each([
  ['equalities', (i) => i],
  ['ranges', (i) => between(i - 0.25, i + 0.25)],
])('among 20,000 %s in any order, a change is tested against a few', (_, patternFor) => {
  const engine = createEngine();
  let reads = 0;
  for (let i = 0; i < 20_000; i++) engine.when({ n: patternFor((i * 7919) % 20_000) }).do(() => {});
  const object = {
    get n() {
      reads++;
      return 12_345;
    },
  };
  expect(engine.apply(object).fired).toHaveLength(1);
  expect(reads).toBeLessThan(10);
});

test.each([
  ['all match whatever is written', () => ({ n: gte(0) }), () => 'n'],
  ['each write wakes the next rule', (i) => ({ n: i }), () => 'n'],
  ['each write wakes one more rule', (i) => ({ n: gte(i) }), () => 'n'],
  ['each has an attribute of its own', (i) => ({ [`n${i}`]: 0 }), (i) => `n${i}`],
])('a pass in which every rule writes is linear in the rules when %s', (_, stateFor, nameFor) => {
  const size = 3000;
  const engine = createEngine();
  const counts = new Map();
  const object = {};
  let reads = 0;
  for (let i = 0; i < size; i++) {
    const name = nameFor(i);
    const get = () => {
      reads++;
      return counts.get(name) ?? 0;
    };
    Object.defineProperty(object, name, { get, configurable: true });
    engine.when(stateFor(i)).do(() => counts.set(name, (counts.get(name) ?? 0) + 1));
  }
  const sorts = vi.spyOn(Array.prototype, 'filter');
  const { fired } = engine.apply(object);
  const sorted = sorts.mock.contexts.reduce((sum, { length }) => sum + length, 0);
  sorts.mockRestore();
  expect(fired).toHaveLength(size);
  expect(reads).toBeLessThan(5 * size);
  expect(sorted).toBeLessThan(50 * size);
});
