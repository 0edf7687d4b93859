import { cut, quote } from '../../values/show';

/** A cell as it was typed, or a number that a workbook has stored as one. */
export type Entry = string | number;

/** The text for a formula that was saved with no result. It is treated like a formula error such as #REF!. */
export const NO_RESULT = '#UNCALCULATED!';

export interface Line {
  /** The row number, as a spreadsheet shows it. */
  readonly number: number;
  readonly cells: (Entry | undefined)[];
  isHidden?: boolean;
  /** Whether some of its cells are merged across columns. */
  isMerged?: boolean;
  /** Whether its only cell is merged across columns, as a title or a note is. */
  isBanner?: boolean;
  /** The columns in which it has a formula that sums up other rows. */
  totals?: number[];
  /** By column, the comparison that a number format shows around the stored value. */
  comparisons?: (Affixes | undefined)[];
}

export type Affixes = readonly [before: string, after: string];

/** The rows of a sheet that are not empty. */
export interface Sheet {
  readonly name?: string;
  readonly lines: readonly Line[];
  /** The delimiter, if the sheet is a text file. */
  readonly delimiter?: string;
  /** By column, the decimal places that its stored numbers are shown with, where they all have the same. */
  readonly decimals?: readonly (number | undefined)[];
}

/** Removes what cannot be seen in a cell: spaces at its ends, unusual kinds of space, and zero-width characters. */
export function tidy(text: string): string {
  if (/^(?! )[ -~]*$/.test(text) && !text.endsWith(' ')) return text;
  return text
    .replace(/[\u200b\u200e\u200f\u2060\ufeff\u00ad]/g, '')
    .replace(/[^\S\n]/g, ' ')
    .trim()
    .normalize();
}

export const isBlank = (cell: Entry | undefined): boolean =>
  cell === undefined || (typeof cell === 'string' && !/[^\s\u200b\u200e\u200f\u2060\u00ad]/.test(cell));

/** A copy of a parsed text. The parser's own is a slice, which keeps all the text around it in memory. */
export const detached = (text: string): string => (text.length < 13 ? text : ` ${text}`.slice(1));

/** A function that gives one copy of a text each time, so that the cells that repeat it share its memory and its work. */
export function sharing(convert: (text: string) => string): (text: string) => string {
  const known = new Map<string, string>();
  return (text) => {
    const found = known.get(text);
    if (found !== undefined) return found;
    if (known.size === MAX_SHARED) known.clear();
    const converted = convert(text);
    known.set(text, converted);
    return converted;
  };
}

const MAX_SHARED = 50_000;

/** A name without letter case or word separators, for loose comparison. */
export function folded(name: string): string {
  return name.toLowerCase().replace(/[\s_-]+/g, '');
}

export function columnLetters(index: number): string {
  return (
    (index >= 26 ? columnLetters(Math.floor(index / 26) - 1) : '') + String.fromCharCode(65 + (index % 26))
  );
}

/** A cell's place, as errors name it. */
export function placeOf(row: number, column: number, name?: string): string {
  return `Row ${row}, column ${columnLetters(column)}${name === undefined ? '' : ` (${quote(cut(name))})`}`;
}
