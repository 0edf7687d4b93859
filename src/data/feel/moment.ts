import { dateOf, daysInMonth, epochDayOf, weekdayOf } from './calendar';
import { DAYS, Duration, MONTHS, NANOS_PER_DAY, NANOS_PER_SECOND, nanosIn } from './duration';
import { offsetAt, offsetOfClock, offsetText, parseZone, twoDigits, type Zone } from './zones';

export type MomentType = 'date' | 'time' | 'date and time';

const SECOND = 1e9;
const DAY = 86_400 * SECOND;
const MAX_YEAR = 999_999_999;
const FIRST_DAY = /* @__PURE__ */ epochDayOf(-MAX_YEAR, 1, 1);
const LAST_DAY = /* @__PURE__ */ epochDayOf(MAX_YEAR, 12, 31);

const DATE = /^(-?(?:\d{4}|[1-9]\d{4,8}))-(\d\d)-(\d\d)$/;
const TIME = /^T?(\d\d):(\d\d)(?::(\d\d)(?:\.(\d+))?)?(?:([Zz]|[-+][\d:]+)|@([a-zA-Z].*))?$/;

const secondsOf = (day: number, nanos: number): number => 86_400 * day + Math.floor(nanos / SECOND);

/** The day from 1970 of a date, or null if the calendar does not have it. */
export function checkedDay(year: number, month: number, day: number): number | null {
  const isInYear = Math.abs(year) <= MAX_YEAR && month >= 1 && month <= 12 && day >= 1;
  return isInYear && (day <= 28 || day <= daysInMonth(year, month)) ? epochDayOf(year, month, day) : null;
}

/** The nanoseconds from midnight of a time, or null if the clock does not have it. 24:00:00 is the end of the day. */
export function checkedTime(hour: number, minute: number, nanos: number): number | null {
  const total = (60 * hour + minute) * 60 * SECOND + nanos;
  return Math.min(hour, minute, nanos) >= 0 && minute < 60 && nanos < 60 * SECOND && total <= DAY
    ? total
    : null;
}

/** A date, a time of day or both, to the nanosecond. One with no zone compares as UTC, and a time is on 1 January 1970. */
export class Moment {
  private constructor(
    readonly type: MomentType,
    /** What the local calendar and clock show: the days from 1 January 1970, and the nanoseconds from midnight. */
    readonly day: number,
    readonly nanos: number,
    readonly zone: Zone | undefined,
    /** In seconds. */
    readonly offset: number,
    /** Whether the zone was not written by anyone, as that of a JavaScript Date or of `now()`. */
    readonly isZoneImplied = false,
  ) {}

  /** From a reading of the calendar and the clock. What the type does not have is dropped. */
  static of(type: MomentType, day: number | null, nanos: number | null, zone?: Zone): Moment | null {
    if (day === null || nanos === null) return null;
    const carried = Math.floor(nanos / DAY);
    const [date, time] = [type === 'time' ? 0 : day + carried, nanos - carried * DAY];
    if (!(date >= FIRST_DAY && date <= LAST_DAY)) return null;
    if (type === 'date') return new Moment(type, date, 0, undefined, 0);
    if (typeof zone !== 'string') return new Moment(type, date, time, zone, zone ?? 0);
    const local = new Moment(type, date, time, zone, offsetOfClock(zone, secondsOf(date, time)));
    return type === 'time' ? local : local.inZone(zone);
  }

  /** From the milliseconds since 1970 in UTC, shown at an offset in seconds. */
  static ofInstant(milliseconds: number, offset = 0): Moment {
    const clock = milliseconds + 1000 * offset;
    const day = Math.floor(clock / 86_400_000);
    return new Moment('date and time', day, 1e6 * (clock - day * 86_400_000), offset, offset, true);
  }

  static parse(type: MomentType, text: string): Moment | null {
    const split = text.indexOf('T');
    if (type === 'time') return Moment.atTime(type, 0, text);
    const date = DATE.exec(type === 'date' || split < 0 ? text : text.slice(0, split));
    const day = date && checkedDay(Number(date[1]), Number(date[2]), Number(date[3]));
    return split < 0 ? Moment.of(type, day, 0) : Moment.atTime(type, day, text.slice(split));
  }

  private static atTime(type: MomentType, day: number | null, text: string): Moment | null {
    const [isFound, hour, minute, second = 0, fraction = '', offset, name] = TIME.exec(text) ?? [];
    const written = offset ?? name;
    const zone = written === undefined ? undefined : parseZone(written);
    if (!isFound || zone === null) return null;
    const nanos = checkedTime(Number(hour), Number(minute), Number(second) * SECOND + nanosIn(fraction));
    return Moment.of(type, day, nanos, zone);
  }

  /** The milliseconds since 1970 in UTC, with a fraction. */
  get instant(): number {
    return 86_400_000 * this.day - 1000 * this.offset + this.nanos / 1e6;
  }

