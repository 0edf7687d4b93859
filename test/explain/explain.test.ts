import fc from 'fast-check';
import { expect, test } from 'vitest';
import { all, any, becomes, createEngine, gt, not, transition, where } from 'volute';
import { fail, runs, SEED } from '../support/helpers';
import { anAttribute, aValue, CLASSES, define, ruleTrees } from '../support/random-rules';

class Patient {
  fever = 'mild';
  age = 30;
}
class Invoice {}

function failuresOf(filters, ...change) {
  const engine = createEngine();
  engine.when(...filters).do(() => fail());
  const [{ failures }] = engine.explain(new Patient(), ...change).rules;
  return failures.map(({ subject, expected, actual }) => `${subject} | ${expected} | ${actual}`);
}

test.each([
  [[Invoice], [], ['the class | Invoice | Patient']],
  [['age'], ['fever'], ["the changed attribute | 'age' | 'fever'"]],
  [[/^a/], [], ['the changed attribute | /^a/ | no change']],
  [
    [{ fever: 'high', age: gt(18), 'home.city': ['a'] }],
    [],
    ["fever | 'high' | 'mild'", "home.city | ['a'] | undefined"],
  ],
  [[transition(any, 'high')], ['fever', 1, 2], ["the new value | 'high' | 2"]],
  [[becomes({ age: gt(18) })], ['age', 29], ['the state | to come true now | that it held before']],
  [[not(Invoice, Patient)], [], ['not(Invoice, Patient) | no match | a match of Patient']],
  [[Invoice, all(Patient, { age: 1 })], [], ['age | 1 | 30']],
  [[where(function isRich() {})], [], ['where(isRich) | true | false']],
  [[where(() => fail('oops'))], [], ['the test | an answer | a throw of Error: oops']],
])('a miss of %o names what was expected and what was there', (filters, change, expected) => {
  expect(failuresOf(filters, ...change)).toEqual(expected);
});

test('among 200 rules, the near miss is printed first, right after the matches', () => {
  const engine = createEngine();
  for (let i = 0; i < 99; i++) {
    engine.when(Invoice).do(fail, { name: `invoice ${i}` });
    engine
      .when(Patient)
      .when({ age: 100 + i, fever: 'none' })
      .do(fail, { name: `elder ${i}` });
  }
  engine
    .when(Patient)
    .when({ fever: 'high', age: gt(18) })
    .do(fail, { name: 'flu' });
  engine.when(Patient).do(fail, { name: 'healthy' });
  const lines = String(engine.explain(new Patient())).split('\n');
  expect(lines.slice(0, 4)).toEqual([
    "Patient { fever: 'mild', age: 30 }",
    '├─ ✓ healthy  when(Patient)',
    "├─ ✗ flu  when(Patient).when({ fever: 'high', age: gt(18) })",
    "│  └─ fever: expected 'high', got 'mild'",
  ]);
  expect(lines.at(-1)).toBe('└─ ✗ invoice 98  (the class: expected Invoice, got Patient)');
});

test('a rule in a group that fails says so', () => {
  const engine = createEngine();
  engine.when({ age: 1 }).nest((group) => group.do(fail, { name: 'inner' }));
  const explanation = engine.explain(new Patient());
  expect(explanation.rules[0].rules).toMatchObject([{ matches: false, failures: [{ subject: 'age' }] }]);
  expect(String(explanation)).toContain('✗ inner  (held back only by its group)');
});

test('awkward values are cut short, stay on one line, and survive JSON', () => {
  const engine = createEngine();
  engine.when({ text: 1, big: 1, loop: 1, list: 1 }).do(fail, { name: 'two\nlines\u001b[2J' });
  const object = { text: 'x\n'.repeat(5000), big: 1n, list: Array.from({ length: 5000 }, (_, i) => i) };
  object.loop = object;
  const explanation = engine.explain(engine.watch(object));
  const lines = String(explanation).split('\n');
  expect(lines).toHaveLength(6);
  expect(lines.filter((line) => line.length > 160 || line.includes('\u001b'))).toEqual([]);
  expect(JSON.parse(JSON.stringify(explanation))).toEqual(explanation);
});

test('explain and trace agree with dispatch', () => {
  const matching = (rules) =>
    rules.flatMap((rule) => (rule.rules ? matching(rule.rules) : rule.matches ? [rule.name] : []));
  const aChange = fc.oneof(fc.constant([]), fc.tuple(anAttribute, aValue, aValue));
  fc.assert(
    fc.property(
      ruleTrees(fc.constant(null)),
      fc.nat(2),
      fc.dictionary(anAttribute, aValue),
      aChange,
      (rules, type, state, change) => {
        const engine = createEngine();
        const ran = [];
        define(engine, rules, (_, __, name) => ran.push(name));
        const object = Object.assign(new CLASSES[type](), state);
        const explained = matching(engine.explain(object, ...change).rules);
        expect(ran).toEqual([]);
        const { steps } = engine.trace(() => engine.apply(object, ...change));
        expect(explained).toEqual(ran);
        expect(steps[0].fired.map(({ name }) => name)).toEqual(ran);
      },
    ),
    { seed: SEED, numRuns: runs(500) },
  );
});
