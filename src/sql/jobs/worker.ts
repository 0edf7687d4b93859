import { show } from '../../values/show';
import { pause, soon } from '../database';
import type { Attempt, Queue } from './queue';

/**
 * The second argument of a job's handler.
 *
 * @example
 * await jobs.work({
 *   receipt: (order: { id: number }, { id, signal }) => mail.send(order, { idempotencyKey: id, signal }),
 * });
 */
export interface JobContext {
  /** The id of the job, which is the same at each attempt. */
  readonly id: string;
  /** The number of this attempt, counted from 1. */
  readonly attempt: number;
  /** Aborts when the lease ends, as another worker may then take the job over. */
  readonly signal: AbortSignal;
}

export type Handler = (payload: never, context: JobContext) => unknown;

const [MIN_PAUSE_MS, MAX_PAUSE_MS] = [20, 1000];
const LEASE_ENDED = 'The lease ended before the job did.';

/** PostgreSQL's text cannot hold a NUL. */
const messageOf = (error: unknown): string =>
  (error instanceof Error ? error.message || error.name : show(error)).replaceAll('\0', '');

/** Takes jobs and runs them, some at a time. */
export class Worker {
  /** The jobs whose outcome has not been stored yet. */
  private readonly running = new Set<Promise<void>>();
  /** Those of them whose handler is still at work. */
  private readonly busy = new Set<Attempt>();
  private readonly loop: Promise<void>;
  private isStopped = false;
  /** Counts the looks for jobs. Each starts at another name, so that no name starves the others. */
  private turn = 0;
  private wake: () => void = () => {};

  /** `handlers` is asked each time, as a store may be made after the worker. `refresh` runs between two looks for jobs. */
  constructor(
    private readonly queue: Queue,
    private readonly handlers: () => (readonly [name: string, handler: Handler])[],
    private readonly refresh: (report: (error: unknown) => void) => Promise<void>,
    private readonly concurrency: number,
    private readonly onError: (error: unknown) => void,
  ) {
    this.loop = this.work();
  }

  readonly stop = async (): Promise<void> => {
    this.isStopped = true;
    this.wake();
    await this.loop;
    await Promise.all(this.running);
  };

  /** The next jobs are taken while the outcomes of the last are being stored, but no further ahead than that. */
  private get free(): number {
    return Math.min(this.concurrency - this.busy.size, 2 * this.concurrency - this.running.size);
  }

  private async work(): Promise<void> {
    for (let ms = 0; !this.isStopped; ) {
      const hasTaken = await this.takeJobs();
      ms = hasTaken ? 0 : Math.min(Math.max(2 * ms, MIN_PAUSE_MS), MAX_PAUSE_MS);
      if (!this.isStopped) await this.rest(this.free > 0 ? ms : MAX_PAUSE_MS);
      if (!this.isStopped) await this.refresh(this.report);
    }
  }

  /** Ends early when a job does. SQLite answers without a turn of the event loop, so even a pause of 0 gives it one. */
  private rest(ms: number): Promise<void> {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, ms);
      this.wake = () => {
        clearTimeout(timer);
        soon(resolve);
      };
      if (ms === 0) this.wake();
    });
  }

  private async takeJobs(): Promise<boolean> {
    const handlers = this.handlers();
    const first = this.turn++ % handlers.length;
    let hasTaken = false;
    for (const [name, handler] of [...handlers.slice(first), ...handlers.slice(0, first)]) {
      const { free } = this;
      if (free === 0 || this.isStopped) break;
      const attempts = await this.queue.take(name, free).catch((error) => void this.report(error));
      for (const attempt of attempts ?? []) this.start(attempt, handler);
      hasTaken ||= Boolean(attempts?.length);
    }
    return hasTaken;
  }

  private start(attempt: Attempt, handler: Handler): void {
    this.busy.add(attempt);
    const run = this.run(attempt, handler)
      .catch(this.report)
      .finally(() => {
        this.running.delete(run);
        this.release(attempt);
      });
    this.running.add(run);
  }

  private release(attempt: Attempt): void {
    this.busy.delete(attempt);
    this.wake();
  }

  /** A handler that outlasts its lease is waited for no longer, and only its success still counts. */
  private async run(attempt: Attempt, handler: Handler): Promise<void> {
    const { job, number } = attempt;
    if (number > job.retries + 1) return attempt.giveUp(LEASE_ENDED);
    const controller = new AbortController();
    const { signal } = controller;
    const timer = setTimeout(() => controller.abort(new Error(LEASE_ENDED)), job.lease);
    const leaseEnd = new Promise((resolve) => signal.addEventListener('abort', resolve));
    const call = async (): Promise<unknown> =>
      handler(JSON.parse(job.payload) as never, { id: job.id, attempt: number, signal });
    const end = number > job.retries ? attempt.giveUp : attempt.postpone;
    const deadline = performance.now() + job.lease;
    const outcome = call()
      .finally(() => {
        clearTimeout(timer);
        this.release(attempt);
      })
      .then(
        () => this.record(attempt.complete, deadline),
        (error) => (signal.aborted ? undefined : this.record(() => end(messageOf(error)), deadline)),
      );
    await Promise.race([outcome, leaseEnd]);
  }

  /** A job whose outcome is not stored runs again, so that is tried for as long as the lease lasts. */
  private async record(store: () => Promise<void>, deadline: number): Promise<void> {
    for (let ms = MIN_PAUSE_MS; ; ms = Math.min(2 * ms, MAX_PAUSE_MS)) {
      try {
        return await store();
      } catch (error) {
        this.report(error);
        if (this.isStopped || performance.now() + ms > deadline) return;
        await pause(ms);
      }
    }
  }

  /** A listener that throws must not end the worker. */
  private readonly report = (error: unknown): void => {
    try {
      this.onError(error);
    } catch (thrown) {
      console.error('volute/sql: the onError of a worker has thrown.', thrown);
    }
  };
}
