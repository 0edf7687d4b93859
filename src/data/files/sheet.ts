/** A cell as it was typed, or a number that a workbook has stored as one. */
export type Entry = string | number;

export interface Line {
  /** The row number, as a spreadsheet shows it. */
  readonly number: number;
  readonly cells: readonly (Entry | undefined)[];
}

/** The rows of a sheet that are not empty. */
export interface Sheet {
  readonly name?: string;
  readonly lines: readonly Line[];
  /** The delimiter, if the sheet is a text file. */
  readonly delimiter?: string;
}

/** Removes what cannot be seen in a cell: spaces at its ends, unusual kinds of space, and zero-width characters. */
export function tidy(text: string): string {
  if (/^[!-~]*$/.test(text)) return text;
  return text
    .replace(/[\u200b\u200e\u200f\u2060\ufeff\u00ad]/g, '')
    .replace(/[^\S\n]/g, ' ')
    .trim()
    .normalize();
}

export const isBlank = (cell: Entry | undefined): boolean =>
  cell === undefined || (typeof cell === 'string' && tidy(cell) === '');

/** A name without letter case or word separators, for loose comparison. */
export function folded(name: string): string {
  return name.toLowerCase().replace(/[\s_-]+/g, '');
}

export function columnLetters(index: number): string {
  return (
    (index >= 26 ? columnLetters(Math.floor(index / 26) - 1) : '') + String.fromCharCode(65 + (index % 26))
  );
}
