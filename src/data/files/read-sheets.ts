import { UsageError } from '../../values/errors';
import { cut, quote } from '../../values/show';
import { checkLimit, LIMITS } from '../limits';
import { CsvReader, candidateParses, delimiterLine } from './csv';
import { isZip, textOf } from './decode';
import { detached, folded, isBlank, type Line, type Sheet, sharing } from './sheet';
import type { Purpose } from './xlsx/number-formats';
import { worksheetsOf } from './xlsx/workbook';

export interface SheetOptions {
  /**
   * The name of a sheet in a workbook. The default is the first visible sheet that marks its outputs, or else the
   * first that has a table.
   */
  readonly sheet?: string;
  /** The character between the cells of a text file. By default it is worked out from the file. */
  readonly delimiter?: string;
  /**
   * The encoding of a text file that has no byte-order mark, such as `'windows-1250'`. The default is UTF-8, or else
   * Windows-1252. You must name an encoding whose letters look plausible in Windows-1252, as Windows-1250's do in
   * `Plzeň`, because the mistake cannot be detected.
   */
  readonly encoding?: string;
}

/** The sheet that the options name, or else each visible sheet of a workbook. */
export function* sheetsOf(
  contents: Uint8Array | string,
  options: SheetOptions,
  purpose: Purpose,
): Generator<Sheet> {
  if (typeof contents === 'string' && contents.startsWith('PK\u0003\u0004'))
    throw new UsageError(
      'This is a workbook that was read as text. Give its bytes: readFile(path), with no encoding.',
    );
  if (typeof contents === 'string' || !isZip(contents)) {
    yield textSheet(textOf(contents, options.encoding), options.delimiter);
    return;
  }
  const worksheets = worksheetsOf(contents, purpose);
  const { sheet } = options;
  if (sheet === undefined) {
    for (const worksheet of worksheets) if (!worksheet.isHidden) yield worksheet.read();
    return;
  }
  const worksheet =
    worksheets.find(({ name }) => name === sheet) ??
    worksheets.find(({ name }) => folded(name) === folded(sheet));
  if (worksheet === undefined)
    throw new UsageError(
      `The workbook has no sheet ${quote(sheet)}. It has ${cut(worksheets.map(({ name }) => quote(name)).join(', '), 1000)}.`,
    );
  yield worksheet.read();
}

function textSheet(whole: string, given: string | undefined): Sheet {
  if (/^\s*<(\?xml|(\w+:)?definitions\b)/.test(whole))
    throw new UsageError('This is XML, and no spreadsheet. For a DMN model, use readDmn().');
  const { line, delimiter: named } = delimiterLine(whole);
  const text = whole.slice(line.length).replace(/\cZ$/, '');
  const delimiter = given ?? named ?? (candidateParses(text)[0]?.delimiter as string);
  const lines: Line[] = [];
  const shared = sharing(detached);
  let count = 0;
  for (const { number, cells } of new CsvReader(delimiter).push(text, true)) {
    count += cells.length;
    checkLimit('The number of cells', count, LIMITS.cells);
    const width = cells.findLastIndex((cell) => !isBlank(cell)) + 1;
    checkLimit('The number of columns', width, LIMITS.columns);
    if (width > 0)
      checkLimit('The number of rows', lines.push({ number, cells: cells.map(shared) }), LIMITS.rows);
  }
  return { lines, delimiter };
}
