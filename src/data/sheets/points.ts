import { isDate } from '../../values/kinds';
import { Dates, MONTHS, WEEKDAYS } from '../files/dates';
import { secondsIn } from '../files/times';

/** The orders that a range in words may run along. */
export type Scale = 'number' | 'date' | 'time' | 'weekday' | 'month' | 'letter';

export interface Point {
  readonly scale: Scale;
  /** `NaN` where the text does not say exactly, as with `1,000` or `5k`. */
  readonly at: number;
}

const ISO = new Dates();

function pointOfName(text: string): Point | undefined {
  if (/^[a-z]$/i.test(text)) return { scale: 'letter', at: text.charCodeAt(0) };
  if (!/^[a-z]{3,9}$/i.test(text)) return undefined;
  const placeIn = (names: readonly string[]): number =>
    names.findIndex((name) => name.startsWith(text.toLowerCase()));
  if (placeIn(WEEKDAYS) >= 0) return { scale: 'weekday', at: placeIn(WEEKDAYS) };
  return placeIn(MONTHS) >= 0 ? { scale: 'month', at: placeIn(MONTHS) } : undefined;
}

function timeOf(text: string): number {
  try {
    return ISO.read(text)?.date.getTime() ?? Number.NaN;
  } catch {
    return Number.NaN;
  }
}

/** Where a fact lies. Text counts too, as the facts of a text file are text until the rules say otherwise. */
export function pointOfFact(value: unknown): Point | undefined {
  if (typeof value === 'number') return { scale: 'number', at: value };
  if (isDate(value)) return { scale: 'date', at: value.getTime() };
  if (typeof value !== 'string' || value.length > 40) return undefined;
  if (/[a-z]{3}.*\d{4}$/i.test(value) && !Number.isNaN(timeOf(value)))
    return { scale: 'date', at: timeOf(value) };
  if (!/^[-$€£]?\d/.test(value)) return pointOfName(value);
  if (/^-?\d+(\.\d+)?$/.test(value)) return { scale: 'number', at: Number(value) };
  if (/^\d{4}-\d\d-\d\d|^\d\d?([-./])\d\d?\1\d{4}/.test(value)) return { scale: 'date', at: timeOf(value) };
  if (/^[-$€£]?\d[\d.,' ]*[%€]?$/.test(value)) return { scale: 'number', at: Number.NaN };
  const seconds = secondsIn(value);
  return seconds === undefined ? undefined : { scale: 'time', at: Math.floor(seconds / 60) };
}

/** Where the end of a range in words lies. It may have a unit, as in `5 kg`. */
export function pointOfBound(text: string): Point | undefined {
  const [, digits, unit = ''] = /^[$€£¥]? ?(-?\d[\d.,']*) ?([\p{L}%€°²³/]{1,12})?$/u.exec(text) ?? [];
  if (digits === undefined || /\..*\./.test(digits) || secondsIn(text) !== undefined)
    return pointOfFact(text);
  const isVague = /[,']|\.\d{3}$/.test(digits) || /^([kKmM%]|mio|bn|million|thousand)$/.test(unit);
  return { scale: 'number', at: isVague ? Number.NaN : Number(digits) };
}
