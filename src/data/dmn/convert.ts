import { UsageError } from '../../values/errors';
import { isDate, isNil, isObject, kindOf } from '../../values/kinds';
import { show } from '../../values/show';
import { InputContext } from '../feel/conformance';
import { Moment } from '../feel/moment';
import type { StepBudget } from '../feel/step-budget';
import { Callable, Decimal, isContext, isList, isNumber, textOf, type Value } from '../feel/values';

// Converts values between JavaScript and FEEL.

/** An object as a FEEL context. Entries are converted when they are read, so it may be large, have getters or be cyclic. */
export class ObjectContext extends InputContext {
  constructor(
    readonly object: object,
    private readonly convert: (value: unknown, key: string) => Value,
  ) {
    super();
  }

  override get size(): number {
    return Object.keys(this.object).length;
  }

  override has(key: string): boolean {
    return hasAttribute(this.object, key);
  }

  override get(key: string): Value | undefined {
    if (!super.has(key) && this.has(key)) super.set(key, this.convert(Reflect.get(this.object, key), key));
    return super.get(key);
  }

  override [Symbol.iterator](): MapIterator<[string, Value]> {
    return new Map(Object.keys(this.object).map((key) => [key, this.get(key) ?? null])).entries();
  }
}

/** Members of `Object.prototype` do not count, so that no name leads to a prototype. */
export function hasAttribute(object: object, key: string): boolean {
  return key in Object.prototype ? Object.hasOwn(object, key) : key in object;
}

/** `onText` is told of each text in the value, when that is read. */
export function fromJs(value: unknown, onText?: (text: string) => void, depth = 0): Value {
  if (typeof value === 'string') onText?.(value);
  if (isNil(value) || typeof value === 'function') return null;
  if (typeof value === 'string' || typeof value === 'boolean') return value;
  if (Number.isFinite(value)) return new Decimal((value as number) + 0);
  if (typeof value === 'bigint' || Decimal.isDecimal(value)) return new Decimal(String(value));
  if (isDate(value) && !Number.isNaN(value.getTime())) return Moment.ofInstant(value.getTime());
  const kind = kindOf(value);
  if (!isObject(value) || kind === 'date' || depth > 100)
    throw new UsageError(`${show(value)} is not a value that DMN has.`);
  if (kind === 'array' || kind === 'set')
    return Array.from(value as unknown[], (item) => fromJs(item, onText, depth + 1));
  return new ObjectContext(
    kind === 'map' ? Object.fromEntries(value as Map<string, unknown>) : value,
    (item) => fromJs(item, onText),
  );
}

/** A number comes as the nearest one that JavaScript has, and a date, a time or a duration as ISO text. */
export function toJs(value: Value, budget: StepBudget): unknown {
  const inner = (item: Value): unknown => budget.nest(() => toJs(item, budget));
  budget.spend(1);
  if (!isObject(value)) return value;
  if (isNumber(value)) {
    const number = value.toNumber() + 0;
    if (Number.isFinite(number)) return number;
    throw new UsageError(`${value} is too large for a number of JavaScript.`);
  }
  if (isList(value)) return value.map(inner);
  if (isContext(value)) return Object.fromEntries([...value].map(([key, item]) => [key, inner(item)]));
  if (value instanceof Callable)
    throw new UsageError('Its value is a function. Ask for a decision that calls it.');
  return textOf(value, budget);
}
