import { UsageError } from '../../values/errors';
import { checkLimit, LIMITS } from '../limits';
import { placeOf } from './sheet';

// A reader of our own, for three needs that no library meets together: line ends that are mixed, each cell's text as
// it was written, and one build for Node and the browser.

export interface CsvRecord {
  /** As a spreadsheet numbers it. */
  readonly number: number;
  readonly cells: string[];
  /** The cells as they were written, with their quotes. */
  readonly written: string[];
  readonly lineEnd: string;
}

const [TAB, LF, CR, SPACE, QUOTE] = [9, 10, 13, 32, 34];

/** Far more than a spreadsheet has columns. */
const MAX_WIDTH = 1_000_000;

/** Reads records from text that comes in chunks. */
export class CsvReader {
  private rest = '';
  private count = 0;
  private readonly separator: number;

  constructor(delimiter: string) {
    this.separator = delimiter.charCodeAt(0);
  }

  *push(piece: string, isLast: boolean): Generator<CsvRecord> {
    const text = this.rest + piece;
    let position = 0;
    while (position < text.length) {
      const read = this.recordAt(text, position, isLast);
      if (read === undefined) break;
      this.count++;
      position = read[1];
      yield read[0];
    }
    this.rest = text.slice(position);
    checkLimit(
      `Row ${this.count + 1} may have a quote that is never closed. Its length`,
      this.rest.length,
      LIMITS.recordCharacters,
    );
  }

  private recordAt(text: string, from: number, isLast: boolean): [CsvRecord, next: number] | undefined {
    const number = this.count + 1;
    const [cells, written]: [string[], string[]] = [[], []];
    for (let start = from; ; ) {
      const opening = this.afterBlanks(text, start);
      const closing = text.charCodeAt(opening) === QUOTE ? closingQuote(text, opening) : undefined;
      if (closing === -1 && isLast) throw new UsageError(`Row ${number} has a quote that is never closed.`);
      if (closing === -1) return undefined;
      // Text after the closing quote shows that the quotes are part of the cell, as in "a","b" between tabs.
      let end = closing === undefined ? start : this.afterBlanks(text, closing + 1);
      const isQuoted = closing !== undefined && this.endsCell(text, end);
      if (!isQuoted) for (end = start; !this.endsCell(text, end); ) end++;
      const asWritten = text.slice(start, end);
      written.push(asWritten);
      if (end - start > LIMITS.recordCharacters)
        checkLimit(`${placeOf(number, cells.length)}: Its length`, end - start, LIMITS.recordCharacters);
      cells.push(isQuoted ? unescaped(text.slice(opening + 1, closing)) : asWritten);
      const next = text.charCodeAt(end);
      if (next === this.separator) {
        checkLimit('The number of cells in a row', cells.length, MAX_WIDTH);
        start = end + 1;
        continue;
      }
      if (!isLast && end >= text.length - (next === CR ? 1 : 0)) return undefined;
      const lineEnd = next === CR && text.charCodeAt(end + 1) === LF ? '\r\n' : text.charAt(end);
      return [{ number, cells, written, lineEnd }, end + lineEnd.length];
    }
  }

  private afterBlanks(text: string, from: number): number {
    let position = from;
    for (let code = text.charCodeAt(position); (code === SPACE || code === TAB) && code !== this.separator; )
      code = text.charCodeAt(++position);
    return position;
  }

  private endsCell(text: string, position: number): boolean {
    const code = text.charCodeAt(position);
    return code === this.separator || code === LF || code === CR || position >= text.length;
  }
}

/** Joining gives a flat string. `replaceAll` gives a rope, which takes some 50 bytes for each quote. */
const unescaped = (cell: string): string => (cell.includes('""') ? cell.split('""').join('"') : cell);

function closingQuote(text: string, opening: number): number {
  let position = text.indexOf('"', opening + 1);
  while (position >= 0 && text.charCodeAt(position + 1) === QUOTE) position = text.indexOf('"', position + 2);
  return position;
}

export function quoted(cell: string, delimiter: string): string {
  return /["\r\n]|^\s|\s$/.test(cell) || cell.includes(delimiter) ? `"${cell.replaceAll('"', '""')}"` : cell;
}

/** Finds Excel's `sep=` line, which names the delimiter and is not a row of the sheet. */
export function delimiterLine(text: string): { readonly line: string; readonly delimiter?: string } {
  const [line = '', delimiter] = /^"?sep=(.)"?[,;\t ]*(?:\r\n?|\n)/i.exec(text) ?? [];
  return { line, delimiter };
}

const SAMPLE = 65_536;

/** Parses the start of a text with each likely delimiter. The parse whose rows are most even in length comes first. */
export function candidateParses(text: string, given?: string): { delimiter: string; records: CsvRecord[] }[] {
  const readings = (given === undefined ? ['\t', ';', ',', '|'] : [given]).map((delimiter) => {
    const sample = `${text.slice(0, SAMPLE)}${text.length < SAMPLE ? '\n' : ''}`;
    const records = [...new CsvReader(delimiter).push(sample, false)];
    const rowsOfWidth = new Map<number, number>();
    for (const { cells } of records)
      if (cells.length > 1) rowsOfWidth.set(cells.length, (rowsOfWidth.get(cells.length) ?? 0) + 1);
    const counts = [...rowsOfWidth.values()];
    const score = counts.reduce((sum, count) => sum + count, Math.max(0, ...counts));
    return { delimiter, records, score: score === 0 && delimiter === ',' ? 0.5 : score };
  });
  return readings.sort((a, b) => b.score - a.score);
}
