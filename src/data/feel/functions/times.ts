import { dateOf, dayOfYear, weekdayOf, weekOfYear } from '../calendar';
import { DAYS, Duration, NANOS_PER_SECOND } from '../duration';
import { checkedDay, checkedTime, Moment } from '../moment';
import type { StepBudget } from '../step-budget';
import { type Decimal, equals, readBeside, typeOf, type Value } from '../values';
import { MAX_OFFSET } from '../zones';
import { type Form, type Functions, form } from './define';

const WEEKDAYS = 'Monday Tuesday Wednesday Thursday Friday Saturday Sunday'.split(' ');
const MONTH_NAMES =
  'January February March April May June July August September October November December'.split(' ');

/** A function of the day of a date, counted from 1970. */
export const ofDate = (read: (day: number) => Value | number | undefined): Form =>
  form(['date: moment'], ({ type, day }) => (type === 'time' ? null : read(day)));

function timeOf(hour: number, minute: number, second: Decimal, offset: Duration | undefined): Moment | null {
  const zone = offset && Number(offset.amount / NANOS_PER_SECOND);
  if (offset !== undefined && (offset.type !== DAYS || Math.abs(zone as number) > MAX_OFFSET)) return null;
  const nanos = checkedTime(hour, minute, second.times(1e9).trunc().toNumber());
  return hour > 23 ? null : Moment.of('time', 0, nanos, zone);
}

/** Equal values may still differ in their type, or in the zone that they are written in. */
function isSame(a: Value, b: Value, budget: StepBudget): boolean {
  if (a instanceof Moment && b instanceof Moment && a.zone !== b.zone) return false;
  return (
    typeOf(readBeside(a, b, budget)) === typeOf(readBeside(b, a, budget)) && equals(a, b, budget) === true
  );
}

/** Gives the time. `validFor` says, from that, how many milliseconds later the answer should be worked out again. */
export type Clock = (validFor: (now: Date) => number) => number;

const REAL_CLOCK: Clock = () => Date.now();
let clock = REAL_CLOCK;

/** Has `now()` and `today()` ask another clock while `fn` runs. */
export function withClock<R>(other: Clock, fn: () => R): R {
  const outer = clock;
  clock = other;
  try {
    return fn();
  } finally {
    clock = outer;
  }
}

const aMinute = (): number => 60_000;
const untilMidnight = (date: Date): number => new Date(date).setHours(24, 0, 0, 0) - date.getTime();

function now(validFor: (now: Date) => number): Moment {
  const date = new Date(clock(validFor));
  return Moment.ofInstant(date.getTime(), 0 - 60 * date.getTimezoneOffset());
}

export const TIME_FUNCTIONS: Functions = {
  date: [
    form(['from: string'], (text) => Moment.parse('date', text)),
    form(['from: moment'], ({ type, day }) => (type === 'time' ? null : Moment.of('date', day, 0))),
    form(['year: integer', 'month: integer', 'day: integer'], (year, month, day) =>
      Moment.of('date', checkedDay(year, month, day), 0),
    ),
  ],
  time: [
    form(['from: string'], (text) => Moment.parse('time', text)),
    form(['from: moment'], ({ type, nanos, zone }) =>
      Moment.of('time', 0, nanos, type === 'date' ? 0 : zone),
    ),
    form(['hour: integer', 'minute: integer', 'second: number', 'offset?: duration'], timeOf),
  ],
  'date and time': [
    form(['from: string'], (text) => Moment.parse('date and time', text)),
    form(['from: moment'], (from) =>
      from.type === 'date' ? Moment.of('date and time', from.day, 0) : from.type === 'time' ? null : from,
    ),
    form(['date: moment', 'time: moment'], (date, { type, nanos, zone }) =>
      date.type === 'time' || type !== 'time' ? null : Moment.of('date and time', date.day, nanos, zone),
    ),
  ],
  duration: form(['from: string'], (text) => Duration.parse(text)),
  'years and months duration': form(['from: moment', 'to: moment'], (from, to) =>
    from.type === 'time' || to.type === 'time' ? null : to.monthsSince(from),
  ),
  'day of year': ofDate(dayOfYear),
  'week of year': ofDate(weekOfYear),
  'day of week': ofDate((day) => WEEKDAYS[weekdayOf(day) - 1]),
  'month of year': ofDate((day) => MONTH_NAMES[dateOf(day).month - 1]),
  is: form(['value1: any', 'value2: any'], isSame),
  now: form([], () => now(aMinute)),
  today: form([], () => Moment.of('date', now(untilMidnight).day, 0)),
};
