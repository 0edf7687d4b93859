import { CsvReader, type CsvRecord, candidateParses, delimiterLine, quoted } from '../data/files/csv';
import { dateText } from '../data/files/dates';
import { Notation, type NotationOptions } from '../data/files/notation';
import { columnLetters, folded, isBlank, tidy } from '../data/files/sheet';
import { at } from '../data/limits';
import { nested, pathOf } from '../data/tables/paths';
import { UsageError } from '../values/errors';
import { isDate } from '../values/kinds';
import { cut, quote } from '../values/show';
import type { Input } from './decider';
import { valueReader } from './fact-values';
import type { CountingDecider, Rewriter } from './rewriter';

interface FactColumn {
  readonly index: number;
  readonly input: Input;
  readonly path: readonly string[];
  readonly read: (written: string) => unknown;
}

/** Text that a spreadsheet would take for a formula. `LIVE_FORMULA` is the kind that could call or fetch something. */
const FORMULA = /^\s*[-+=@]|^[\t\r]/;
const LIVE_FORMULA = /^\s*(=.|[-+@].*([a-z]\s*\(|[|!]))/is;
const MAX_TITLES = 100;

const namesIn = ({ cells }: CsvRecord): string[] => cells.map((cell) => tidy(cell).replace(/\s+/g, ' '));

/** Adds the outputs to each row of a CSV or TSV file. The other cells keep their text as it was written. */
export class CsvFacts implements Rewriter {
  private readonly delimiter: string;
  private readonly reader: CsvReader;
  private readonly header: CsvRecord;
  private readonly notation: Notation;
  private readonly columns: readonly FactColumn[];
  /** Where each output goes: over the column of its name, or else after the last. */
  private readonly places: readonly number[];
  private readonly hasCommas: boolean;
  private preamble: string;

  /** `start` is the first chunk of the file, from which the delimiter and the header are detected. */
  constructor(
    start: string,
    private readonly counter: CountingDecider,
    options: NotationOptions,
  ) {
    const { line, delimiter: named } = delimiterLine(start);
    const { delimiter, records, header } = findHeader(
      candidateParses(start.slice(line.length), named),
      counter.decider.inputs,
    );
    [this.preamble, this.delimiter, this.header] = [line, delimiter, header];
    this.reader = new CsvReader(delimiter);
    this.notation = new Notation(options, delimiter);
    this.columns = this.columnsOf(namesIn(header));
    for (const { cells } of records.slice(header.number))
      for (const { index, input } of this.columns)
        if (input.type !== 'text') this.notation.learn(tidy(cells[index] ?? ''));
    this.hasCommas = (this.notation.numbers.mark ?? (delimiter === ';' ? counter.decider.mark : '.')) === ',';
    let width = header.cells.length;
    this.places = counter.outputs.map((name, i) => {
      const index =
        i < counter.decider.outputs.length
          ? namesIn(header).findIndex((it) => folded(it) === folded(name))
          : -1;
      return index < 0 ? width++ : index;
    });
  }

  *push(text: string, isLast: boolean): Iterable<string> {
    const { preamble, delimiter, header } = this;
    this.preamble = '';
    yield preamble;
    for (const record of this.reader.push(text.slice(preamble.length), isLast)) {
      const cells = record.written.map((written, i) => this.passed(record.cells[i] as string, written));
      const isFacts = record.number > header.number && !record.cells.every(isBlank);
      if (isFacts || record.number === header.number)
        this.fill(cells, isFacts ? this.decide(record) : this.counter.outputs, isFacts);
      yield cells.join(delimiter) + (record.lineEnd || header.lineEnd || '\n');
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
      if (second !== undefined)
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

  private decide({ number, cells }: CsvRecord): readonly unknown[] {
    const stray = cells.findIndex((cell, i) => i >= this.header.cells.length && !isBlank(cell));
    if (stray >= 0)
      throw new UsageError(
        `Row ${number} has a value in column ${columnLetters(stray)}, which has no name. Put quotes around a cell that holds the delimiter.`,
      );
    const entries = this.columns.map(({ index, input, path, read }) => {
      const place = (): string => `Row ${number}, column ${columnLetters(index)} (${quote(input.name)})`;
      return [path, at(place, () => read(cells[index] ?? ''))] as const;
    });
    return at(
      () => `Row ${number}`,
      () => this.counter.decide(nested(entries)),
    );
  }

  private fill(cells: string[], values: readonly unknown[], overwrites: boolean): void {
    this.places.forEach((place, i) => {
      while (cells.length <= place) cells.push('');
      if (values[i] !== undefined && (overwrites || place >= this.header.cells.length))
        cells[place] = this.written(values[i]);
    });
  }

  private passed(cell: string, written: string): string {
    return LIVE_FORMULA.test(cell) ? quoted(`'${cell}`, this.delimiter) : written;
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
    return quoted(FORMULA.test(text) ? `'${text}` : text, this.delimiter);
  }
}

type Parse = ReturnType<typeof candidateParses>[number];

/**
 * Finds the row and the delimiter that give the most input names. If no row names an input, takes the first of full
 * width.
 */
function findHeader(
  parses: readonly Parse[],
  inputs: readonly Input[],
): Parse & { readonly header: CsvRecord } {
  const wanted = new Set(inputs.map(({ name }) => folded(name)));
  const filled = ({ cells }: CsvRecord): number => cells.filter((cell) => !isBlank(cell)).length;
  const choices = parses.flatMap((parse) =>
    parse.records.slice(0, MAX_TITLES).map((header) => {
      const named = new Set(
        namesIn(header)
          .map(folded)
          .filter((name) => wanted.has(name)),
      ).size;
      return {
        ...parse,
        header,
        score: 4 * named + (parse === parses[0] ? Math.min(2, filled(header)) : 0),
      };
    }),
  );
  const best = choices.sort((a, b) => b.score - a.score)[0];
  if (best === undefined || best.score === 0)
    throw new UsageError('It is empty, or its first row never ends.');
  return best;
}
