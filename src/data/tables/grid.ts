import { Finder, testOf } from '../../plugin';
import { UsageError } from '../../values/errors';
import { filtersOf, type Test, type Value } from './tests';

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

/** The input side of a table. The core matches its rows against the list of a context's values. */
export class Grid<C, R extends Row<C>> {
  private finder: Finder<R> | undefined = undefined;
  private readonly tests = new WeakMap<Cell<C>, (values: object) => boolean>();
  readonly hasExpressions: boolean;

  constructor(
    readonly columns: readonly Column<C>[],
    readonly rows: readonly R[],
  ) {
    this.hasExpressions = rows.some(({ cells }) => cells.some(({ holds }) => holds));
  }

  /** The first rows that match. */
  hits(context: C, limit: number): R[] {
    if (this.finder === undefined) {
      this.finder = new Finder();
      for (const row of this.rows) this.finder.add(row, filtersOf(testsOf(row.cells, String)));
    }
    const values = this.valuesOf(context);
    if (!this.hasExpressions) return this.finder.find(values, limit);
    const hits: R[] = [];
    for (const row of this.finder.find(values, Infinity))
      if (row.cells.every(({ holds }) => holds?.(context) ?? true) && hits.push(row) === limit) break;
    return hits;
  }

  valuesOf(context: C): unknown[] {
    return this.columns.map((column) => column.adapt(column.read(context)));
  }

  matches(cell: Cell<C>, values: readonly unknown[], context: C): boolean {
    if (cell.holds !== undefined) return cell.holds(context);
    if (!this.tests.has(cell)) this.tests.set(cell, testOf(filtersOf(testsOf([cell], String))));
    return Boolean(this.tests.get(cell)?.(values));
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
