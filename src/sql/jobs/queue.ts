import type { Database } from '../database';

/** How a job is tried. It is fixed when the job is added. Times are milliseconds. */
export interface Policy {
  readonly retries: number;
  readonly backoff: number;
  readonly lease: number;
}

export interface Job extends Policy {
  readonly id: string;
  readonly name: string;
  /** As JSON text. */
  readonly payload: string;
}

/** A job that a worker has taken, until its lease ends. */
export interface Attempt {
  readonly job: Job;
  /** Counts from 1. */
  readonly number: number;
  complete(): Promise<void>;
  /** Has the job tried again after its backoff. */
  postpone(error: string): Promise<void>;
  /** Puts the job among the failed. */
  giveUp(error: string): Promise<void>;
}

/**
 * A job that has used up its attempts. It is kept until you retry it.
 *
 * @example for (const { id, name, error } of await jobs.failed()) console.log(id, name, error);
 */
export interface FailedJob {
  /** What `add` gave, and what `retry` takes. */
  readonly id: string;
  readonly name: string;
  readonly payload: unknown;
  /** The message of the last error. */
  readonly error: string;
}

/** Where jobs wait. */
export interface Queue {
  migrationSql(): string[];
  /** Called once those statements have run. */
  afterMigration?(): Promise<void>;
  /** Stores a job on the connection of `trx`. */
  add(trx: Database, job: Job, delay: number): Promise<void>;
  /** Up to `count` jobs that are due. */
  take(name: string, count: number): Promise<Attempt[]>;
  failed(): Promise<FailedJob[]>;
  /** Answers whether the job was among the failed. */
  retry(id: string): Promise<boolean>;
}
