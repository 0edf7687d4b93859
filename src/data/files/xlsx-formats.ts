import type { Element } from './xml';

/** The text for a stored number, where its format makes it something else: a date, a time or a code. */
export type Formatter = ((stored: number) => string | undefined) | undefined;

const DAY = 86_400;

/** The built-in formats that are no plain numbers, by ranges of their ids. */
const BUILT_IN: readonly (readonly [from: number, to: number, code: string])[] = [
  [14, 17, 'd'],
  [18, 21, 'h'],
  [22, 22, 'd'],
  [27, 31, 'd'],
  [32, 33, 'h'],
  [34, 36, 'd'],
  [45, 47, 'h'],
  [50, 58, 'd'],
];

/** A formatter for each style of a workbook. */
export function formattersOf(styles: Element | undefined, is1904: boolean): Formatter[] {
  const formats = styles?.child('numFmts')?.children ?? [];
  const custom = new Map(
    formats.map(({ attributes }) => [Number(attributes.numFmtId), attributes.formatCode]),
  );
  return (styles?.child('cellXfs')?.children ?? []).map(({ attributes }) => {
    const id = Number(attributes.numFmtId);
    const code = custom.get(id) ?? BUILT_IN.find(([from, to]) => id >= from && id <= to)?.[2] ?? '';
    return formatterFor(code.slice(0, 255), is1904);
  });
}

function formatterFor(code: string, is1904: boolean): Formatter {
  if (/^00+$/.test(code))
    return (stored) => (/^\d+$/.test(String(stored)) ? String(stored).padStart(code.length, '0') : undefined);
  const letters = code.replace(/"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general|standard/gi, '');
  const hasTime = /[hs]/i.test(letters);
  if (!hasTime && !/[dmy]/i.test(letters)) return undefined;
  return (stored) => {
    // Day 60 of the usual count is 29 February 1900, which never was.
    const days = stored - (is1904 ? 24_107 : stored < 60 ? 25_568 : 25_569);
    const text = new Date(Math.round(days * DAY) * 1000).toJSON() as string | null;
    return hasTime && stored < 1
      ? text?.slice(11, 19).replace(/:00$/, '')
      : text?.replace('T00:00:00.000Z', '').replace('.000', '');
  };
}
