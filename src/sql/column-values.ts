import { type RawBuilder, type SelectQueryBuilder, sql } from 'kysely';
import { UsageError } from '../values/errors';
import { isDate, isNil, isObject } from '../values/kinds';
import { quote, show } from '../values/show';
import { ColumnText, fromText } from './column-texts';
import { type Database, isArrayBuffer, type Row } from './database';
import { toJson } from './json';
import type { Layout } from './layout';
import { type ColumnType, hasNoZone, postgresValue } from './postgres-values';
import { rawRows } from './results';

export type RowQuery = SelectQueryBuilder<Record<string, Row>, string, object>;

/** Turns the values of attributes into SQL, so that the driver reads back what was written. */
export class ColumnValues {
  /** On PostgreSQL: the type of each column that has been written. */
  private readonly types = new Map<string, ColumnType>();

  constructor(private readonly layout: Layout) {}

  /** `row` selects the row that is about to be written, and `loaded` is what the driver gave for the column. */
  async encode(
    db: Database,
    row: RowQuery,
    name: string,
    value: unknown,
    loaded: unknown,
  ): Promise<RawBuilder<unknown>> {
    if (value instanceof ColumnText) return fromText(value.text, await this.typeNameOf(db, row, name));
    // libsql gives a blob as an ArrayBuffer, and does not take one.
    if (isArrayBuffer(value)) return sql.val(new Uint8Array(value));
    if (isNil(value) || ArrayBuffer.isView(value)) return sql.val(value ?? null);
    const isInvalid = isDate(value) && Number.isNaN(value.getTime());
    if (isInvalid || typeof value === 'function' || typeof value === 'symbol') throw cannotHold(name, value);
    if (typeof value === 'string' && value.includes('\0')) throw cannotHold(name, value);
    if (this.layout.isPostgres)
      return name === this.layout.column
        ? sql.val(value)
        : postgresValue(name, value, await this.typeOf(db, row, name));
    // Conditions on the state send it as a plain parameter, and have to find it.
    if (name === this.layout.column) return sql.val(typeof value === 'boolean' ? Number(value) : value);
    if (typeof value === 'number' && isUnsafe(loaded)) await refuseIfRounded(db, row, name);
    return sqliteValue(name, value);
  }

  /** The name of a column's type on PostgreSQL. */
  async typeNameOf(db: Database, row: RowQuery, column: string): Promise<string | undefined> {
    return this.layout.isPostgres ? (await this.typeOf(db, row, column)).name : undefined;
  }

  private async typeOf(db: Database, row: RowQuery, column: string): Promise<ColumnType> {
    const known = this.types.get(column);
    if (known !== undefined) return known;
    // In `coalesce` with a NULL, a domain resolves to its base type.
    const query = row.select(sql`cast(pg_typeof(coalesce(${sql.id(column)}, null)) as text)`.as('type'));
    const [found] = await rawRows(db, query);
    const name = String(found?.type ?? '');
    const type = { name, isReadAsUtc: hasNoZone(name) && (await isReadAsUtc(db, name)) };
    if (found !== undefined) this.types.set(column, type);
    return type;
  }
}

const cannotHold = (column: string, value: unknown): UsageError =>
  new UsageError(`The column ${quote(column)} cannot hold ${show(value)}.`);

const isUnsafe = (value: unknown): boolean => Number.isInteger(value) && !Number.isSafeInteger(value);

/** Local time may be UTC in winter, so a summer day is tried too. */
async function isReadAsUtc(db: Database, type: string): Promise<boolean> {
  const days = ['2000-01-02', '2000-07-02'];
  const samples = days.map((day, i) =>
    sql`cast(${sql.lit(type.endsWith('[]') ? `{${day}}` : day)} as ${sql.raw(type)})`.as(`day${i}`),
  );
  const [row = {}] = await rawRows(db, db.selectNoFrom(samples));
  return Object.values(row)
    .flat()
    .every((read, i) => Number(read) === Date.parse(days[i] as string));
}

function sqliteValue(column: string, value: unknown): RawBuilder<unknown> {
  if (Number.isNaN(value) || (typeof value === 'bigint' && BigInt.asIntN(64, value) !== value))
    throw cannotHold(column, value);
  if (isDate(value)) return sql.val(value.toISOString());
  if (isObject(value)) return sql.val(toJson(value, `The column ${quote(column)}`));
  // A driver sends each number as a float, which a text column would keep as 1042.0.
  const isWhole = typeof value === 'boolean' || Number.isSafeInteger(value);
  return isWhole ? sql`cast(${Number(value)} as integer)` : sql.val(value);
}

/** SQLite's drivers round an integer that is too large for a number, unless they are told to give bigints. */
async function refuseIfRounded(db: Database, row: RowQuery, column: string): Promise<void> {
  const [found] = await rawRows(db, row.select(sql`typeof(${sql.id(column)})`.as('type')));
  if (found?.type !== 'integer') return;
  throw new UsageError(
    `The column ${quote(column)} has an integer that no number holds exactly, so its new value may be wrong. Have the driver give bigints, as with defaultSafeIntegers().`,
  );
}
