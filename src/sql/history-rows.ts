import { type Expression, type SelectQueryBuilder, sql } from 'kysely';
import type { TransitionRecord } from '../machine/internal';
import { codeOf, contention, type Database, explainingSchema, type Row } from './database';
import { RUN_MIGRATE } from './errors';
import { asJsonValue, fromJson, toJson } from './json';
import type { Layout } from './layout';
import { rawRows } from './results';
import { Statement } from './statement';

/**
 * One transition in the history of a row.
 *
 * @example const [{ sequence, from, to, event, metadata, at }] = await orders.history(42);
 */
export interface StoredTransition<S = string, E = string> extends Omit<TransitionRecord<S, E>, 'error'> {
  /** Counts the transitions of one row from 1, with no gaps. */
  readonly sequence: number;
}

/** What is kept of a request that has an idempotency key. */
export interface IdempotencyRecord {
  readonly key: string;
  readonly request: string;
  readonly result: unknown;
}

const explain = explainingSchema(RUN_MIGRATE);
const UNIQUE_VIOLATION = '23505';

type NewRow = Row & { record: string; metadata: string | null; result: string | null };
type Query = SelectQueryBuilder<Record<string, Row>, string, Row>;

/** The history table. Every query goes by a prefix of one of its two indexes. */
export class HistoryRows {
  private readonly table: string;
  private encodesTwice: boolean | undefined = undefined;
  private readonly deleteNothing = new Statement((db) => db.deleteFrom(this.table).where(sql.lit(false)));
  private readonly insert = new Statement<NewRow>((db, row) => {
    const json = (text: string | null): unknown => (this.layout.isPostgres ? asJsonValue(text) : text);
    const last = this.rowsOf(db, row.record).select('sequence').orderBy('sequence', 'desc').limit(sql.lit(1));
    return db
      .insertInto(this.table)
      .values({
        ...row,
        machine: this.layout.name,
        sequence: sql`coalesce(${last}, 0) + 1`,
        metadata: json(row.metadata),
        result: json(row.result),
      })
      .returning('sequence');
  });

  constructor(private readonly layout: Layout) {
    this.table = layout.qualified(layout.historyTable);
  }

  /**
   * SQLite has one write lock for the whole database. A transaction that has read cannot wait for that lock, and fails
   * at once if another has written. So ours begins with a delete that matches no row.
   */
  async takeWriteLock(db: Database): Promise<void> {
    await rawRows(db, this.deleteNothing.with(db, {})).catch(explain);
  }

  page(
    db: Database,
    record: string | Expression<string>,
    after = 0,
    limit?: number,
  ): Promise<StoredTransition[]> {
    return this.select(db, record, (query) => {
      const later = query.where('sequence', '>', after).orderBy('sequence');
      return limit === undefined ? later : later.limit(limit);
    }).then((rows) => rows.map(transitionFrom));
  }

  async last(db: Database, record: string | Expression<string>): Promise<StoredTransition | undefined> {
    const [row] = await this.select(db, record, (query) => query.orderBy('sequence', 'desc').limit(1));
    return row && transitionFrom(row);
  }

  async withKey(
    db: Database,
    record: string,
    key: string,
  ): Promise<[StoredTransition, IdempotencyRecord] | undefined> {
    const [row] = await this.select(db, record, (query) =>
      query.select(['request', sql`cast(result as text)`.as('result')]).where('idempotency_key', '=', key),
    );
    return row && [transitionFrom(row), { key, request: String(row.request), result: row.result }];
  }

  /** The lock on the user's row is what keeps the sequence free of gaps and repeats. */
  async append(
    db: Database,
    record: string,
    { from, to, event, metadata, at }: TransitionRecord,
    idempotency?: IdempotencyRecord,
  ): Promise<StoredTransition> {
    const json = toJson(metadata, 'The metadata');
    const result = toJson(idempotency?.result, 'With an idempotency key, the result of the action');
    const insert = this.insert.with(db, {
      record,
      from_state: from,
      to_state: to,
      event: event ?? null,
      metadata: this.stored(json),
      created_at: at.toISOString(),
      idempotency_key: idempotency?.key ?? null,
      request: idempotency?.request ?? null,
      result: this.stored(result),
    });
    const [row] = await rawRows(db, insert).catch((error) => {
      // At isolation levels above read committed, our snapshot may lack a history row that a concurrent transaction
      // added.
      throw codeOf(error) === UNIQUE_VIOLATION ? contention(error) : explain(error);
    });
    return { sequence: Number(row?.sequence), from, to, event, metadata: fromJson(json), at };
  }

  private rowsOf(db: Database, record: string | Expression<string>): Query {
    return db.selectFrom(this.table).where('machine', '=', this.layout.name).where('record', '=', record);
  }

  /** A leading space tells a real JSON string from JSON that was encoded twice, which `parsed` decodes again. */
  private stored(json: string | null): string | null {
    return this.layout.isPostgres && json?.startsWith('"') ? ` ${json}` : json;
  }

  /** Parses stored JSON. Format 1 includes rows whose values a driver such as postgres.js has encoded twice. */
  private async parsed(db: Database, text: unknown): Promise<unknown> {
    const value = fromJson(text);
    if (typeof value !== 'string' || !this.layout.isPostgres || !String(text).startsWith('"')) return value;
    const roundTrip = db.selectNoFrom(sql`cast(cast(${'{}'} as json) as text)`.as('json'));
    this.encodesTwice ??= (await rawRows(db, roundTrip))[0]?.json !== '{}';
    try {
      return this.encodesTwice ? fromJson(value) : value;
    } catch {
      return value;
    }
  }

  /** Selects JSON columns as text, so that every driver returns the same. */
  private async select(
    db: Database,
    record: string | Expression<string>,
    refine: (query: Query) => Query,
  ): Promise<Row[]> {
    const columns = [
      'sequence',
      'from_state as from',
      'to_state as to',
      'event',
      'created_at as at',
      sql`cast(metadata as text)`.as('metadata'),
    ];
    const rows = await rawRows(db, refine(this.rowsOf(db, record).select(columns))).catch(explain);
    for (const row of rows)
      for (const name of ['metadata', 'result']) row[name] = await this.parsed(db, row[name]);
    return rows;
  }
}

function transitionFrom({ sequence, from, to, event, metadata, at }: Row): StoredTransition {
  return {
    sequence: Number(sequence),
    from: from as string,
    to: to as string,
    event: (event as string | null) ?? undefined,
    metadata,
    at: new Date(at as string | Date),
  };
}
