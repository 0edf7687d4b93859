import { Duration } from './duration';
import { Moment } from './moment';
import type { StepBudget } from './step-budget';
import type { Operator } from './syntax';
import {
  compare,
  Decimal,
  equals,
  finite,
  isContext,
  isList,
  isNumber,
  isWithin,
  not,
  Range,
  type Value,
} from './values';

type Operation = (a: Value, b: Value, budget: StepBudget) => Value;

const ordering =
  (holds: (order: number) => boolean): Operation =>
  (a, b, budget) => {
    const order = compare(a, b, budget);
    return Number.isNaN(order) ? null : holds(order);
  };

export function negate(value: Value): Value {
  return isNumber(value) ? value.neg() : value instanceof Duration ? value.negated() : null;
}

export function add(a: Value, b: Value, budget: StepBudget): Value {
  if (isNumber(a) && isNumber(b)) return finite(a.plus(b));
  if (typeof a === 'string' && typeof b === 'string') {
    budget.spend(a.length + b.length);
    return a + b;
  }
  if (a instanceof Duration && b instanceof Moment) return b.plus(a);
  if (!(b instanceof Duration)) return null;
  if (a instanceof Moment) return a.plus(b);
  return a instanceof Duration && a.type === b.type ? Duration.of(a.type, a.amount + b.amount) : null;
}

/** A duration of the same type as another, cut off to whole months or nanoseconds. */
const resized = ({ type }: Duration, amount: Decimal): Duration | null =>
  amount.isFinite() && amount.e < 40
    ? Duration.of(type, BigInt(amount.toFixed(0, Decimal.ROUND_DOWN)))
    : null;

function multiply(a: Value, b: Value): Value {
  if (isNumber(a) && isNumber(b)) return finite(a.times(b));
  const [duration, factor] = a instanceof Duration ? [a, b] : [b, a];
  return duration instanceof Duration && isNumber(factor)
    ? resized(duration, factor.times(String(duration.amount)))
    : null;
}

function divide(a: Value, b: Value): Value {
  if (!(a instanceof Duration)) return isNumber(a) && isNumber(b) ? finite(a.div(b)) : null;
  const amount = new Decimal(String(a.amount));
  if (isNumber(b)) return resized(a, amount.div(b));
  return b instanceof Duration && a.type === b.type ? finite(amount.div(String(b.amount))) : null;
}

/** The cost of a slow operation such as a power, in steps of the budget. */
export const SLOW = 500;

export const OPERATORS: Readonly<Record<Operator, Operation>> = {
  '+': add,
  '-': (a, b, budget) =>
    a instanceof Moment && b instanceof Moment ? a.since(b) : add(a, negate(b), budget),
  '*': multiply,
  '/': divide,
  '**': (a, b, budget) => {
    budget.spend(SLOW);
    return isNumber(a) && isNumber(b) ? finite(a.pow(b)) : null;
  },
  '=': equals,
  '!=': (a, b, budget) => not(equals(a, b, budget)),
  '<': ordering((order) => order < 0),
  '<=': ordering((order) => order <= 0),
  '>': ordering((order) => order > 0),
  '>=': ordering((order) => order >= 0),
};

/** Whether a value passes an evaluated unary test, which is a range, a list or a single value. */
export function passes(value: Value, test: Value, budget: StepBudget): boolean | null {
  if (test instanceof Range) return isWithin(value, test, budget);
  if (!isList(test)) return equals(value, test, budget);
  const isIn = (item: Value): boolean | null =>
    item instanceof Range ? isWithin(value, item, budget) : equals(value, item, budget);
  return test.some(isIn) || equals(value, test, budget) === true;
}

export const PROPERTIES = ['time offset', 'start included', 'end included'];

export function propertyOf(subject: Value, name: string, budget: StepBudget): Value {
  if (isContext(subject)) return subject.get(name) ?? null;
  if (isList(subject)) {
    budget.spend(subject.length);
    return subject.map((item) => budget.nest(() => propertyOf(item, name, budget)));
  }
  if (subject instanceof Range) {
    const end = name.startsWith('start') ? subject.low : subject.high;
    if (name === 'start' || name === 'end') return end?.value ?? null;
    return name === 'start included' || name === 'end included' ? end?.isOpen === false : null;
  }
  const part = subject instanceof Moment || subject instanceof Duration ? subject.part(name) : null;
  return typeof part === 'number' ? new Decimal(part) : part;
}
