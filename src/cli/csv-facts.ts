import { CsvReader, type CsvRecord, candidateParses, delimiterLine, quoted } from '../data/files/csv';
import { Notation, type NotationOptions } from '../data/files/notation';
import { isBlank } from '../data/files/sheet';
import { UsageError } from '../values/errors';
import type { Input } from './decider';
import { FactRows, inputCounter, MAX_TITLES } from './fact-rows';
import type { CountingDecider, Rewriter } from './rewriter';

/** A formula that could call or fetch something. */
const LIVE_FORMULA = /^\s*(=.|[-+@].*([a-z]\s*\(|[|!]))/is;

/** Adds the outputs to each row of a CSV or TSV file. The other cells keep their text as it was written. */
export class CsvFacts implements Rewriter {
  private readonly delimiter: string;
  private readonly reader: CsvReader;
  private readonly header: CsvRecord;
  private readonly rows: FactRows;
  /** The number of columns, up to the last that has a name. */
  private readonly width: number;
  private preamble: string;

  /** `start` is the first chunk of the file, from which the delimiter and the header are detected. */
  constructor(start: string, counter: CountingDecider, options: NotationOptions) {
    const { line, delimiter: named } = delimiterLine(start);
    const { delimiter, records, header } = findHeader(
      candidateParses(start.slice(line.length), named),
      counter.decider.inputs,
    );
    [this.preamble, this.delimiter, this.header] = [line, delimiter, header];
    this.reader = new CsvReader(delimiter);
    const notation = new Notation(options, delimiter);
    this.rows = new FactRows(header, counter, notation, delimiter);
    const body = records.slice(header.number);
    for (const record of body) this.rows.learn(record);
    // Where commas are between the cells, "2,5" in a column that is not read is as likely a list.
    const shown = notation.numbers.mark ?? (delimiter === ',' ? '.' : this.rows.markBeside(body));
    this.rows.hasCommas = (shown ?? (delimiter === ';' ? counter.decider.mark : '.')) === ',';
    this.width = header.cells.findLastIndex((cell) => !isBlank(cell)) + 1;
  }

  *push(text: string, isLast: boolean): Iterable<string> {
    const { preamble, delimiter, header } = this;
    this.preamble = '';
    yield preamble;
    for (const record of this.reader.push(text.slice(preamble.length), isLast)) {
      this.checkWidth(record);
      const cells = record.cells.map((cell, i) =>
        LIVE_FORMULA.test(cell) ? quoted(`'${cell}`, delimiter) : (record.written[i] as string),
      );
      this.rows.complete(record, cells);
      yield cells.join(delimiter) + (record.lineEnd || header.lineEnd || '\n');
    }
  }

  /** Nothing shows which cell a short row lacks, so those after it may be under the wrong names. */
  private checkWidth({ number, cells }: CsvRecord): void {
    if (number <= this.header.number || cells.length >= this.width || cells.every(isBlank)) return;
    throw new UsageError(
      `Row ${number} has ${cells.length} of the ${this.width} cells that row ${this.header.number} names. Write an empty cell for each value that it lacks.`,
    );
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
  const namedIn = inputCounter(inputs);
  const filled = ({ cells }: CsvRecord): number => cells.filter((cell) => !isBlank(cell)).length;
  const choices = parses.flatMap((parse) =>
    parse.records.slice(0, MAX_TITLES).map((header) => ({
      ...parse,
      header,
      score: 4 * namedIn(header) + (parse === parses[0] ? Math.min(2, filled(header)) : 0),
    })),
  );
  const best = choices.sort((a, b) => b.score - a.score)[0];
  if (best === undefined || best.score === 0)
    throw new UsageError('It is empty, or its first row never ends.');
  return best;
}
