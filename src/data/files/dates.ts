import { UsageError } from '../../values/errors';

export type DateOrder = 'dmy' | 'mdy';

export const DAY = 86_400_000;

/** A time, or with `isDay` the start of a whole day. Both are in UTC unless the text has an offset. */
export interface ParsedDate {
  readonly date: Date;
  readonly isDay: boolean;
}

export const WEEKDAYS: readonly string[] =
  /* @__PURE__ */ 'monday tuesday wednesday thursday friday saturday sunday'.split(' ');
export const MONTHS: readonly string[] =
  'january february march april may june july august september october november december'.split(' ');
const TIME =
  /^(.{6,20}?),?[T ](\d\d?):(\d\d)(?::(\d\d(?:\.\d{1,9})?))? ?([AP]M)? ?(?:Z|UTC|([-+]\d\d):?(\d\d))?$/i;
const YEAR_FIRST = /^(\d{4})([-/.])(\d\d?)\2(\d\d?)$/;
const YEAR_LAST = /^(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4})$/;
const SHORT_YEAR = /^\d\d?\/\d\d?\/\d\d$|^\d\d\.\d\d\.\d\d$|^\d\d?-[a-z]{3}-\d\d$/i;

type Parts = [year: number, month: number, day: number];

function monthOf(name: string): number {
  return MONTHS.findIndex((month) => month.startsWith(name.toLowerCase())) + 1;
}

function partsWithName(text: string): Parts | undefined {
  const { day, name, year } =
    (
      /^(?<day>\d\d?)\.?[- ](?<name>[a-z]{3,9})\.?[- ](?<year>\d{4})$/i.exec(text) ??
      /^(?<name>[a-z]{3,9})\.? (?<day>\d\d?),? (?<year>\d{4})$/i.exec(text)
    )?.groups ?? {};
  return name === undefined || monthOf(name) === 0 ? undefined : [Number(year), monthOf(name), Number(day)];
}

/** The date format of one file, which is inferred from its unambiguous dates. */
export class Dates {
  private readonly seen = new Set<DateOrder>();

  constructor(private readonly given?: DateOrder) {}

  learn(text: string): void {
    const [, first, separator, second] = YEAR_LAST.exec(TIME.exec(text)?.[1] ?? text) ?? [];
    if (separator !== '.' && Number(first) > 12 !== Number(second) > 12)
      this.seen.add(Number(first) > 12 ? 'dmy' : 'mdy');
  }

  read(text: string): ParsedDate | undefined {
    const [, date = text, hours, minutes = 0, seconds = 0, half, offset = '0', offsetMinutes = 0] =
      TIME.exec(text) ?? [];
    const parts = this.partsOf(date);
    if (parts === undefined) return undefined;
    const [year, month, day] = parts;
    const start = new Date(new Date(0).setUTCFullYear(year, month - 1, day));
    const hour = half === undefined ? Number(hours ?? 0) : (Number(hours) % 12) + (/p/i.test(half) ? 12 : 0);
    if (start.getUTCMonth() !== month - 1 || hour > 23 || Number(minutes) > 59 || Number(seconds) >= 60)
      throw new UsageError(`${text} is not in the calendar.`);
    const ahead = 60 * Number(offset) + (offset.startsWith('-') ? -1 : 1) * Number(offsetMinutes);
    const time = Math.round(1000 * (60 * (60 * hour + Number(minutes) - ahead) + Number(seconds)));
    return { date: new Date(start.getTime() + time), isDay: hours === undefined };
  }

  private partsOf(text: string): Parts | undefined {
    if (SHORT_YEAR.test(text))
      throw new UsageError(
        `${text} does not say its century. Write the year with four digits, or the text in quotes.`,
      );
    const [, year, , month, day] = YEAR_FIRST.exec(text) ?? [];
    if (year !== undefined) return [Number(year), Number(month), Number(day)];
    const found = YEAR_LAST.exec(text);
    if (found === null) return partsWithName(text);
    const [first, second, last] = [Number(found[1]), Number(found[3]), Number(found[4])];
    const known =
      this.given ?? (found[2] === '.' ? 'dmy' : this.seen.size === 1 ? [...this.seen][0] : undefined);
    const order = known ?? (first > 12 || first === second ? 'dmy' : second > 12 ? 'mdy' : undefined);
    if (order === undefined)
      throw new UsageError(
        `${text} may have its day or its month first. Set the option dateOrder to 'dmy' or 'mdy'.`,
      );
    return order === 'dmy' ? [last, second, first] : [last, first, second];
  }
}

/** As ISO 8601, with no time for the start of a day. */
export function dateText(date: Date): string {
  return date.toISOString().replace('T00:00:00.000Z', '').replace('.000Z', 'Z');
}
