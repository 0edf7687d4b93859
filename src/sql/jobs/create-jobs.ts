import { type Kysely, sql, type Transaction } from 'kysely';
import { aFunction, aName, anything, check, checkOptions, type Expectation } from '../../values/checks';
import { type Duration, millisecondsOf } from '../../values/duration';
import { UsageError } from '../../values/errors';
import { kindOf } from '../../values/kinds';
import { quote } from '../../values/show';
import { asDatabase, type Database, isPostgres } from '../database';
import { toExactJson } from '../json';
import { migrating } from '../migrations';
import { aCount } from '../options';
import { unitOf } from '../unit-of-work';
import { type Boss, BossQueue } from './boss-queue';
import { JOB_STORE, JobStore, MAX_DELAY_MS } from './job-store';
import type { FailedJob, Policy, Queue } from './queue';
import { SqliteQueue } from './sqlite-queue';
import { type Handler, Worker } from './worker';

/**
 * Says how jobs are tried. A job keeps the options of the process that added it.
 *
 * @example const jobs = createJobs(db, { boss, retries: 10, backoff: '30s', lease: '2m' });
 */
export interface JobsOptions {
  /** Your pg-boss, version 10 or later, started on the same database. PostgreSQL needs it, and SQLite refuses it. */
  readonly boss?: Boss;
  /** How many more attempts a job gets after its first. The default is 5. */
  readonly retries?: number;
  /**
   * The least pause before the second attempt. It then doubles, up to 15 times. The default is `'10s'`, and the most is
   * 30 days. pg-boss rounds it up to whole seconds, and makes each pause up to twice as long at random.
   */
  readonly backoff?: Duration;
  /**
   * How long an attempt may take before another worker may take the job over. The default is `'5m'`, and the most is
   * 23 hours. pg-boss rounds it up to whole seconds.
   */
  readonly lease?: Duration;
}

/**
 * The options of one worker.
 *
 * @example const worker = await jobs.work({ receipt }, { concurrency: 8, onError: (error) => logger.warn(error) });
 */
export interface WorkOptions {
  /** How many jobs run at once. The default is 1. */
  readonly concurrency?: number;
  /** Takes the errors of the database, after which the worker goes on. The default logs them. */
  readonly onError?: (error: unknown) => void;
}

/**
 * A queue of work that is stored with a transaction, and done after its commit. Its methods work when destructured.
 *
 * @example
 * await transaction(db, (trx) => jobs.add(trx, 'receipt', { id: 42 }));
 * const worker = await jobs.work({ receipt: ({ id }: { id: number }) => sendReceipt(id) });
 */
export interface Jobs {
  /** Creates the table that the jobs need. The `migrate` of a store that has these jobs does so too. */
  migrate(): Promise<void>;
  /**
   * Adds a job, which is stored if and only if the transaction commits, and gives its id. In a hook, always pass
   * `transactionOf(transition)`. Outside any transaction you can pass `db`, and the job is stored at once. The payload
   * must be a JSON value, so a Date is refused. The name must not start with `volute:`. With a `delay`, the job waits at
   * least that long.
   *
   * @example await jobs.add(transactionOf(transition), 'reminder', { id: 42 }, { delay: '1h' });
   */
  add<DB>(
    transaction: Kysely<DB> | Transaction<DB>,
    name: string,
    payload: unknown,
    options?: { readonly delay?: Duration },
  ): Promise<string>;
  /**
   * Starts a worker. It runs the jobs whose name has a handler, and the timeouts of the stores that have these jobs.
   * Its `stop` waits for each running job to return, or for that job's lease to end.
   *
   * @example
   * const worker = await jobs.work({ receipt }, { concurrency: 4 });
   * await worker.stop();
   */
  work<Name extends string>(
    handlers: Readonly<Record<Name, Handler>>,
    options?: WorkOptions,
  ): Promise<{ stop(): Promise<void> }>;
  /** Gives the jobs that have used up their attempts. */
  failed(): Promise<FailedJob[]>;
  /** Gives a failed job all its attempts again. It throws a `UsageError` if no failed job has that id. */
  retry(id: string): Promise<void>;
}

/** pg-boss takes none of a day or more. */
const MAX_LEASE_MS = 23 * 3_600_000;
const MAX_BACKOFF_MS = 30 * 86_400_000;

