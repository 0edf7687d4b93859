import type { PluginHost } from '../plugin';
import { unwrap } from '../values/identity';
import type { Fields } from '../values/kinds';
import { BaseValueRows, type Covered } from './base-value-rows';
import { ColumnText } from './column-texts';
import type { Database, Row } from './database';
import type { Layout } from './layout';
import { isSameData, type Mapping } from './mapping';
import type { Loaded, Rows } from './rows';

type Column = readonly [name: string, value: unknown];

/** What was stored of the base values of one row. */
export interface RowBases {
  /** By attribute, as `watch` takes them. */
  readonly values: Fields;
  /** The columns that `toRow` writes and `fromRow` does not read, so that the object cannot tell if they are stale. */
  readonly unread: readonly string[];
  /** By column: the text of each of those values. */
  readonly texts: ReadonlyMap<string, ColumnText>;
  readonly stored: readonly Covered[];
  /** Those that only the engine of another store concludes. They are left as they are. */
  readonly foreign: readonly Covered[];
}

/** What a query has written to the columns of an attribute. */
interface Queried {
  readonly attribute: string;
  readonly value: unknown;
  readonly columns: readonly string[];
}

/**
 * Keeps the base values of a store's objects from one transition to the next. A base value is kept as the columns that it
 * maps to, so it comes back through the driver and `fromRow` as any stored value does.
 */
export class StoredBaseValues {
  private readonly table: BaseValueRows;

  constructor(
    private readonly host: PluginHost,
    private readonly layout: Layout,
    private readonly rows: Rows,
    private readonly mapping: Mapping,
  ) {
    this.table = new BaseValueRows(layout);
  }

  /** `object` is what the row maps to. A value that a query has written over a concluded one is the new base value. */
  async read(db: Database, { key, record, row }: Loaded, object: object): Promise<RowBases> {
    const stored = await this.table.read(db, record);
    const isOwn = ({ attribute, store }: Covered): boolean =>
      store === this.layout.name || this.host.concludes(object, attribute);
    const own = stored.filter((it) => isOwn(it) && it.columns.every(([name]) => Object.hasOwn(row, name)));
    const pairs = own.flatMap(({ columns }) =>
      columns.flatMap(([name, ...both]) => both.map((text) => [name, text] as const)),
    );
    const parsed = await this.rows.parse(db, key, pairs);
    const values: [string, unknown][] = [];
    const unread: string[] = [];
    const texts = new Map<string, ColumnText>();
    for (const { attribute, columns } of own) {
      const [base, concluded] = [{ ...row }, { ...row }];
      for (const [name] of columns) [base[name], concluded[name]] = parsed.splice(0, 2);
      const now = this.valueIn(row, attribute);
      // One column may hold several attributes, of which a query has changed another.
      if (!isSameData(concluded, row) && !isSameData(this.valueIn(concluded, attribute), now)) continue;
      const value = this.valueIn(base, attribute);
      values.push([attribute, value]);
      for (const [name, text] of columns) texts.set(name, new ColumnText(text, base[name]));
      if (isSameData(value, now)) unread.push(...columns.map(([name]) => name));
    }
    const foreign = stored.filter((it) => !isOwn(it));
    return { values: Object.fromEntries(values), unread, texts, stored, foreign };
  }

  /**
   * Reads a row and its base values again before they are written, as a hook's query may have changed them. It gives
   * nothing if no conclusion concerns the row.
   */
  async reread(
    db: Database,
    { key }: Loaded,
    object: object,
    before: RowBases,
  ): Promise<[Loaded, RowBases] | undefined> {
    const covered = Object.keys({ ...before.values, ...this.of(object) });
    if (covered.length === 0 && before.stored.length === 0) return undefined;
    const loaded = await this.rows.load(db, key, false);
    return [loaded, await this.read(db, loaded, object)];
  }

