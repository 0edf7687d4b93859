import { aFunction, check, type Expectation } from '../values/checks';
import { UsageError } from '../values/errors';
import { unwrap } from '../values/identity';
import { isDate, isObject, kindOf } from '../values/kinds';
import { show } from '../values/show';
import { orderOf } from '../values/value-classes';
import { comparerTo } from './compare';
import { brand, type Comparable, type PatternData, roleOf } from './data';
import { parsePattern } from './parse';
import type { Comparison, KindOf, Matcher, Pattern } from './types';

type ItemOf<V> = unknown extends V
  ? unknown
  : V extends readonly (infer Item)[] | ReadonlySet<infer Item>
    ? Item
    : never;

/** Matches any value, nil included. */
export const any: Matcher = brand('pattern', { kind: 'any' });

/** Matches anything but `null`, `undefined` and a missing attribute. */
export const notNil: Matcher<unknown, true> = brand('pattern', { kind: 'notNil' });

const aBound: Expectation = [
  'a number, a bigint, a string or a valid Date, or else an instance with compare, cmp, compareTo or valueOf',
  (value) => {
    if (typeof value === 'number' || isDate(value)) return !Number.isNaN(Number(value));
    if (!isObject(value)) return typeof value === 'string' || typeof value === 'bigint';
    return kindOf(value) === undefined && orderOf(value)?.(value, value) === 0;
  },
];

function boundOf(builder: string, bound: Comparable): Comparable {
  check(`The bound of ${builder}()`, bound, aBound);
  return isDate(bound) ? new Date(bound.getTime()) : unwrap(bound);
}

/** Matches a greater value of the same kind: `{ total: gt(100) }`. */
export function gt<V extends Comparable>(bound: V): Comparison<KindOf<V>> {
  return brand('pattern', { kind: 'gt', bound: boundOf('gt', bound) });
}

/** Matches a greater or equal value of the same kind: `{ age: gte(18) }`. */
export function gte<V extends Comparable>(bound: V): Comparison<KindOf<V>> {
  return brand('pattern', { kind: 'gte', bound: boundOf('gte', bound) });
}

/** Matches a lesser value of the same kind: `{ stock: lt(5) }`. */
export function lt<V extends Comparable>(bound: V): Comparison<KindOf<V>> {
  return brand('pattern', { kind: 'lt', bound: boundOf('lt', bound) });
}

/** Matches a lesser or equal value of the same kind: `{ due: lte(deadline) }`. */
export function lte<V extends Comparable>(bound: V): Comparison<KindOf<V>> {
  return brand('pattern', { kind: 'lte', bound: boundOf('lte', bound) });
}

/** Matches a value from `low` to `high`, both included: `{ age: between(13, 19) }`. */
export function between<V extends Comparable>(low: V, high: NoInfer<KindOf<V>>): Comparison<KindOf<V>> {
  const bounds = { low: boundOf('between', low), high: boundOf('between', high) };
  if (!(comparerTo(bounds.low)(bounds.high) >= 0)) {
    throw new UsageError(
      `between(${show(low)}, ${show(high)}) can never match. Give two bounds of one kind, the lower one first.`,
    );
  }
  return brand('pattern', { kind: 'between', ...bounds });
}

/** Matches a value that matches none of the patterns: `{ status: noneOf('paid', 'void') }`. */
export function noneOf<V = unknown>(...patterns: NoInfer<Pattern<V>>[]): Matcher<V> {
  return brand('pattern', { kind: 'noneOf', patterns: patterns.map((pattern) => parsePattern(pattern)) });
}

/** Matches an array or Set with a matching item: `{ tags: includes('urgent') }`. */
export function includes<V = unknown>(pattern: NoInfer<Pattern<ItemOf<V>>>): Matcher<V> {
  return brand('pattern', { kind: 'includes', pattern: parsePattern(pattern) });
}

/** Matches a deeply equal value, and nothing else: `{ route: exactly(['SFO', 'NRT']) }`. */
export function exactly<V = unknown>(value: NoInfer<V>): Matcher<V> {
  return brand('pattern', { kind: 'exactly', value: unwrap(value) });
}

/** Matches a value that passes a test: `{ count: satisfies((n) => n % 2 === 0) }`. */
export function satisfies<V = unknown>(test: (value: V) => boolean): Matcher<V> {
  check('The argument of satisfies()', test, aFunction);
  return brand('pattern', { kind: 'satisfies', test: test as (value: unknown) => boolean });
}

/** Whether a value is `any`, from whichever copy of volute. */
export function isAny(value: unknown): boolean {
  return roleOf(value) === 'pattern' && (value as PatternData).kind === 'any';
}
