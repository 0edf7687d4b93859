import fc from 'fast-check';
import { Engine } from 'json-rules-engine';
import { expect, test } from 'vitest';
import { fromJsonRulesEngine } from 'volute/data';
import { runs, SEED } from '../support/helpers';

const scalar = fc.constantFrom(0, 1, 5, -2.5, '5', '5 kg', 'a', 'ab', '', true, false, null);
const list = fc.array(scalar, { maxLength: 3 });
const item = fc.record({ n: fc.nat(5), s: scalar }, { noNullPrototype: true });
const nested = fc.record(
  { a: fc.oneof(scalar, list, item), 'b c': scalar, items: fc.array(item, { maxLength: 3 }) },
  { requiredKeys: [], noNullPrototype: true },
);
const PATHS =
  `$.a|$.a.n|$.a[0]|$.a.length|$['b c']|$.items[*].n|$.items[1].s|$.items.length|$..n|$.*|$.items[0,1].n|$.items[-1:].n|$.items[:2].s|$[0]|$|a|$.missing.x|$.items[?(@.n > 2)].s|$.items[?(@.n >= 1 && !(@.s === 'a'))].n|$.items[?(@.s == 5 || @.n < 1)].n|$..items[0].n`.split(
    /(?<!\|)\|(?!\|)/,
  );
const OPERATORS =
  'equal notEqual in notIn contains doesNotContain lessThan lessThanInclusive greaterThan greaterThanInclusive lengthOf'.split(
    ' ',
  );
const DECORATORS = 'someFact everyFact someValue everyValue swap not'.split(' ');
const reference = fc.record(
  {
    fact: fc.constantFrom('x', 'y', 'z', 'o', 'o', 'o', 'twice'),
    path: fc.constantFrom(...PATHS),
    params: fc.record({ n: fc.nat(2) }),
  },
  { requiredKeys: ['fact'] },
);
const priority = fc.constantFrom({}, {}, { priority: 2 }, { priority: '3' });
const leaf = fc
  .tuple(
    reference,
    fc.array(fc.constantFrom(...DECORATORS), { maxLength: 2 }),
    fc.nat(2),
    fc.constantFrom(...OPERATORS),
    fc.oneof(scalar, list, list, reference),
    priority,
  )
  .map(([fact, decorators, count, operator, value, rank]) => ({
    ...fact,
    operator: [...decorators.slice(0, count), operator].join(':'),
    value,
    ...rank,
  }));
const conditionsOver = (...others) =>
  fc.letrec((tie) => ({
    any: fc.oneof({ maxDepth: 2 }, leaf, leaf, tie('root')),
    root: fc.oneof(
      fc
        .tuple(fc.constantFrom('all', 'any'), fc.array(tie('any'), { maxLength: 3 }), priority)
        .map(([kind, parts, rank]) => ({ [kind]: parts, ...rank })),
      fc.record({ not: tie('any') }),
      ...others,
    ),
  })).root;
const aRule = fc.tuple(conditionsOver(fc.constant({ condition: 'shared' })), priority);
const someFacts = fc.record(
  { x: scalar, y: list, z: fc.oneof(scalar, list), o: nested },
  { requiredKeys: ['x', 'y', 'o'] },
);
const operators = { lengthOf: (fact, value) => (fact?.length === value ? true : fact?.length) };

test('random rules give the events and the results that json-rules-engine gives, and fail where it fails', async () => {
  const outcomes = { agreed: 0, failed: 0 };
  await fc.assert(
    fc.asyncProperty(
      fc.array(aRule, { minLength: 1, maxLength: 2 }),
      conditionsOver(),
      someFacts,
      fc.boolean(),
      async (made, shared, given, allowUndefinedFacts) => {
        const rules = made.map(([conditions, rank], i) => ({
          conditions,
          ...rank,
          event: { type: `rule ${i}`, params: { i } },
        }));
        const facts = { ...given, twice: ({ n }) => 2 * (n ?? 3) };
        const real = new Engine(structuredClone(rules), { allowUndefinedFacts }).setCondition(
          'shared',
          structuredClone(shared),
        );
        real.addOperator('lengthOf', operators.lengthOf);
        const ours = fromJsonRulesEngine(JSON.stringify(rules), {
          conditions: { shared },
          operators,
          allowUndefinedFacts,
        });
        const expected = await real.run(facts).catch(() => undefined);
        outcomes[expected ? 'agreed' : 'failed']++;
        if (expected === undefined)
          return void expect(() => ours.run(facts)).toThrow(expect.objectContaining({ name: 'UsageError' }));
        // Within one priority, its order is that in which its promises happen to settle.
        const rankOf = ({ params }) => Number(rules[params.i].priority ?? 1);
        const inOrder = (events) =>
          events.toSorted((a, b) => (rankOf(a) === rankOf(b) ? a.params.i - b.params.i : 0));
        expect(ours.run(facts)).toEqual({
          events: inOrder(expected.events),
          failureEvents: inOrder(expected.failureEvents),
        });
        const resultsIn = ({ results, failureResults }) =>
          [results, failureResults].map((list) =>
            list.toSorted((a, b) => a.event.params.i - b.event.params.i),
          );
        const asJson = (run) => resultsIn(run).map((list) => list.map((it) => JSON.parse(it.toJSON())));
        const waited = await ours.runAsync({ ...facts, x: async () => facts.x });
        expect(resultsIn(waited)).toEqual(resultsIn(expected));
        expect(asJson(waited)).toEqual(asJson(expected));
      },
    ),
    { seed: SEED, numRuns: runs(2000) },
  );
  expect(outcomes.agreed).toBeGreaterThan(outcomes.failed);
});

