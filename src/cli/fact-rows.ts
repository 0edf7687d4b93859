import { quoted } from '../data/files/csv';
import { dateText } from '../data/files/dates';
import type { Notation } from '../data/files/notation';
import { type DecimalMark, Numbers } from '../data/files/numbers';
import { columnLetters, type Entry, folded, isBlank, placeOf, tidy } from '../data/files/sheet';
import { at } from '../data/limits';
import { nested, pathOf } from '../data/tables/paths';
import { UsageError } from '../values/errors';
import { type Fields, isDate } from '../values/kinds';
import { cut, quote } from '../values/show';
import type { Input } from './decider';
import { valueReader } from './fact-values';
import type { CountingDecider } from './rewriter';

/** A row of a text file, or of a workbook. */
export interface FactRow {
  readonly number: number;
  readonly cells: readonly (Entry | undefined)[];
}

interface FactColumn {
  readonly index: number;
  readonly input: Input;
  readonly path: readonly string[];
  readonly read: (written: Entry) => unknown;
}

/** Text that a spreadsheet would take for a formula. */
const FORMULA = /^\s*[-+=@]|^[\t\r]/;

export const MAX_TITLES = 100;

export const namesIn = ({ cells }: FactRow): string[] =>
  Array.from(cells, (cell) => tidy(String(cell ?? '')).replace(/\s+/g, ' '));

/** A function that counts the inputs that a row names. */
export function inputCounter(inputs: readonly Input[]): (row: FactRow) => number {
  const wanted = new Set(inputs.flatMap(({ name, isUnread }) => (isUnread ? [] : folded(name))));
  return (row) =>
    new Set(
      namesIn(row)
        .map(folded)
        .filter((name) => wanted.has(name)),
    ).size;
}

/** A text as a cell of CSV that stays text in a spreadsheet. */
export function textCell(text: string, delimiter: string): string {
  return quoted(FORMULA.test(text) ? `'${text}` : text, delimiter);
}

/** Decides the rows under a header, and adds their outputs as cells of CSV. */
export class FactRows {
  /** Whether numbers are written with a decimal comma. */
  hasCommas = false;
  private readonly columns: readonly FactColumn[];
  private readonly outputs: readonly string[];
  /** Where each output goes: over the column of its name, or else after the last. */
  private readonly places: readonly number[];

  constructor(
    private readonly header: FactRow,
    private readonly counter: CountingDecider,
    private readonly notation: Notation,
    private readonly delimiter: string,
  ) {
    const names = namesIn(header).map(folded);
    this.columns = this.columnsOf(namesIn(header));
    this.outputs = counter.outputsBeside((name) => names.includes(folded(name)));
    let width = names.length;
    this.places = this.outputs.map((name) =>
      names.includes(folded(name)) ? names.indexOf(folded(name)) : width++,
    );
  }

  /** Learns from a row how the file writes numbers and dates. */
  learn({ cells }: FactRow): void {
    for (const { index, input } of this.columns) {
      const cell = cells[index];
      if (input.type !== 'text' && typeof cell === 'string') this.notation.learn(tidy(cell));
    }
  }

  /** The decimal mark that some rows show in the columns that the rules do not read. */
  markBeside(rows: readonly FactRow[]): DecimalMark | undefined {
    const numbers = new Numbers(undefined, this.delimiter);
    const read = new Set(this.columns.map(({ index }) => index));
    for (const { cells } of rows)
      for (const [i, cell] of cells.entries()) if (!read.has(i)) numbers.learn(tidy(String(cell ?? '')));
    return numbers.mark;
  }

  /** Adds the names or the values of the outputs to the written cells of a row. Titles and empty rows get none. */
  complete(row: FactRow, written: string[]): void {
    const { header, counter } = this;
    const isHeader = row.number === header.number;
    if (row.number < header.number || row.cells.every(isBlank)) return;
    const facts = isHeader ? undefined : this.factsOf(row);
    const place = (): string => `Row ${row.number}`;
    const values = facts === undefined ? this.outputs : at(place, () => counter.decide(facts));
    for (const [i, index] of this.places.entries()) {
      while (written.length <= index) written.push('');
      if (values[i] === undefined) continue;
      if (
        isBlank(row.cells[index]) ||
        (facts !== undefined && at(place, () => counter.overwrites(facts, i, values[i])))
      )
        written[index] = this.written(values[i]);
    }
  }

  private columnsOf(names: readonly string[]): FactColumn[] {
    const { inputs, others } = this.counter.decider;
    const columnAt = (index: number, input: Input): FactColumn => ({
      index,
      input,
      path: pathOf(input.name),
      read: valueReader(input, this.notation),
    });
    const columns = inputs.flatMap((input) => {
      const matching = (same: (name: string) => boolean): number[] =>
        names.flatMap((name, i) => (same(name) ? i : []));
      const exact = matching((name) => name === input.name);
      const [index, second] =
        exact.length > 0 ? exact : matching((name) => folded(name) === folded(input.name));
      if (second !== undefined && !input.isUnread)
        throw new UsageError(`Row ${this.header.number} has two columns named ${quote(input.name)}.`);
      if (index !== undefined || input.isOptional) return index === undefined ? [] : columnAt(index, input);
      throw new UsageError(
        `The rules read ${quote(input.name)}, but row ${this.header.number} names only ${cut(names.map(quote).join(', '), 300)}.`,
      );
    });
    const isRead = (name: string): boolean =>
      inputs.length === 0 || inputs.some((input) => name.startsWith(`${input.name}.`));
    const rest = names.flatMap((name, i) =>
      others && isRead(name) && columns.every(({ index }) => index !== i)
        ? columnAt(i, { name, type: others })
        : [],
    );
    return [...columns, ...rest];
  }

  private factsOf({ number, cells }: FactRow): Fields {
    const stray = cells.findIndex((cell, i) => i >= this.header.cells.length && !isBlank(cell));
    if (stray >= 0)
      throw new UsageError(
        `Row ${number} has a value in column ${columnLetters(stray)}, which has no name. Name the column, or put quotes around a cell that holds the delimiter.`,
      );
    const values = this.columns.map(({ index, input, read }) =>
      at(
        () => placeOf(number, index, input.name),
        () => read(cells[index] ?? ''),
      ),
    );
    this.checkPeers(number, values);
    return nested(this.columns.map(({ path }, i) => [path, values[i]]));
  }

  /** Refuses a number beside text, in two inputs that the rules compare and whose kind they do not show. */
  private checkPeers(number: number, values: readonly unknown[]): void {
    for (const [i, { index, input }] of this.columns.entries()) {
      for (const peer of typeof values[i] === 'number' ? (input.peers ?? []) : []) {
        const other = values[this.columns.findIndex((it) => it.input.name === peer)];
        if (typeof other !== 'string') continue;
        throw new UsageError(
          `${placeOf(number, index, input.name)}: It reads as a number, but the rules use it with ${quote(peer)}, which is the text ${quote(cut(other))}. Mend the cell, or give both inputs a type in the model.`,
        );
      }
    }
  }

  private written(value: unknown): string {
    if (typeof value === 'number')
      return quoted(this.hasCommas ? String(value).replace('.', ',') : String(value), this.delimiter);
    const text =
      value === null
        ? ''
        : isDate(value)
          ? dateText(value)
          : typeof value === 'object'
            ? JSON.stringify(value)
            : String(value);
    return textCell(text, this.delimiter);
  }
}
