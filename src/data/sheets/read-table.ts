import { aName, checkOptions, type Expectation } from '../../values/checks';
import { UsageError } from '../../values/errors';
import { contentsOf, type Source } from '../files/decode';
import { NOTATION_OPTIONS, Notation, type NotationOptions, oneOf } from '../files/notation';
import { type SheetOptions, sheetsOf } from '../files/read-sheets';
import type { Sheet } from '../files/sheet';
import { tableOf } from '../tables/table';
import type { HitPolicy, Outputs, Table } from '../tables/types';
import { type HeaderOptions, headerOf, markedLine } from './header';
import { readRows, refuseShortLines } from './read-rows';
import { SheetLogic } from './sheet-logic';

export interface TableOptions extends HeaderOptions, SheetOptions, NotationOptions {
  /** Which of the rows that match win. The default is `first`. */
  readonly hitPolicy?: HitPolicy;
}

const aNameList: Expectation = [
  "a list of column names, such as ['discount']",
  (value) => Array.isArray(value) && value.length > 0 && value.every(aName[1]),
];

export const TABLE_OPTIONS: Record<keyof TableOptions, Expectation> = {
  outputs: aNameList,
  inputs: aNameList,
  hitPolicy: oneOf('first', 'unique', 'any', 'collect'),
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
  const sheet = chooseSheet(sheetsOf(contentsOf('readTable()', source), options), options);
  const header = headerOf(sheet.lines, options);
  refuseShortLines(sheet, header);
  const inputs = [...new Set(header.inputs.map(({ name }) => name))];
  const notation = new Notation(options, sheet.delimiter);
  const rows = readRows(sheet, header, inputs, notation);
  const outputs = header.outputs.map(({ name }) => name);
  return { logic: new SheetLogic(sheet.name, inputs, outputs, rows, options.hitPolicy ?? 'first'), notation };
}

/** The first sheet that marks its outputs, or else the first that could hold a table. */
function chooseSheet(sheets: Iterable<Sheet>, options: TableOptions): Sheet {
  let [first, firstWide]: (Sheet | undefined)[] = [];
  for (const sheet of sheets) {
    if (markedLine(sheet.lines, options) !== undefined) return sheet;
    if (sheet.lines.length > 0) first ??= sheet;
    if (sheet.lines.filter(({ cells }) => cells.length > 1).length > 1) firstWide ??= sheet;
  }
  if (first === undefined) throw new UsageError('The file is empty.');
  return firstWide ?? first;
}
