import { UsageError } from '../../values/errors';
import { cut, quote } from '../../values/show';
import { withoutMarks } from '../files/footnotes';
import type { Notation } from '../files/notation';
import type { CellKind } from '../tables/types';

/** Digits that no number keeps: with a leading zero, too many of them, or the plus of a phone number. */
function isCode(text: string): boolean {
  if (/^\d{16}$/.test(text)) return !Number.isSafeInteger(Number(text));
  return /^(0\d+( \d+)*|\d{17,}|\+\d{9,})$/.test(text);
}

const VERSION =
  /^v?\d+(\.\d+)+\.(\d+|[x*])([-+][\w.]+)?$|^v?\d+\.(x|\d+-[a-z][\w.]*)$|^v\d+\.\d+$|^0\d+\.\d+$/i;
const NAMES_CODES =
  /(?<![a-z])(versions?|releases?|sections?|clauses?|chapters?|codes?|sku|id|phone|prefix)$/i;

/** What the cells of a column are read by, beside each other. */
export interface ColumnContext {
  readonly name: string;
  /** The kind that the options give the column. */
  readonly given: CellKind | undefined;
  readonly notation: Notation;
  /** The decimal places that the column's stored numbers are shown with. */
  readonly decimals: number | undefined;
}

/** Tells where the digits of one column are no numbers, but codes such as 007 or versions such as 1.10. */
export class Numerals {
  /** Whether some cell compares with a number or a date. Such a column holds numbers. */
  compares = false;
  private hasCodes = false;
  private hasVersions = false;
  /** Whether some cell mixes digits and letters as 1e5 does, and is no number. */
  private hasSerials = false;
  /** The cells such as 1.1, and such as 1.10. */
  private readonly tenths = new Set<string>();
  private readonly isNamedAsCodes: boolean;

  constructor(private readonly column: ColumnContext) {
    const { name } = column;
    this.isNamedAsCodes = NAMES_CODES.test(name.replace(/(?<=[a-z])(?=[A-Z])/g, ' '));
  }

  learn(text: string): void {
    if (text.length > 100) return;
    this.hasCodes ||= isCode(text);
    this.hasVersions ||= VERSION.test(text) && !/^\d{1,3}(\.\d{3})+$|^\d\d?\.\d\d?\.\d{4}$/.test(text);
    this.hasSerials ||= /^\d+[a-df-z]\d+$/.test(text);
    if (/^\d{1,3}\.10?$/.test(text)) this.tenths.add(text);
  }

  /** A number that a workbook stores, or its text if the column holds text. */
  ofStored(stored: number): number | string {
    const isText =
      this.column.given === undefined
        ? !this.compares && (this.hasVersions || (this.hasCodes && Number.isInteger(stored) && stored >= 0))
        : this.column.given === 'text';
    if (!isText) return stored;
    return this.column.decimals === undefined
      ? String(stored)
      : stored.toFixed(Math.min(this.column.decimals, 100));
  }

  /** The value of a text where the column decides it. Otherwise it is `undefined`, and the file's notation does. */
  read(text: string): number | string | undefined {
    if (this.column.given === 'text') return text;
    this.refuseMark(text);
    if (this.column.given === 'number')
      return /^0\d/.test(text) ? this.column.notation.numbers.read(text.replace(/^0+(?=\d)/, '')) : undefined;
    if (this.column.given !== undefined) return undefined;
    if (this.compares)
      return this.hasCodes && /^\d+$/.test(text) ? (text.length < 16 ? Number(text) : text) : undefined;
    if (this.hasCodes && /^\+?\d+( \d+)*$/.test(text)) return text;
    if (this.hasVersions && /^\d+(\.\d+)*$/.test(text)) return text;
    if (this.hasSerials && /^\d+e\d+$/.test(text)) return text;
    const losesDigits = /^\d+\.\d+0$|^\+\d+$|^\d+e\d+$/.test(text);
    const hasTwin = this.tenths.has(text) && this.tenths.has(text.slice(0, -1));
    if (losesDigits && (this.isNamedAsCodes || hasTwin))
      throw new UsageError(
        `${text} may be the number ${Number(text)}, or a code that is written so. Give the column the kind 'number' or 'text' with the option kinds, or put the code in quotes.`,
      );
    return undefined;
  }

  /** With its mark, `25¹` would be text among numbers. */
  private refuseMark(text: string): void {
    const plain = withoutMarks(text);
    if (!plain || !(/^([-–—]|null|\d+)$/.test(plain) || this.column.notation.read(plain) !== undefined))
      return;
    throw new UsageError(
      `${quote(cut(text))} has a footnote mark or an exponent. Write the value alone, and a note in a column of its own. For the text, put it in quotes.`,
    );
  }
}
