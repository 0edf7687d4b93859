import { Finder } from '../../plugin';
import { UsageError } from '../../values/errors';
import { indexedColumns } from './indexed-columns';
import { filtersOf, passes, type Test, type Value } from './tests';

/** An input column. `C` is the context that its value is read from: the facts, or the scope of a DMN decision. */
export interface Column<C> {
  readonly name: string;
  read(context: C): unknown;
  /** Converts a value from `read` to the form that cells compare with. It refuses one of the wrong kind. */
  adapt(value: unknown): unknown;
  /** The path of the column's value in facts. `toFact` and `toCell` write a value as facts and as cells have it. */
  readonly path: readonly string[];
  readonly toFact?: (value: Value) => unknown;
  readonly toCell?: (value: Value) => string;
  /** The least difference between two values, if there is one: 1 for whole numbers, or milliseconds for dates. */
  readonly step?: number;
  /** The values that it may have, if the table says. */
  readonly allowed?: Test;
}

/** An input cell that is not a wildcard. It has either a constant `test`, or an expression to evaluate in `holds`. */
export interface Cell<C> {
  readonly column: number;
  readonly text: string;
  readonly test?: Test;
  readonly holds?: (context: C) => boolean;
}

export interface Row<C> {
  readonly number: number;
  readonly isHidden?: boolean;
  readonly cells: readonly Cell<C>[];
}

function testsOf<C>(cells: readonly Cell<C>[], nameOf: (column: number) => string): [string, Test][] {
  return cells.flatMap(({ column, test }): [string, Test][] => (test ? [[nameOf(column), test]] : []));
}

export function filtersOfRow<C>(
  { cells }: Row<C>,
  columns: readonly Column<C>[],
): ReturnType<typeof filtersOf> {
  return filtersOf(testsOf(cells, (column) => (columns[column] as Column<C>).name));
}

const LONG_LIST = 8;

/** The input side of a table. The core matches its rows against the list of a context's values. */
export class Grid<C, R extends Row<C>> {
  private finder: Finder<R> | undefined = undefined;
  /** The columns that the finder tests, if that is not all of them. */
  private indexed: ReadonlySet<number> | undefined = undefined;
  readonly hasExpressions: boolean;

  constructor(
    readonly columns: readonly Column<C>[],
    readonly rows: readonly R[],
    /** How many outputs each row has, as they leave less memory for the index. */
    private readonly outputCount = 0,
  ) {
    this.hasExpressions = rows.some(({ cells }) => cells.some(({ holds }) => holds));
  }

  /** The first rows that match. */
  hits(context: C, limit: number, values: readonly unknown[] = this.valuesOf(context)): R[] {
    this.finder ??= this.makeFinder();
    const { finder, indexed } = this;
    if (!this.hasExpressions && indexed === undefined) return finder.find(values, limit);
    const matches = this.matcherFor(values, context);
    const passesRest = (cell: Cell<C>): boolean =>
      cell.test === undefined || (indexed?.has(cell.column) ?? true) || matches(cell);
    const holds = (cell: Cell<C>): boolean => cell.holds?.(context) ?? true;
    const hits: R[] = [];
    for (const row of indexed?.size === 0 ? this.rows : finder.find(values, Infinity))
      if (row.cells.every(passesRest) && row.cells.every(holds) && hits.push(row) === limit) break;
    return hits;
  }

  valuesOf(context: C): unknown[] {
    return this.columns.map((column) => column.adapt(column.read(context)));
  }

  /** A function that tests cells against some values. A long list that many rows share is gone through once. */
  matcherFor(values: readonly unknown[], context: C): (cell: Cell<C>) => boolean {
    let known: Map<Cell<C>, boolean> | undefined;
    return (cell) => {
      const { column, test, holds } = cell;
      if (holds !== undefined || test === undefined) return holds?.(context) ?? true;
      if (test.items.length < LONG_LIST) return passes(test, values[column]);
      known ??= new Map();
      if (!known.has(cell)) known.set(cell, passes(test, values[column]));
      return known.get(cell) as boolean;
    };
  }

  private makeFinder(): Finder<R> {
    const finder = new Finder<R>();
    const indexed = indexedColumns(this.columns.length, this.outputCount, this.rows);
    this.indexed = indexed;
    if (indexed?.size === 0) return finder;
    for (const row of this.rows) {
      const cells = indexed ? row.cells.filter(({ column }) => indexed.has(column)) : row.cells;
      finder.add(row, filtersOf(testsOf(cells, String)));
    }
    return finder;
  }
}

export function conflict(
  [a, b]: readonly { readonly number: number }[],
  policy: 'unique' | 'any',
): UsageError {
  const fault = policy === 'any' ? ' with different outputs' : '';
  return new UsageError(
    `Rows ${a?.number} and ${b?.number} both match${fault}, which the hit policy '${policy}' forbids.`,
  );
}
