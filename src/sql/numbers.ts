import { UsageError } from '../values/errors';
import { quote } from '../values/show';

/** A number as a database prints it. */
const NUMERAL = /^-?(0|[1-9]\d*)(\.\d+)?$|^(NaN|-?Infinity)$/;

const digitsOf = (numeral: string): string => numeral.replace(/e.*|\D/g, '').replace(/^0+|0+$/g, '');

/** The number that a driver has given as text or as a bigint, for an attribute that is a number. Other values stay. */
export function asNumber(column: string, value: unknown): unknown {
  if (typeof value !== 'bigint' && !(typeof value === 'string' && NUMERAL.test(value))) return value;
  const number = Number(value);
  const isExact = digitsOf(String(number)) === digitsOf(String(value));
  if (isExact && !(Number.isFinite(number) && Math.abs(number) > Number.MAX_SAFE_INTEGER)) return number;
  throw new UsageError(
    `The column ${quote(column)} has ${value}, which no number holds exactly. Give the store a fromRow that reads it as a bigint, a decimal or text.`,
  );
}
