// The proleptic Gregorian calendar. FEEL's years have up to nine digits, which is past the range of a Date.

export interface CalendarDate {
  readonly year: number;
  readonly month: number;
  readonly day: number;
}

/** The calendar repeats every 400 years, weekdays included, so a Date can do the work within one cycle. */
export const CYCLE_DAYS = 146_097;
const CYCLE_YEARS = 400;
const DAY = 86_400_000;

/** The days from 1 January 1970. A month or a day past the end runs on into the next. */
export function epochDayOf(year: number, month: number, day: number): number {
  const cycles = Math.floor((year - 2000) / CYCLE_YEARS);
  return Date.UTC(year - cycles * CYCLE_YEARS, month - 1, day) / DAY + cycles * CYCLE_DAYS;
}

export function dateOf(epochDay: number): CalendarDate {
  const cycles = Math.floor(epochDay / CYCLE_DAYS);
  const date = new Date((epochDay - cycles * CYCLE_DAYS) * DAY);
  return {
    year: date.getUTCFullYear() + cycles * CYCLE_YEARS,
    month: date.getUTCMonth() + 1,
    day: date.getUTCDate(),
  };
}

export const daysInMonth = (year: number, month: number): number =>
  epochDayOf(year, month + 1, 1) - epochDayOf(year, month, 1);

/** From 1 for Monday to 7 for Sunday. */
export const weekdayOf = (epochDay: number): number => (((epochDay % 7) + 10) % 7) + 1;

export const dayOfYear = (epochDay: number): number => epochDay - epochDayOf(dateOf(epochDay).year, 1, 0);

/** By ISO 8601, a week belongs to the year that its Thursday is in. */
export const weekOfYear = (epochDay: number): number =>
  Math.ceil(dayOfYear(epochDay + 4 - weekdayOf(epochDay)) / 7);
