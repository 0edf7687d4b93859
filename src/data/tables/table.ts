import type { Rule, Scope } from '../../plugin';
import { anObject, check as checkArgument } from '../../values/checks';
import { UsageError } from '../../values/errors';
import { type Fields, isObject } from '../../values/kinds';
import { show } from '../../values/show';
import { check } from './check/check';
import { explainRows } from './explain';
import type { Grid, Row } from './grid';
import { summaryOf } from './kinds';
import { type Kind, kindOfValue, valuesIn } from './tests';
import type { Table, TableColumn } from './types';

/** The attribute that the input check of an attached table concludes. That rule never matches, so no object gets it. */
export const GUARD: unique symbol = Symbol.for('volute.table');

/** A scope whose objects the compiler knows nothing about. */
export interface Group {
  when(...filters: unknown[]): Group;
  conclude(values: Fields, options?: { readonly name?: string }): Rule;
}

/** The part of a table that differs between spreadsheets and DMN. */
export interface Logic<C, R extends Row<C>, Result> extends Pick<Table, 'name' | 'outputs' | 'hitPolicy'> {
  readonly grid: Grid<C, R>;
  /** How its columns were read, if more is known than the input cells show. */
  readonly tableColumns?: readonly TableColumn[];
  contextOf(facts: object): C;
  /** The rows that win under the hit policy. */
  winners(context: C): readonly R[];
  resultOf(winners: readonly R[], context: C): Result;
  /** A value that a column has read, as users see it. */
  shown(value: unknown): unknown;
  /** The rows from best to worst, if only the best one wins. */
  ranking(): readonly R[] | undefined;
  conclude(group: Group, table: Table<Result>): void;
}

function columnsOf<C>({ columns, rows }: Grid<C, Row<C>>, outputs: readonly string[]): TableColumn[] {
  const kinds = columns.map(() => new Set<Kind | undefined>());
  for (const { cells } of rows)
    for (const { column, test } of cells)
      for (const value of test?.items.flatMap(valuesIn) ?? []) kinds[column]?.add(kindOfValue(value));
  return [
    ...columns.map(({ name }, i): TableColumn => ({ name, role: 'input', kind: summaryOf(kinds[i] ?? []) })),
    ...outputs.map((name): TableColumn => ({ name, role: 'output', kind: 'any' })),
  ];
}

export function tableOf<C, R extends Row<C>, Result>(logic: Logic<C, R, Result>): Table<Result> {
  const { name, outputs, hitPolicy, grid } = logic;
  const table: Table<Result> = {
    name,
    inputs: grid.columns.map((column) => column.name),
    outputs,
    columns: logic.tableColumns ?? columnsOf(grid, outputs),
    hitPolicy,
    decide(facts) {
      checkArgument('The facts given to decide()', facts, anObject);
      const context = logic.contextOf(facts);
      return logic.resultOf(logic.winners(context), context);
    },
    explain(facts) {
      checkArgument('The facts given to explain()', facts, anObject);
      const context = logic.contextOf(facts);
      const winners = logic.winners(context);
      return explainRows(grid, context, winners, logic.resultOf(winners, context), logic.shown);
    },
    check(options) {
      const ranking = logic.ranking();
      return check(grid.columns, ranking ?? grid.rows, ranking !== undefined, options);
    },
    attach(scope, options) {
      if (!isObject(scope) || typeof scope.nest !== 'function')
        throw new UsageError(`attach() takes a scope such as engine.when(Order), not ${show(scope)}.`);
      return (scope as unknown as Scope).nest((group) => logic.conclude(group as unknown as Group, table), {
        name: name || undefined,
        ...options,
      });
    },
  };
  return table;
}
