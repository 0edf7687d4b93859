import { Decimal as AnyDecimal } from 'decimal.js';
import { Duration } from './duration';
import { Moment } from './moment';
import { parseTemporal } from './parse-temporal';
import type { StepBudget } from './step-budget';
import type { FunctionType } from './types';

/** The numbers of FEEL are IEEE decimal128. */
export const Decimal: typeof AnyDecimal = /* @__PURE__ */ AnyDecimal.clone({
  defaults: true,
  precision: 34,
  rounding: AnyDecimal.ROUND_HALF_EVEN,
  maxE: 6144,
  minE: -6176,
});
export type Decimal = AnyDecimal;

export type Context = ReadonlyMap<string, Value>;
export type Value =
  null | boolean | string | Decimal | Moment | Duration | Range | Callable | readonly Value[] | Context;

export interface RangeEnd {
  readonly value: Value;
  readonly isOpen: boolean;
}

export class Range {
  constructor(
    readonly low: RangeEnd | undefined,
    readonly high: RangeEnd | undefined,
    /** Set for `= x` and `!= x`, which have `x` at both ends. */
    readonly operator?: '=' | '!=',
  ) {}
}

/** An argument that was left out is `undefined`. */
export class Callable {
  constructor(
    /** The names of its parameters, for each form that it has. A name that ends in `?` is optional, and `...` takes any number. */
    readonly forms: readonly (readonly string[])[],
    /** `form` is given if the arguments were named, and so have chosen it. */
    readonly call: (
      args: readonly (Value | undefined)[],
      budget: StepBudget,
      form?: readonly string[],
    ) => Value,
    readonly type?: FunctionType,
    /** For a built-in function, the simple type that a parameter has to be of. */
    readonly kindOf?: (parameter: string | number) => string | undefined,
  ) {}
}

export const isNumber = (value: unknown): value is Decimal => value instanceof Decimal;
export const isList = (value: unknown): value is readonly Value[] => Array.isArray(value);
export const isContext = (value: unknown): value is Context => value instanceof Map;

/** An operation with no finite result, such as a division by zero, gives null. */
export const finite = (number: Decimal): Decimal | null => (number.isFinite() ? number : null);

export function typeOf(value: Value): string {
  if (value === null) return 'null';
  if (typeof value !== 'object') return typeof value;
  if (isNumber(value)) return 'number';
  if (value instanceof Moment || value instanceof Duration) return value.type;
  if (isList(value)) return 'list';
  return value instanceof Range ? 'range' : value instanceof Callable ? 'function' : 'context';
}

/** Beside a date, a time or a duration, the text of an input with no type is what it spells. */
export function readBeside(value: Value, other: Value, budget: StepBudget): Value {
  const isRead =
    typeof value === 'string' &&
    (other instanceof Moment || other instanceof Duration) &&
    budget.untypedTexts?.has(value);
  return (isRead && parseTemporal(value)) || value;
}

/** Below zero, zero or above, and `NaN` for two values that have no order. */
export function compare(a: Value, b: Value, budget: StepBudget): number {
  return orderOf(readBeside(a, b, budget), readBeside(b, a, budget));
}

function orderOf(a: Value, b: Value): number {
  if (isNumber(a) && isNumber(b)) return a.cmp(b);
  if (typeof a === 'string' && typeof b === 'string') return a < b ? -1 : Number(a > b);
  if (a instanceof Duration && b instanceof Duration && a.type === b.type) return Number(a.amount - b.amount);
  const areAlike = a instanceof Moment && b instanceof Moment && (a.type === 'time') === (b.type === 'time');
  return areAlike ? a.compare(b) : Number.NaN;
}

export function allOf(answers: readonly Value[]): boolean | null {
  return answers.includes(false) ? false : answers.every((answer) => answer === true) || null;
}

export function anyOf(answers: readonly Value[]): boolean | null {
  return answers.includes(true) || (answers.every((answer) => answer === false) ? false : null);
}

export const not = (answer: Value): boolean | null => (typeof answer === 'boolean' ? !answer : null);

/** Null for two values of different types. */
export function equals(a: Value, b: Value, budget: StepBudget): boolean | null {
  budget.spend(1);
  if (a === null || b === null || a === b) return a === b;
  const order = compare(a, b, budget);
  if (!Number.isNaN(order)) return order === 0;
  if (typeOf(a) !== typeOf(b)) return null;
  const same = (x: Value | undefined, y: Value | undefined): boolean =>
    x === y || (x !== undefined && y !== undefined && budget.nest(() => equals(x, y, budget)) === true);
  if (isList(a) && isList(b)) return a.length === b.length && a.every((item, i) => same(item, b[i]));
  if (isContext(a) && isContext(b))
    return a.size === b.size && [...a].every(([key, item]) => same(item, b.get(key)));
  if (!(a instanceof Range && b instanceof Range) || a.operator !== b.operator) return false;
  return (['low', 'high'] as const).every(
    (end) => a[end]?.isOpen === b[end]?.isOpen && same(a[end]?.value, b[end]?.value),
  );
}

export function isWithin(value: Value, { low, high, operator }: Range, budget: StepBudget): boolean | null {
  if (operator !== undefined) {
    const isEqual = equals(value, low?.value ?? null, budget);
    return operator === '=' ? isEqual : not(isEqual);
  }
  const holds = (order: number, isOpen: boolean): boolean | null =>
    Number.isNaN(order) ? null : isOpen ? order > 0 : order >= 0;
  return allOf([
    low ? holds(compare(value, low.value, budget), low.isOpen) : true,
    high ? holds(compare(high.value, value, budget), high.isOpen) : true,
  ]);
}

/** As `string()` gives it. */
export function textOf(value: Value, budget: StepBudget, isInside = false): string {
  const inner = (item: Value): string => budget.nest(() => textOf(item, budget, true));
  budget.spend(typeof value === 'string' ? 1 + value.length : 1);
  if (typeof value === 'string') return isInside ? JSON.stringify(value) : value;
  if (isNumber(value)) return value.toFixed();
  if (isList(value)) return `[${value.map(inner).join(', ')}]`;
  if (isContext(value)) return `{${[...value].map(([key, item]) => `${key}: ${inner(item)}`).join(', ')}}`;
  if (!(value instanceof Range)) return value instanceof Callable ? 'function' : String(value);
  const { low, high, operator } = value;
  if (operator !== undefined) return `${operator} ${inner(low?.value ?? null)}`;
  if (low && high)
    return `${low.isOpen ? '(' : '['}${inner(low.value)}..${inner(high.value)}${high.isOpen ? ')' : ']'}`;
  const end = (low ?? high) as RangeEnd;
  return `${low ? '>' : '<'}${end.isOpen ? '' : '='} ${inner(end.value)}`;
}
