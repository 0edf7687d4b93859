import { aName, anObject, checkOptions, type Expectation } from '../../values/checks';
import { UsageError } from '../../values/errors';
import { contentsOf, type Source } from '../files/decode';
import { NOTATION_OPTIONS, Notation, type NotationOptions, oneOf } from '../files/notation';
import { type SheetOptions, sheetsOf } from '../files/read-sheets';
import { type Sheet, sharing, tidy } from '../files/sheet';
import { tableOf } from '../tables/table';
import type { HitPolicy, Outputs, Table } from '../tables/types';
import { ruleLines } from './body';
import { findHeader, markedLine } from './header';
import { type LayoutOptions, layoutOf } from './layout';
import { layoutDoubtsOf } from './layout-doubts';
import { readRows } from './read-rows';
import { SheetLogic } from './sheet-logic';

export interface TableOptions extends LayoutOptions, SheetOptions, NotationOptions {
  /** Which of the rows that match win. The default is `first`. */
  readonly hitPolicy?: HitPolicy;
  /** Whether the hidden rows of a workbook are rules. By default they count, as they do for a formula. */
  readonly hiddenRows?: 'count' | 'skip';
}

const aNameList: Expectation = [
  "a list of column names, such as ['discount']",
  (value) => Array.isArray(value) && value.length > 0 && value.every(aName[1]),
];

const [KIND_NAMES, isKind] = oneOf('text', 'number', 'date', 'boolean', 'ignored');

export const TABLE_OPTIONS: Record<keyof TableOptions, Expectation> = {
  outputs: aNameList,
  inputs: aNameList,
  hitPolicy: oneOf('first', 'unique', 'any', 'collect'),
  kinds: [
    `a kind for each of some columns, which is ${KIND_NAMES}`,
    (value) => anObject[1](value) && Object.values(value as object).every(isKind),
  ],
  hiddenRows: oneOf('count', 'skip'),
  sheet: aName,
  headerRow: ['the number of a row', (value) => Number.isInteger(value) && (value as number) > 0],
  delimiter: [
    'one character, and no quote',
    (value) => typeof value === 'string' && /^[^"\r\n]$/.test(value),
  ],
  encoding: aName,
  ...NOTATION_OPTIONS,
};

/**
 * Reads a decision table from the contents of a CSV, TSV or XLSX file.
 *
 * @example
 * const prices = await readTable(await readFile('prices.xlsx'));
 * prices.decide({ tier: 'gold', total: 120 }); // { discount: 10 }
 */
export function readTable<Row extends object = Outputs>(
  source: Source,
  options: TableOptions & { readonly hitPolicy: 'collect' },
): Promise<Table<Row[]>>;
export function readTable<Row extends object = Outputs>(
  source: Source,
  options?: TableOptions & { readonly hitPolicy?: Exclude<HitPolicy, 'collect'> },
): Promise<Table<Row | undefined>>;
export function readTable<Row extends object = Outputs>(
  source: Source,
  options?: TableOptions,
): Promise<Table<Row | Row[] | undefined>>;
export async function readTable(source: Source, options: TableOptions = {}): Promise<Table<unknown>> {
  return tableOf(readSheet(source, options).logic);
}

export function readSheet(source: Source, options: TableOptions): { logic: SheetLogic; notation: Notation } {
  checkOptions('readTable()', options, TABLE_OPTIONS);
  const sheet = chooseSheet(sheetsOf(contentsOf('readTable()', source), options, 'rules'), options);
  const header = findHeader(
    sheet.lines.filter(({ isBanner }) => !isBanner),
    options,
  );
  const { number: top } = header.line;
  const counted = sheet.lines.filter(
    ({ number, isHidden }) => !(isHidden && number > top && options.hiddenRows === 'skip'),
  );
  const layout = layoutOf(
    header,
    counted.filter(({ number, isBanner }) => number > top && !isBanner),
    options,
  );
  const lines = ruleLines({ ...sheet, lines: counted }, layout);
  const inputs = [...new Set(layout.inputs.map(({ name }) => name))];
  const notation = new Notation(options, sheet.delimiter);
  const layoutDoubts = layoutDoubtsOf(layout, lines, inputs, options);
  const { rows, columns } = readRows(lines, layout, inputs, notation, sheet);
  const logic = new SheetLogic(sheet.name, layout, rows, columns, layoutDoubts, options.hitPolicy ?? 'first');
  return { logic, notation };
}

/** The first sheet that marks its outputs, or else the first that could hold a table. Its cells are tidied. */
function chooseSheet(sheets: Iterable<Sheet>, options: TableOptions): Sheet {
  const shared = sharing(tidy);
  const tidied = (cell: string): string => (/^[!-~]{0,32}$/.test(cell) ? cell : shared(cell));
  let [best, isWide]: [Sheet | undefined, boolean] = [undefined, false];
  for (const sheet of sheets) {
    for (const { cells } of sheet.lines)
      for (const [i, cell] of cells.entries()) if (typeof cell === 'string') cells[i] = tidied(cell);
    const lines = sheet.lines.filter(({ isBanner }) => !isBanner);
    if (markedLine(lines, options) !== undefined) return sheet;
    if (isWide || lines.length === 0) continue;
    isWide = lines.filter(({ cells }) => cells.length > 1).length > 1;
    if (isWide || best === undefined) best = sheet;
  }
  if (best === undefined) throw new UsageError('The file is empty.');
  return best;
}
