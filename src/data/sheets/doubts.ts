import { UsageError } from '../../values/errors';
import { show, showKey } from '../../values/show';
import { placeOf } from '../files/sheet';
import type { Kinds } from '../tables/kinds';
import { passes, type Value } from '../tables/tests';
import { adviceOn, isWildcard, type Reading, type Situation } from './other-readings';
import { pointOfFact, type Scale } from './points';
import type { SheetCell, SheetRow } from './read-rows';

/** A cell, and one more way to read it. */
interface Doubt {
  readonly cell: SheetCell;
  readonly reading: Reading;
}

function addTo<K, V>(map: Map<K, V[]>, key: K, item: V): void {
  if (map.get(key)?.push(item) === undefined) map.set(key, [item]);
}

/** The doubts of one column, filed so that a fact meets only those that may concern it. */
class ColumnDoubts {
  private readonly byValue = new Map<unknown, Doubt[]>();
  private readonly byScale = new Map<Scale, Doubt[]>();
  private readonly others: Doubt[] = [];
  private readonly names = (text: unknown): boolean => typeof text === 'string' && this.kinds.named.has(text);

  constructor(private readonly kinds: Kinds) {}

  add(doubt: Doubt): void {
    const { values, scale } = doubt.reading;
    if (values !== undefined) for (const value of values) addTo(this.byValue, value, doubt);
    else if (scale !== undefined) addTo(this.byScale, scale, doubt);
    else this.others.push(doubt);
  }

  /** Adds the doubts whose other reading matches a value. */
  collect(value: unknown, hasWinner: boolean, found: Doubt[]): void {
    const point = this.byScale.size > 0 ? pointOfFact(value) : undefined;
    const situation: Situation = { value, point, hasWinner, names: this.names };
    for (const doubts of [this.byValue.get(value), point && this.byScale.get(point.scale), this.others]) {
      for (const doubt of doubts ?? []) {
        const { text, values, covers } = doubt.reading;
        if ((value !== text || values !== undefined) && (covers?.(situation) ?? true)) found.push(doubt);
      }
    }
  }
}

/** Refuses a decision whose answer depends on how some cell is read. */
export class Doubts {
  private readonly columns = new Map<number, ColumnDoubts>();
  private readonly rowsOf = new Map<SheetCell, SheetRow[]>();

  constructor(
    rows: readonly SheetRow[],
    private readonly inputs: readonly { readonly name: string; readonly kinds: Kinds }[],
    private readonly isRanked: boolean,
  ) {
    for (const row of rows) for (const cell of row.cells) if (cell.readings) addTo(this.rowsOf, cell, row);
    for (const cell of this.rowsOf.keys()) {
      const doubts = this.columns.get(cell.column) ?? new ColumnDoubts(inputs[cell.column]?.kinds as Kinds);
      this.columns.set(cell.column, doubts);
      for (const reading of cell.readings ?? []) doubts.add({ cell, reading });
    }
  }

  get isEmpty(): boolean {
    return this.columns.size === 0;
  }

  verify(values: readonly unknown[], winners: readonly SheetRow[]): void {
    if (this.isEmpty) return;
    const found: Doubt[] = [];
    for (const [column, doubts] of this.columns) doubts.collect(values[column], winners.length > 0, found);
    if (found.length === 0) return;
    const winner = this.isRanked ? winners[0] : undefined;
    const doubtful = new Set(found.map(({ cell }) => cell));
    const mayMatch = (cell: SheetCell): boolean =>
      doubtful.has(cell) || passes(cell.test, values[cell.column]);
    for (const { cell, reading } of found) {
      const value = values[cell.column];
      const isNamed = winners.some((row) => namesValue(row, cell.column, value));
      if (isNamed && reading.meaning.isWeak) continue;
      for (const row of this.rowsOf.get(cell) as SheetRow[]) {
        if (winner !== undefined && row.number > winner.number) break;
        // As a wildcard, the only cell of a row would hide the later row that names the fact, so it is none.
        const hidesWinner = isNamed && winner !== undefined && row.cells.length === 1 && isWildcard(reading);
        const agrees = winner !== undefined && winner !== row && sameOutputs(row, winner);
        if (hidesWinner || agrees || !row.cells.every(mayMatch)) continue;
        const { name } = this.inputs[cell.column] as (typeof this.inputs)[number];
        throw new UsageError(
          `${placeOf(row.number, cell.index, name)}: ${showKey(name)} is ${show(value)}, and ${adviceOn(reading, name)}`,
        );
      }
    }
  }
}

function namesValue({ cells }: SheetRow, column: number, value: unknown): boolean {
  return cells.some(
    ({ column: its, test }) =>
      its === column &&
      !test.isNegated &&
      test.items.some((item) => 'value' in item && item.value === (value as Value)),
  );
}

export const sameOutputs = (a: SheetRow, b: SheetRow): boolean =>
  a.outputs.every((output, i) => output === b.outputs[i]);
