import { UsageError } from '../../../values/errors';
import { cut, quote } from '../../../values/show';
import { at } from '../../limits';
import { type Affixes, type Entry, NO_RESULT, placeOf, type Sheet } from '../sheet';
import type { Archive } from './archive';
import { Cells, type Place } from './cells';
import { isTotal } from './formulas';
import type { NumberFormat } from './number-formats';
import { type Attributes, isOn, type Listener, readPart } from './read-part';
import type { Strings } from './strings';

const MAX_ROW = 1_048_576;
/** Excel's own limit. */
const MAX_FORMULA = 8192;

function parsePlace(reference: string): Place {
  const [, letters, digits] = /^\$?([A-Z]{1,3})\$?(\d{1,7})$/i.exec(reference) ?? [];
  if (letters === undefined)
    throw new UsageError(`The workbook is damaged: it names a cell ${quote(cut(reference, 20))}.`);
  let column = 0;
  for (const letter of letters) column = 26 * column + Number.parseInt(letter, 36) - 9;
  return [Number(digits), column - 1];
}

class WorksheetReader implements Listener {
  readonly cells = new Cells();
  /** A flag for each row. One that has no cell of its own may still get some from a merged range. */
  hidden: Uint8Array | undefined = undefined;
  /** By column, the decimal places of its numbers, or -1 if they differ. */
  readonly decimals: number[] = [];
  private row = 0;
  private column = 0;
  /** The attributes of the cell that is open. */
  private cell: Attributes | undefined = undefined;
  private hasValue = false;
  private hasFormula = false;
  private formula = '';
  private comparison: Affixes | undefined = undefined;
  private readonly place = (): string => placeOf(this.row, this.column);

  constructor(
    private readonly strings: Strings,
    private readonly formatOf: (style: number) => NumberFormat,
  ) {}

  open(name: string, attributes: Attributes, parent: string | undefined): void {
    if (name === 'c' && parent === 'row') {
      if (attributes.r !== undefined) [this.row, this.column] = parsePlace(attributes.r);
      this.cell = attributes;
      this.hasValue = this.hasFormula = false;
      this.formula = '';
      this.comparison = undefined;
    } else if (name === 'v') this.hasValue = true;
    else if (name === 'f') this.hasFormula = true;
    else if (name === 'row' && parent === 'sheetData') {
      [this.row, this.column] = [Number(attributes.r) || this.row + 1, 0];
      if (!isOn(attributes.hidden) && Number(attributes.ht ?? 1) !== 0) return;
      this.hidden ??= new Uint8Array(MAX_ROW + 1);
      this.hidden[this.row] = 1;
    } else if (name === 'mergeCell') {
      const [first = '', last = first] = (attributes.ref ?? '').split(':', 2);
      this.cells.merge(parsePlace(first), parsePlace(last));
    } else if (this.cell !== undefined) this.strings.open(name, attributes);
  }

  text(piece: string, name: string | undefined, parent: string | undefined): void {
    if (this.cell === undefined) return;
    if (name === 'f') this.formula = piece.slice(0, MAX_FORMULA);
    else if (this.cell.t === 'inlineStr' ? name === 't' && parent !== 'rPh' : name === 'v')
      at(this.place, () => this.strings.add(piece));
  }

  close(name: string): void {
    const { cell } = this;
    if (name !== 'c' || cell === undefined) return;
    const entry = at(this.place, () => this.entryOf(cell, this.strings.finish()));
    if (entry !== '') this.put(entry, cell);
    this.cell = undefined;
    this.column++;
  }

  private put(entry: Entry, { t: type, s: style = '0' }: Attributes): void {
    const { column, formula } = this;
    const line = this.cells.put(this.row, column, entry);
    if (formula !== '' && isTotal(formula, column)) {
      line.totals ??= [];
      line.totals.push(column);
    }
    const isText = type === 's' || type === 'str' || type === 'inlineStr';
    const comparison = isText ? this.formatOf(Number(style)).comparisonOf?.() : this.comparison;
    if (comparison === undefined) return;
    line.comparisons ??= [];
    line.comparisons[column] = comparison;
  }

  private entryOf({ t: type = 'n', s: style = '0' }: Attributes, stored: string): Entry {
    if (type === 'inlineStr') return this.strings.inline(stored);
    if (!this.hasValue || (stored === '' && type !== 'str')) return this.hasFormula ? NO_RESULT : '';
    if (type === 'b') return String(isOn(stored));
    if (type === 'd') return this.strings.inline(stored.replace(/T00:00:00(\.0+)?Z?$/, ''));
    if (type !== 's' && type !== 'n') return this.strings.inline(stored);
    const entry = type === 's' ? this.strings.shared[Number(stored)] : Number(stored);
    if (typeof entry === 'string') return entry;
    if (entry === undefined || !Number.isFinite(entry)) throw new UsageError('The workbook is damaged here.');
    // Digits that a number would round stay as they are, as they do in a text file.
    if (/^-?\d{16,}$/.test(stored) && String(entry) !== stored && BigInt(entry) !== BigInt(stored))
      return this.strings.inline(stored);
    // A spreadsheet shows 15 digits. What lies beyond is the noise of binary fractions.
    const number = Number.isInteger(entry) ? entry : Number(entry.toPrecision(15));
    const { textOf, comparisonOf, decimals = -1 } = this.formatOf(Number(style));
    this.comparison = comparisonOf?.(number);
    const text = textOf?.(number);
    if (text !== undefined) return this.strings.inline(text);
    this.decimals[this.column] = (this.decimals[this.column] ?? decimals) === decimals ? decimals : -1;
    return number;
  }
}

export function readWorksheet(
  archive: Archive,
  path: string,
  strings: Strings,
  formatOf: (style: number) => NumberFormat,
): Sheet {
  const reader = new WorksheetReader(strings, formatOf);
  readPart(archive, path, reader);
  const lines = reader.cells.lines();
  for (const line of lines) if (reader.hidden?.[line.number]) line.isHidden = true;
  return { lines, decimals: reader.decimals.map((places) => (places < 0 ? undefined : places)) };
}
