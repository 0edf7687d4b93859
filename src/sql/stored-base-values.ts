import type { PluginHost } from '../plugin';
import { unwrap } from '../values/identity';
import type { Fields } from '../values/kinds';
import { BaseValueRows, type Covered } from './base-value-rows';
import type { Database, Row } from './database';
import type { Layout } from './layout';
import { isSameData, type Mapping } from './mapping';
import type { Loaded, Rows } from './rows';

/** What was stored of the base values of one row. */
export interface RowBases {
  /** By attribute, as `watch` takes them. */
  readonly values: Fields;
  /** The columns that `toRow` writes and `fromRow` does not read, so that the object cannot tell if they are stale. */
  readonly unread: readonly string[];
  readonly stored: readonly Covered[];
  /** Those that only the engine of another store concludes. They are left as they are. */
  readonly foreign: readonly Covered[];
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
    const texts = own.flatMap(({ columns }) =>
      columns.flatMap(([name, ...both]) => both.map((text) => [name, text] as const)),
    );
    const parsed = await this.rows.parse(db, key, texts);
    const values: [string, unknown][] = [];
    const unread: string[] = [];
    for (const { attribute, columns } of own) {
      const [base, concluded] = [{ ...row }, { ...row }];
      for (const [name] of columns) [base[name], concluded[name]] = parsed.splice(0, 2);
      const now = this.valueIn(row, attribute);
      // One column may hold several attributes, of which a query has changed another.
      if (!isSameData(concluded, row) && !isSameData(this.valueIn(concluded, attribute), now)) continue;
      const value = this.valueIn(base, attribute);
      values.push([attribute, value]);
      if (isSameData(value, now)) unread.push(...columns.map(([name]) => name));
    }
    return { values: Object.fromEntries(values), unread, stored, foreign: stored.filter((it) => !isOwn(it)) };
  }

  /** Call it once the object's columns have been written. A base value that maps to the same columns needs no keeping. */
  async write(db: Database, loaded: Loaded, object: object, before: RowBases): Promise<RowBases> {
    const covered = Object.entries(this.of(object))
      .map(([attribute, base]) => {
        const concluded = (object as Fields)[attribute];
        return { attribute, columns: this.mapping.columnsChangedBy(loaded.row, attribute, concluded, base) };
      })
      .filter(({ columns }) => columns.length > 0);
    const texts = await this.rows.print(
      db,
      loaded,
      covered.flatMap(({ columns }) => columns),
    );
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

  /** With `watchClass`, a conclusion may cover the attribute as soon as the object is made. */
  private valueIn(row: Row, attribute: string): unknown {
    const object = this.mapping.objectFrom(row);
    return { [attribute]: (object as Fields)[attribute], ...this.of(object) }[attribute];
  }
}
