import { brand } from '../../filters/data';
import { UsageError } from '../../values/errors';
import type { Fields } from '../../values/kinds';
import { readerOf } from '../../values/paths';
import { quote } from '../../values/show';
import { type Column, conflict, filtersOfRow, Grid } from '../tables/grid';
import { Kinds } from '../tables/kinds';
import { nested, otherSpellingOf, pathOf, readFact } from '../tables/paths';
import { type Group, GUARD, type Logic } from '../tables/table';
import type { Test } from '../tables/tests';
import type { CellKind, HitPolicy, Outputs, TableColumn } from '../tables/types';
import { Doubts, sameOutputs } from './doubts';
import type { Layout } from './layout';
import type { LayoutDoubt } from './layout-doubts';
import type { SheetRow } from './read-rows';
import { TimeBounds } from './time-bounds';

type Result = Outputs | Outputs[] | undefined;

class FactColumn implements Column<object> {
  readonly path: readonly string[];
  private readonly reader: (facts: object) => unknown;

  constructor(
    readonly name: string,
    readonly kinds: Kinds,
    private readonly times: TimeBounds | undefined,
  ) {
    this.path = pathOf(name);
    this.reader = readerOf(name);
  }

  read(facts: object): unknown {
    const value = this.reader(facts);
    return value === undefined ? readFact(facts, this.name) : value;
  }

  adapt(value: unknown): unknown {
    const adapted = this.kinds.adapt(value);
    return this.times === undefined ? adapted : this.times.adapt(adapted);
  }

  /**
   * Refuses what only `decide` accepts: a name or a time in another spelling, or a date as text. Conclusions read an object as it
   * is.
   */
  verify(object: object): void {
    const value = this.reader(object);
    const other = value === undefined ? otherSpellingOf(object, this.name) : undefined;
    if (other !== undefined)
      throw new UsageError(
        `The table reads ${quote(this.name)}, but the object has ${quote(other)}. Rename the column, or spell it so in the option inputs.`,
      );
    this.kinds.verify(value);
    this.times?.verify(value);
  }
}

/** A table from a spreadsheet: its inputs are attributes, and its outputs constants. */
export class SheetLogic implements Logic<object, SheetRow, Result> {
  readonly grid: Grid<object, SheetRow>;
  readonly columns: readonly FactColumn[];
  readonly outputs: readonly string[];
  private readonly paths: readonly string[][];
  private readonly results = new Map<SheetRow, Outputs>();
  private readonly doubts: Doubts;

  constructor(
    readonly name: string | undefined,
    layout: Layout,
    rows: readonly SheetRow[],
    readonly tableColumns: readonly TableColumn[],
    readonly layoutDoubts: readonly LayoutDoubt[],
    readonly hitPolicy: HitPolicy,
  ) {
    const inputs = [...new Map(layout.inputs.map(({ name, kind }) => [name, kind as CellKind | undefined]))];
    const tests = inputs.map(() => new Set<Test>());
    for (const { cells } of rows) for (const { column, test } of cells) tests[column]?.add(test);
    this.columns = inputs.map(([input, kind], i) => {
      const kinds = new Kinds(input, tests[i] as Set<Test>, kind);
      return new FactColumn(input, kinds, TimeBounds.of(rows, i, input, kinds));
    });
    this.grid = new Grid(this.columns, rows, layout.outputs.length);
    this.outputs = layout.outputs.map((heading) => heading.name);
    this.paths = this.outputs.map(pathOf);
    this.doubts = new Doubts(rows, this.columns, hitPolicy === 'first');
  }

  contextOf(facts: object): object {
    return facts;
  }

  winners(facts: object): readonly SheetRow[] {
    const { hitPolicy } = this;
    const values = this.grid.valuesOf(facts);
    const hits = this.grid.hits(facts, hitPolicy === 'first' ? 1 : Infinity, values);
    this.doubts.verify(values, hits);
    for (const doubt of this.layoutDoubts)
      doubt.verify({ facts, values, rows: this.grid.rows, winners: hits, isRanked: hitPolicy === 'first' });
    if (hits.length < 2 || hitPolicy === 'collect') return hits;
    const first = hits[0] as SheetRow;
    const rival = hitPolicy === 'any' ? hits.find((row) => !sameOutputs(row, first)) : hits[1];
    if (rival !== undefined) throw conflict([first, rival], hitPolicy as 'unique' | 'any');
    return hits;
  }

  resultOf(winners: readonly SheetRow[]): Result {
    if (this.hitPolicy === 'collect') return winners.map((row) => this.outputsOf(row));
    return winners[0] && this.outputsOf(winners[0]);
  }

  shown(value: unknown): unknown {
    return value;
  }

  ranking(): readonly SheetRow[] | undefined {
    return this.hitPolicy === 'first' ? this.grid.rows : undefined;
  }

  conclude(group: Group): void {
    const { columns, grid, hitPolicy, outputs } = this;
    const byOutput = (valueAt: (i: number) => unknown): Fields =>
      Object.fromEntries(outputs.map((name, i) => [name, valueAt(i)]));
    if (hitPolicy === 'collect') {
      group.conclude(
        byOutput((i) => (object: object) => this.winners(object).map((row) => row.outputs[i])),
        { name: 'the rows that match' },
      );
      return;
    }
    for (const row of grid.rows) {
      const scope = filtersOfRow(row, columns).reduce(
        (inner, filter) => inner.when(brand('filter', filter)),
        group,
      );
      scope.conclude(
        byOutput((i) => row.outputs[i]),
        { name: `row ${row.number}${row.isHidden ? ' (hidden)' : ''}` },
      );
    }
    const refuse = ({ object }: { readonly object: object }): boolean => {
      for (const column of columns) column.verify(object);
      if (hitPolicy !== 'first' || !this.doubts.isEmpty || this.layoutDoubts.length > 0) this.winners(object);
      return false;
    };
    group
      .when(brand('filter', { kind: 'where', test: refuse }))
      .conclude({ [GUARD]: hitPolicy }, { name: 'the check of its inputs' });
  }

  private outputsOf(row: SheetRow): Outputs {
    const known = this.results.get(row);
    if (known !== undefined) return { ...known };
    const made = nested(this.paths.map((path, i) => [path, row.outputs[i]])) as Outputs;
    if (this.paths.every(({ length }) => length === 1)) this.results.set(row, { ...made });
    return made;
  }
}
