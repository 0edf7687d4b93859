import type { Rule, Scope } from '../../plugin';

export type HitPolicy = 'first' | 'unique' | 'any' | 'collect';

export type CellKind = 'text' | 'number' | 'date' | 'boolean';

/** How a column was read. */
export interface TableColumn {
  readonly name: string;
  readonly role: 'input' | 'output' | 'ignored';
  /** The kind of its values: `mixed` if they have several, and `any` if its cells do not tell. */
  readonly kind: CellKind | 'mixed' | 'any' | 'ignored';
}

/** The outputs of a row, by name. An output that is a path makes nested objects. */
export interface Outputs {
  [name: string]: number | string | boolean | null | Outputs;
}

/** A cell that some facts do not match. */
export interface Miss {
  readonly row: number;
  readonly column: string;
  /** The cell, as it was written. */
  readonly expected: string;
  readonly actual: unknown;
}

/** Plain data, which prints as a tree with `String(…)`. */
export interface TableExplanation<Result> {
  /** What `decide` gives. */
  readonly result: Result;
  /** The row that won, or the first of them. */
  readonly row: number | undefined;
  /** All rows that won, and those that matched and lost to them. */
  readonly rows: readonly number[];
  readonly outranked: readonly number[];
  /** The rows that fail at one cell only. If none wins and none is so near, the nearest, with each cell that fails. */
  readonly misses: readonly Miss[];
  /** Those of all these rows that are hidden in the workbook, if any is. */
  readonly hidden?: readonly number[];
}

export interface Gap {
  /** Facts that no row matches. */
  readonly example: Record<string, unknown>;
  /** The whole gap, as the cells of a row that would fill it. A column that does not matter is left out. */
  readonly cells: Record<string, string>;
}

export interface Overlap {
  readonly rows: readonly [number, number];
  /** Facts that both rows match. */
  readonly example: Record<string, unknown>;
}

/** Plain data, which prints as a list with `String(…)`. */
export interface Findings {
  readonly gaps: readonly Gap[];
  readonly overlaps: readonly Overlap[];
  /** The rows that can never win. */
  readonly unreachable: readonly number[];
  /** The rows that count although they are hidden in the workbook, if any does. */
  readonly hidden?: readonly number[];
  /** The lists that stop at the limit, if any does. */
  readonly truncated?: readonly ('gaps' | 'overlaps')[];
}

export interface CheckOptions {
  /** How many gaps, and how many overlaps, to list. The defaults are 10,000 and 250,000. */
  readonly limit?: number;
}

/** A decision table. Its methods work when destructured. */
export interface Table<Result = Outputs | undefined> {
  /** The name of the table's sheet or decision, if it has one. */
  readonly name: string | undefined;
  readonly inputs: readonly string[];
  readonly outputs: readonly string[];
  /** All its columns in their order, ignored ones too. */
  readonly columns: readonly TableColumn[];
  readonly hitPolicy: string;
  /** @example table.decide({ tier: 'gold', total: 120 }); // { discount: 10 } */
  decide(facts: object): Result;
  /** The row that wins, and the cell at which each near miss fails. */
  explain(facts: object): TableExplanation<Result>;
  /** Finds the facts that no row matches, the rows that overlap, and the rows that can never win. */
  check(options?: CheckOptions): Findings;
  /**
   * Makes its outputs conclusions about the objects of a scope, and returns their group.
   *
   * @example table.attach(engine.when(Order));
   */
  attach<T, P, O>(
    scope: Scope<T, P, O>,
    options?: { readonly name?: string; readonly priority?: number; readonly replaces?: Rule },
  ): Rule;
}
