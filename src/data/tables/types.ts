import type { Rule, Scope } from '../../plugin';

export type HitPolicy = 'first' | 'unique' | 'any' | 'collect';

export type CellKind = 'text' | 'number' | 'date' | 'boolean';

/**
 * How one column of a table was read.
 *
 * In a sheet, each header names an attribute or a path. The outputs are the columns in the option `outputs`. Without
 * that option, they are the columns whose header starts with `->`, or else the last column. If two input columns have
 * the same name, both have to match.
 *
 * These columns are ignored:
 *
 * - A column whose header starts with `#` or `//`. A name such as `# of items` is not ignored.
 * - A column to the right of the outputs that is named Notes, Comment, Description, Annotation or Remark.
 * - A last column of notes, such as Notes or Comments, in a sheet that marks no output. It is not ignored if the
 *   column before it has comparisons.
 *
 * @example prices.columns[1]; // { name: 'total', role: 'input', kind: 'number' }
 */
export interface TableColumn {
  /** The name of the column. */
  readonly name: string;
  /** Whether the column holds conditions, holds results, or is not used. */
  readonly role: 'input' | 'output' | 'ignored';
  /**
   * The kind of the column's values: `text`, `number`, `date` or `boolean`. It is `mixed` if they have several kinds,
   * `any` if the cells do not show one, and `ignored` if the column is not used.
   */
  readonly kind: CellKind | 'mixed' | 'any' | 'ignored';
}

/**
 * The outputs of a row, by name. An output whose name is a path makes nested objects.
 *
 * @example const outputs: Outputs | undefined = prices.decide({ tier: 'gold', total: 120 }); // { discount: 10 }
 */
export interface Outputs {
  [name: string]: number | string | boolean | null | Outputs;
}

/**
 * A cell that the facts did not match, as `table.explain` reports it.
 *
 * @example
 * const { misses } = prices.explain({ tier: 'gold', total: 70 });
 * misses[0]; // { row: 2, column: 'total', expected: '>= 100', actual: 70 }
 */
export interface Miss {
  /** The number of the cell's row. */
  readonly row: number;
  /** The name of the cell's column. */
  readonly column: string;
  /** The cell, as it was written. */
  readonly expected: string;
  /** The value that the facts had. */
  readonly actual: unknown;
}

/**
 * What `table.explain` returns. It is plain data, and `String(…)` prints it as a tree. The rows of a sheet have the
 * numbers that a spreadsheet shows.
 *
 * @example
 * const explanation = prices.explain({ tier: 'gold', total: 120 });
 * explanation.row; // 2
 * console.log(String(explanation));
 */
export interface TableExplanation<Result> {
  /** What `decide` returns for the same facts. */
  readonly result: Result;
  /** The row that won. If several rows won, it is the first of them. */
  readonly row: number | undefined;
  /** All the rows that won. */
  readonly rows: readonly number[];
  /** The rows that matched but lost to another row. */
  readonly outranked: readonly number[];
  /**
   * The failing cell of each row that fails at only one cell. If no row wins and no row comes that close, it has every
   * failing cell of the closest rows.
   */
  readonly misses: readonly Miss[];
  /** The rows in this explanation that are hidden in the workbook. It is missing if there are none. */
  readonly hidden?: readonly number[];
}

/**
 * Some cases that no row of a table matches. Together, the gaps cover all such cases.
 *
 * @example prices.check().gaps[0]?.cells; // { tier: '"gold"', total: '[50..100)' }
 */
export interface Gap {
  /** Facts that no row matches. */
  readonly example: Record<string, unknown>;
  /** The whole gap, as the cells of a row that would fill it. A column that does not matter is left out. */
  readonly cells: Record<string, string>;
}

/**
 * Two rows of a table that match the same facts. Overlaps are listed under every hit policy.
 *
 * @example
 * const fees = await readTable('age,-> fee\n<= 18,5\n>= 18,9');
 * fees.check().overlaps; // [{ rows: [2, 3], example: { age: 18 } }]
 */
export interface Overlap {
  /** The numbers of the two rows. */
  readonly rows: readonly [number, number];
  /** Facts that both rows match. */
  readonly example: Record<string, unknown>;
}

/**
 * What `table.check` returns. It is plain data, and `String(…)` prints it as a list.
 *
 * @example const { gaps, overlaps, unreachable } = prices.check();
 */
export interface Findings {
  /** The cases that no row matches. */
  readonly gaps: readonly Gap[];
  /** The pairs of rows that match the same facts. */
  readonly overlaps: readonly Overlap[];
  /**
   * The rows that can never win. Such a row matches nothing, or under the hit policy `first` the rows above it take
   * all its cases.
   */
  readonly unreachable: readonly number[];
  /** The rows that count although they are hidden in the workbook. It is missing if there are none. */
  readonly hidden?: readonly number[];
  /** The lists that were cut off at the limit. It is missing if both are complete. */
  readonly truncated?: readonly ('gaps' | 'overlaps')[];
}

/**
 * The options of `table.check`.
 *
 * @example prices.check({ limit: 1 }).truncated; // ['gaps']
 */
export interface CheckOptions {
  /** How many gaps, and how many overlaps, to list. The defaults are 10,000 and 250,000. */
  readonly limit?: number;
}

/**
 * A decision table, from {@link readTable} or from a DMN model. Its methods work when destructured.
 *
 * @example
 * const prices: Table = await readTable('tier,-> discount\ngold,10');
 * prices.decide({ tier: 'gold' }); // { discount: 10 }
 */
