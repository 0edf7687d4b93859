import { UsageError } from '../../values/errors';
import { isDate, isNil } from '../../values/kinds';
import { show, showKey } from '../../values/show';

const ISO_WITH_ZONE = /^\d{4}-\d\d-\d\d[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:Z|[+-]\d\d(?::\d\d)?)$/;

/** PostgreSQL leaves out the minutes of a zone, which `Date` needs. */
const withMinutes = (text: string): string => text.replace(/[+-]\d\d$/, '$&:00');

/** The time in an attribute that a timeout counts from, in milliseconds. Text without a zone could mean two times. */
export function timeIn(attribute: string, value: unknown): number | undefined {
  if (isNil(value)) return undefined;
  const isTime =
    isDate(value) || typeof value === 'number' || (typeof value === 'string' && ISO_WITH_ZONE.test(value));
  const ms = isTime ? new Date(typeof value === 'string' ? withMinutes(value) : value).getTime() : Number.NaN;
  if (!Number.isNaN(ms)) return ms;
  throw new UsageError(
    `A timeout needs ${showKey(attribute)} to be a Date, milliseconds, or ISO text with a zone such as '2030-01-31T12:00:00Z', but it is ${show(value)}.`,
  );
}
