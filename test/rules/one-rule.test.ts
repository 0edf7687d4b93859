import { expect, test } from 'vitest';
import { all, createEngine, includes, noneOf, not, UsageError } from 'volute';
import { fail } from '../support/helpers';

const names = (rules) => rules.map(({ name }) => name);
const nothing = () => {};

test('a rule or a group is applied alone, under the filters around it, and its writes reach all rules', () => {
  const engine = createEngine();
  const log = [];
  engine.when().do(({ attribute }) => log.push(attribute));
  const group = engine.when({ open: true }).nest((open) => {
    open.do(({ object }) => (object.seen = true), { name: 'first' });
    open.when({ n: 1 }).do(({ over }) => over(), { name: 'second' });
  });
  const [, second] = group.rules;
  const { apply } = group;
  expect(apply(engine.watch({ open: true, n: 1 }))).toEqual({ fired: group.rules, stoppedBy: second });
  expect(log).toEqual(['seen']);
  expect([true, false].map((open) => names(second.apply({ open, n: 1 }).fired))).toEqual([['second'], []]);
  group.remove();
  expect(second.apply({ open: true, n: 1 }).fired).toEqual([]);
});

test('a replacement takes the turn, the priority and the group of the old rule', () => {
  const engine = createEngine();
  const group = engine.when().nest((inner) => {
    for (const name of ['a', 'b', 'c']) inner.do(nothing, { name, priority: 1 });
  });
  const once = engine.when().do(nothing, { name: 'B', replaces: group.rules[1] });
  engine.when().do(nothing, { name: 'BB', replaces: once });
  expect(names(engine.apply({}).fired)).toEqual(['a', 'BB', 'c']);
  engine.when().do(nothing, { name: 'C', replaces: group.rules[2], priority: 2 });
  expect([names(group.rules), engine.rules()]).toEqual([['C', 'a', 'BB'], [group]]);
});

test('a replacement that fails leaves the old rule', () => {
  const engine = createEngine();
  const old = engine.when().do(nothing);
  expect(() => engine.when().nest(() => fail(), { replaces: old })).toThrow('refused');
  expect(() => createEngine().when().do(nothing, { replaces: old })).toThrow(/a rule of this engine/);
  expect(() => engine.when().nest((group) => group.do(nothing, { replaces: old }))).toThrow(UsageError);
  expect(engine.rules()).toEqual([old]);
});

test.each([
  ['shapes', (inner) => ({ a: inner }), (it) => it],
  ['lists', (inner) => [inner], (it) => ({ a: it })],
  ['noneOf', noneOf, (it) => ({ a: it })],
  ['includes', includes, (it) => ({ a: it })],
  ['not', (inner) => not(inner), (it) => it],
  ['all', (inner) => all(inner), (it) => it],
  ['steps', (inner) => `a.${inner}`, (it) => it],
])('%s can be nested 490 deep, and 20,000 are refused by the limit', (_, wrap, asFilter) => {
  const engine = createEngine();
  const define = (length) =>
    engine.when(asFilter(Array.from({ length }).reduce((it) => wrap(it), 'a'))).do(nothing);
  define(490);
  engine.watch({ a: 1 }).a++;
  expect(String(engine.explain({ a: 1 }))).toContain('when(');
  expect(() => define(20_000)).toThrow(/at most 500 levels/);
});
