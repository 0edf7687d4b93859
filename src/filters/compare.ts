import { unwrap } from '../values/identity';
import { isDate, isObject, kindOf } from '../values/kinds';
import { comparePrimitives, orderOf } from '../values/value-classes';
import type { Comparable } from './data';

/** Compiles a comparison with a bound. Its result is below zero, zero or above, or `NaN` for a value of another kind. */
export function comparerTo(bound: Comparable): (value: unknown) => number {
  if (isDate(bound)) return (value) => (isDate(value) ? value.getTime() - bound.getTime() : Number.NaN);
  if (typeof bound !== 'object')
    return (value) => (typeof value === typeof bound ? comparePrimitives(value, bound) : Number.NaN);
  const order = orderOf(bound);
  const prototype: object = Object.getPrototypeOf(bound);
  const isOfKind = (value: object): boolean => Object.prototype.isPrototypeOf.call(prototype, value);
  return (value) => (order && isObject(value) && isOfKind(value) ? order(unwrap(value), bound) : Number.NaN);
}

/** Compares a value with a bound that is known only at run time, such as that of a `ref`, and may be of any kind. */
export function compareTo(value: unknown, bound: unknown): number {
  if (typeof value === 'number' && typeof bound === 'number') return value === bound ? 0 : value - bound;
  const isComparable = isObject(bound)
    ? isDate(bound) || !kindOf(bound)
    : ['string', 'bigint'].includes(typeof bound);
  return isComparable ? comparerTo(unwrap(bound) as Comparable)(value) : Number.NaN;
}
