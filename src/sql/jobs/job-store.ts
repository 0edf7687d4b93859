import { UsageError } from '../../values/errors';
import { quote } from '../../values/show';
import type { Database } from '../database';
import type { Layout } from '../layout';
import { nameIn, type SearchedTable } from '../search-path';
import type { Policy, Queue } from './queue';
import type { Handler } from './worker';

export const MAX_DELAY_MS = 1000 * 365 * 86_400_000;

/** A store whose timeouts have no name until the database has said which schema its table is in. */
interface Unlocated {
  readonly db: Database;
  readonly table: SearchedTable;
  readonly handler: Handler;
}

/** The side of `Jobs` that stores use. */
export class JobStore {
  /** By the name of their jobs: how each store runs its timeouts. */
  readonly timeouts = new Map<string, Handler>();
  /** By the name without a schema, and by adapter, which all the Kysely objects of one pool share. */
  private readonly unlocated = new Map<string, Map<object, Unlocated>>();
  /** By the name without a schema: the layout of the first store that had it. */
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

  /** Has workers run the timeouts of a store on `db`. There is a `table` if the `search_path` decides its schema. */
  handleTimeouts(name: string, db: Database, table: SearchedTable | undefined, handler: Handler): void {
    if (table === undefined) this.timeouts.set(name, handler);
    else {
      const stores = this.unlocated.get(name) ?? new Map<object, Unlocated>();
      this.unlocated.set(name, stores.set(db.getExecutor().adapter, { db, table, handler }));
    }
  }

  /** Moves the stores that wait for their schema into `timeouts`. One whose table is not found goes to `report`, and is tried again at the next call. */
  async locateStores(report: (error: unknown) => void): Promise<void> {
    for (const [name, stores] of this.unlocated) {
      for (const [adapter, store] of stores) {
        const schema = await store.table.locate(store.db).catch(report);
        if (typeof schema !== 'string' || stores.get(adapter) !== store) continue;
        stores.delete(adapter);
        this.timeouts.set(nameIn(name, schema), store.handler);
      }
      if (stores.size === 0 && this.unlocated.get(name) === stores) this.unlocated.delete(name);
    }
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