export interface Table<Result = Outputs | undefined> {
  /** The name of the table's sheet or decision, if it has one. */
  readonly name: string | undefined;
  /** The names of the input columns. */
  readonly inputs: readonly string[];
  /** The names of the output columns. */
  readonly outputs: readonly string[];
  /** How each column was read, in their order. It includes the ignored columns. */
  readonly columns: readonly TableColumn[];
  /** The hit policy, which says what happens when several rows match. */
  readonly hitPolicy: string;
  /**
   * Returns the outputs of the row that matches the facts. For a sheet, it returns `undefined` if no row matches, and
   * under the hit policy `collect` it always returns a list.
   *
   * - A missing fact is the same as `null`.
   * - Text is compared exactly, including its letter case.
   * - A fact of the wrong kind, such as `'120'` under `>= 100`, is a `UsageError`. It would otherwise get the answer
   *   of a row that catches everything.
   * - A column can compare times in quotes, as in `["09:00".."17:00"]`. It then takes facts such as `'09:30'`,
   *   `'9:30'` and `'2:00 PM'`, and refuses a fact that is not a time. Write its bounds in the 24-hour clock with two
   *   digits. With other bounds, it refuses the facts that it would put in the wrong place.
   *
   * **Unclear cells.** In a sheet, text without quotes means that text. But its writer may have meant something else,
   * so `decide` throws a `UsageError` if the answer depends on it. The error names the cell and says how to settle it.
   * Text in quotes is never unclear.
   *
   * | Cell | The facts that it refuses | What to write instead |
   * | --- | --- | --- |
   * | `1-5`, `65+`, `100-`, `under 18`, `10 kg` | a number that it would match, even as text | `[1..5]`, or set the kind `number` and leave out the unit |
   * | `2026-03-01 to 2026-03-31`, `March 2026` | a date | a range, or for the first of these set the kind `date` |
   * | `Y`, `no`, `ja`, `✓` | `true`, `false` and other words for them | `true`, or set the kind `boolean` |
   * | `any`, `*`, `other`, `default`, `n/a` | any other value | `-` |
   * | `not gold`, `except gold` | any value but `gold` | `not(gold)` |
   * | `until 31 Dec 2025`, `from March 2026` | a date that it may match | `<= 2025-12-31` |
   * | `non-EU` | a code that no cell names, such as `US` | `not(…)`, with the values |
   * | `(DE, FR)`, `{DE, FR}`, `A1-A5`, `10xxx` | a value that it would match | a list with no brackets |
   * | `gold¹` | `gold` | the text without the footnote mark |
   * | `blank`, `none` | a missing value | `null` |
   * | `gold or silver`, `DE/AT`, `A-F`, `Mon-Fri`, `SW*` | a value that it would match | a list with commas |
   * | `Korea, Republic of`, which is a list | the whole name | the name in quotes |
   *
   * Words such as `default`, `other` and `not started` are often real names. They are taken as names when the winning
   * row names the fact. Most of the words in this table are recognised only in English, so look at `columns` for a
   * column that was unexpectedly read as text.
   *
   * **Unclear layouts.** The facts can also show that the layout of a sheet may have been misread. `decide` throws in
   * these cases:
   *
   * - The facts have an attribute for a column of tests that is ignored because of its `#`.
   * - The facts have the attributes that a row of words names, so that row may be a header.
   * - The last row would win, its inputs are empty, and it looks like a total. That is, its output is the sum of three
   *   or more rows above it, or of two rows above an empty one. Put `-` under an input to make it a rule.
   * - A row fails only because the facts lack a column, and that column may not be an input, as in the table below.
   *   The column counts as an input if you give it a kind in `kinds`, or if the fact is present and `null`.
   *
   * | The column may hold | Example | To settle it |
   * | --- | --- | --- |
   * | remarks | `Owner` | Put `#` before its name. |
   * | the numbers of the rules | `Priority`, DMN's `U`, or a first column that counts from 1 | Put `#` before its name. |
   * | a bound | `min weight`, `valid from` | Name the attribute, and write tests such as `>= 5`. |
   * | an output | plain values before the last column, when no output is marked | Put `->` before each output. |
   *
   * @example prices.decide({ tier: 'gold', total: 120 }); // { discount: 10 }
   */
  decide(facts: object): Result;
  /**
   * Shows which row wins for some facts, and at which cell each of the closest other rows fails.
   *
   * @example console.log(String(prices.explain({ tier: 'gold', total: 70 })));
   */
  explain(facts: object): TableExplanation<Result>;
  /**
   * Finds the cases that no row matches, the rows that overlap, and the rows that can never win. The result is exact,
   * and does not come from samples.
   *
   * - For each column, it considers every value of the kinds that the cells name. It considers a missing value only if
   *   a cell names `null`.
   * - It does not assume that numbers are whole. Next to `>= 18`, write `[0..18)` and not `[0..17]`.
   * - It reads an unclear cell, such as `1-5`, as text.
   * - It refuses a table that would take more than a billion steps.
   *
   * @example prices.check().gaps[0]?.example; // { tier: 'gold', total: 50 }
   */
  check(options?: CheckOptions): Findings;
  /**
   * Turns the rows into conclusions, which keep the outputs of the scope's objects up to date. It returns the group of
   * those rules. To put a new version of a table in place of the old one, pass the old group as `replaces`.
   * {@link loadRules} says when the new rules apply.
   *
   * A write is refused if it breaks the hit policy, or gives an input a value of the wrong kind. Under the hit policy
   * `collect`, each output is a list.
   *
   * An attached table is stricter than `decide`:
   *
   * - A date must be a Date.
   * - A time must be written as the cells write it.
   * - A header must be spelt exactly as its attribute is.
   * - An output cannot be a path.
   *
   * @example const group = prices.attach(engine.when(Order), { name: 'prices' });
   */
  attach<T, P, O>(
    scope: Scope<T, P, O>,
    options?: { readonly name?: string; readonly priority?: number; readonly replaces?: Rule },
  ): Rule;
}
