import { identityOf } from '../../values/identity';
import { isDate, isObject, kindOf, prototypesOf } from '../../values/kinds';
import type { ValueClasses } from '../../values/value-classes';

// Indexes compare keys, and different values may share a key. So what an index finds is still tested by the pattern.

/** How a column is used: only in tests, in a hash index by equality or by identity, or in a sorted index. */
export type ColumnUse = 'test' | 'equal' | 'identical' | 'order';

/** The key of all values that only a pattern can compare, such as plain objects and arrays. */
export const OPAQUE: unique symbol = Symbol('opaque');

export function keyFor(use: ColumnUse, value: unknown, values: ValueClasses): unknown {
  if (!isObject(value)) {
    if (use !== 'order') return value ?? undefined;
    return typeof value === 'bigint'
      ? Number(value)
      : typeof value === 'string' || (!Number.isNaN(value) && typeof value === 'number')
        ? value
        : undefined;
  }
  if (use === 'identical') return identityOf(value);
  if (isDate(value)) return keyFor(use, value.getTime(), values);
  if (use === 'order') return values.has(value) ? value : OPAQUE;
  return kindOf(value) !== undefined || values.has(value) ? OPAQUE : identityOf(value);
}

/** Keys can be sorted against each other only if they have the same sort type. */
export function sortTypeOf(key: unknown): unknown {
  return isObject(key) ? prototypesOf(key).at(-2) : typeof key;
}
