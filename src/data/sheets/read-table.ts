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

/**
 * The options of {@link readTable}. Most sheets need none of them.
 *
 * @example await readTable(await readFile('prices.csv'), { hitPolicy: 'unique', kinds: { total: 'number' } });
 */
export interface TableOptions extends LayoutOptions, SheetOptions, NotationOptions {
  /**
   * What to do when several rows match. The default, `first`, takes the first row. `unique` throws. `any` throws if
   * their outputs differ. `collect` lists the outputs of them all.
   */
  readonly hitPolicy?: HitPolicy;
  /**
   * Whether the hidden rows of a workbook are rules. By default they count, as they do in a formula, and `explain` and
   * `check` say that they are hidden.
   */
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
 * Reads a decision table from the contents of a CSV, TSV or XLSX file, given as bytes or as a string. It tells the
 * format from the contents, and works in Node and in a browser. A cell that cannot be read, or that holds an error
 * such as `#N/A`, is a `UsageError` that names its row and column.
 *
 * {@link TableColumn} says which columns are inputs and outputs.
 *
 * **An input cell** holds one of these tests:
 *
 * | Cell | It matches |
 * | --- | --- |
 * | `-`, or nothing | anything, even a missing value |
 * | `12`, `7.5%`, `true` | that value, where `7.5%` is 0.075 |
 * | `null` | `null`, `undefined` or a missing attribute |
 * | `gold`, `"a, b"` | exactly that text |
 * | `007` | that text, because digits with a leading zero make the whole column one of codes |
 * | `>= 18`, `!= 3`, `< "m"` | a value that passes the comparison with a number, a date or quoted text |
 * | `[1..5]`, `(1..5)`, `[1..5)` | a value in the range, where a round bracket leaves that end out |
 * | `2026-03-04`, `<= 4 Mar 2026` | a Date or ISO text, where a day means the whole of that day in UTC |
 * | `a, b` or `< 0, > 9` | any item of the list |
 * | `not(a, b)` | anything but the items of the list, though `not(> 5)` does not match a missing value |
 *
 * **An output cell** holds a number, a boolean or text. An empty cell or `-` gives `null`, and a date gives its ISO
 * text.
 *
 * **A sheet does not have to be tidy.** None of these changes the result:
 *
 * - The file is UTF-8 or UTF-16, with or without a byte-order mark, or it is Windows-1252. Its line ends are mixed.
 * - The cells are separated by commas, semicolons, tabs or bars, or a `sep=` line names the separator.
 * - There are titles above the header, empty rows or columns, a repeated header, or notes that start with `#` and a
 *   space.
 * - Cells have stray spaces, curly quotes, decimal commas, thousands separators or currency signs.
 * - The letter case differs in a header, in `TRUE` or `NOT`, or between two cells of a column that have the same word.
 * - A workbook has merged cells, percent or date cells, or formulas with a saved result.
 * - There are headings such as Conditions and Results above the names. The columns under Results are the outputs.
 *
 * `1,000` and `03/04/2026` are read in the way that the other cells of the file show. `1.10` is text if it stands
 * among versions such as `1.9.4`. Colours and struck-out text are not read.
 *
 * **In a workbook,** the format of a cell decides its value:
 *
 * | Format | Value |
 * | --- | --- |
 * | an amount: `0.00`, `0%`, `0 "kg"` | the stored number, not rounded |
 * | a code: `00000-0000`, `"SKU-"0000` | the text that the cell shows |
 * | a date, with or without a time | the stored date and time |
 * | a time, or an elapsed time: `h:mm`, `[h]:mm` | text such as `08:30` or `36:00` |
 * | a part of a date: `mmm-yy`, `dddd` | text such as `2026-03` or `Wednesday` |
 *
 * **These sheets are refused,** because they can be read in two ways. {@link Table.decide} lists the cases that refuse
 * only some decisions.
 *
 * | The sheet has | To settle it |
 * | --- | --- |
 * | `>= 18, < 65`, which matches every number | Write `[18..65)`. |
 * | `1,000`, `1.000 €` or `>= 1.000`, and no cell that shows the decimal mark | Pass `decimal`. |
 * | `03/04/2026`, and no cell that shows the order | Pass `dateOrder`. |
 * | `1.10` beside `1.1`, or under a name such as `version` or `code` | Pass `kinds`, or use quotes. |
 * | a second table, under the first or beside it | Give each table its own sheet. |
 * | merged headings that may be the names of the columns | Pass `headerRow`. |
 * | a note or a unit that stands alone under a column of outputs | Start column A of that row with `#` and a space. |
 * | a formula such as `SUM(B2:B9)` under an output, in a row with no input | Delete the row, or put `-` under an input. |
 * | a number with a footnote mark or an exponent, such as `25¹` | Write the number alone. |
 * | an input whose number format shows a comparison, such as `">= "0` or `0"+"` | Type the test into the cell. |
 * | `0` and `5` in two columns of the same name, or under one merged heading | Write `>= 0` and `< 5`. |
 * | text that does not look like Windows-1252, such as Shift-JIS | Pass `encoding`. |
 *
 * **Limits of all files.** These hold for every file that `volute/data` reads. XML entities are refused, and no file
 * can run code or name a prototype.
 *
 * | What is limited | At most |
 * | --- | --- |
 * | A file | 50 MB |
 * | A workbook, unpacked | 200 MB |
 * | Rows, or rules | 200,000 |
 * | Columns | 1,000 |
 * | Cells | 5,000,000 |
 * | One cell | 32,767 characters |
 * | Nesting | 100 levels |
 * | A regex | 2,000 characters, with no lookaround or backreference |
 *
 * A regex from a file runs on RE2, whose time is linear in the length of the text. RE2 counts a character beyond
 * U+FFFF as one character, and takes only `\n` as the end of a line.
 *
 * **Limits of sheets.** Each of these is checked before the memory is taken, so that reading a table and deciding with
 * it fit in a heap of 512 MB. If a table is too large to index in full, its most varied columns are indexed and the
 * others are tested row by row.
 *
 * | What is limited | At most |
 * | --- | --- |
 * | Different values and ranges in the input columns | 500,000. A date counts twice, and an unclear cell counts once more for each value that it may mean. |
 * | Different texts in the output columns | 1,000,000 |
 * | Texts in a workbook | 2,000,000, with 50,000,000 characters in all |
 * | Characters in the cells of a worksheet | 200,000,000. A text counts each time that it is used. |
 * | Merged ranges in a worksheet | 1,000,000. Each cell of a range counts as a cell. |
 * | Files, sheets or styles in a workbook | 100,000 |
 * | Number formats in use | 2,000 |
 * | One tag or text in the XML of a workbook | 2,000,000 characters, and 1,000 attributes |
 *
 * @example
 * const prices = await readTable(await readFile('prices.csv'));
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
