import { CompiledQuery } from 'kysely';
import { contention, type Database, type Row, retrying, soon } from '../database';
import { hashOf } from '../names';
import { inTransaction } from '../postgres-js/guard';
import { execute } from '../results';
import { nameIn, SearchedTable } from '../search-path';
import { createJobTable, failedJobFrom, jobFrom, MIGRATE_JOBS, run } from './job-table';
import type { Attempt, FailedJob, Job, Queue } from './queue';

/** What volute uses of a started pg-boss, version 10 or later. */
export interface Boss {
  createQueue(name: string): Promise<unknown>;
  getQueue(name: string): Promise<unknown>;
  send(name: string, data: object, options: object): Promise<string | null>;
  fetch(name: string, options: { batchSize: number; includeMetadata: true }): Promise<readonly BossJob[]>;
  complete(name: string, ids: string[], output: object, options: object): Promise<unknown>;
  fail(name: string, id: string, output: object, options: object): Promise<unknown>;
}

interface BossJob {
  readonly id: string;
  readonly data: unknown;
  readonly retryCount: number;
}

const FAILED = 'volute_failed_jobs';
/** pg-boss deletes a job that has waited for longer than its retention. This is the most that an integer holds: 68 years. */
const FOR_EVER = 2 ** 31 - 1;
const CREATION_RETRIES = 20;
/** How long a transaction waits for another connection of its pool, which may have none to spare. */
const PATIENCE_MS = 5000;

/** pg-boss takes few characters in the name of a queue. */
const queueFor = (name: string): string =>
  /^[\w-]{1,60}$/.test(name)
    ? `volute_${name}`
    : `volute-${name.replace(/[^\w-]/g, '_').slice(0, 40)}-${hashOf(name)}`;

