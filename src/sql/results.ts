import type { AliasedRawBuilder, Compilable, CompiledQuery, QueryResult, RawBuilder } from 'kysely';
import { isObject, kindOf } from '../values/kinds';
import type { Database, Row } from './database';
import { acquiring, discardIfLost } from './postgres-js/pool';

// Kysely's plug-ins must apply to our queries, to rename tables and columns. But on results they also parse text that
// looks like JSON, and rename the keys inside JSON. These functions prevent that.

export function execute(db: Database, query: CompiledQuery): Promise<QueryResult<Row>> {
  const executor = db.getExecutor();
  if (db.isTransaction)
    return executor.provideConnection((connection) => connection.executeQuery<Row>(query));
  return acquiring((acquired) =>
    executor.provideConnection((connection) => {
      acquired();
      return connection.executeQuery<Row>(query).catch(async (error) => {
        await discardIfLost(db, connection, error);
        throw error;
      });
    }),
  );
}

/**
 * The rows of one of our own queries, untouched by plug-ins. Its column names must be single words, and come in lower
 * case.
 */
export async function rawRows(db: Database, query: Compilable): Promise<Row[]> {
  const { rows } = await execute(db, query.compile());
  return rows.map((row) =>
    Object.fromEntries(Object.entries(row).map(([name, value]) => [name.toLowerCase(), value])),
  );
}

/** Names the expressions of a query whose results are read by position. */
export function numbered(values: readonly RawBuilder<unknown>[]): AliasedRawBuilder<unknown, string>[] {
  return values.map((value, i) => value.as(`v${i}`));
}

/** Hides a JSON value from plug-ins. */
class Sealed {
  readonly #value: unknown;

  constructor(value: unknown) {
    this.#value = value;
  }

  static open(value: unknown): unknown {
    return value instanceof Sealed ? value.#value : value;
  }
}

const isJson = (value: unknown): boolean => kindOf(value) === 'object' || kindOf(value) === 'array';

function mapValues(row: Row, map: (value: unknown, position: number) => unknown): Row {
  return Object.fromEntries(Object.entries(row).map(([name, value], i) => [name, map(value, i)]));
}

/** The rows of a user's table: as the plug-ins give them, but with JSON as it is stored. */
export async function userRows(db: Database, query: Compilable): Promise<Row[]> {
  const compiled = query.compile();
  let { rows } = await execute(db, compiled);
  const { plugins } = db.getExecutor();
  if (plugins.length === 0) return rows;
  for (const plugin of plugins) {
    const given = rows.map((row) => mapValues(row, (value) => (isJson(value) ? new Sealed(value) : value)));
    const before = given.map(Object.values);
    const result = await plugin.transformResult({ queryId: compiled.queryId, result: { rows: given } });
    rows = result.rows.map((row, i) => mapValues(row, (value, j) => asStored(value, before[i]?.[j])));
  }
  return rows.map((row) => mapValues(row, Sealed.open));
}

/** A plug-in that parses a column also parses the strings inside it, so the column's text is parsed again here. */
function asStored(value: unknown, text: unknown): unknown {
  if (typeof text !== 'string' || !isObject(value) || !isJson(value)) return value;
  try {
    return JSON.parse(text);
  } catch {
    return value;
  }
}
