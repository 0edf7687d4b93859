import { type QueryExecutor, sql } from 'kysely';
import { AsyncContext } from '../machine/internal';
import { undoActions } from '../plugin';
import type { Database } from './database';

/** Work in memory that is committed or undone together with a database transaction. */
export interface Pending {
  commit(): Promise<void>;
  undo(): void;
  hasCallbacks(): boolean;
}

/** The savepoint that the running code was called from, through any number of `await`s. */
let context: AsyncContext<UnitOfWork> | undefined;
let savepoints = 0;

const RUNNING = ['executeQuery', 'provideConnection'] as const;
const DERIVING = ['withPlugin', 'withPlugins', 'withPluginAtFront', 'withoutPlugins'] as const;
/** The executor of a transaction carries its unit, under a key that every copy of volute knows. */
const UNIT = Symbol.for('volute.unit');

/** The unit of work of a Kysely transaction, or of the transaction that it was derived from. */
export function unitOf(trx: Database): UnitOfWork | undefined {
  const unit: UnitOfWork | undefined = Reflect.get(trx.getExecutor(), UNIT);
  return unit?.current();
}

/** A transaction or a savepoint, with the work in memory that depends on its outcome. */
export class UnitOfWork<Locked = unknown> {
  readonly pending: Pending[] = [];
  /** The row on which this unit is making a transition. */
  lockedRow: Locked | undefined = undefined;
  /** Writes that belong to this unit whether or not their caller awaits them. */
  private readonly writes: Promise<unknown>[] = [];
  private hasEnded = false;
  private queueLength = 0;
  private queueTail: Promise<unknown> = Promise.resolve();

  /** `isExternal` marks a transaction that the user has opened. Its unit only makes savepoints run one at a time. */
  constructor(
    readonly trx: Database,
    readonly isExternal = false,
    private readonly outer?: UnitOfWork,
  ) {
    this.takeOver(trx.getExecutor());
  }

  /** The rows that this unit and those around it have locked, outermost first. */
  get lockedRows(): Locked[] {
    const own = this.lockedRow === undefined ? [] : [this.lockedRow];
    return [...((this.outer?.lockedRows ?? []) as Locked[]), ...own];
  }

  /** The innermost open unit of the running code: this one, or the savepoint inside it that the code was called from. */
  current(): UnitOfWork {
    const inner = context?.value?.nearestOpen();
    return (inner?.isWithin(this) ? inner : this.nearestOpen()) as UnitOfWork;
  }

  /** Keeps the unit open until a write has ended. */
  waitFor(write: Promise<unknown>): void {
    this.writes.push(write.catch(() => {}));
  }

  /** Runs `work`, and ends only when the writes that it has started have ended too. */
  async withWrites<R>(work: () => Promise<R>): Promise<R> {
    try {
      return await work();
    } finally {
      while (this.writes.length > 0) await this.writes.pop();
    }
  }

  /** Runs `work` in a savepoint of this unit. */
  async attempt<R>(work: () => Promise<R>): Promise<R> {
    const name = sql.raw(`volute${++savepoints}`);
    const pendingCount = this.pending.length;
    while (this.writes.length > 0) await this.writes.pop();
    await sql`savepoint ${name}`.execute(this.trx);
    try {
      const result = await this.withWrites(work);
      await sql`release savepoint ${name}`.execute(this.trx);
      return result;
    } catch (error) {
      this.undoFrom(pendingCount);
      // If this fails, the whole transaction is lost already, and the first error says why.
      await sql`rollback to savepoint ${name}`.execute(this.trx).catch(() => {});
      throw error;
    }
  }

  /**
   * Runs `work` as a nested unit, in a savepoint. `trx` must be a new Kysely object, as the unit takes over its
   * executor.
   */
  nest<R>(trx: Database, work: (unit: UnitOfWork) => Promise<R>): Promise<R> {
    const inner = new UnitOfWork(trx, false, this);
    const scope = context ?? new AsyncContext<UnitOfWork>();
    context = scope;
    return this.enqueue(async () => {
      try {
        const result = await scope.run(inner, () => inner.attempt(() => work(inner)));
        if (!this.isExternal) this.pending.push(...inner.pending);
        return result;
      } finally {
        inner.hasEnded = true;
      }
    });
  }

  undoFrom(count: number): void {
    undoActions(this.pending, count);
  }

  private nearestOpen(): UnitOfWork {
    return this.hasEnded ? (this.outer as UnitOfWork).nearestOpen() : this;
  }

  private isWithin(unit: UnitOfWork): boolean {
    return this === unit || Boolean(this.outer?.isWithin(unit));
  }

  private enqueue<R>(work: () => Promise<R>): Promise<R> {
    this.queueLength++;
    const turn = this.queueTail.then(work).finally(() => this.queueLength--);
    this.queueTail = turn.catch(() => {});
    return turn;
  }

  /**
   * Makes the statements of an executor, and of those derived from it, wait while another caller's savepoint is open.
   * They would otherwise be rolled back with that savepoint. A Kysely plug-in cannot delay a statement, so the executor
   * is patched.
   */
  takeOver(executor: QueryExecutor): QueryExecutor {
    const own = Object.getPrototypeOf(executor) as QueryExecutor;
    const original = own.withPlugins.call(executor, []);
    for (const name of RUNNING) {
      executor[name] = (...args: unknown[]): Promise<never> => {
        const run = (): Promise<never> => Reflect.apply(original[name], original, args);
        const unit = this.current();
        return unit.queueLength === 0 || !context?.isSupported ? run() : unit.enqueue(run);
      };
    }
    for (const name of DERIVING) {
      executor[name] = (...args: unknown[]) => this.takeOver(Reflect.apply(own[name], executor, args));
    }
    return Object.assign(executor, { [UNIT]: this });
  }
}
