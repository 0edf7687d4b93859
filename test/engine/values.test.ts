import { Temporal } from '@js-temporal/polyfill';
import dayjs from 'dayjs';
import Decimal from 'decimal.js';
import { DateTime } from 'luxon';
import { describe, expect, test } from 'vitest';
import {
  any,
  between,
  createEngine,
  exactly,
  gt,
  includes,
  lte,
  noneOf,
  transition,
  UsageError,
} from 'volute';
import { collect, counter, heardBy } from '../support/helpers';

describe.each([
  ['decimal.js', Decimal, (n) => new Decimal(n)],
  ['Luxon', DateTime, (n) => DateTime.utc(2000, 1, n)],
  ['dayjs', dayjs, (n) => dayjs(new Date(2000, 0, n))],
  ['a Temporal date', Temporal.PlainDate, (n) => new Temporal.PlainDate(2000, 1, n)],
  ['a Temporal duration', Temporal.Duration, (n) => Temporal.Duration.from({ hours: n })],
])('%s', (_, type, make) => {
  const setUp = () => createEngine({ values: [type] });

  test('is matched by value and by order', () => {
    const matches = (pattern, value) => {
      const engine = setUp();
      engine.when({ value: pattern }).do(() => {});
      return engine.apply({ value }).fired.length === 1;
    };
    const patterns = [
      make(10),
      [make(9), make(10)],
      noneOf(make(9)),
      exactly(make(10)),
      gt(make(9)),
      between(make(10), make(11)),
    ];
    for (const pattern of patterns)
      expect([make(10), make(9)].map((it) => matches(pattern, it))).toEqual([true, pattern.length === 2]);
    expect([matches(lte(make(10)), make(9)), matches(includes(make(1)), [make(1)])]).toEqual([true, true]);
    expect([10, '10', null, {}, new Date()].some((other) => matches(gt(make(1)), other))).toBe(false);
    expect(() => between(make(10), make(9))).toThrow(/can never match/);
  });

  test('cancels out, and is no change when it is the same', () => {
    const engine = setUp();
    engine.when().do(({ object }) => Object.assign(object, { due: make(5), all: [make(5)] }));
    const count = counter(engine.when('at').when(transition(any, make(2))));
    const object = engine.watch({ at: make(1), due: make(5), all: [make(5)] });
    const changes = collect(engine.changes$);
    object.at = make(2);
    object.at = make(2);
    expect([changes.length, count.runs]).toEqual([1, 1]);
  });

  test('is never wrapped, copied or frozen', () => {
    const engine = setUp();
    const value = make(1);
    const heard = heardBy(engine.when('text', 'value.year', 'fresh'));
    const object = engine.watch(
      {
        value,
        n: 0,
        get text() {
          return this.value.toString();
        },
        get fresh() {
          return make(1 + Math.min(this.n, 0));
        },
      },
      { deep: true },
    );
    const copies = [object, engine.snapshot(object), engine.produce(object, (draft) => void draft.n++)];
    object.n++;
    expect([copies.map((copy) => copy.value === value), Object.isFrozen(value), heard]).toEqual([
      [true, true, true],
      false,
      [],
    ]);
    expect(() => engine.watch(value)).toThrow(UsageError);
  });
});

test('values must be classes, and a bound must have an order', () => {
  expect(() => createEngine({ values: [new Decimal(1)] })).toThrow(/a list of classes/);
  expect(() => gt(new (class Colour {})())).toThrow(/compareTo or valueOf/);
});

test('a value is printed as it prints itself', () => {
  const rule = createEngine()
    .when({ total: gt(new Decimal('1.5')) })
    .do(() => {});
  expect(rule.name).toBe('when({ total: gt(Decimal(1.5)) })');
});
