import { compile } from '../feel/compile';
import { DAYS, Duration } from '../feel/duration';
import { IMPURE } from '../feel/functions/index';
import { Moment } from '../feel/moment';
import { StepBudget } from '../feel/step-budget';
import type { Expression, Names } from '../feel/syntax';
import { isNumber, type Value } from '../feel/values';
import type { Value as CellValue } from '../tables/tests';

// The cells of a table that are constants, and the values that the core's patterns hold for them.

/** The furthest that a Date can be from 1970. */
const MAX_INSTANT = 8.64e15;
export const NANOS_PER_MILLISECOND = 1_000_000;

/** A FEEL value as the nearest one that the core's patterns can compare. Values of one type keep their order. */
export function plain(value: Value): CellValue | undefined {
  if (value === null || typeof value !== 'object') return value;
  if (isNumber(value)) return value.toNumber() + 0;
  if (value instanceof Duration)
    return Number(value.amount) / (value.type === DAYS ? NANOS_PER_MILLISECOND : 1);
  if (!(value instanceof Moment)) return undefined;
  if (value.type === 'time') return value.instant;
  const whole = Moment.of(
    value.type,
    value.day,
    value.nanos - (value.nanos % NANOS_PER_MILLISECOND),
    value.offset,
  );
  return new Date(Math.max(-MAX_INSTANT, Math.min(whole?.instant ?? 0, MAX_INSTANT)));
}

/** Whether `plain` loses nothing of a value. */
export function isExact(value: Value, held: CellValue): boolean {
  if (isNumber(value)) return value.eq(held as number);
  if (value instanceof Duration) return Number.isSafeInteger(held);
  return (
    !(value instanceof Moment) ||
    (value.nanos % NANOS_PER_MILLISECOND === 0 && Math.abs(value.instant) < MAX_INSTANT)
  );
}

/** The value of an expression that names nothing, and gives the same each time. */
export function constantOf(expression: Expression, names: Names): Value | undefined {
  if (expression.kind === 'constant') return expression.value;
  let isConstant = true;
  const note = (name: string, isKnown: boolean): boolean => {
    isConstant &&= !isKnown && !IMPURE.has(name);
    return isKnown;
  };
  const evaluate = compile(expression, {
    ...names,
    has: (name) => note(name, names.has(name)),
    hasFunction: (name) => note(name, names.hasFunction(name)),
  });
  return isConstant && !names.isOpen
    ? evaluate({ get: () => undefined, budget: new StepBudget() })
    : undefined;
}
