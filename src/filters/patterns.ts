import { aFunction, check, type Expectation } from '../values/checks';
import { type Duration, millisecondsOf } from '../values/duration';
import { UsageError } from '../values/errors';
import { unwrap } from '../values/identity';
import { isDate, isObject, kindOf } from '../values/kinds';
import { splitPath } from '../values/paths';
import { show } from '../values/show';
import { orderOf } from '../values/value-classes';
import { comparerTo } from './compare';
import { brand, type Comparable, checkDepth, isNow, isRef, type PatternData, roleOf } from './data';
import { describePattern, describeValue } from './describe';
import { parsePattern } from './parse';
import type { Given } from './path-types';
import type { Comparison, KindOf, Matcher, Now, Pattern, Ref, RefPath } from './types';

type ItemOf<V> = unknown extends V
  ? unknown
  : V extends readonly (infer Item)[] | ReadonlySet<infer Item>
    ? Item
    : never;

/**
 * Matches any value, even `null` or `undefined`.
 *
 * @example orders.when('status').when(transition(any, 'void')).do(({ object }) => { object.total = 0; });
 */
export const any: Matcher = brand('pattern', { kind: 'any' });

/**
 * Matches anything but `null`, `undefined` and a missing attribute. It also takes those out of the
 * attribute's type.
 *
 * @example
 * orders.when({ coupon: notNil }).conclude({ discount: ({ coupon }) => coupon.length });
 * order.coupon = 'SPRING';
 * order.discount; // => 6
 */
export const notNil: Matcher<unknown, unknown, true> = brand('pattern', { kind: 'notNil' });

const aBound: Expectation = [
  'a number, a bigint, a string or a valid Date, or else an instance with compare, cmp, compareTo or valueOf',
  (value) => {
    if (typeof value === 'number' || isDate(value)) return !Number.isNaN(Number(value));
    if (!isObject(value)) return typeof value === 'string' || typeof value === 'bigint';
    return kindOf(value) === undefined && orderOf(value)?.(value, value) === 0;
  },
];

function boundOf(builder: string, bound: Comparable): Comparable {
  if (isRef(bound) || isNow(bound)) return bound;
  check(`The bound of ${builder}()`, bound, aBound);
  return isDate(bound) ? new Date(bound.getTime()) : unwrap(bound);
}

type BoundRef<V, T> = NoInfer<Ref<unknown extends V ? unknown : KindOf<V>, T>>;
type ComparisonWith<V> = [V] extends [Now] ? Comparison<number> & Comparison<Date> : Comparison<KindOf<V>>;
type Bound<V, T> = BoundRef<V, T> | Now | NoInfer<unknown extends V ? Comparable : KindOf<V>>;

/**
 * The type of `gt`, `gte`, `lt` and `lte`. The bound is a number, a bigint, a string, a Date, an instance
 * that has an order, a `ref` or `now()`. Only a value of the same kind can match, so `null` and `undefined`
 * never do.
 *
 * @example
 * const atLeast: Comparer = gte;
 * orders.require({ total: atLeast(0) });
 */
export interface Comparer {
  <V = unknown, T = unknown>(bound: BoundRef<V, T>): Matcher<V, T>;
  <V extends Comparable>(bound: V & Partial<Record<keyof Ref, never>>): ComparisonWith<V>;
}

function comparer(kind: 'gt' | 'gte' | 'lt' | 'lte'): Comparer {
  return (bound: Comparable) => brand<never>('pattern', { kind, bound: boundOf(kind, bound) });
}

/**
 * Matches a value that is greater than the bound. {@link Comparer} says what a bound can be.
 *
 * @example orders.when({ total: gt(100) }).conclude({ discount: 10 });
 */
export const gt: Comparer = /* @__PURE__ */ comparer('gt');

/**
 * Matches a value that is greater than the bound, or equal to it.
 *
 * @example orders.require({ total: gte(0) });
 */
export const gte: Comparer = /* @__PURE__ */ comparer('gte');

/**
 * Matches a value that is less than the bound.
 *
 * @example orders.when({ paid: lt(ref('total')) }).conclude({ status: 'unpaid' });
 */
export const lt: Comparer = /* @__PURE__ */ comparer('lt');

/**
 * Matches a value that is less than the bound, or equal to it.
 *
 * @example orders.require({ discount: lte(50) });
 */
export const lte: Comparer = /* @__PURE__ */ comparer('lte');

/**
 * Matches a value from `low` to `high`, both included. The bounds are those of a {@link Comparer}.
 *
 * @example
 * orders.require({ discount: between(0, 50) });
 * order.discount = 50;
 * order.discount = 51; // throws ValidationError
 */
