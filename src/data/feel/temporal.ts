import { DateTime, FixedOffsetZone, IANAZone, type Zone } from 'luxon';

const SECOND = 1000;
const [MINUTE, HOUR, DAY] = [60 * SECOND, 3600 * SECOND, 86_400 * SECOND];

export type MomentType = 'date' | 'time' | 'date and time';
export const [MONTHS, DAYS] = ['years and months duration', 'days and time duration'] as const;

const DATE = /^(-?\d{4,6})-(\d\d)-(\d\d)$/;
const TIME = /^T?(\d\d):(\d\d)(?::(\d\d)(?:\.(\d{1,9}))?)?(?:([Zz])|([-+]\d\d:\d\d)|@([\w/+-]{1,40}))?$/;
const EPOCH = { year: 1970, month: 1, day: 1 };

/** A date, a time of day or both, to the millisecond. One with no zone is kept as UTC, and a time is on 1 January 1970. */
export class Moment {
  private constructor(
    readonly type: MomentType,
    readonly at: DateTime,
    readonly hasZone: boolean,
  ) {}

  static of(type: MomentType, at: DateTime, hasZone: boolean): Moment | null {
    if (!at.isValid) return null;
    if (type === 'date') return new Moment(type, DateTime.utc(at.year, at.month, at.day), false);
    return new Moment(type, type === 'time' ? at.set(EPOCH) : at, hasZone);
  }

  /** Checks the parts first, as Luxon throws for one that is not an integer. */
  static from(type: MomentType, parts: Record<string, number>, zone?: Zone): Moment | null {
    if (!Object.values(parts).every(Number.isSafeInteger)) return null;
    return Moment.of(
      type,
      DateTime.fromObject({ ...EPOCH, ...parts }, { zone: zone ?? 'utc' }),
      zone !== undefined,
    );
  }

  static parse(type: MomentType, text: string): Moment | null {
    const [dateText = '', timeText = '00:00:00'] =
      type === 'time' ? ['1970-01-01', text] : text.split(/(?<=\d)T/, 2);
    const [date, time] = [DATE.exec(dateText), TIME.exec(timeText)];
    if (date === null || time === null || (type === 'date' && dateText !== text)) return null;
    const [, year = 0, month = 0, day = 0] = date.map(Number);
    const [, hours, minutes, seconds = 0, fraction = '', utc, offset, name] = time;
    const zone = name
      ? IANAZone.create(name)
      : (utc ?? offset)
        ? FixedOffsetZone.parseSpecifier(`UTC${offset ?? ''}`)
        : undefined;
    const millisecond = Number(fraction.padEnd(3, '0').slice(0, 3));
    return Moment.from(
      type,
      {
        year,
        month,
        day,
        hour: Number(hours),
        minute: Number(minutes),
        second: Number(seconds),
        millisecond,
      },
      zone,
    );
  }

  get instant(): number {
    return this.at.toMillis();
  }

  plus({ type, amount }: Duration): Moment | null {
    if (this.type === 'time' && type === MONTHS) return null;
    return Moment.of(this.type, this.at.plus(type === MONTHS ? { months: amount } : amount), this.hasZone);
  }

  /** The whole months from another moment to this one. */
  monthsSince(other: Moment): Duration | null {
    const [from, to] = [other, this].map(({ at }) => ({ months: 12 * at.year + at.month, day: at.day }));
    if (from === undefined || to === undefined) return null;
    const months = to.months - from.months;
    const isShort = months > 0 ? to.day < from.day : to.day > from.day;
    return Duration.of(MONTHS, isShort ? months - Math.sign(months) : months);
  }

  part(name: string): number | string | Duration | null {
    const { at, type, hasZone } = this;
    if (['year', 'month', 'day', 'weekday'].includes(name))
      return type === 'time' ? null : at.get(name as 'year');
    if (type === 'date') return null;
    if (name === 'hour' || name === 'minute') return at.get(name);
    if (name === 'second') return (SECOND * at.second + at.millisecond) / SECOND;
    if (name === 'time offset' && hasZone) return Duration.of(DAYS, at.offset * MINUTE);
    return name === 'timezone' && at.zone.type === 'iana' ? at.zone.name : null;
  }

  toString(): string {
    const { at, type, hasZone } = this;
    const offset = at.offset === 0 ? 'Z' : at.zone.formatOffset(this.instant, 'short');
    const zone = !hasZone ? '' : at.zone.type === 'iana' ? `@${at.zone.name}` : offset;
    const time = `${at.toISOTime({ includeOffset: false, suppressMilliseconds: true })}${zone}`;
    return type === 'time' ? time : `${at.toISODate()}${type === 'date' ? '' : `T${time}`}`;
  }
}

const DURATION =
  /^(-?)P(?=.)(?:(\d+)Y)?(?:(\d+)M)?(?:(\d+)D)?(?:T(?=.)(?:(\d+)H)?(?:(\d+)M)?(?:(\d+(?:\.\d*)?)S)?)?$/;
const UNITS = {
  [MONTHS]: [
    ['years', 12, 'Y'],
    ['months', 1, 'M'],
  ],
  [DAYS]: [
    ['days', DAY, 'D'],
    ['hours', HOUR, 'H'],
    ['minutes', MINUTE, 'M'],
    ['seconds', SECOND, 'S'],
  ],
} as const;

export class Duration {
  private constructor(
    readonly type: typeof MONTHS | typeof DAYS,
    /** In months or in milliseconds. */
    readonly amount: number,
  ) {}

  static of(type: Duration['type'], amount: number): Duration | null {
    return Number.isSafeInteger(Math.trunc(amount)) ? new Duration(type, Math.trunc(amount) + 0) : null;
  }

  static parse(text: string): Duration | null {
    const [isFound, sign, ...parts] = DURATION.exec(text) ?? [];
    const [long, short] = [parts.slice(0, 2), parts.slice(2)];
    if (!isFound || (long.some(Boolean) && short.some(Boolean))) return null;
    const [type, given] = long.some(Boolean) ? [MONTHS, long] : [DAYS, short];
    const amount = UNITS[type]
      .map(([, size], i) => Math.round(size * Number(given[i] ?? 0)))
      .reduce((a, b) => a + b);
    return Duration.of(type, sign ? -amount : amount);
  }

  part(name: string): number | null {
    let rest = this.amount;
    for (const [unit, size] of UNITS[this.type]) {
      if (unit === name) return unit === 'seconds' ? rest / size : Math.trunc(rest / size) + 0;
      rest %= size;
    }
    return null;
  }

  toString(): string {
    const [first = '', ...rest] = UNITS[this.type].map(([unit, , letter]) =>
      this.part(unit) ? `${Math.abs(this.part(unit) as number)}${letter}` : '',
    );
    const joint = this.type === DAYS && rest.some(Boolean) ? 'T' : '';
    return `${this.amount < 0 ? '-' : ''}P${`${first}${joint}${rest.join('')}` || (this.type === DAYS ? 'T0S' : '0M')}`;
  }
}

/** What `@"…"` stands for. */
export function parseTemporal(text: string): Moment | Duration | null {
  return (
    Moment.parse('date', text) ??
    Moment.parse('time', text) ??
    Moment.parse('date and time', text) ??
    Duration.parse(text)
  );
}
