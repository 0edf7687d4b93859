import type { StepBudget } from './step-budget';
import { DAYS, Duration, Moment } from './temporal';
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

type Operator = (a: Value, b: Value, budget: StepBudget) => Value;

const ordering =
  (holds: (order: number) => boolean): Operator =>
  (a, b) => {
    const order = compare(a, b);
    return Number.isNaN(order) ? null : holds(order);
  };

export function negate(value: Value): Value {
  return isNumber(value)
    ? value.neg()
    : value instanceof Duration
      ? Duration.of(value.type, -value.amount)
      : null;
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

function multiply(a: Value, b: Value): Value {
  if (isNumber(a) && isNumber(b)) return finite(a.times(b));
  const [duration, factor] = a instanceof Duration ? [a, b] : [b, a];
  return duration instanceof Duration && isNumber(factor)
    ? Duration.of(duration.type, factor.times(duration.amount).toNumber())
    : null;
}

function divide(a: Value, b: Value): Value {
  if (!(a instanceof Duration)) return isNumber(a) && isNumber(b) ? finite(a.div(b)) : null;
  const amount = new Decimal(a.amount);
  if (isNumber(b)) return Duration.of(a.type, amount.div(b).toNumber());
  return b instanceof Duration && a.type === b.type ? finite(amount.div(b.amount)) : null;
}

/** The cost of a slow operation such as a power, in steps of the budget. */
export const SLOW = 500;

export const OPERATORS: Readonly<Record<string, Operator>> = {
  '+': add,
  '-': (a, b, budget) =>
    a instanceof Moment && b instanceof Moment ? Duration.of(DAYS, compare(a, b)) : add(a, negate(b), budget),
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
  if (test instanceof Range) return isWithin(value, test);
  if (!isList(test)) return equals(value, test, budget);
  const isIn = (item: Value): boolean | null =>
    item instanceof Range ? isWithin(value, item) : equals(value, item, budget);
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
    return PROPERTIES.includes(name) ? end?.isOpen === false : null;
  }
  const part = subject instanceof Moment || subject instanceof Duration ? subject.part(name) : null;
  return typeof part === 'number' ? new Decimal(part) : part;
}
