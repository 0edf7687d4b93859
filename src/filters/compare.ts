import { unwrap } from '../values/identity';
import { isDate, isObject, kindOf } from '../values/kinds';
import { orderOf } from '../values/value-classes';
import type { Comparable } from './data';

/** Where a value stands to a bound: below zero, zero or above. `NaN` for a value of another kind. */
export function comparerTo(bound: Comparable): (value: unknown) => number {
  if (isDate(bound)) return (value) => (isDate(value) ? value.getTime() - bound.getTime() : Number.NaN);
  if (typeof bound !== 'object') {
    return (value) => {
      if (typeof value !== typeof bound) return Number.NaN;
      return (value as number) < (bound as number)
        ? -1
        : value === bound
          ? 0
          : (value as number) > (bound as number)
            ? 1
            : Number.NaN;
    };
  }
  const order = orderOf(bound);
  const prototype: object = Object.getPrototypeOf(bound);
  const isOfKind = (value: object): boolean => Object.prototype.isPrototypeOf.call(prototype, value);
  return (value) => (order && isObject(value) && isOfKind(value) ? order(unwrap(value), bound) : Number.NaN);
}

/** The same for a bound that is only known now, and may be anything. */
export function compareTo(value: unknown, bound: unknown): number {
  if (typeof value === 'number' && typeof bound === 'number') return value === bound ? 0 : value - bound;
  const isComparable = isObject(bound)
    ? isDate(bound) || !kindOf(bound)
    : ['string', 'bigint'].includes(typeof bound);
  return isComparable ? comparerTo(unwrap(bound) as Comparable)(value) : Number.NaN;
}
