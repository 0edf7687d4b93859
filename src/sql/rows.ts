import { type RawBuilder, sql } from 'kysely';
import { isDate, isNil, isObject, kindOf, quote, show, UsageError } from '../layer';
import { type Database, explainingSchema, isImpossibleKey, type Row } from './database';
import { ConflictError, RowNotFoundError, SchemaError } from './errors';
import { toJson } from './json';
import type { Layout } from './layout';

export type Key = string | number | bigint;

export interface Loaded {
  readonly key: Key;
  /** The key as the database spells it, which history rows are filed under. */
  readonly record: string;
  readonly row: Row;
}

const RECORD = 'voluterecord';

export function checkKey(key: unknown): Key {
  if (typeof key === 'string' || typeof key === 'bigint' || Number.isSafeInteger(key)) return key as Key;
  throw new UsageError(`A key is a string, a safe integer or a bigint, not ${show(key)}.`);
}

/** The user's table. */
export class Rows {
  private readonly table: string;
  private readonly keyColumn: RawBuilder<unknown>;
  private readonly explain: (error: unknown) => never;

  constructor(private readonly layout: Layout) {
    this.table = layout.qualified(layout.table);
    // With its table, because SQLite may take an unknown name in double quotes for a string.
    this.keyColumn = sql.id(layout.table, layout.key);
    this.explain = explainingSchema(
      `Check the table ${quote(layout.table)} against the store's options and the machine's timestamps.`,
    );
  }

  /** A subquery for how the database spells a key. For a row that is gone, that is how the caller does. */
  recordOf(db: Database, key: Key): RawBuilder<string> {
    const spelling = db
      .selectFrom(this.table)
      .select(sql`cast(${this.keyColumn} as text)`.as(RECORD))
      .where(this.keyColumn, '=', key);
    return sql`coalesce(${spelling}, ${String(key)})`;
  }

  /** With `locks`, others who want the row wait until our transaction ends, and then see what it left. */
  async load(db: Database, key: Key, locks: boolean): Promise<Loaded> {
    const { table, key: keyName, column, isPostgres } = this.layout;
    const query = db
      .selectFrom(this.table)
      .selectAll()
      .select(sql`cast(${this.keyColumn} as text)`.as(RECORD))
      .where(this.keyColumn, '=', key);
    const rows = await (locks && isPostgres ? query.forNoKeyUpdate() : query)
      .execute()
      .catch((error) => (isImpossibleKey(error) ? [] : this.explain(error)));
    if (rows.length === 0)
      throw new RowNotFoundError(`No row of ${quote(table)} has ${keyName} ${show(key)}.`, key);
    if (rows.length > 1)
      throw new SchemaError(
        `Several rows of ${quote(table)} have ${keyName} ${show(key)}. The key column must be unique.`,
      );
    const { [RECORD]: record, ...row } = rows[0] as Row;
    if (!Object.hasOwn(row, column)) {
      throw new SchemaError(
        `The table ${quote(table)} has no column ${quote(column)} for the state. Its columns are ${Object.keys(row).join(', ')}.`,
      );
    }
    return { key, record: String(record), row };
  }

  async update(db: Database, loaded: Loaded, changes: Row): Promise<void> {
    const { column } = this.layout;
    const values: [string, unknown][] = [];
    for (const [name, value] of Object.entries(changes))
      values.push([name, sql.val(await this.encode(db, loaded, name, value))]);
    if (values.length === 0) return;
    const state = loaded.row[column];
    const { numUpdatedRows } = await db
      .updateTable(this.table)
      .set(Object.fromEntries(values))
      .where(this.keyColumn, '=', loaded.key)
      .where(sql.id(column), state === null ? 'is' : '=', state)
      .executeTakeFirstOrThrow()
      .catch(this.explain);
    if (Number(numUpdatedRows) > 0) return;
    throw new ConflictError(
      `Row ${show(loaded.key)} was deleted, or its ${column} written, by a query during its own transition.`,
      'stale',
    );
  }

  private async encode(db: Database, loaded: Loaded, name: string, value: unknown): Promise<unknown> {
    const asJson = (): unknown => toJson(value, `The column ${quote(name)}`);
    if (isNil(value)) return null;
    if (ArrayBuffer.isView(value)) return value;
    if (typeof value === 'function' || typeof value === 'symbol') return asJson();
    if (!this.layout.isPostgres) {
      if (isDate(value)) return value.toISOString();
      return isObject(value) ? asJson() : typeof value === 'boolean' ? Number(value) : value;
    }
    // The driver would send an array as a PostgreSQL array, and a string bare, also to a JSON column.
    const mayBeJson = Array.isArray(value) || (typeof value === 'string' && isObject(loaded.row[name]));
    if (mayBeJson) return (await this.isJsonColumn(db, loaded.key, name)) ? asJson() : value;
    return kindOf(value) === undefined || isDate(value) ? value : asJson();
  }

  private async isJsonColumn(db: Database, key: Key, name: string): Promise<boolean> {
    const { type } = await db
      .selectFrom(this.table)
      .select(sql<string>`cast(pg_typeof(${sql.id(name)}) as text)`.as('type'))
      .where(this.keyColumn, '=', key)
      .executeTakeFirstOrThrow()
      .catch(this.explain);
    return type === 'json' || type === 'jsonb';
  }
}
