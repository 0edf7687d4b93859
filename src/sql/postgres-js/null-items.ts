import { type Compilable, type RawBuilder, sql } from 'kysely';
import { isDate } from '../../values/kinds';
import type { Database, Row } from '../database';
import { numbered, rawRows } from '../results';

/** postgres.js parses the NULL in an array as it does any other item, and gets one of these. */
function mayBeNull(item: unknown): boolean {
  if (Array.isArray(item)) return item.some(mayBeNull);
  if (ArrayBuffer.isView(item)) return item.byteLength === 0;
  return item === 'NULL' || item === false || Number.isNaN(isDate(item) ? item.getTime() : item);
}

function withNullsOf(json: unknown, value: unknown): unknown {
  if (json === null) return null;
  return Array.isArray(value) && Array.isArray(json)
    ? value.map((item, i) => withNullsOf(json[i], item))
    : value;
}

/** Puts the NULLs back into the arrays of a row of PostgreSQL. An array that may have one is read again, as JSON. */
export async function restoreNullItems(
  db: Database,
  row: Row,
  columnAt: (name: string, position: number) => RawBuilder<unknown>,
  select: (columns: ReturnType<typeof numbered>) => Compilable,
): Promise<void> {
  const doubtful = Object.entries(row).flatMap(([name, value], i) =>
    Array.isArray(value) && mayBeNull(value)
      ? { name, json: sql`cast(to_json(${columnAt(name, i)}) as text)` }
      : [],
  );
  if (doubtful.length === 0) return;
  const [found = {}] = await rawRows(db, select(numbered(doubtful.map(({ json }) => json))));
  const texts = Object.values(found);
  for (const [i, { name }] of doubtful.entries())
    if (typeof texts[i] === 'string') row[name] = withNullsOf(JSON.parse(texts[i]), row[name]);
}