  /** The nanoseconds from another moment to this one. The sign is exact, and so is the size up to 100 days. */
  compare(other: Moment): number {
    return (this.day - other.day) * DAY + (this.nanos - other.nanos - (this.offset - other.offset) * SECOND);
  }

  /** The same instant, as the clocks of a zone show it. */
  inZone(zone: Zone): Moment {
    const offset = offsetAt(zone, secondsOf(this.day, this.nanos) - this.offset);
    const nanos = this.nanos + (offset - this.offset) * SECOND;
    const carried = Math.floor(nanos / DAY);
    return new Moment(this.type, this.day + carried, nanos - carried * DAY, zone, offset, this.isZoneImplied);
  }

  plus({ type, amount }: Duration): Moment | null {
    if (type === MONTHS) return this.type === 'time' ? null : this.plusMonths(Number(amount));
    const [days, nanos] = [Number(amount / NANOS_PER_DAY), Number(amount % NANOS_PER_DAY)];
    const { zone, offset } = this;
    if (this.type !== 'date and time' || typeof zone !== 'string')
      return this.at(this.day + days, this.nanos + nanos);
    // The time that passes is exact, whatever the zone's clocks do meanwhile.
    return Moment.of(this.type, this.day + days, this.nanos + nanos, offset)?.inZone(zone) ?? null;
  }

  /** Null if only one of the two has a zone. The standard takes a date as midnight in UTC. */
  since(other: Moment): Duration | null {
    const isLocal = ({ type, zone }: Moment): boolean => type !== 'date' && zone === undefined;
    if ((this.type === 'time') !== (other.type === 'time')) return null;
    if (isLocal(this) !== isLocal(other) && !this.isZoneImplied && !other.isZoneImplied) return null;
    const nanos = this.nanos - other.nanos - (this.offset - other.offset) * SECOND;
    return Duration.of(DAYS, BigInt(this.day - other.day) * NANOS_PER_DAY + BigInt(nanos));
  }

  /** The whole months from another moment to this one. */
  monthsSince(other: Moment): Duration | null {
    const [from, to] = [dateOf(other.day), dateOf(this.day)];
    const months = 12 * (to.year - from.year) + to.month - from.month;
    const isShort = months > 0 ? to.day < from.day : to.day > from.day;
    return Duration.of(MONTHS, BigInt(isShort ? months - Math.sign(months) : months));
  }

  part(name: string): number | string | Duration | null {
    const { type, day, nanos, zone } = this;
    if (name === 'year' || name === 'month' || name === 'day')
      return type === 'time' ? null : dateOf(day)[name];
    if (name === 'weekday') return type === 'time' ? null : weekdayOf(day);
    if (type === 'date') return null;
    if (name === 'hour') return Math.floor(nanos / (3600 * SECOND));
    if (name === 'minute') return Math.floor(nanos / (60 * SECOND)) % 60;
    if (name === 'second') return (nanos % (60 * SECOND)) / SECOND;
    if (name === 'time offset' && zone !== undefined)
      return Duration.of(DAYS, BigInt(this.offset) * NANOS_PER_SECOND);
    return name === 'timezone' && typeof zone === 'string' ? zone : null;
  }

  toString(): string {
    if (this.type === 'time') return this.timeText();
    const { year, month, day } = dateOf(this.day);
    const date = `${year < 0 ? '-' : ''}${String(Math.abs(year)).padStart(4, '0')}-${twoDigits(month)}-${twoDigits(day)}`;
    return this.type === 'date' ? date : `${date}T${this.timeText()}`;
  }

  private timeText(): string {
    const { nanos, zone } = this;
    const seconds = Math.floor(nanos / SECOND);
    const clock = [Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60, seconds % 60];
    const digits = String(nanos % SECOND).padStart(9, '0');
    const fraction = nanos % SECOND === 0 ? '' : `.${digits.replace(/0{1,6}$/, '')}`;
    const suffix = zone === undefined ? '' : typeof zone === 'string' ? `@${zone}` : offsetText(zone);
    return `${clock.map(twoDigits).join(':')}${fraction}${suffix}`;
  }

  private plusMonths(count: number): Moment | null {
    const from = dateOf(this.day);
    const months = 12 * from.year + from.month - 1 + count;
    const year = Math.floor(months / 12);
    const month = months - 12 * year + 1;
    return this.at(checkedDay(year, month, Math.min(from.day, daysInMonth(year, month))), this.nanos);
  }

  /** Another reading of the same clock. */
  private at(day: number | null, nanos: number): Moment | null {
    const moved = Moment.of(this.type, day, nanos, this.zone);
    return moved && this.isZoneImplied
      ? new Moment(moved.type, moved.day, moved.nanos, moved.zone, moved.offset, true)
      : moved;
  }
}
