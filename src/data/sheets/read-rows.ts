import { UsageError } from '../../values/errors';
import { quote } from '../../values/show';
import { dateText } from '../files/dates';
import type { Notation } from '../files/notation';
import { columnLetters, type Entry, type Line, type Sheet, tidy } from '../files/sheet';
import { at, checkLimit, LIMITS } from '../limits';
import type { Cell, Row } from '../tables/grid';
import type { Test } from '../tables/tests';
import type { Header, Heading } from './header';
import { InputColumn, isCode } from './input-column';
import { literalOf, splitCell } from './split-cell';

export type Output = number | string | boolean | null;

export interface SheetRow extends Row<object> {
  readonly outputs: readonly Output[];
}

/** Reads the rows under a header. `names` are the inputs, each once: two columns of one name both have to match. */
export function readRows(
  sheet: Sheet,
  header: Header,
  names: readonly string[],
  notation: Notation,
): SheetRow[] {
  const lines = sheet.lines.filter((line) => line.number > header.line.number && isRule(line, header));
  if (lines.length === 0)
    throw new UsageError(`There are no rows under the header in row ${header.line.number}.`);
  // All columns are looked at before any is read, as one cell may show how the whole file writes numbers.
  const inputs = header.inputs.map((heading) => {
    const column = new InputColumn(notation);
    const sentences = eachEntry(lines, heading, (entry) =>
      typeof entry === 'number' ? entry : splitCell(entry),
    );
    for (const unaryTests of sentences.values()) if (typeof unaryTests === 'object') column.learn(unaryTests);
    return { heading, column, sentences };
  });
  for (const heading of header.outputs)
    eachEntry(lines, heading, (entry) => typeof entry === 'string' && notation.learn(entry));
  const cells = inputs.map(({ heading, column, sentences }) =>
    eachEntry(lines, heading, (entry): Cell<object>[] => {
      const unaryTests = sentences.get(entry);
      if (unaryTests === undefined) return [];
      const test: Test =
        typeof unaryTests === 'number' ? column.testOfNumber(unaryTests) : column.testOf(unaryTests);
      column.checkKinds(test);
      return [{ column: names.indexOf(heading.name), text: String(entry), test }];
    }),
  );
  const outputs = header.outputs.map((heading) => {
    const hasCodes = lines.some((line) => isCode(entryAt(line, heading)));
    return eachEntry(lines, heading, (entry) =>
      hasCodes && /^\d+$/.test(String(entry)) ? String(entry) : outputOf(entry, notation),
    );
  });
  return lines.map((line) => ({
    number: line.number,
    cells: header.inputs.flatMap((heading, i) => cells[i]?.get(entryAt(line, heading)) ?? []),
    outputs: header.outputs.map((heading, i) => outputs[i]?.get(entryAt(line, heading)) as Output),
  }));
}

function isRule(line: Line, { line: top, inputs, outputs }: Header): boolean {
  const filled = [...inputs, ...outputs].filter((heading) => entryAt(line, heading) !== '');
  const isRemark = filled.length <= 1 && /^(#|\/\/) /.test(String(line.cells[0]));
  const isHeaderAgain = filled.every((heading) => entryAt(line, heading) === entryAt(top, heading));
  const saysNothing = filled.every(
    (heading) => outputs.includes(heading) && isNothing(entryAt(line, heading)),
  );
  return !isRemark && !isHeaderAgain && !saysNothing;
}

const isNothing = (entry: Entry): boolean => /^[-–—]?$/.test(String(entry));

function entryAt({ cells }: Line, { index }: Heading): Entry {
  const entry = cells[index] ?? '';
  return typeof entry === 'number' ? entry : tidy(entry);
}

/** Calls `read` once for each distinct cell of a column. An error names the first cell with that text. */
function eachEntry<R>(lines: readonly Line[], heading: Heading, read: (entry: Entry) => R): Map<Entry, R> {
  const results = new Map<Entry, R>();
  for (const line of lines) {
    const entry = entryAt(line, heading);
    if (results.has(entry)) continue;
    const place = (): string =>
      `Row ${line.number}, column ${columnLetters(heading.index)} (${quote(heading.name)})`;
    at(place, () => {
      checkLimit('Its length', String(entry).length, LIMITS.cellCharacters);
      results.set(entry, read(entry));
    });
  }
  return results;
}

function outputOf(entry: Entry, notation: Notation): Output {
  if (typeof entry === 'number') return entry;
  if (isNothing(entry) || entry === 'null') return null;
  const { text, form } = literalOf(entry);
  const read = form === 'quoted' ? undefined : notation.read(text);
  return typeof read === 'object' ? dateText(read.date) : (read ?? text);
}

/** Refuses a line that ends before its outputs. It is truncated or is a note, and would make a rule with no output. */
export function refuseShortLines({ lines, delimiter }: Sheet, header: Header): void {
  const first = header.outputs.reduce((least, heading) => (heading.index < least.index ? heading : least));
  const short = lines.find(
    (line) => line.number > header.line.number && line.cells.length <= first.index && isRule(line, header),
  );
  if (delimiter === undefined || short === undefined) return;
  throw new UsageError(
    `Row ${short.number} ends before column ${columnLetters(first.index)} (${quote(first.name)}). Give it an output, or start a note with "# ".`,
  );
}
