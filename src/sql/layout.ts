import type { StoreOptions } from './options';

/** The names that a store works with. */
export class Layout {
  readonly table: string;
  readonly key: string;
  readonly column: string;
  readonly historyTable: string;
  readonly name: string;
  private readonly schema: string | undefined;

  constructor(
    options: Omit<StoreOptions<never>, 'fromRow' | 'toRow'>,
    attribute: string,
    readonly isPostgres: boolean,
  ) {
    this.table = options.table;
    this.schema = options.schema;
    this.key = options.key ?? 'id';
    this.column = options.column ?? attribute;
    this.historyTable = options.historyTable ?? `${this.table}_transitions`;
    this.name = options.name ?? `${this.table}.${this.column}`;
  }

  /** A table as Kysely's builders take it. They quote each part. */
  qualified(table: string): string {
    return this.schema === undefined ? table : `${this.schema}.${table}`;
  }
}
