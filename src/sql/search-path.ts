import { type RawBuilder, sql } from 'kysely';
import { type Database, isPostgres } from './database';
import { SchemaError } from './errors';
import { rawRows } from './results';

const BARE_NAME = / from ("(?:[^"]|"")*")$/s;

/** A table that PostgreSQL finds through the `search_path`, so that its name alone does not say whose it is. */
export class SearchedTable {
  /** An expression for the table's schema, quoted where SQL needs that. It is NULL if there is no such table. */
  readonly schema: RawBuilder<string | null>;

  private constructor(
    private readonly name: string,
    private readonly advice: string,
  ) {
    this.schema = sql`(pg_identify_object(cast('pg_class' as regclass), to_regclass(${name}), 0)).schema`;
  }

  /** Gives nothing on SQLite, or if the queries of `db` name the table's schema. `advice` is for a missing table. */
  static of(db: Database, table: string, advice: string): SearchedTable | undefined {
    const [, name] = BARE_NAME.exec(db.selectFrom(table).selectAll().compile().sql) ?? [];
    return name !== undefined && isPostgres(db) ? new SearchedTable(name, advice) : undefined;
  }

  /** Asks in which schema the connection of `db` finds the table. */
  async locate(db: Database): Promise<string> {
    const [row] = await rawRows(db, db.selectNoFrom(this.schema.as('found')));
    if (typeof row?.found === 'string') return row.found;
    throw new SchemaError(`No schema in the search_path has the table ${this.name}. ${this.advice}`);
  }
}

/** The name that a job has in a schema of the `search_path`. It is part of the stored format. */
export const nameIn = (name: string, schema = 'public'): string =>
  schema === 'public' ? name : `${name} found in ${schema}`;
