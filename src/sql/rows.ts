import { type AliasedRawBuilder, type Expression, type RawBuilder, type SqlBool, sql } from 'kysely';
import { UsageError } from '../values/errors';
import { quote, show } from '../values/show';
import { asText, fromText } from './column-texts';
import { ColumnValues, type RowQuery } from './column-values';
import { type Database, explainingSchema, isImpossibleKey, type Row } from './database';
import { ConflictError, RowNotFoundError, SchemaError } from './errors';
import type { Layout } from './layout';
import { restoreNullItems } from './postgres-js/null-items';
import { numbered, rawRows, userRows } from './results';
import type { SearchedTable } from './search-path';
import { Statement } from './statement';

/**
 * The value in a row's key column: a safe integer, a bigint, or text such as a UUID.
 *
 * @example await orders.fire('a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11', 'pay');
 */
export type Key = string | number | bigint;

export interface Loaded {
  readonly key: Key;
  /** The key as the database converts it to text, which identifies the row in the history table. */
  readonly record: string;
  readonly row: Row;
  /** The schema in which the `search_path` has found the table, if `load` was asked for that. */
  readonly schema?: string;
}

const RECORD = 'voluterecord';
const SCHEMA = 'voluteschema';

export function checkKey(key: unknown): Key {
  if (typeof key === 'string' || typeof key === 'bigint' || Number.isSafeInteger(key)) return key as Key;
  throw new UsageError(`A key is a string, a safe integer or a bigint, not ${show(key)}.`);
}

/** The user's table. */
export class Rows {
  private readonly table: string;
  private readonly keyColumn: RawBuilder<unknown>;
  private readonly keyAsText: AliasedRawBuilder<unknown, typeof RECORD>;
  private readonly values: ColumnValues;
  private readonly explain: (error: unknown) => never;
  private readonly select = new Statement<{ key: Key }>((db, { key }) => this.wholeRow(db, key));
  private readonly lockingSelect = new Statement<{ key: Key }>((db, { key }) =>
    this.wholeRow(db, key).forNoKeyUpdate(),
  );
  private readonly locatingSelect = new Statement<{ key: Key }>((db, { key }) =>
    this.wholeRow(db, key)
      .select((this.searched as SearchedTable).schema.as(SCHEMA))
      .forNoKeyUpdate(),
  );

  constructor(
    private readonly layout: Layout,
    readonly searched: SearchedTable | undefined,
  ) {
    this.table = layout.qualified(layout.table);
    this.values = new ColumnValues(layout);
    // Qualified with the table, because SQLite may take an unknown name in double quotes for a string.
    this.keyColumn = sql.id(layout.table, layout.key);
    this.keyAsText = sql`cast(${this.keyColumn} as text)`.as(RECORD);
    this.explain = explainingSchema(
      `Check the table ${quote(layout.table)} against the store's options and the machine's timestamps.`,
    );
  }

  /** A subquery for the key as the database converts it to text. If the row is gone, it gives the caller's key as text. */
  recordOf(db: Database, key: Key): RawBuilder<string> {
    const spelling = this.queryFor(db, key).select(this.keyAsText);
    return sql`coalesce(${spelling}, ${String(key)})`;
  }

  /** The keys of some rows that meet a condition, in order, from after a key. */
  async keys(
    db: Database,
    condition: Expression<SqlBool>,
    after: Key | undefined,
    limit: number,
  ): Promise<Key[]> {
    const { keyColumn } = this;
    const query = db
      .selectFrom(this.table)
      .select([keyColumn.as('key'), this.keyAsText])
      .where(condition)
      .orderBy(keyColumn)
      .limit(limit);
    const rows = await rawRows(db, after === undefined ? query : query.where(keyColumn, '>', after)).catch(
      this.explain,
    );
    return rows.map(({ key, [RECORD]: text }) =>
      Number.isSafeInteger(key) ? (key as number) : String(text),
    );
  }