const aBoss: Expectation = [
  'a pg-boss',
  (value) => typeof (value as Partial<Boss> | null)?.send === 'function',
];
const aPlainObject: Expectation = ['a plain object of functions', (value) => kindOf(value) === 'object'];
const aConcurrency: Expectation = ['a whole number, 1 or more', (value) => aCount[1](value) && value !== 0];
const aJobName: Expectation = [
  'a name that does not start with "volute:"',
  (value) => aName[1](value) && !/^volute:|\0/.test(value as string),
];

function durationOf(what: string, given: Duration, least: number, most: number): number {
  const ms = millisecondsOf(what, given);
  if (ms >= least && ms <= most) return ms;
  throw new UsageError(`${what} must be from ${least} ms to ${most / 3_600_000} hours, not ${given}.`);
}

function policyOf({ retries = 5, backoff = '10s', lease = '5m' }: JobsOptions): Policy {
  return {
    retries: Math.min(retries, 2 ** 30),
    backoff: durationOf('createJobs(): backoff', backoff, 0, MAX_BACKOFF_MS),
    lease: durationOf('createJobs(): lease', lease, 1, MAX_LEASE_MS),
  };
}

function queueOn(db: Database, boss: Boss | undefined): Queue {
  if (isPostgres(db) === (boss !== undefined)) return boss ? new BossQueue(db, boss) : new SqliteQueue(db);
  throw new UsageError(
    boss
      ? 'createJobs() takes no boss on SQLite, where jobs are a table in the same file.'
      : 'On PostgreSQL, jobs run on pg-boss. Start one, and write createJobs(db, { boss }).',
  );
}

function logFailure(error: unknown): void {
  console.error('volute/sql: a worker could not reach its jobs, and will try again.', error);
}

/**
 * Creates a queue of jobs in the database that your rows are in. On SQLite it is a table in the same file. On PostgreSQL
 * it runs on pg-boss.
 *
 * @example const jobs = createJobs(db, { boss });
 */
export function createJobs<DB>(kysely: Kysely<DB>, options: JobsOptions = {}): Jobs {
  const db = asDatabase(kysely);
  checkOptions('createJobs()', options, { boss: aBoss, retries: aCount, backoff: anything, lease: anything });
  const queue = queueOn(db, options.boss);
  const migrate = async (): Promise<void> => {
    await migrating(db, async (locked) => {
      for (const statement of queue.migrationSql()) await sql.raw(statement).execute(locked);
    });
    await queue.afterMigration?.();
  };
  const store = new JobStore(queue, policyOf(options), migrate);
  const jobs: Jobs = {
    migrate,
    async add(transaction, name, payload, given = {}) {
      const trx = asDatabase(transaction);
      check('The name of a job', name, aJobName);
      checkOptions('add()', given, { delay: anything });
      const delay = durationOf('add(): delay', given.delay ?? 0, 0, MAX_DELAY_MS);
      const added = store.add(trx, name, toExactJson(payload, `The payload of ${quote(name)}`), delay);
      const unit = unitOf(trx);
      if (unit?.isExternal === false) unit.waitFor(added);
      return added;
    },
    async work(handlers, given = {}) {
      check('The first argument of work()', handlers, aPlainObject);
      checkOptions('work()', given, { concurrency: aConcurrency, onError: aFunction });
      const own = Object.entries<Handler>(handlers);
      for (const [name, handler] of own) {
        check('The name of a job', name, aJobName);
        check(`The handler of ${quote(name)}`, handler, aFunction);
      }
      // Tables that are missing are an error of this call, and not one in a log.
      await queue.retry('');
      // The worker tries again after a failure, and reports it then.
      await store.locateStores(() => {});
      const { concurrency = 1, onError = logFailure } = given;
      const { stop } = new Worker(
        queue,
        () => [...own, ...store.timeouts],
        (report) => store.locateStores(report),
        concurrency,
        onError,
      );
      return { stop };
    },
    failed: () => queue.failed(),
    async retry(id) {
      check('The argument of retry()', id, aName);
      if (!(await queue.retry(id))) throw new UsageError(`No failed job has the id ${quote(id)}.`);
    },
  };
  return Object.assign(jobs, { [JOB_STORE]: store });
}
