import { DateTime, FixedOffsetZone } from 'luxon';
import { DAYS, Duration, Moment } from '../temporal';
import type { Value } from '../values';
import { type Form, type Functions, form } from './define';

const ofDate = (read: (at: DateTime) => Value | number): Form =>
  form(['date: moment'], ({ type, at }) => (type === 'time' ? null : read(at.setLocale('en'))));

export const TIME_FUNCTIONS: Functions = {
  date: [
    form(['from: string'], (text) => Moment.parse('date', text)),
    form(['from: moment'], ({ type, at }) => (type === 'time' ? null : Moment.of('date', at, false))),
    form(['year: integer', 'month: integer', 'day: integer'], (year, month, day) =>
      Moment.from('date', { year, month, day }),
    ),
  ],
  time: [
    form(['from: string'], (text) => Moment.parse('time', text)),
    form(['from: moment'], ({ type, at, hasZone }) => Moment.of('time', at, hasZone || type === 'date')),
    form(
      ['hour: integer', 'minute: integer', 'second: number', 'offset?: duration'],
      (hour, minute, seconds, offset) => {
        const [second, millisecond] = [
          seconds.trunc().toNumber(),
          seconds.minus(seconds.trunc()).times(1000).trunc().toNumber(),
        ];
        const zone = offset && FixedOffsetZone.instance(offset.amount / 60_000);
        return offset !== undefined && offset.type !== DAYS
          ? null
          : Moment.from('time', { hour, minute, second, millisecond }, zone);
      },
    ),
  ],
  'date and time': [
    form(['from: string'], (text) => Moment.parse('date and time', text)),
    form(['from: moment'], ({ type, at, hasZone }) =>
      type === 'time' ? null : Moment.of('date and time', at, hasZone),
    ),
    form(['date: moment', 'time: moment'], ({ type, at: { year, month, day } }, time) =>
      type === 'time' || time.type !== 'time'
        ? null
        : Moment.of('date and time', time.at.set({ year, month, day }), time.hasZone),
    ),
  ],
  duration: form(['from: string'], (text) => Duration.parse(text)),
  'years and months duration': form(['from: moment', 'to: moment'], (from, to) =>
    from.type === 'time' || to.type === 'time' ? null : to.monthsSince(from),
  ),
  'day of year': ofDate((at) => at.ordinal),
  'week of year': ofDate((at) => at.weekNumber),
  'day of week': ofDate((at) => at.weekdayLong),
  'month of year': ofDate((at) => at.monthLong),
  now: form([], () => Moment.of('date and time', DateTime.now(), true)),
  today: form([], () => Moment.of('date', DateTime.now(), false)),
};