/** Ends the wait of a transaction that holds the very connection that `lookup` needs. */
function impatiently(lookup: Promise<void>): Promise<void> {
  return new Promise((resolve, reject) => {
    const giveUp = (): void =>
      reject(contention(new Error('the pool had no connection free to find the schema of the jobs')));
    const timer = setTimeout(giveUp, PATIENCE_MS);
    lookup.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}

/**
 * Has pg-boss run its statements through Kysely. On its own pool, `fetch` answers an error with no jobs, and every call
 * does nothing in silence once pg-boss has been stopped.
 */
class BossConnection {
  failure: unknown = undefined;
  readonly options = { db: this };

  constructor(private readonly db: Database) {}

  executeSql(text: string, values: unknown[] = []): Promise<{ rows: Row[] }> {
    const query = CompiledQuery.raw(
      text,
      values.map((value) => value ?? null),
    );
    return execute(this.db, query).catch((error) => {
      this.failure = error;
      throw error;
    });
  }
}

/**
 * Jobs in pg-boss, with a queue for each name. pg-boss archives a job that has failed, so it is told to try for ever, and a job
 * that has used up its attempts moves to a table of ours.
 */
export class BossQueue implements Queue {
  private readonly created = new Map<string, Promise<unknown>>();
  /** By queue: the jobs that have succeeded in this turn of the event loop. */
  private readonly succeeded = new Map<string, { ids: string[]; stored: Promise<unknown> }>();

  /** Keeps apart the queues of tenants that share a pg-boss. It is empty unless `db` has a schema. */
  private readonly suffix: string;
  /** Where `db` has no schema, jobs belong to the one in which its `search_path` finds the table of failed jobs. */
  private readonly searched: SearchedTable | undefined;
  private schema: string | undefined = undefined;
  private lookup: Promise<void> | undefined = undefined;

  constructor(
    private readonly db: Database,
    private readonly boss: Boss,
  ) {
    const [, schema] = / from (.+)\."[^"]*"$/s.exec(db.selectFrom(FAILED).selectAll().compile().sql) ?? [];
    this.suffix = schema === undefined ? '' : ` in ${schema}`;
    this.searched = SearchedTable.of(db, FAILED, MIGRATE_JOBS);
    // Asking now comes before any transaction that could use up the pool. After a failure, the first job asks again.
    this.locate().catch(() => {});
  }

  migrationSql(): string[] {
    return [createJobTable(this.db, FAILED).compile().sql];
  }

  /** The new table may hide one that is later in the `search_path`. */
  async afterMigration(): Promise<void> {
    await this.lookup?.catch(() => {});
    await this.locate();
  }

  async add(trx: Database, job: Job, delay: number): Promise<void> {
    const queue = await this.open(job.name, trx.isTransaction);
    const id = await this.boss.send(queue, job, {
      ...new BossConnection(trx).options,
      // pg-boss would count a number of seconds from the start of the transaction.
      ...(delay > 0 && { startAfter: new Date(Date.now() + delay) }),
      expireInSeconds: Math.max(Math.ceil(job.lease / 1000), 1),
      retentionSeconds: FOR_EVER,
      retryLimit: FOR_EVER,
      retryDelay: Math.ceil(job.backoff / 1000),
      retryBackoff: job.backoff > 0,
    });
    if (id !== null) return;
    // pg-boss drops a job whose queue it does not find: that has been deleted, or is newer than the transaction's snapshot.
    this.created.delete(queue);
    throw contention(
      new Error(
        `pg-boss did not find the queue ${queue}, which is newer than this transaction or in another database`,
      ),
    );
  }

  async take(name: string, count: number): Promise<Attempt[]> {
    const { boss, db } = this;
    const queue = await this.open(name);
    const connection = new BossConnection(db);
    const taken = await boss.fetch(queue, { batchSize: count, includeMetadata: true, ...connection.options });
    if (connection.failure !== undefined) throw connection.failure;
    return taken.map(({ id, data, retryCount }) => {
      const job = jobFrom(data as Row);
      return {
        job,
        number: retryCount + 1,
        complete: () => this.complete(queue, id),
        postpone: async (message) => void (await boss.fail(queue, id, { message }, connection.options)),
        giveUp: (error) =>
          inTransaction(db, async (trx) => {
            await run(
              trx,
              db
                .insertInto(FAILED)
                .values({ ...job, error })
                .onConflict((it) => it.doNothing()),
            );
            await boss.complete(queue, [id], {}, new BossConnection(trx).options);
          }),
      };
    });
  }

  async failed(): Promise<FailedJob[]> {
    return (await run(this.db, this.db.selectFrom(FAILED).selectAll().orderBy('id'))).map(failedJobFrom);
  }

  retry(id: string): Promise<boolean> {
    return inTransaction(this.db, async (trx) => {
      const [row] = await run(trx, this.db.deleteFrom(FAILED).where('id', '=', id).returningAll());
      if (row !== undefined) await this.add(trx, jobFrom(row), 0);
      return row !== undefined;
    });
  }

  /** Jobs that end together share one statement, as its commit costs more than a short job does. */
  private async complete(queue: string, id: string): Promise<void> {
    const { boss, db, succeeded } = this;
    let batch = succeeded.get(queue);
    if (batch === undefined) {
      const ids: string[] = [];
      const stored = new Promise<void>(soon).then(() => {
        succeeded.delete(queue);
        return boss.complete(queue, ids, {}, new BossConnection(db).options);
      });
      batch = { ids, stored };
      succeeded.set(queue, batch);
    }
    batch.ids.push(id);
    await batch.stored;
  }

  /** Asks on the pool, as a transaction may be another tenant's, or have set a `search_path` of its own. */
  private locate(): Promise<void> {
    const ask = async (): Promise<void> => {
      this.schema = await this.searched?.locate(this.db);
    };
    this.lookup ??= ask().finally(() => {
      this.lookup = undefined;
    });
    return this.lookup;
  }

  /** The name of a timeout has the schema of its own table already. */
  private async fullName(name: string, holdsConnection: boolean): Promise<string> {
    if (this.searched === undefined || name.startsWith('volute:')) return name + this.suffix;
    if (this.schema === undefined) await (holdsConnection ? impatiently(this.locate()) : this.locate());
    return nameIn(name, this.schema);
  }

  /** Creates the queue of a name if need be. Two processes that create queues at once can deadlock. */
  private async open(name: string, holdsConnection = false): Promise<string> {
    const { boss, created } = this;
    const queue = queueFor(await this.fullName(name, holdsConnection));
    const create = async (): Promise<unknown> => (await boss.getQueue(queue)) ?? boss.createQueue(queue);
    if (!created.has(queue)) created.set(queue, retrying(CREATION_RETRIES, create));
    await created.get(queue)?.catch((error) => {
      created.delete(queue);
      throw error;
    });
    return queue;
  }
}