  /**
   * With `locks`, other transactions that lock the row wait until ours ends, and then see its writes. With `locates` too,
   * the same statement finds the table's schema.
   */
  async load(db: Database, key: Key, locks: boolean, locates = false): Promise<Loaded> {
    const { table, key: keyName, column, isPostgres } = this.layout;
    const locking = locates && this.searched ? this.locatingSelect : this.lockingSelect;
    const query = locks && isPostgres ? locking : this.select;
    const rows = await userRows(db, query.with(db, { key })).catch((error) =>
      isImpossibleKey(error) ? [] : this.explain(error),
    );
    if (rows.length === 0)
      throw new RowNotFoundError(`No row of ${quote(table)} has ${keyName} ${show(key)}.`, key);
    if (rows.length > 1)
      throw new SchemaError(
        `Several rows of ${quote(table)} have ${keyName} ${show(key)}. The key column must be unique.`,
      );
    const { [RECORD]: record, [SCHEMA]: schema, ...row } = rows[0] as Row;
    if (!Object.hasOwn(row, column)) {
      throw new SchemaError(
        `The table ${quote(table)} has no column ${quote(column)} for the state. Its columns are ${Object.keys(row).join(', ')}.`,
      );
    }
    if (isPostgres)
      await restoreNullItems(
        db,
        row,
        (name) => sql.id(table, name),
        (columns) => this.queryFor(db, key).select(columns),
      );
    return { key, record: String(record), row, schema: schema as string | undefined };
  }

  /** `states` are the values that the state column may hold now. Any other means that a query has bypassed the machine. */
  async update(db: Database, { key, row }: Loaded, changes: Row, states: readonly unknown[]): Promise<void> {
    const { column } = this.layout;
    const query = this.queryFor(db, key);
    const values: [string, unknown][] = [];
    for (const [name, value] of Object.entries(changes))
      values.push([name, await this.values.encode(db, query, name, value, row[name]).catch(this.explain)]);
    if (values.length === 0) return;
    const update = db
      .updateTable(this.table)
      .set(Object.fromEntries(values))
      .where(this.keyColumn, '=', key)
      .where(({ eb, or }) =>
        or(states.map((state) => eb(sql.id(column), state === null ? 'is' : '=', state))),
      );
    // SQLite does not count the rows that the trigger of a view writes.
    const counted = this.layout.isPostgres
      ? update.executeTakeFirstOrThrow().then(({ numUpdatedRows }) => Number(numUpdatedRows))
      : rawRows(db, update.returning(sql.lit(1).as('one'))).then(({ length }) => length);
    if ((await counted.catch(this.explain)) > 0) return;
    throw new ConflictError(
      `Row ${show(key)} was deleted, or its ${column} written, by a query during its own transition.`,
      'stale',
    );
  }

  /** For some columns: the text of a value that the column might hold, and that of the value that it holds. */
  async print(
    db: Database,
    { key }: Loaded,
    columns: readonly (readonly [name: string, value: unknown])[],
  ): Promise<[string | null, string | null][]> {
    if (columns.length === 0) return [];
    const query = this.queryFor(db, key);
    const texts: RawBuilder<unknown>[] = [];
    for (const [name, value] of columns) {
      const type = await this.values.typeNameOf(db, query, name);
      const encoded = await this.values.encode(db, query, name, value, undefined);
      texts.push(asText(encoded, type), asText(sql.id(this.layout.table, name), type));
    }
    const [row] = await rawRows(db, query.select(numbered(texts))).catch(this.explain);
    const printed = Object.values(row ?? {}) as (string | null)[];
    return columns.map((_, i) => [printed[2 * i] ?? null, printed[2 * i + 1] ?? null]);
  }

  /** What loading would give for columns that held the values with these texts. */
  async parse(
    db: Database,
    key: Key,
    columns: readonly (readonly [name: string, text: string | null])[],
  ): Promise<unknown[]> {
    if (columns.length === 0) return [];
    const values: RawBuilder<unknown>[] = [];
    for (const [name, text] of columns)
      values.push(fromText(text, await this.values.typeNameOf(db, this.queryFor(db, key), name)));
    const [row = {}] = await userRows(db, db.selectNoFrom(numbered(values)));
    if (this.layout.isPostgres)
      await restoreNullItems(
        db,
        row,
        (_, i) => values[i] as RawBuilder<unknown>,
        (it) => db.selectNoFrom(it),
      );
    return Object.values(row);
  }

  private wholeRow(db: Database, key: Key): RowQuery {
    return this.queryFor(db, key).selectAll().select(this.keyAsText);
  }

  private queryFor(db: Database, key: Key): RowQuery {
    return db.selectFrom(this.table).where(this.keyColumn, '=', key);
  }
}
