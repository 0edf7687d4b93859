import { CamelCasePlugin, Kysely, ParseJSONResultsPlugin, PostgresDialect, SqliteDialect } from 'kysely';
import { PostgresJSDialect } from 'kysely-postgres-js';
import Database from 'libsql';
import pg from 'pg';
import postgres from 'postgres';

/** Where `isQualified`, a table is found only by its schema's name. */
const DIALECTS = {
  libsql({ file, schema, isQualified, busyTimeout = 30_000 }) {
    const database = new Database(isQualified ? ':memory:' : file);
    database.exec(`pragma busy_timeout = ${busyTimeout}`);
    if (isQualified) database.exec(`attach '${file}' as ${schema}`);
    database.exec('pragma journal_mode = wal; pragma synchronous = normal');
    return new SqliteDialect({ database });
  },
  pg({ url, schema, isQualified, poolSize = 10 }) {
    const pool = new pg.Pool({
      connectionString: url,
      max: poolSize,
      options: isQualified ? '' : `-c search_path=${schema}`,
    });
    pool.on('error', () => {});
    pool.on('connect', (client) => client.on('error', () => {}));
    return new PostgresDialect({ pool });
  },
  'postgres.js'({ url, schema, isQualified, poolSize = 10 }) {
    const client = postgres(url, {
      max: poolSize,
      connection: isQualified ? {} : { search_path: schema },
      onnotice() {},
    });
    return new PostgresJSDialect({ postgres: client });
  },
};

/** Opens `{ driver, file }` on SQLite, or `{ driver, url, schema }` on PostgreSQL. */
export function connect(place, config = {}) {
  const plugins = place.hasPlugins ? [new CamelCasePlugin(), new ParseJSONResultsPlugin()] : [];
  const db = new Kysely({ dialect: DIALECTS[place.driver](place), plugins, ...config });
  return place.isQualified ? db.withSchema(place.schema) : db;
}
