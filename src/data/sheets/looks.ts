import { type Entry, isBlank, type Line } from '../files/sheet';

// What cells and rows look like before they are parsed. The header, the roles of columns and the end of a table are
// told from this.

export const ARROW = /^'?(?:[-–—]>|→) */;

/** No name is longer, and the start of a longer cell shows what it is. */
const MAX_LOOK = 255;

export const textOf = (cell: Entry | undefined): string =>
  String(cell ?? '')
    .slice(0, MAX_LOOK)
    .replace(/\s+/g, ' ');
export const textsOf = ({ cells }: Line): string[] => Array.from(cells, textOf);
export const nameIn = (text: string): string => text.replace(ARROW, '');
export const filledIn = ({ cells }: Line): number => cells.filter((cell) => !isBlank(cell)).length;
export const isNothing = (cell: Entry | undefined): boolean =>
  typeof cell !== 'number' && /^[-–—]?$/.test(cell ?? '');

/** Whether a name or a first cell starts a remark. `# of items` is a count. */
export const isCommentedOut = (text: string): boolean => /^(#(?! ?of\b)|\/\/)/i.test(text);

/** Whether a cell has an operator or a range, which only an input does. */
export const hasOperator = (cell: Entry | undefined): boolean =>
  typeof cell === 'string' && /^([<>≤≥≠]|!=|[[\](] ?-?\d[^.]{0,30}(\.\d{1,30})?\.\.|not ?\()/i.test(cell);

export function looksLikeTest(text: string): boolean {
  return hasOperator(text) || /^("|-$|-?[\d.,/-]+%?$|(true|false)$)/i.test(text);
}

/** Whether a cell is words, as a name is, and no number, date or test. */
export function isWords(cell: Entry | undefined): boolean {
  const text = textOf(cell);
  return typeof cell === 'string' && /^[^\d]*\p{L}/u.test(text) && !looksLikeTest(text);
}

export const isAllWords = (line: Line): boolean =>
  filledIn(line) > 1 && line.cells.every((cell) => isBlank(cell) || isWords(cell));

/** Whether a column has values in some lines, and none of them is words. */
export function hasNoWords(lines: readonly Line[], index: number): boolean {
  return (
    lines.some(({ cells }) => !isNothing(cells[index])) && !lines.some(({ cells }) => isWords(cells[index]))
  );
}
