import type { Notation } from '../files/notation';
import { type Entry, type Line, placeOf, type Sheet } from '../files/sheet';
import { at, checkLimit, LIMITS } from '../limits';
import type { Cell, Row } from '../tables/grid';
import { summaryOf } from '../tables/kinds';
import type { Test } from '../tables/tests';
import type { CellKind, TableColumn } from '../tables/types';
import { entryAt } from './body';
import { InputColumn } from './input-column';
import type { Heading, Layout } from './layout';
import { isNothing } from './looks';
import type { ColumnContext } from './numerals';
import type { Reading } from './other-readings';
import { type Output, OutputColumn } from './output-column';
import { splitCell } from './split-cell';

export interface SheetCell extends Cell<object> {
  /** Its column's place in the sheet. */
  readonly index: number;
  readonly test: Test;
  readonly readings: readonly Reading[] | undefined;
}

export interface SheetRow extends Row<object> {
  readonly cells: readonly SheetCell[];
  readonly outputs: readonly Output[];
}

interface Reader<Column> {
  readonly heading: Heading;
  readonly column: Column;
}

/**
 * Reads the rules of a sheet. `names` are the inputs, each once: two columns of one name both have to match. The cells
 * of `lines` are emptied as they are read, so that a large table is not in memory twice.
 */
export function readRows(
  lines: readonly Line[],
  layout: Layout,
  names: readonly string[],
  notation: Notation,
  { decimals }: Sheet,
): { rows: SheetRow[]; columns: TableColumn[] } {
  const readers = <C>(headings: readonly Heading[], Column: new (context: ColumnContext) => C): Reader<C>[] =>
    headings.map((heading) => ({
      heading,
      column: new Column({
        name: heading.name,
        given: heading.kind as CellKind | undefined,
        notation,
        decimals: decimals?.[heading.index],
      }),
    }));
  const [inputs, outputs] = [readers(layout.inputs, InputColumn), readers(layout.outputs, OutputColumn)];
  // All columns are looked at before any is read, as one cell may show how the whole file writes numbers.
  learnInputs(lines, inputs);
  for (const { heading, column } of outputs) eachDistinct(lines, heading, (entry) => column.learn(entry));
  const results = readOutputs(lines, outputs);
  const isInput = new Set(layout.inputs.map(({ index }) => index));
  for (const { cells } of lines) for (const i of cells.keys()) if (!isInput.has(i)) cells[i] = undefined;
  const count = new TestCount();
  const cells = inputs.map(({ heading, column }) => {
    const place = { column: names.indexOf(heading.name), index: heading.index };
    return eachDistinct(lines, heading, (entry) => cellOf(entry, column, place, count));
  });
  const rows = lines.map((line, y): SheetRow => {
    const own = inputs.map(({ heading }, i) => cells[i]?.get(entryAt(line, heading)));
    line.cells.length = 0;
    const tested = own.filter((cell) => cell !== undefined).slice();
    return { number: line.number, isHidden: line.isHidden, cells: tested, outputs: results[y] as Output[] };
  });
  const columns = [
    ...inputs.map((reader) => describe(reader, 'input')),
    ...outputs.map((reader) => describe(reader, 'output')),
    ...layout.ignored.map(({ index, name }) => [index, { name, role: 'ignored', kind: 'ignored' }] as const),
  ];
  return { rows, columns: columns.sort(([a], [b]) => a - b).map(([, column]) => column) };
}

function describe(
  { heading, column }: Reader<InputColumn | OutputColumn>,
  role: TableColumn['role'],
): readonly [index: number, TableColumn] {
  return [heading.index, { name: heading.name, role, kind: heading.kind ?? summaryOf(column.kinds) }];
}

function learnInputs(lines: readonly Line[], inputs: readonly Reader<InputColumn>[]): void {
  // Counting the distinct cells is far quicker than parsing them, and refuses most tables that are too large.
  const [distinct, parsed] = [new TestCount(), new TestCount()];
  if (lines.length * inputs.length > LIMITS.tests)
    for (const { heading } of inputs)
      eachDistinct(lines, heading, (entry) => distinct.add(isNothing(entry) ? 0 : 1));
  for (const { heading, column } of inputs) {
    eachDistinct(lines, heading, (entry) => {
      const unaryTests = typeof entry === 'number' ? undefined : splitCell(entry);
      parsed.add(unaryTests?.tests.length ?? 0);
      if (unaryTests !== undefined) column.learn(unaryTests);
    });
  }
}

function readOutputs(lines: readonly Line[], outputs: readonly Reader<OutputColumn>[]): Output[][] {
  const results = lines.map(() => outputs.map((): Output => null));
  let texts = 0;
  for (const [i, { heading, column }] of outputs.entries()) {
    const values = eachDistinct(lines, heading, (entry) => {
      const value = column.read(entry);
      if (typeof value === 'string')
        checkLimit('The number of different texts in the output cells', ++texts, LIMITS.outputTexts);
      return value;
    });
    for (const [y, line] of lines.entries())
      (results[y] as Output[])[i] = values.get(entryAt(line, heading)) as Output;
  }
  return results;
}

class TestCount {
  private count = 0;

  add(count: number): void {
    this.count += count;
    checkLimit('The number of different values and ranges in the input cells', this.count, LIMITS.tests);
  }
}

function cellOf(
  entry: Entry,
  input: InputColumn,
  { column, index }: Pick<SheetCell, 'column' | 'index'>,
  count: TestCount,
): SheetCell | undefined {
  const text = String(entry);
  const unaryTests = typeof entry === 'number' ? undefined : splitCell(entry);
  if (unaryTests === undefined && typeof entry !== 'number') return undefined;
  const test = unaryTests ? input.testOf(unaryTests, text) : input.testOfNumber(entry as number);
  const readings = unaryTests ? input.readingsOf(unaryTests, test, text) : [];
  // A date takes twice the memory of another value, and each other reading of a text as much as one.
  count.add(test.items.length * (input.kinds.has('date') ? 2 : 1));
  for (const { values } of readings) count.add(values?.length ?? 1);
  return { column, index, text, test, readings: readings.length > 0 ? readings.slice() : undefined };
}

/** Calls `read` once for each distinct cell of a column. An error names the first cell with that text. */
function eachDistinct<R>(lines: readonly Line[], heading: Heading, read: (entry: Entry) => R): Map<Entry, R> {
  const results = new Map<Entry, R>();
  for (const line of lines) {
    const entry = entryAt(line, heading);
    if (results.has(entry)) continue;
    at(
      () => placeOf(line.number, heading.index, heading.name),
      () => {
        if (typeof entry === 'string') checkLimit('Its length', entry.length, LIMITS.cellCharacters);
        results.set(entry, read(entry));
      },
    );
  }
  return results;
}
