import { sql } from 'kysely';
import type { Database, Row } from '../database';
import { Statement } from '../statement';
import { createJobTable, failedJobFrom, jobFrom, run } from './job-table';
import type { Attempt, FailedJob, Job, Queue } from './queue';

const TABLE = 'volute_jobs';
/** The backoff doubles so many times, as pg-boss's does. */
const MAX_DOUBLINGS = 15;

/** Jobs in one table. `due` is when a job may be taken: for one that is running, the end of its lease. A failed one has none. */
export class SqliteQueue implements Queue {
  private readonly insert = new Statement<Row>((db, row) => db.insertInto(TABLE).values(row));

  constructor(private readonly db: Database) {}

  migrationSql(): string[] {
    const { db } = this;
    const table = createJobTable(db, TABLE)
      .addColumn('attempts', 'integer', (column) => column.notNull())
      .addColumn('due', 'double precision');
    const index = db.schema.createIndex(`${TABLE}_due`).ifNotExists().on(TABLE).columns(['name', 'due']);
    // SQLite wants the schema on the name of an index, and Kysely puts it on the table.
    return [
      table.compile().sql,
      index.compile().sql.replace(/("\w+") on ((?:"(?:[^"]|"")*"\.)?)/, '$2$1 on '),
    ];
  }

  async add(trx: Database, job: Job, delay: number): Promise<void> {
    await run(trx, this.insert.with(this.db, { ...job, attempts: 0, due: Date.now() + delay }));
  }

  async take(name: string, count: number): Promise<Attempt[]> {
    const { db } = this;
    const due = db.selectFrom(TABLE).select('id').where('name', '=', name).where('due', '<=', Date.now());
    // An idle worker only reads, and so takes no lock.
    if ((await run(db, due.limit(1))).length === 0) return [];
    const claim = db
      .updateTable(TABLE)
      // The wait for the write lock must not count against the lease.
      .set({ attempts: sql`attempts + 1`, due: sql`(julianday('now') - 2440587.5) * 86400000 + lease` })
      .where('id', 'in', due.orderBy('due').limit(count))
      .returningAll();
    return (await run(db, claim)).map((row) => this.attemptFrom(row));
  }

  async failed(): Promise<FailedJob[]> {
    const query = this.db.selectFrom(TABLE).selectAll().where('due', 'is', null).orderBy('id');
    return (await run(this.db, query)).map(failedJobFrom);
  }

  async retry(id: string): Promise<boolean> {
    const update = this.db
      .updateTable(TABLE)
      .set({ attempts: 0, due: Date.now(), error: null })
      .where('id', '=', id)
      .where('due', 'is', null)
      .returning('id');
    return (await run(this.db, update)).length > 0;
  }

  private attemptFrom(row: Row): Attempt {
    const { db } = this;
    const [job, number] = [jobFrom(row), Number(row.attempts)];
    const end = async (due: number | null, error: string): Promise<void> => {
      await run(
        db,
        db.updateTable(TABLE).set({ due, error }).where('id', '=', job.id).where('attempts', '=', number),
      );
    };
    return {
      job,
      number,
      async complete() {
        await run(db, db.deleteFrom(TABLE).where('id', '=', job.id));
      },
      postpone: (error) => end(Date.now() + job.backoff * 2 ** Math.min(number - 1, MAX_DOUBLINGS), error),
      giveUp: (error) => end(null, error),
    };
  }
}