export function between<V = unknown, T = unknown>(low: BoundRef<V, T>, high: Bound<V, T>): Matcher<V, T>;
export function between<V = unknown, T = unknown>(low: Bound<V, T>, high: BoundRef<V, T>): Matcher<V, T>;
export function between<V extends Comparable>(
  low: V & Partial<Record<keyof Ref, never>>,
  high: NoInfer<
    V extends Now | number | Date ? Now | (V extends Now ? number | Date : KindOf<V>) : KindOf<V>
  >,
): ComparisonWith<V>;
export function between(low: Comparable, high: Comparable): unknown {
  const bounds = { low: boundOf('between', low), high: boundOf('between', high) };
  const fixed = (bound: Comparable): Comparable =>
    isNow(bound) ? millisecondsOf('', bound.offset ?? 0, true) : bound;
  const isKnown = !isRef(low) && !isRef(high) && isNow(low) === isNow(high);
  if (isKnown && !(comparerTo(fixed(bounds.low))(fixed(bounds.high)) >= 0)) {
    throw new UsageError(
      `between(${describeValue(low)}, ${describeValue(high)}) can never match. Give two bounds of one kind, the lower one first.`,
    );
  }
  return brand('pattern', { kind: 'between', ...bounds });
}

/**
 * Stands for the value at a path of the same object. Use it as a pattern, as the bound of a comparison, or as
 * a concluded value.
 *
 * The offset is added to a number, a bigint or a Date. It is a number or a {@link Duration}, and may be
 * negative.
 *
 * @example
 * orders.when({ paid: gte(ref('total', -1)) }).conclude({ status: 'settled' });
 * order.total = 100;
 * order.paid = 99.5;
 * order.status; // => 'settled'
 */
export function ref<V = unknown, T = unknown, P extends string = string>(
  path: RefPath<Given<T>, Given<V>, P>,
  offset?: Duration,
): Ref<V, T>;
export function ref(path: string, offset?: Duration): unknown {
  if (typeof path !== 'string' || splitPath(path).some((segment) => segment === '' || segment === '*'))
    throw new UsageError(`ref() takes the path of one value, such as 'customer.limit', not ${show(path)}.`);
  checkDepth(splitPath(path).length);
  if (offset !== undefined) millisecondsOf('The offset of ref()', offset, true);
  return brand(
    'pattern',
    withoutArithmetic(
      { kind: 'ref', path, ...(offset !== undefined && { offset }) },
      `ref(${show(path)}, 300)`,
    ),
  );
}

/**
 * Stands for the current time plus an offset, as the bound of a comparison. Only Dates and numbers of
 * milliseconds can match.
 *
 * The engine wakes at the moment when the result of the comparison changes. Conclusions, joins and `becomes`
 * then follow. A plain state under `do` still waits for a change.
 *
 * @example
 * orders.when({ dueAt: lt(now('-30d')) }).conclude({ status: 'overdue' });
 * order.dueAt = new Date('2020-01-01');
 * order.status; // => 'overdue'
 */
export function now(offset?: Duration): Now {
  if (offset !== undefined) millisecondsOf('The offset of now()', offset, true);
  return brand(
    'pattern',
    withoutArithmetic({ kind: 'now', ...(offset !== undefined && { offset }) }, "now('-5m')"),
  );
}

/** `ref('at') + 300` would otherwise be text, and make a rule that never matches. */
function withoutArithmetic(data: PatternData, example: string): PatternData {
  const toPrimitive = (hint: string): string => {
    if (hint === 'string') return describePattern(data);
    throw new UsageError(
      `${describePattern(data)} is not a value yet, so it takes no arithmetic. Give it an offset: ${example}.`,
    );
  };
  return Object.defineProperty(data, Symbol.toPrimitive, { value: toPrimitive });
}

/**
 * Matches a value that matches none of the patterns.
 *
 * @example
 * orders.require({ status: noneOf('', null) });
 * order.status = ''; // throws ValidationError
 */
export function noneOf<V = unknown, T = unknown>(...patterns: NoInfer<Pattern<V, T>>[]): Matcher<V, T> {
  return brand('pattern', { kind: 'noneOf', patterns: patterns.map((pattern) => parsePattern(pattern)) });
}

/**
 * Matches an array or a Set in which some item matches the pattern.
 *
 * @example
 * orders.when({ tags: includes('staff') }).conclude({ discount: 30 });
 * order.tags.push('staff');
 * order.discount; // => 30
 */
export function includes<V = unknown, T = unknown>(pattern: NoInfer<Pattern<ItemOf<V>, T>>): Matcher<V, T> {
  return brand('pattern', { kind: 'includes', pattern: parsePattern(pattern) });
}

/**
 * Matches only a deeply equal value. Use it where a plain array would mean "any of these", or a plain object
 * would allow more attributes.
 *
 * @example
 * orders.when({ tags: exactly(['gift', 'urgent']) }).conclude({ status: 'courier' });
 * order.tags = ['gift', 'urgent'];
 * order.status; // => 'courier'
 */
export function exactly<V = unknown>(value: NoInfer<V>): Matcher<V> {
  if (isRef(value) || isNow(value)) return parsePattern(value) as unknown as Matcher<V>;
  return brand('pattern', { kind: 'exactly', value: unwrap(value) });
}

/**
 * Matches a value for which a function returns true.
 *
 * @example
 * orders.require({ total: satisfies(Number.isInteger) });
 * order.total = 0.5; // throws ValidationError
 */
export function satisfies<V = unknown>(test: (value: V) => boolean): Matcher<V> {
  check('The argument of satisfies()', test, aFunction);
  return brand('pattern', { kind: 'satisfies', test: test as (value: unknown) => boolean });
}

/** Whether a value is `any`, from whichever copy of volute. */
export function isAny(value: unknown): boolean {
  return roleOf(value) === 'pattern' && (value as PatternData).kind === 'any';
}
