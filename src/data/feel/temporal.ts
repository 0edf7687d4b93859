import { DAYS, Duration, MONTHS } from './duration';
import { Moment } from './moment';
import type { Value } from './values';

/** Text or a Date as a value of a type that JavaScript lacks. Anything else stays as it is. */
export function asTemporal(value: Value, type: string | undefined): Value {
  if (typeof value !== 'string')
    return type === 'date' && value instanceof Moment && value.type === 'date and time'
      ? Moment.of(type, value.day, 0)
      : value;
  if (type === DAYS || type === MONTHS) return Duration.parse(value) ?? value;
  return type === 'date' || type === 'time' || type === 'date and time'
    ? (Moment.parse(type, value) ?? value)
    : value;
}
