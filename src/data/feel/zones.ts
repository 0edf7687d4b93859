import { IANAZone } from 'luxon';
import { CYCLE_DAYS } from './calendar';

/** An offset from UTC in seconds, or the IANA name of a zone. */
export type Zone = number | string;

const DAY = 86_400;
export const MAX_OFFSET = 18 * 3600;
/** No zone has a rule before the year 1700, and by 2400 all rules repeat with the calendar. In seconds from 1970. */
const [FIRST_RULE, LAST_RULE] = [-8_520_336_000, 13_569_465_600];

/** Reads `Z`, an offset such as `+01:00`, or a name such as `Europe/Paris`. */
export function parseZone(text: string): Zone | null {
  if (text === 'Z' || text === 'z') return 0;
  const [isOffset, sign, hours, minutes, seconds = 0] =
    /^([-+])(\d\d):([0-5]\d)(?::([0-5]\d))?$/.exec(text) ?? [];
  if (!isOffset) return /^[a-z][\w/+-]{0,40}$/i.test(text) && IANAZone.create(text).isValid ? text : null;
  const offset = 3600 * Number(hours) + 60 * Number(minutes) + Number(seconds);
  return offset > MAX_OFFSET ? null : sign === '-' ? 0 - offset : offset;
}

/** The offset of a zone at an instant, both in seconds. */
export function offsetAt(zone: Zone, instant: number): number {
  if (typeof zone === 'number') return zone;
  const known =
    instant > LAST_RULE
      ? LAST_RULE + ((instant - LAST_RULE) % (CYCLE_DAYS * DAY))
      : Math.max(instant, FIRST_RULE);
  return Math.round(60 * IANAZone.create(zone).offset(1000 * Math.floor(known)));
}

/** The offset for a reading of the zone's clock. Where clocks skip or repeat it, the offset before the change counts. */
export function offsetOfClock(zone: Zone, clock: number): number {
  const [before, after] = [offsetAt(zone, clock - DAY), offsetAt(zone, clock + DAY)];
  if (before === after || offsetAt(zone, clock - before) === before) return before;
  return offsetAt(zone, clock - after) === after ? after : before;
}

export const twoDigits = (number: number): string => String(number).padStart(2, '0');

export function offsetText(offset: number): string {
  if (offset === 0) return 'Z';
  const size = Math.abs(offset);
  const parts = [Math.floor(size / 3600), Math.floor(size / 60) % 60, ...(size % 60 ? [size % 60] : [])];
  return `${offset < 0 ? '-' : '+'}${parts.map(twoDigits).join(':')}`;
}
