import { Notation, type NotationOptions } from '../data/files/notation';
import { sheetsOf } from '../data/files/read-sheets';
import type { Entry, Line, Sheet } from '../data/files/sheet';
import { ARROW, filledIn, textsOf } from '../data/sheets/looks';
import { UsageError } from '../values/errors';
import type { Input } from './decider';
import { FactRows, inputCounter, MAX_TITLES, textCell } from './fact-rows';
import type { CountingDecider } from './rewriter';

interface Choice {
  readonly sheet: Sheet;
  readonly header: Line;
  /** How many inputs the header names, or -1 if it is that of a table of rules. */
  readonly named: number;
}

function choiceIn(sheet: Sheet, inputs: readonly Input[]): Choice | undefined {
  const namedIn = inputCounter(inputs);
  const rank = (line: Line): number =>
    4 * namedIn(line) + (line.isBanner || line.isMerged ? 0 : Math.min(2, filledIn(line)));
  const [best] = sheet.lines
    .slice(0, MAX_TITLES)
    .map((header) => ({ header, rank: rank(header) }))
    .sort((a, b) => b.rank - a.rank);
  if (best === undefined) return undefined;
  const { header } = best;
  return { sheet, header, named: textsOf(header).some((text) => ARROW.test(text)) ? -1 : namedIn(header) };
}

/** The facts on one sheet of a workbook: that which is named, or else the first that names the most inputs. */
export class WorkbookFacts {
  /** The other sheets that name as many. */
  readonly rivals: string[] = [];
  private readonly choice: Choice;

  constructor(
    bytes: Uint8Array,
    name: string | undefined,
    private readonly counter: CountingDecider,
    private readonly options: NotationOptions,
  ) {
    let best: Choice | undefined;
    for (const sheet of sheetsOf(bytes, { sheet: name }, 'facts')) {
      const choice = choiceIn(sheet, counter.decider.inputs);
      if (choice === undefined || choice.named < (best?.named ?? -1)) continue;
      if (choice.named === best?.named) this.rivals.push(sheet.name ?? '');
      else [best, this.rivals.length] = [choice, 0];
    }
    if (best === undefined) throw new UsageError('It is empty.');
    this.choice = best;
  }

  get sheet(): Sheet {
    return this.choice.sheet;
  }

  /** Its rows with their outputs, as lines of CSV. */
  *lines(): Iterable<string> {
    const { sheet, header } = this.choice;
    const rows = new FactRows(header, this.counter, new Notation(this.options), ',');
    for (const line of sheet.lines) if (line.number > header.number) rows.learn(line);
    // A spreadsheet needs a byte-order mark to recognise UTF-8.
    const isForeign = (cell: Entry | undefined): boolean => typeof cell === 'string' && /[^\0-~]/.test(cell);
    if (sheet.lines.some(({ cells }) => cells.some(isForeign))) yield '\uFEFF';
    for (const line of sheet.lines) {
      const length = Math.max(line.cells.length, header.cells.length);
      const cells = Array.from({ length }, (_, i) => cellOf(line.cells[i] ?? ''));
      if (!line.isBanner) rows.complete(line, cells);
      yield `${cells.join(',')}\n`;
    }
  }
}

/** A dash, or a dash before digits, is no formula. */
function cellOf(entry: Entry): string {
  return typeof entry === 'number' || /^-[\d.:]*$/.test(entry) ? String(entry) : textCell(entry, ',');
}
