import { type Kysely, sql } from 'kysely';
import {
  aFunction,
  aName,
  anObject,
  anything,
  check,
  checkOptions,
  type Expectation,
} from '../../values/checks';
import { type Duration, millisecondsOf } from '../../values/duration';
import { UsageError } from '../../values/errors';
import { quote } from '../../values/show';
import { asDatabase, type Database, isPostgres } from '../database';
import { toExactJson } from '../json';
import { migrating } from '../migrations';
import { aCount } from '../options';
import { type Boss, BossQueue } from './boss-queue';
import { JOB_STORE, JobStore } from './job-store';
import type { FailedJob, Policy, Queue } from './queue';
import { SqliteQueue } from './sqlite-queue';
import { type Handler, Worker } from './worker';

export interface JobsOptions {
  /** On PostgreSQL: your pg-boss, which has been started on the same database. */
  readonly boss?: Boss;
  /** How many further attempts a job gets. The default is 5. */
  readonly retries?: number;
  /** The pause before the second attempt, which then doubles. The default is `'10s'`. */
  readonly backoff?: Duration;
  /** How long an attempt may take, before another worker may take the job over. The default is `'5m'`. */
  readonly lease?: Duration;
}

export interface WorkOptions {
  /** How many jobs run at once. The default is 1. */
  readonly concurrency?: number;
  /** Takes the errors of the database, after which the worker goes on. The default logs them. */
  readonly onError?: (error: unknown) => void;
}

/** Work that is stored with a transaction, and done after it. Its methods work when destructured. */
export interface Jobs {
  /** Creates what the jobs need. The `migrate` of a store that has them does so too. */
  migrate(): Promise<void>;
  /** Stores a job if and only if the transaction commits. It gives the job's id. */
  add<DB>(
    transaction: Kysely<DB>,
    name: string,
    payload: unknown,
    options?: { readonly delay?: Duration },
  ): Promise<string>;
  /** Runs the jobs that have a handler, and the timeouts of the stores that have these jobs. `stop` waits for what is running. */
  work(
    handlers: Readonly<Record<string, Handler>>,
    options?: WorkOptions,
  ): Promise<{ stop(): Promise<void> }>;
  /** The jobs that have used up their attempts. */
  failed(): Promise<FailedJob[]>;
  /** Gives a failed job all its attempts again. */
  retry(id: string): Promise<void>;
}

/** pg-boss takes none of a day or more. */
const MAX_LEASE_MS = 23 * 3_600_000;
const MAX_BACKOFF_MS = 30 * 86_400_000;
const MAX_DELAY_MS = 1000 * 365 * 86_400_000;

const aBoss: Expectation = [
  'a pg-boss',
  (value) => typeof (value as Partial<Boss> | null)?.send === 'function',
];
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
 * Creates a queue of jobs in the database that your rows are in.
 *
 * @example const jobs = createJobs(db, { boss });
 */
export function createJobs<DB>(kysely: Kysely<DB>, options: JobsOptions = {}): Jobs {
  const db = asDatabase(kysely);
  checkOptions('createJobs()', options, { boss: aBoss, retries: aCount, backoff: anything, lease: anything });
  const queue = queueOn(db, options.boss);
  const migrate = (): Promise<void> =>
    migrating(db, async (locked) => {
      for (const statement of queue.migrationSql()) await sql.raw(statement).execute(locked);
    });
  const store = new JobStore(queue, policyOf(options), migrate);
  const jobs: Jobs = {
    migrate,
    async add(transaction, name, payload, given = {}) {
      check('The name of a job', name, aJobName);
      checkOptions('add()', given, { delay: anything });
      const delay = durationOf('add(): delay', given.delay ?? 0, 0, MAX_DELAY_MS);
      return store.add(
        asDatabase(transaction),
        name,
        toExactJson(payload, `The payload of ${quote(name)}`),
        delay,
      );
    },
    async work(handlers, given = {}) {
      check('The first argument of work()', handlers, anObject);
      checkOptions('work()', given, { concurrency: aConcurrency, onError: aFunction });
      const own = Object.entries(handlers);
      for (const [name, handler] of own) {
        check('The name of a job', name, aJobName);
        check(`The handler of ${quote(name)}`, handler, aFunction);
      }
      // Tables that are missing are an error of this call, and not one in a log.
      await queue.retry('');
      const { concurrency = 1, onError = logFailure } = given;
      const { stop } = new Worker(queue, () => [...own, ...store.timeouts], concurrency, onError);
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
