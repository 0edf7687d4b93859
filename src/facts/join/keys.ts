import { identityOf } from '../../values/identity';
import { isDate, isObject, kindOf, prototypesOf } from '../../values/kinds';
import type { ValueClasses } from '../../values/value-classes';

// Indexes go by keys, which may put together what the patterns tell apart. The patterns have the last word.

/** What a column of values is for. */
export type Use = 'test' | 'equal' | 'identical' | 'order';

/** The key of all values that only a closer look can compare. */
export const OPAQUE: unique symbol = Symbol('opaque');

export function keyFor(use: Use, value: unknown, values: ValueClasses): unknown {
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

/** Keys of one family have an order among themselves. */
export function familyOf(key: unknown): unknown {
  return isObject(key) ? prototypesOf(key).at(-2) : typeof key;
}
