import { type QueryExecutor, sql } from 'kysely';
import { Ambient } from '../machine/runtime/ambient';
import { undoActions } from '../plugin';
import type { Database } from './database';

/** Work in memory that waits for the fate of a database transaction. */
export interface Pending {
  commit(): Promise<void>;
  undo(): void;
  hasCallbacks(): boolean;
}

/** The savepoint whose work has led to the code that is running. */
let ambient: Ambient<Unit> | undefined;
let savepoints = 0;

const RUNNING = ['executeQuery', 'provideConnection'] as const;
const DERIVING = ['withPlugin', 'withPlugins', 'withPluginAtFront', 'withoutPlugins'] as const;
/** The executor of a transaction carries its unit, under a key that every copy of volute knows. */
const UNIT = Symbol.for('volute.unit');

/** The unit that a transaction, or one that it was derived from, was given to. */
export function unitBehind(trx: Database): Unit | undefined {
  const unit: Unit | undefined = Reflect.get(trx.getExecutor(), UNIT);
  return unit?.current();
}

/** A transaction or a savepoint of ours, and what waits for it. */
export class Unit<Visit = unknown> {
  readonly pending: Pending[] = [];
  /** The transition that it is making. */
  visit: Visit | undefined = undefined;
  private isOver = false;
  private inLine = 0;
  private lastInLine: Promise<unknown> = Promise.resolve();

  /** A unit that `isForeign` stands for a transaction that the user has opened. It only serves to take turns. */
  constructor(
    readonly trx: Database,
    readonly isForeign = false,
    private readonly outer?: Unit,
  ) {
    this.claim(trx.getExecutor());
  }

  /** The transitions that this unit is part of, outermost first. */
  get visits(): Visit[] {
    const own = this.visit === undefined ? [] : [this.visit];
    return [...((this.outer?.visits ?? []) as Visit[]), ...own];
  }

  /** The innermost unit that the running code belongs to: this one, or a savepoint in it that led here. */
  current(): Unit {
    const inner = ambient?.value?.open();
    return (inner?.isWithin(this) ? inner : this.open()) as Unit;
  }

  /** Runs `work` in a savepoint of this unit. */
  async attempt<R>(work: () => Promise<R>): Promise<R> {
    const name = sql.raw(`volute${++savepoints}`);
    const pendingCount = this.pending.length;
    await sql`savepoint ${name}`.execute(this.trx);
    try {
      const result = await work();
      await sql`release savepoint ${name}`.execute(this.trx);
      return result;
    } catch (error) {
      this.undoFrom(pendingCount);
      // If this fails, the whole transaction is lost already, and the first error says why.
      await sql`rollback to savepoint ${name}`.execute(this.trx).catch(() => {});
      throw error;
    }
  }

  /** Runs `work` as a unit of its own, in a savepoint, on `trx`: an object that nobody else has. */
  nest<R>(trx: Database, work: (unit: Unit) => Promise<R>): Promise<R> {
    const inner = new Unit(trx, false, this);
    const scope = ambient ?? new Ambient<Unit>();
    ambient = scope;
    return this.inTurn(async () => {
      try {
        const result = await scope.during(inner, () => inner.attempt(() => work(inner)));
        if (!this.isForeign) this.pending.push(...inner.pending);
        return result;
      } finally {
        inner.isOver = true;
      }
    });
  }

  undoFrom(count: number): void {
    undoActions(this.pending, count);
  }

  private open(): Unit {
    return this.isOver ? (this.outer as Unit).open() : this;
  }

  private isWithin(unit: Unit): boolean {
    return this === unit || Boolean(this.outer?.isWithin(unit));
  }

  private inTurn<R>(work: () => Promise<R>): Promise<R> {
    this.inLine++;
    const turn = this.lastInLine.then(work).finally(() => this.inLine--);
    this.lastInLine = turn.catch(() => {});
    return turn;
  }

  /**
   * A statement that ran inside somebody else's savepoint would be rolled back with that, so it waits its turn.
   * Kysely's plug-ins cannot delay a statement, so this is done on the executor, and on those derived from it.
   */
  claim(executor: QueryExecutor): QueryExecutor {
    const own = Object.getPrototypeOf(executor) as QueryExecutor;
    const unclaimed = own.withPlugins.call(executor, []);
    for (const name of RUNNING) {
      executor[name] = (...args: unknown[]): Promise<never> => {
        const run = (): Promise<never> => Reflect.apply(unclaimed[name], unclaimed, args);
        const unit = this.current();
        return unit.inLine === 0 || !ambient?.isKnown ? run() : unit.inTurn(run);
      };
    }
    for (const name of DERIVING) {
      executor[name] = (...args: unknown[]) => this.claim(Reflect.apply(own[name], executor, args));
    }
    return Object.assign(executor, { [UNIT]: this });
  }
}
