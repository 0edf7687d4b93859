import type { CompiledQuery, DatabaseConnection, QueryResult } from 'kysely';
import { VoluteError } from '../../values/errors';
import { codeOf, type Database, soon } from '../database';
import { discardIfLost, unlogged } from './pool';

// postgres.js tells of a lost connection only through a statement that is under way. It later opens the same connection
// again for somebody else, so the rest of a transaction would run outside that transaction. Until then, a statement on
// that connection ends the process.

const [MIN_SLEEP_MS, MAX_SLEEP_MS] = [1, 20];
const IDLE_LIMIT =
  "1000 * extract(epoch from cast(current_setting('idle_in_transaction_session_timeout') as interval))";
const IN_FAILED_TRANSACTION = '25P02';

/** Keeps a statement under way on a connection whenever its user has none, and refuses all statements after a loss. */
export class Heartbeat {
  private failure: Error | undefined = undefined;
  /** The user's statements that have been asked for and have not ended. */
  private running = 0;
  private beating: Promise<void> | undefined = undefined;
  private repair: Promise<void> | undefined = undefined;
  private isStopped = false;
  /** A `begin` waits for the statement after it, as a heartbeat in between would rule out `set transaction`. */
  private begin: CompiledQuery | undefined = undefined;
  private readonly own: Pick<DatabaseConnection, 'executeQuery' | 'streamQuery'>;

  /** `pool` is the Kysely that the connection came from. */
  constructor(
    private readonly pool: Database,
    private readonly connection: DatabaseConnection,
  ) {
    const { executeQuery, streamQuery } = connection;
    const heartbeat = this;
    this.own = { executeQuery, streamQuery };
    connection.executeQuery = (...args) => this.execute(args);
    connection.streamQuery = async function* stream<R>(...args: Parameters<typeof streamQuery>) {
      await heartbeat.execute(undefined);
      yield* streamQuery.apply(connection, args) as AsyncIterableIterator<QueryResult<R>>;
    };
    this.rest();
  }

  async stop(): Promise<void> {
    this.isStopped = true;
    await this.beating;
    await this.repair;
    if (this.failure === undefined) Object.assign(this.connection, this.own);
  }

  /** With no statement, it only makes the connection ready for one. */
  private async execute<R>(
    args: Parameters<DatabaseConnection['executeQuery']> | undefined,
  ): Promise<QueryResult<R>> {
    const { connection, begin } = this;
    this.running++;
    try {
      await this.beating;
      if (this.failure !== undefined) throw this.failure;
      this.begin = args?.[0].sql === 'begin' ? args[0] : undefined;
      if (begin !== undefined) await this.own.executeQuery.call(connection, begin);
      if (args === undefined || this.begin !== undefined) return { rows: [] };
      return (await this.own.executeQuery.apply(connection, args)) as QueryResult<R>;
    } catch (error) {
      if (!this.hasLost(error)) throw error;
      // The server has rolled back, and an error here would hide the one that has led to the rollback.
      if (args?.[0].sql === 'rollback') return { rows: [] };
      throw this.failure;
    } finally {
      this.running--;
      this.rest();
    }
  }

  /** A socket closes in a later phase of the event loop than that of `setImmediate`, so no loss falls in between. */
  private rest(): void {
    soon(() => {
      if (!this.isIdle) return;
      this.beating ??= this.beat().finally(() => {
        this.beating = undefined;
      });
    });
  }

  private get isIdle(): boolean {
    return this.running === 0 && !this.isStopped && this.failure === undefined;
  }

  /** The next statement has to wait for the sleep, so that is short beside the time that has passed. */
  private async beat(): Promise<void> {
    const start = performance.now();
    for (let limit = 0, canSelect = true; this.isIdle; ) {
      const idle = performance.now() - start;
      const seconds = Math.min(Math.max(idle / 20, MIN_SLEEP_MS), MAX_SLEEP_MS) / 1000;
      // The server never sees the session idle, so its limit on that is kept here.
      const isOverdue = limit > 0 && idle > limit && this.begin === undefined;
      const call = isOverdue ? 'pg_terminate_backend(pg_backend_pid())' : `pg_sleep(${seconds.toFixed(3)})`;
      try {
        const { rows } = await unlogged(this.connection, canSelect ? `select ${IDLE_LIMIT}, ${call}` : ';');
        limit = Number(Object.values(rows[0] ?? {})[0] ?? 0);
      } catch (error) {
        canSelect &&= codeOf(error) !== IN_FAILED_TRANSACTION;
        this.hasLost(error);
      }
    }
  }

  private hasLost(cause: unknown): boolean {
    this.repair ??= discardIfLost(this.pool, this.connection, cause);
    if (this.failure === undefined && this.repair !== undefined) {
      const message = `The connection to the database was lost during a transaction (${codeOf(cause)}).`;
      this.failure = Object.assign(new VoluteError(message, { cause }), { code: codeOf(cause) });
    }
    return this.failure !== undefined;
  }
}
