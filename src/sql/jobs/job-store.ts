import { UsageError } from '../../values/errors';
import { quote } from '../../values/show';
import type { Database } from '../database';
import type { Layout } from '../layout';
import type { Policy, Queue } from './queue';
import type { Handler } from './worker';

export const MAX_DELAY_MS = 1000 * 365 * 86_400_000;

/** The side of `Jobs` that stores use. */
export class JobStore {
  /** By the name of their jobs: how each store runs its timeouts. */
  readonly timeouts = new Map<string, Handler>();
  /** By the same name: the layout of the first store that had it. */
  private readonly layouts = new Map<string, Layout>();

  constructor(
    readonly queue: Queue,
    private readonly policy: Policy,
    readonly migrate: () => Promise<void>,
  ) {}

  /** A timeout holds a key and a sequence, which stand for another row or stay in a store that is laid out otherwise. */
  claimTimeouts(name: string, layout: Layout): void {
    const first = this.layouts.get(name) ?? layout;
    this.layouts.set(name, first);
    if (first.key === layout.key && first.historyTable === layout.historyTable) return;
    throw new UsageError(
      `These jobs run the timeouts of ${quote(layout.name)} for a store with another key or historyTable. Use that store, or give this one a name of its own.`,
    );
  }

  /** `payload` is JSON text. It gives the job's id. */
  async add(trx: Database, name: string, payload: string, delay: number): Promise<string> {
    const id = crypto.randomUUID();
    await this.queue.add(trx, { id, name, payload, ...this.policy }, delay);
    return id;
  }
}

/** A key that every copy of volute knows. */
export const JOB_STORE = Symbol.for('volute.jobs');

export function jobStoreOf(jobs: object): JobStore {
  const store: JobStore | undefined = Reflect.get(jobs, JOB_STORE);
  if (store === undefined)
    throw new UsageError('createStore(): jobs must be what createJobs() has returned.');
  return store;
}
