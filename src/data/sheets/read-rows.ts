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

/** Reads the rules of a sheet. `names` are the inputs, each once: two columns of one name both have to match. */
export function readRows(
  lines: readonly Line[],
  layout: Layout,
  names: readonly string[],
  notation: Notation,
  { decimals }: Sheet,
): { rows: SheetRow[]; columns: TableColumn[] } {
  const argumentsFor = ({ name, kind, index }: Heading) =>
    [name, kind as CellKind | undefined, notation, decimals?.[index]] as const;
  const inputs = layout.inputs.map((heading) => ({
    heading,
    column: new InputColumn(...argumentsFor(heading)),
  }));
  const outputs = layout.outputs.map((heading) => ({
    heading,
    column: new OutputColumn(...argumentsFor(heading)),
  }));
  // All columns are looked at before any is read, as one cell may show how the whole file writes numbers.
  const learnt = new TestCount();
  for (const { heading, column } of inputs) {
    eachDistinct(lines, heading, (entry) => {
      const unaryTests = typeof entry === 'number' ? undefined : splitCell(entry);
      learnt.add(unaryTests?.tests.length ?? Number(typeof entry === 'number'));
      if (unaryTests !== undefined) column.learn(unaryTests);
    });
  }
  for (const { heading, column } of outputs) eachDistinct(lines, heading, (entry) => column.learn(entry));
  const kept = new TestCount();
  const cells = inputs.map(({ heading, column }) => {
    const place = { column: names.indexOf(heading.name), index: heading.index };
    return eachDistinct(lines, heading, (entry) => cellOf(entry, column, place, kept));
  });
  const rows = lines.map((line) => ({
    number: line.number,
    isHidden: line.isHidden,
    cells: inputs
      .map(({ heading }, i) => cells[i]?.get(entryAt(line, heading)))
      .filter((cell) => cell !== undefined)
      .slice(),
    outputs: outputs.map((): Output => null),
  }));
  for (const [i, { heading, column }] of outputs.entries()) {
    const values = eachDistinct(lines, heading, (entry) => column.read(entry));
    for (const [y, row] of rows.entries())
      row.outputs[i] = values.get(entryAt(lines[y] as Line, heading)) as Output;
  }
  const described =
    (role: 'input' | 'output') =>
    ({ heading, column }: (typeof inputs | typeof outputs)[number]) =>
      ({
        index: heading.index,
        name: heading.name,
        role,
        kind: heading.kind ?? summaryOf(column.kinds),
      }) as const;
  const columns = [
    ...inputs.map(described('input')),
    ...outputs.map(described('output')),
    ...layout.ignored.map(({ index, name }) => ({ index, name, role: 'ignored', kind: 'ignored' }) as const),
  ];
  return {
    rows,
    columns: columns.sort((a, b) => a.index - b.index).map(({ index: _, ...column }) => column),
  };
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
  count.add(readings.reduce((sum, { values }) => sum + (values?.length ?? 1), test.items.length));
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
