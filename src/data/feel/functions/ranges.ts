import { UsageError } from '../../../values/errors';
import { Duration } from '../duration';
import { Moment } from '../moment';
import { negate } from '../operators';
import { parseExpression } from '../parser';
import { Vocabulary } from '../scanner';
import type { StepBudget } from '../step-budget';
import type { End, Expression } from '../syntax';
import { TYPE_NAMES } from '../types';
import { compare, Range, type RangeEnd, typeOf, type Value } from '../values';
import { type Form, type Functions, form } from './define';

/** A place in an order. An open start lies just after its value, an open end just before, and a missing end at infinity. */
interface Place {
  readonly value: Value | undefined;
  readonly shift: number;
}

/** How the start and the end of one interval compare with those of another. */
interface Orders {
  readonly starts: number;
  readonly ends: number;
  readonly endToStart: number;
  readonly startToEnd: number;
}

function placesOf(interval: Value): [start: Place, end: Place] {
  if (!(interval instanceof Range))
    return [
      { value: interval, shift: 0 },
      { value: interval, shift: 0 },
    ];
  const placeOf = (end: RangeEnd | undefined, inward: number): Place =>
    end ? { value: end.value, shift: end.isOpen ? inward : 0 } : { value: undefined, shift: -inward };
  return [placeOf(interval.low, 1), placeOf(interval.high, -1)];
}

function orderOf(a: Place, b: Place, budget: StepBudget): number {
  if (a.value === undefined || b.value === undefined)
    return (a.value === undefined ? a.shift : 0) - (b.value === undefined ? b.shift : 0);
  const order = compare(a.value, b.value, budget);
  return order === 0 ? a.shift - b.shift : order;
}

const SIGNATURES = {
  points: ['point1: point', 'point2: point'],
  pointFirst: ['point: point', 'range: range'],
  rangeFirst: ['range: range', 'point: point'],
  ranges: ['range1: range', 'range2: range'],
} as const;

/** A relation between two ranges, and between the other pairs that are named. A point is an interval of one value. */
function relation(holds: (orders: Orders) => boolean, ...others: (keyof typeof SIGNATURES)[]): Form[] {
  const relate = (a: Value, b: Value, budget: StepBudget): boolean | null => {
    if ([a, b].some((it) => it instanceof Range && it.operator === '!=')) return null;
    const [[start, end], [otherStart, otherEnd]] = [placesOf(a), placesOf(b)];
    const orders = {
      starts: orderOf(start, otherStart, budget),
      ends: orderOf(end, otherEnd, budget),
      endToStart: orderOf(end, otherStart, budget),
      startToEnd: orderOf(start, otherEnd, budget),
    };
    return Object.values(orders).some(Number.isNaN) ? null : holds(orders);
  };
  return [...others, 'ranges' as const].map((name) =>
    form(SIGNATURES[name], (...args) => relate(args[0], args[1], args[2])),
  );
}

/** The value of a literal: a number, a string, `@"…"`, or a call such as `date("2026-01-31")`. */
function literalOf(expression: Expression): Value {
  if (expression.kind === 'constant') return expression.value;
  if (expression.kind === 'negation') return negate(literalOf(expression.operand));
  if (expression.kind !== 'call' || expression.callee.kind !== 'name') return null;
  const { name } = expression.callee;
  const [[, text] = [], ...rest] = expression.args;
  if (text?.kind !== 'constant' || typeof text.value !== 'string' || rest.length > 0) return null;
  if (name === 'duration') return Duration.parse(text.value);
  return name === 'date' || name === 'time' || name === 'date and time'
    ? Moment.parse(name, text.value)
    : null;
}

function parseRange(text: string, budget: StepBudget): Range | null {
  let parsed: Expression;
  try {
    parsed = parseExpression(text, new Vocabulary(TYPE_NAMES));
  } catch (error) {
    if (error instanceof UsageError) return null;
    throw error;
  }
  if (parsed.kind !== 'range' || !parsed.low || !parsed.high) return null;
  const endOf = ({ expression, isOpen }: End): RangeEnd => ({ value: literalOf(expression), isOpen });
  const [low, high] = [endOf(parsed.low), endOf(parsed.high)];
  const isAscending = typeOf(low.value) === typeOf(high.value) && compare(low.value, high.value, budget) <= 0;
  return isAscending ? new Range(low, high) : null;
}

export const RANGE_FUNCTIONS: Functions = {
  range: form(['from: string'], parseRange),
  before: relation((it) => it.endToStart < 0, 'points', 'pointFirst', 'rangeFirst'),
  after: relation((it) => it.startToEnd > 0, 'points', 'pointFirst', 'rangeFirst'),
  meets: relation((it) => it.endToStart === 0),
  'met by': relation((it) => it.startToEnd === 0),
  overlaps: relation((it) => it.endToStart >= 0 && it.startToEnd <= 0),
  'overlaps before': relation((it) => it.starts < 0 && it.endToStart >= 0 && it.ends <= 0),
  'overlaps after': relation((it) => it.starts > 0 && it.startToEnd <= 0 && it.ends >= 0),
  finishes: relation((it) => it.ends === 0 && it.starts >= 0, 'pointFirst'),
  'finished by': relation((it) => it.ends === 0 && it.starts <= 0, 'rangeFirst'),
  includes: relation((it) => it.starts <= 0 && it.ends >= 0, 'rangeFirst'),
  during: relation((it) => it.starts >= 0 && it.ends <= 0, 'pointFirst'),
  starts: relation((it) => it.starts === 0 && it.ends <= 0, 'pointFirst'),
  'started by': relation((it) => it.starts === 0 && it.ends >= 0, 'rangeFirst'),
  coincides: relation((it) => it.starts === 0 && it.ends === 0, 'points'),
};
