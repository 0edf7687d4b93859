import { MONTHS, WEEKDAYS } from '../dates';

const DAY = 86_400;

const padded = (count: number, length = 2): string => String(count).padStart(length, '0');

/** A length of time as its format shows it: `36:00` for a day and a half under `[h]:mm`. */
function elapsedText(stored: number, unit: string, smaller: string): string {
  const seconds = Math.round(Math.abs(stored) * DAY);
  const size = unit.startsWith('h') ? 3600 : unit.startsWith('m') ? 60 : 1;
  const parts = [padded(Math.floor(seconds / size), unit.length)];
  if (size === 3600 && (smaller !== '' || seconds % 3600 !== 0))
    parts.push(padded(Math.floor(seconds / 60) % 60));
  if (size > 1 && (smaller.includes('s') || seconds % 60 !== 0)) parts.push(padded(seconds % 60));
  return `${stored < 0 ? '-' : ''}${parts.join(':')}`;
}

/** The year, the month or the day of the week of an ISO date. Names are in English. */
function partOf(iso: string, signs: string): string {
  const date = new Date(iso);
  const nameOf = (name: string | undefined, isLong: boolean): string =>
    (name ?? '').slice(0, isLong ? undefined : 3).replace(/./, (letter) => letter.toUpperCase());
  if (signs.includes('y')) return iso.slice(0, signs.includes('m') ? 7 : 4);
  if (signs.includes('d')) return nameOf(WEEKDAYS[(date.getUTCDay() + 6) % 7], signs.includes('dddd'));
  const month = date.getUTCMonth();
  return signs.includes('mmm') ? nameOf(MONTHS[month], signs.includes('mmmm')) : String(month + 1);
}

/**
 * The text of a stored date or time: ISO 8601, a time of day, or a length of time. `signs` is a format in lower case,
 * with a space for each piece of literal text. With `showsParts`, a format with no day of the month gives only the part that it shows.
 */
export function timeFormatOf(
  signs: string,
  is1904: boolean,
  showsParts: boolean,
): (stored: number) => string | undefined {
  const [, unit, smaller = ''] = /\[(h+|m+|s+)\] *([ms][ms ]*)?/.exec(signs) ?? [];
  if (unit !== undefined) return (stored) => elapsedText(stored, unit, smaller);
  const hasTime = /[hs]/.test(signs);
  const hasDay = /[dy]|mmm/.test(signs) || !hasTime;
  return (stored) => {
    // Day 60 of the usual count is 29 February 1900, which never was.
    const days = stored - (is1904 ? 24_107 : stored < 60 ? 25_568 : 25_569);
    const text = new Date(Math.round(days * DAY) * 1000).toJSON() as string | null;
    if (showsParts && !hasTime && text !== null && !/(?<!d)dd?(?!d)/.test(signs)) return partOf(text, signs);
    return hasTime && (stored < 1 || !hasDay)
      ? text?.slice(-13, -5).replace(/:00$/, '')
      : text?.replace('T00:00:00.000Z', '').replace('.000', '');
  };
}