const ruleOf = (condition, event = { type: 'hit' }) => ({ conditions: { all: [condition] }, event });

test('each path finds what it finds there', async () => {
  await fc.assert(
    fc.asyncProperty(nested, async (o) => {
      const rules = PATHS.map((path) => ({
        conditions: { all: [] },
        event: { type: path, params: { found: { fact: 'o', path } } },
      }));
      const options = { replaceFactsInEventParams: true };
      const byPath = ({ events }) =>
        Object.fromEntries(events.map(({ type, params }) => [type, params.found]));
      expect(byPath(fromJsonRulesEngine(rules, options).run({ o }))).toEqual(
        byPath(await new Engine(rules, options).run({ o })),
      );
    }),
    { seed: SEED, numRuns: runs(100) },
  );
});

test('facts may be async and ask for other facts, each of which is worked out once', async () => {
  let calls = 0;
  const facts = {
    id: Promise.resolve(7),
    account: async (_, almanac) => ({ balance: ++calls * (await almanac.factValue('id')) }),
  };
  const rules = fromJsonRulesEngine(
    [7, 8].map((value) => ruleOf({ fact: 'account', path: '$.balance', operator: 'equal', value })),
  );
  expect(await rules.runAsync(facts)).toEqual({
    events: [{ type: 'hit' }],
    failureEvents: [{ type: 'hit' }],
  });
  expect(() => rules.run(facts)).toThrow("The fact 'account' gives a promise. Use runAsync().");
  await expect(rules.runAsync({ account: () => Promise.reject(new RangeError('down')) })).rejects.toThrow(
    RangeError,
  );
});

test('a getter of a class is a fact, unless json-rules-engine would answer without it', () => {
  class Facts {
    get age() {
      return 20;
    }
  }
  const rule = ruleOf({ fact: 'age', operator: 'equal', value: 20 });
  expect(fromJsonRulesEngine(rule).run(new Facts()).events).toHaveLength(1);
  for (const options of [{ allowUndefinedFacts: true }, { facts: { age: 3 } }]) {
    const { run } = fromJsonRulesEngine(rule, options);
    expect(() => run(new Facts())).toThrow("The fact 'age' is not enumerable");
    expect(run(Object.create({ age: 20 })).events).toHaveLength(1);
  }
});

test('a missing fact is an error with the same code, and what objects inherit is no fact', () => {
  const { run } = fromJsonRulesEngine(ruleOf({ fact: 'constructor', operator: 'notEqual', value: 1 }));
  expect(() => run({})).toThrow(
    expect.objectContaining({
      code: 'UNDEFINED_FACT',
      message: expect.stringContaining('Undefined fact: constructor'),
    }),
  );
});

test.each([
  [{ fact: 'a', operator: 'near', value: 1 }, "Rule 1: The operator 'near' is not known"],
  [{ fact: 'a', operator: 'toString:equal', value: 1 }, "The decorator 'toString' is not known"],
  [{ fact: 'a', operator: 'equal' }, "needs the key 'value'"],
  [
    { fact: 'a', operator: 'equal', value: 1, path: '$[?(@.constructor.constructor("return 1")())]' },
    'is not supported',
  ],
  [{ fact: 'a', operator: 'equal', value: 1, path: '$[(@.length-1)]' }, 'is not supported'],
  [{ fact: 'a', operator: 'equal', value: 1, path: '.age' }, "Write '$.age'"],
  [{ fact: 'a', operator: 'equal', value: 1, path: '[0].age' }, "Write '$[0].age'"],
  [{ condition: 'absent' }, "No condition 'absent' exists"],
  [{ condition: 'ring' }, "'ring' refers to itself"],
])('%j is refused when it is read', (condition, message) => {
  expect(() =>
    fromJsonRulesEngine([ruleOf(condition)], { conditions: { ring: { not: { condition: 'ring' } } } }),
  ).toThrow(message);
});
