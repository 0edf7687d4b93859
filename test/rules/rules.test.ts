import { expect, test } from 'vitest';
import { any, createEngine, not, transition, UsageError, within } from 'volute';
import { counter, fail, watched } from '../support/helpers';

class Item {}
class HeavyItem extends Item {}
class Loan {}
const noop = () => {};
const names = (rules) => rules.map(({ name }) => name);

test('siblings run by priority, then in the order they were added', () => {
  const engine = createEngine();
  engine.when().do(noop, { name: 'a' });
  engine.when(Item).do(noop, { name: 'low', priority: -1 });
  engine.when({ x: 1 }).do(noop, { name: 'b' });
  engine.when('x').do(noop, { name: 'high', priority: 5 });
  expect(names(engine.apply(Object.assign(new Item(), { x: 1 }), 'x').fired)).toEqual([
    'high',
    'a',
    'b',
    'low',
  ]);
  expect(names(engine.rules())).toEqual(['high', 'a', 'b', 'low']);
});

test('a rule with no name is described by its filters', () => {
  const rule = createEngine()
    .when(Item, /^a/)
    .when(not('x'), transition(any, ['SFO', null]))
    .when({ n: 1 })
    .do(noop);
  expect(rule.name).toBe("when(Item, /^a/).when(not('x'), transition(any, ['SFO', null])).when({ n: 1 })");
});

test('a handler gets the change', () => {
  const { engine, object } = watched({ a: 1 });
  let seen: unknown;
  engine
    .when()
    .do((context) => (seen = { ...context, is: [context.matches('a', 'z'), context.matches({ a: 1 })] }));
  object.a = 2;
  expect(seen).toEqual({ object, attribute: 'a', path: ['a'], previous: 1, value: 2, is: [true, false] });
  expect(seen.object).toBe(object);
});

test('over lets the handler finish and stops every later rule at any level', () => {
  const engine = createEngine();
  const object = {};
  engine.when().nest((group) => {
    group.do(
      ({ over }) => {
        over();
        object.finished = true;
      },
      { name: 'stop' },
    );
    group.do(() => fail());
  });
  engine.when().do(() => fail());
  const { fired, stoppedBy } = engine.apply(object);
  expect([names(fired), stoppedBy.name, object.finished]).toEqual([['stop'], 'stop', true]);
});

test('the filters of a group are tested once in a pass', () => {
  const engine = createEngine();
  engine.when({ open: true }).nest((group) => {
    group.do(({ object }) => (object.open = false));
    group.do(noop);
  });
  expect(engine.apply({ open: true }).fired).toHaveLength(2);
});

test.each(['watched', 'unwatched'])("later rules see an earlier handler's write to an %s object", (kind) => {
  const engine = createEngine();
  engine.when({ step: 2 }).do(noop, { name: 'too early' });
  engine.when({ step: 1 }).do(({ object }) => engine.setQuietly(object, { step: 2 }), { name: 'one' });
  engine.when({ step: 1 }).do(noop, { name: 'too late' });
  engine.when({ step: 2 }).do(noop, { name: 'two' });
  const object = kind === 'watched' ? engine.watch({ step: 1 }) : { step: 1 };
  expect(names(engine.apply(object).fired)).toEqual(['one', 'two']);
});

test('a rule added during a pass first runs in the next one', () => {
  const engine = createEngine();
  let group: unknown;
  engine.when().do(() => [engine.when({ a: 1 }).do(noop), group.do(noop)], { once: true });
  engine.when().nest((scope) => (group = scope));
  expect(engine.apply({ a: 1 }).fired).toHaveLength(1);
  expect(engine.apply({ a: 1 }).fired).toHaveLength(2);
});

test('a rule removed during a pass does not run, nor do the rules of a removed group', () => {
  const engine = createEngine();
  const group = engine.when().nest((scope) => {
    scope.do(() => [later.remove(), group.remove()]);
    scope.do(() => fail());
  });
  const later = engine.when().do(() => fail());
  expect(engine.apply({}).fired).toHaveLength(1);
  expect(engine.rules()).toEqual([]);
});

test('a once rule runs once, even when its own write matches it', () => {
  const { engine, object } = watched({ n: 0 });
  engine.when('n').do(() => object.n++, { once: true });
  object.n = 10;
  expect([object.n, engine.rules()]).toEqual([11, []]);
});

test('a once rule that ran in an undone cascade is armed again', () => {
  const { engine, object } = watched({ n: 0 });
  const count = counter(engine.when('n'), { once: true });
  engine.when({ n: 1 }).do(() => fail());
  expect(() => (object.n = 1)).toThrow('refused');
  object.n = 2;
  object.n = 3;
  expect(count.runs).toBe(2);
});

test('a group whose definition throws is not added', () => {
  const engine = createEngine();
  expect(() => engine.when().nest((group) => group.when(3))).toThrow(UsageError);
  expect(engine.rules()).toEqual([]);
});

test('rules are listed and removed by what their own filters mention', () => {
  const { when, rules, remove, clear } = createEngine();
  when(Item).do(noop, { name: 'item' });
  when(not(HeavyItem)).do(noop, { name: 'not heavy' });
  when(within({ Loan })).when('rate').do(noop, { name: 'financing' });
  when({ 'rate.net': 1 }).nest((group) => group.when(Item).do(noop), { name: 'group' });
  expect(names(rules(Item))).toEqual(['item']);
  expect(names(rules(HeavyItem))).toEqual(['item', 'not heavy']);
  expect(names(rules(Loan))).toEqual(['financing']);
  expect(names(rules(within({ Loan, Item })))).toEqual(['item', 'financing']);
  expect(names(remove('rate'))).toEqual(['financing', 'group']);
  expect(() => remove(undefined)).toThrow(/clear\(\)/);
  expect(() => rules({ a: 1 })).toThrow(/a class, an attribute name/);
  expect(rules()).toHaveLength(2);
  clear();
  expect(rules()).toEqual([]);
});

test('apply hands an unwatched object over as it is, and its writes are plain', () => {
  const engine = createEngine();
  const patient = {};
  const count = counter(engine.when('seen'));
  engine.when().do(({ object }) => (object.seen = object === patient));
  engine.apply(patient);
  expect([patient.seen, count.runs]).toEqual([true, 0]);
});

test('apply inside a handler runs at once, and its over ends only its own pass', () => {
  const engine = createEngine();
  const log = [];
  engine.when(Item).do(() => log.push('outer', engine.apply(new Loan()).fired.length));
  engine.when(Loan).do(({ over }) => [log.push('inner'), over()]);
  engine.when().do(() => log.push('last'));
  engine.apply(new Item());
  expect(log).toEqual(['inner', 'outer', 1, 'last']);
});

test.each([
  [(engine) => engine.when().do('x'), /must be a function/],
  [(engine) => engine.when().do(noop, { prio: 1 }), /unknown option 'prio'. Use name, priority, once/],
  [(engine) => engine.when().do(noop, { priority: '1' }), /priority must be a number/],
  [(engine) => engine.when().nest(noop, 'name'), /options must be an object/],
  [(engine) => engine.apply(null), /takes an object/],
  [(engine) => [{}].forEach(engine.apply), /must be an attribute name/],
  [() => createEngine({ limit: {} }), /unknown option 'limit'/],
  [() => createEngine({ limits: { depth: 0 } }), /depth must be a whole number above 0/],
])('a mistake is refused with its cause: %s', (write, message) => {
  expect(() => write(createEngine())).toThrow(UsageError);
  expect(() => write(createEngine())).toThrow(message);
});
