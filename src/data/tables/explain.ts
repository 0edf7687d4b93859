import { printTree, withHidden } from '../../values/printing';
import { show, showKey } from '../../values/show';
import type { Cell, Column, Grid, Row } from './grid';
import type { Miss, TableExplanation } from './types';

const MAX_PRINTED = 10;

export function explainRows<C, R extends Row<C>, Result>(
  grid: Grid<C, R>,
  context: C,
  winners: readonly R[],
  result: Result,
  shown: (value: unknown) => unknown,
): TableExplanation<Result> {
  const matches = grid.matcherFor(grid.valuesOf(context), context);
  const actuals = grid.columns.map((column) => shown(column.read(context)));
  const won = new Set(winners);
  const outranked: number[] = [];
  let nearest: Miss[] = [];
  let distance = winners.length > 0 ? 1 : Infinity;
  for (const row of grid.rows) {
    const failing: Cell<C>[] = [];
    for (const cell of row.cells) if (!matches(cell) && failing.push(cell) > distance) break;
    if (failing.length === 0 && !won.has(row)) outranked.push(row.number);
    if (failing.length === 0 || failing.length > distance) continue;
    if (failing.length < distance) [nearest, distance] = [[], failing.length];
    for (const { column, text } of failing)
      nearest.push({
        row: row.number,
        column: (grid.columns[column] as Column<C>).name,
        expected: text,
        actual: actuals[column],
      });
  }
  const rows = winners.map(({ number }) => number);
  const hidden = hiddenAmong(grid.rows, () => [...rows, ...outranked, ...nearest.map(({ row }) => row)]);
  const explanation = {
    result,
    row: rows[0],
    rows,
    outranked,
    misses: nearest,
    ...(hidden.length > 0 && { hidden }),
  };
  return withHidden(explanation, { toString: () => print(explanation) });
}

function hiddenAmong(
  rows: readonly Pick<Row<unknown>, 'number' | 'isHidden'>[],
  numbers: () => number[],
): number[] {
  const hidden = rows.filter(({ isHidden }) => isHidden).map(({ number }) => number);
  const among = new Set(hidden.length > 0 ? numbers() : []);
  return hidden.filter((number) => among.has(number));
}

/** A headline, and a line for each row that did not win. */
export function linesOf({
  result,
  rows,
  outranked,
  misses,
  hidden,
}: TableExplanation<unknown>): [string, ...string[]] {
  const hiddenRows = new Set(hidden);
  const label = (row: number): string => (hiddenRows.has(row) ? `${row} (hidden)` : String(row));
  const rowsText = (numbers: readonly number[]): string =>
    `${numbers.length > 1 ? 'rows' : 'row'} ${numbers.map(label).join(', ')}`;
  return [
    rows.length === 0 ? 'no row matches' : `${rowsText(rows)}: ${show(result)}`,
    ...(outranked.length > 0
      ? [`also matching, but outranked: ${rowsText(outranked.slice(0, MAX_PRINTED))}`]
      : []),
    ...misses
      .slice(0, MAX_PRINTED)
      .map(
        ({ row, column, expected, actual }) =>
          `not row ${label(row)}: ${showKey(column)} is ${show(actual)}, and would have to be ${expected}`,
      ),
    ...(misses.length > MAX_PRINTED ? [`and ${misses.length - MAX_PRINTED} more near misses`] : []),
  ];
}

function print(explanation: TableExplanation<unknown>): string {
  const [text, ...beneath] = linesOf(explanation);
  return printTree([{ text, beneath: () => beneath.map((line) => ({ text: line })) }]);
}
