import type { Test } from './tests';

/**
 * The memory that a table may take, in entries of the index. An entry takes some 300 bytes, and there is one for each
 * row, and for each value or bound in a row. The table's own tests and cells count by their share of that size.
 */
const MAX_ENTRIES = 1_150_000;
const [PER_TEST, PER_CELL] = [1.5, 0.1];

const entriesIn = ({ items }: Test): number =>
  items.reduce((sum, item) => sum + ('value' in item || !item.low || !item.high ? 1 : 2), 0);

/**
 * The columns to index, if a table is too large for all to be: those with the most distinct cells, as far as they fit.
 * The other columns are tested row by row.
 */
export function indexedColumns(
  count: number,
  outputCount: number,
  rows: readonly { readonly cells: readonly { readonly column: number; readonly test?: Test }[] }[],
): Set<number> | undefined {
  const columns = Array.from({ length: count }, (_, column) => ({
    column,
    entries: 0,
    tests: new Map<Test, number>(),
  }));
  for (const { cells } of rows) {
    for (const { column, test } of cells) {
      const tally = columns[column];
      if (test === undefined || tally === undefined) continue;
      if (!tally.tests.has(test)) tally.tests.set(test, entriesIn(test));
      tally.entries += tally.tests.get(test) as number;
    }
  }
  const indexed = new Set<number>();
  const tests = columns.reduce((sum, column) => sum + column.tests.size, 0);
  let room = MAX_ENTRIES - PER_TEST * tests - rows.length * (1 + PER_CELL * (count + outputCount));
  for (const { column, entries } of columns.sort((a, b) => b.tests.size - a.tests.size)) {
    if (entries > room) continue;
    room -= entries;
    indexed.add(column);
  }
  return indexed.size === count ? undefined : indexed;
}