  /** The attributes whose base value is no longer stored, because a query has written over their conclusion. */
  overwritten(row: Row, before: RowBases, now: RowBases): Queried[] {
    return now.stored
      .filter(
        ({ attribute }) => Object.hasOwn(before.values, attribute) && !Object.hasOwn(now.values, attribute),
      )
      .map(({ attribute, columns }) => ({
        attribute,
        value: this.valueIn(row, attribute),
        columns: columns.map(([name]) => name),
      }));
  }

  /** The attributes that are covered with no stored base value in force, and whose columns have changed since `earlier`. */
  newlyCovered(row: Row, earlier: Row, object: object, now: RowBases): Queried[] {
    if (isSameData(row, earlier)) return [];
    return Object.keys(this.of(object))
      .filter((attribute) => !Object.hasOwn(now.values, attribute))
      .map((attribute) => {
        const value = this.valueIn(row, attribute);
        const changes = this.mapping.columnsChangedBy(
          row,
          attribute,
          value,
          this.valueIn(earlier, attribute),
        );
        return { attribute, value, columns: changes.map(([name]) => name) };
      })
      .filter(({ columns }) => columns.some((name) => !isSameData(row[name], earlier[name])));
  }

  /**
   * Keeps the object's base values around `update`, which writes its columns. That gets a function which gives the exact
   * form of a value. A base value that maps to the same columns as the conclusion needs no keeping.
   */
  async write(
    db: Database,
    loaded: Loaded,
    object: object,
    before: RowBases,
    update: (exactly: (column: Column) => Column) => Promise<void>,
  ): Promise<RowBases> {
    const covered = Object.entries(this.of(object))
      .map(([attribute, base]) => {
        const concluded = (object as Fields)[attribute];
        return { attribute, columns: this.mapping.columnsChangedBy(loaded.row, attribute, concluded, base) };
      })
      .filter(({ columns }) => columns.length > 0);
    const columns = covered.flatMap((it) => it.columns);
    const known = await this.textsOf(db, loaded, columns, before.texts);
    const exactly = ([name, value]: Column): Column => {
      const text = known.get(name);
      return [name, text !== undefined && isSameData(text.value, value) ? text : value];
    };
    await update(exactly);
    const texts = await this.rows.print(db, loaded, columns.map(exactly));
    const own = covered.map(
      ({ attribute, columns }): Covered => ({
        attribute,
        store: this.layout.name,
        columns: columns.map(([name]) => [name, ...(texts.shift() as [string | null, string | null])]),
      }),
    );
    const stored = [...before.foreign, ...own];
    await this.table.replace(db, loaded.record, before.stored, stored);
    return { ...before, stored };
  }

  /** The base values that an object has in memory. */
  of(object: object): Fields {
    const bases = [...this.host.conclusions.bases.of(unwrap(object))];
    return Object.fromEntries(bases.map(([attribute, { value }]) => [attribute, value]));
  }

  /** Gives base values to a copy that the caller has, so that its conclusions can be withdrawn in memory too. */
  give(object: object, values: Fields): void {
    const { host } = this;
    if (Object.keys(values).length > 0)
      host.transaction(() => host.conclusions.restoreBases(unwrap(object), values));
  }

  /** `known`, with the present text of each column that it lacks. */
  private async textsOf(
    db: Database,
    loaded: Loaded,
    columns: readonly Column[],
    known: RowBases['texts'],
  ): Promise<RowBases['texts']> {
    const lacking = columns.filter(([name]) => !known.has(name)).map(([name]): Column => [name, null]);
    const printed = await this.rows.print(db, loaded, lacking);
    const texts = new Map(known);
    for (const [i, [name]] of lacking.entries())
      texts.set(name, new ColumnText(printed[i]?.[1] ?? null, loaded.row[name]));
    return texts;
  }

  /** With `watchClass`, a conclusion may cover the attribute as soon as the object is made. */
  private valueIn(row: Row, attribute: string): unknown {
    const object = this.mapping.objectFrom(row);
    return { [attribute]: (object as Fields)[attribute], ...this.of(object) }[attribute];
  }
}
