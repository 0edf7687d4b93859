import { type CompiledQuery, type CreateTableBuilder, type Expression, type SqlBool, sql } from 'kysely';
import { type Database, explainingSchema } from './database';
import { RUN_MIGRATE } from './errors';
import type { Layout } from './layout';
import { rawRows } from './results';

const TABLE = 'volute_base_values';
const explain = explainingSchema(RUN_MIGRATE);

/** An attribute that a conclusion covers. */
export interface Covered {
  readonly attribute: string;
  /** The `name` of the store whose engine drew the conclusion. */
  readonly store: string;
  /** The columns that the attribute maps to, with the text of each for the base value and for the concluded one. */
  readonly columns: readonly (readonly [name: string, base: string | null, concluded: string | null])[];
}

export function createBaseValues(db: Database, layout: Layout): CompiledQuery {
  return ['record', 'table_name', 'key_column', 'history_table', 'machine', 'attributes']
    .reduce(
      (table, name) => table.addColumn(name, 'text', (column) => column.notNull()),
      db.schema.createTable<string>(layout.qualified(TABLE)).ifNotExists() as CreateTableBuilder<
        string,
        string
      >,
    )
    .addPrimaryKeyConstraint(`pk_${TABLE}`, ['record', 'table_name', 'key_column'])
    .compile();
}

/** The table of base values. It has at most one row for a row of the user's, which all the stores of that row share. */
export class BaseValueRows {
  private readonly table: string;

  constructor(private readonly layout: Layout) {
    this.table = layout.qualified(TABLE);
  }

  async read(db: Database, record: string): Promise<Covered[]> {
    const query = db.selectFrom(this.table).select('attributes').where(this.isOf(record));
    const [row] = await rawRows(db, query).catch(explain);
    return row === undefined ? [] : JSON.parse(String(row.attributes));
  }

  async replace(
    db: Database,
    record: string,
    old: readonly Covered[],
    now: readonly Covered[],
  ): Promise<void> {
    const attributes = JSON.stringify(now);
    if (attributes === JSON.stringify(old)) return;
    if (old.length > 0) await db.deleteFrom(this.table).where(this.isOf(record)).execute();
    if (now.length === 0) return;
    const { table, key, historyTable, name } = this.layout;
    await db
      .insertInto(this.table)
      .values({
        record,
        table_name: table,
        key_column: key,
        history_table: historyTable,
        machine: name,
        attributes,
      })
      .execute();
  }

  /** After its table has been renamed, a row is still found by the names that its history is filed under. */
  private isOf(record: string): Expression<SqlBool> {
    const { table, key, historyTable, name } = this.layout;
    const is = (column: string, value: string): Expression<SqlBool> => sql`${sql.id(column)} = ${value}`;
    return sql`${is('record', record)} and (${is('table_name', table)} and ${is('key_column', key)} or ${is('history_table', historyTable)} and ${is('machine', name)})`;
  }
}
