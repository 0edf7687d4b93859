import { Kysely, PostgresDialect, SqliteDialect } from 'kysely';
import Database from 'libsql';
import pg from 'pg';

/** Opens `{ file }` on SQLite, or `{ url, schema }` on PostgreSQL. */
export function connect({ file, url, schema, busyTimeout = 30_000 }, config = {}) {
  if (url) {
    const pool = new pg.Pool({ connectionString: url, options: `-c search_path=${schema}` });
    return new Kysely({ dialect: new PostgresDialect({ pool }), ...config });
  }
  const database = new Database(file);
  database.exec(
    `pragma busy_timeout = ${busyTimeout}; pragma journal_mode = wal; pragma synchronous = normal`,
  );
  return new Kysely({ dialect: new SqliteDialect({ database }), ...config });
}
