import { describe, expect, test } from 'vitest';
import {
  any,
  between,
  createEngine,
  exactly,
  gt,
  gte,
  includes,
  lt,
  lte,
  noneOf,
  not,
  notNil,
  satisfies,
  UsageError,
} from 'volute';

class Customer {}
const customer = new Customer();
const day = (n) => new Date(Date.UTC(2020, 0, n));

function matches(pattern, value) {
  const engine = createEngine();
  engine.when({ value: pattern }).do(() => {});
  const plain = engine.apply({ value }).fired.length === 1;
  expect(engine.apply(engine.watch({ value })).fired.length === 1).toBe(plain);
  return plain;
}

describe.each([
  ['a number', 1, [1], ['1', true, 1n, null]],
  ['NaN', Number.NaN, [Number.NaN], [0, undefined, 'NaN']],
  ['zero', 0, [0, -0], [false, '', null]],
  ['false', false, [false], [0, null, undefined]],
  ['null', null, [null, undefined], [0, '', false]],
  ['undefined', undefined, [null, undefined], [0]],
  ['any', any, [null, undefined, 0, {}], []],
  ['notNil', notNil, [0, '', false], [null, undefined]],
  ['a regex', /1/, ['1', 'a1'], [1, ['1'], null]],
  ['a global regex', /a/g, ['a', 'a', 'ba'], ['b']],
  ['a sticky regex', /a/y, ['a', 'a'], ['ba']],
  ['a list', ['a', 'b'], ['a', 'b', ['a', 'b']], ['c', ['b', 'a'], ['a']]],
  ['a list with nil and false', [null, false], [null, undefined, false], [0]],
  ['a list of patterns', [gt(5), /x/], [6, 'x'], [5, [6, 'x']]],
  ['an empty list', [], [[]], [null, [1]]],
  ['a plain object', { city: 'Oslo' }, [{ city: 'Oslo', zip: 1 }], [{ city: 'Rome' }, null, 'Oslo']],
  ['a plain object with a kind', { kind: 'any' }, [{ kind: 'any' }], [1, {}]],
  ['a Date', day(1), [day(1)], [day(2), day(1).getTime()]],
  ['an instance', customer, [customer, createEngine().watch(customer)], [new Customer()]],
  ['a watched instance', createEngine().watch(customer), [customer], [new Customer()]],
  ['gt', gt(1), [2], [1, '2', 2n, null, Number.NaN]],
  ['gte', gte(0), [0, 1], [-1, null, false, '']],
  ['lt', lt('b'), ['a'], ['b', 1, undefined]],
  ['lte', lte(1n), [1n], [2n, 1]],
  ['between', between(day(2), day(4)), [day(2), day(4)], [day(5), day(3).getTime()]],
  ['noneOf', noneOf('a', /b/), ['c', null, ['a', /b/]], ['a', 'bb']],
  ['includes', includes(gt(2)), [[1, 3], new Set([3])], [[1], 3, '3', null]],
  [
    'exactly',
    exactly({ a: [1, new Map([[1, day(1)]])] }),
    [{ a: [1, new Map([[1, day(1)]])] }],
    [{ a: [1] }, null],
  ],
  ['exactly null', exactly(null), [null], [undefined]],
  ['satisfies', satisfies((value) => value === 4), [4], [5]],
])('%s', (_, pattern, accepted, refused) => {
  test('matches what it should, watched or not', () => {
    expect(accepted.map((value) => matches(pattern, value))).toEqual(accepted.map(() => true));
    expect(refused.map((value) => matches(pattern, value))).toEqual(refused.map(() => false));
  });
});

test('satisfies is given watched values', () => {
  const engine = createEngine();
  const ann = engine.watch(new Customer());
  engine.when({ owner: satisfies((owner) => owner === ann) }).do(() => {});
  expect(engine.apply(engine.watch({ owner: ann })).fired).toHaveLength(1);
});

test.each([
  [() => gt(null), /must be a number, a bigint, a string or a valid Date/],
  [() => lt(Number.NaN), /must be a number/],
  [() => between(5, 1), /the lower one first/],
  [() => between(1, 'z'), /of one kind/],
  [() => satisfies(3), /must be a function/],
  [() => noneOf((x) => x), /satisfies\(fn\)/],
  [() => includes(not('a')), /is a filter, not a pattern/],
  [
    () =>
      matches(
        satisfies(async () => false),
        1,
      ),
    /returned a promise/,
  ],
])('a bad pattern says what to write instead: %s', (write, message) => {
  expect(write).toThrow(UsageError);
  expect(write).toThrow(message);
});

test('a pattern that contains itself is refused', () => {
  const pattern = {};
  pattern.self = pattern;
  expect(() => createEngine().when(pattern)).toThrow(/exactly\(value\)/);
});
