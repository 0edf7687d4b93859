import type { Dispatcher, Request, TransitionRecord } from '../machine/internal';
import { hostOf, setQuietly } from '../plugin';
import { UsageError } from '../values/errors';
import { type Fields, isObject } from '../values/kinds';
import { quote, show } from '../values/show';
import { type StateConditions, stateConditions } from './conditions';
import { asDatabase, type Database, isContention, retrying } from './database';
import { ConflictError } from './errors';
import { HistoryRows, type IdempotencyRecord, type StoredTransition } from './history-rows';
import { jobStoreOf } from './jobs/job-store';
import { toJson } from './json';
import type { Layout } from './layout';
import { LockedRow, type StateColumn } from './locked-row';
import { Mapping } from './mapping';
import { checkFormat, FORMAT_VERSION } from './migrations';
import type { StoreOptions, TransitionOptions } from './options';
import { checkKey, type Key, type Loaded, Rows } from './rows';
import { SearchedTable } from './search-path';
import { type RowBases, StoredBaseValues } from './stored-base-values';
import { type Stay, StoredTimeouts, stayOf } from './stored-timeouts';
import { inUnit } from './transactions';
import type { Pending, UnitOfWork } from './unit-of-work';

interface Options extends TransitionOptions<Record<string, Fields>, string>, Pick<Stay, 'round'> {
  /** For a timeout: asked once the rules have caught up with the row. If it says no, only their work is stored. */
  readonly isDue?: (object: object) => boolean;
}
type Fired = StoredTransition & { readonly result: unknown };

/** The state columns of all stores in this program: by database, by table, and by column name. */
const stateColumns = new WeakMap<object, Map<string, Map<string, StateColumn>>>();

const NAME_THE_SCHEMA =
  'To run its timeouts, make its store on db.withSchema(…), or on a db whose connections all find it.';

function logFailure(error: unknown): void {
  console.error('volute/sql: a transition is stored, but what was to follow its commit has failed.', error);
}

/** Makes transitions of rows: lock and load, run the machine, and write, in one transaction. */
export class StoredMachine implements StateColumn {
  readonly rows: Rows;
  readonly history: HistoryRows;
  readonly mapping: Mapping;
  readonly conditions: StateConditions;
  readonly timeouts: StoredTimeouts | undefined;
  readonly baseValues: StoredBaseValues | undefined;
  /** Identifies the table, after the schema and the plug-ins have been applied to its name. */
  private readonly table: string;
  /** The state columns of the table, this one included. */
  private readonly neighbours: Map<string, StateColumn>;
  /** The stored format, as it was when last checked. */
  private format: number | undefined = undefined;

  constructor(
    private readonly db: Database,
    readonly dispatcher: Dispatcher,
    readonly layout: Layout,
    private readonly options: StoreOptions<object>,
  ) {
    this.rows = new Rows(layout, SearchedTable.of(db, layout.qualified(layout.table), NAME_THE_SCHEMA));
    this.history = new HistoryRows(layout);
    this.mapping = new Mapping(dispatcher.definition, layout, options);
    this.baseValues =
      options.engine && new StoredBaseValues(hostOf(options.engine), layout, this.rows, this.mapping);
    this.table = db.selectFrom(layout.qualified(layout.table)).selectAll().compile().sql;
    this.conditions = stateConditions(
      dispatcher.definition,
      layout.table,
      layout.column,
      this.mapping.storedAs,
    );
    const jobName = `volute:timeout ${layout.name} of ${this.table.replace('select * from ', '')}`;
    const jobs = options.jobs && dispatcher.definition.hasTimeouts ? jobStoreOf(options.jobs) : undefined;
    jobs?.claimTimeouts(jobName, layout);
    this.timeouts = jobs && new StoredTimeouts(jobs, jobName, this);
    const { adapter } = db.getExecutor();
    const tables = stateColumns.get(adapter) ?? new Map<string, Map<string, StateColumn>>();
    this.neighbours = (tables.get(this.table) ?? new Map<string, StateColumn>()).set(layout.column, this);
    stateColumns.set(adapter, tables.set(this.table, this.neighbours));
  }

  readonly now = (): Date => this.dispatcher.now(this.options.engine && hostOf(this.options.engine));

  keyOf(target: unknown): Key {
    return checkKey(isObject(target) ? this.mapping.keyOf(target) : target);
  }

  async checkFormatOnce(db: Database): Promise<void> {
    this.format ??= await checkFormat(db, this.layout);
  }

  /** Format 1 has no base values. Another process may migrate it at any time, so it is checked again each time. */
  async basesOf(db: Database, loaded: Loaded, object: object): Promise<RowBases | undefined> {
    if (this.baseValues === undefined) return undefined;
    if (this.format !== FORMAT_VERSION) this.format = await checkFormat(db, this.layout);
    return this.format === FORMAT_VERSION ? this.baseValues.read(db, loaded, object) : undefined;
  }

  perform(target: unknown, request: Request, options: Options): Promise<Fired> {
    const key = this.keyOf(target);
    const given = asDatabase(options.transaction ?? this.db);
    toJson(request.metadata, 'The metadata');
    // Inside a transaction, a second try would meet the same snapshot and the same locks.
    const retries = given.isTransaction ? 0 : (options.retries ?? this.options.retries ?? 0);
    return retrying(retries, () =>
      inUnit(this.db, given, async (unit) => {
        const [loaded, takeBacks] = await this.lock(unit as UnitOfWork<LockedRow>, key);
        const earlier = await this.earlierResult(unit, loaded, request, options.idempotencyKey);
        if (earlier !== undefined) {
          if (!isObject(target)) return earlier;
          const bases = await this.basesOf(unit.trx, loaded, target);
          unit.pending.push(
            this.refreshing(
              target,
              () => this.mapping.attributesOf(loaded.row),
              () => bases?.values,
            ),
          );
          return earlier;
        }
        await this.checkExpectation(unit, loaded, options.expect);
        const fired = await this.transition(unit as UnitOfWork<LockedRow>, loaded, request, options, target);
        for (const takeBack of takeBacks) unit.pending.push(await takeBack());
        return fired;
      }),
    );
  }

  async lockRow(trx: Database, key: Key): Promise<Loaded> {
    if (!this.layout.isPostgres) await this.history.takeWriteLock(trx);
    await this.checkFormatOnce(trx);
    return this.rows.load(trx, key, true, this.mayArm);
  }

  /**
   * Locks and loads a row. If another machine is in a transition on that row, the result also has the function that
   * hands the row back to it.
   */
  private async lock(unit: UnitOfWork<LockedRow>, key: Key): Promise<[Loaded, (() => Promise<Pending>)[]]> {
    const { trx } = unit;
    const loaded = await this.lockRow(trx, key);
    const others = unit.lockedRows.filter(({ id }) => id === this.rowIdOf(loaded));
    if (others.some(({ stateColumn }) => stateColumn.layout.column === this.layout.column)) {
      throw new UsageError(
        `Row ${show(key)} is in the middle of a transition. In its hooks, write machine.fire(object, event): that is stored too.`,
      );
    }
    const last = others.at(-1);
    if (last === undefined) return [loaded, []];
    const takeBack = await last.handOver(trx);
    return [await this.rows.load(trx, key, true, this.mayArm), [takeBack]];
  }

  /** Whether a transition may add a timeout, of this machine or of another in the row. */
  private get mayArm(): boolean {
    return this.timeouts !== undefined || [...this.neighbours.values()].some(({ timeouts }) => timeouts);
  }

  private rowIdOf({ record }: Loaded): string {
    return JSON.stringify([this.table, this.layout.key, record]);
  }

  private async earlierResult(
    { trx }: UnitOfWork,
    { record }: Loaded,
    request: Request,
    key: string | undefined,
  ): Promise<Fired | undefined> {
    const found = key === undefined ? undefined : await this.history.withKey(trx, record, key);
    if (found === undefined) return undefined;
    const [transition, idempotency] = found;
    if (idempotency.request === describe(request)) return { ...transition, result: idempotency.result };
    throw new UsageError(
      `The idempotency key ${show(key)} was used for "${idempotency.request}", and cannot also stand for "${describe(request)}".`,
    );
  }

  private async checkExpectation(
    { trx }: UnitOfWork,
    { key, record, row }: Loaded,
    expected: Options['expect'],
  ): Promise<void> {
    const stale = (now: string, then: unknown): ConflictError =>
      new ConflictError(
        `Row ${show(key)} is ${now}, not ${show(then)} as the caller expected. Load it again.`,
        'stale',
      );
    if (expected?.state !== undefined) {
      const { definition } = this.dispatcher;
      const state = this.mapping.stateOf(row);
      if (state !== definition.stateNamed(expected.state)) throw stale(quote(state.name), expected.state);
    }
    if (expected?.sequence !== undefined) {
      const sequence = (await this.history.last(trx, record))?.sequence ?? 0;
      if (sequence !== expected.sequence) throw stale(`at sequence ${sequence}`, expected.sequence);
    }
  }

  private async transition(
    unit: UnitOfWork<LockedRow>,
    loaded: Loaded,
    request: Request,
    { idempotencyKey: key, round, isDue }: Options,
    target: unknown,
  ): Promise<Fired> {
    const { trx } = unit;
    const raw = this.mapping.objectFrom(loaded.row);
    const start = this.dispatcher.definition.stateOf(raw).name;
    const bases = this.baseValues && (await this.basesOf(trx, loaded, raw));
    const locked = new LockedRow(this, this.rowIdOf(loaded), loaded, raw, bases);
    unit.lockedRow = locked;
    if (isObject(target))
      unit.pending.push(
        this.refreshing(target, this.mapping.trackAttributes(raw), () => bases && this.baseValues?.of(raw)),
      );
    const result = await this.run(unit, locked, request, isDue);
    await locked.save(trx, (changes) => locked.checkHistories(changes));
    let first: StoredTransition | undefined;
    for (const [stateColumn, records] of locked.records) {
      if (records.length === 0) await stateColumn.timeouts?.followTimes(trx, loaded);
      for (const record of records) {
        const isFirst = stateColumn === this && first === undefined;
        const idempotency: IdempotencyRecord | undefined =
          key !== undefined && isFirst ? { key, request: describe(request), result } : undefined;
        const stored = await stateColumn.history.append(trx, loaded.record, record, idempotency);
        if (isFirst) first = stored;
        if (record !== records.at(-1)) continue;
        const state = stateColumn.dispatcher.definition.stateOf(raw);
        const stay = { ...stayOf(loaded.key, state, stored.sequence, stored.at), round };
        await stateColumn.timeouts?.armSaved(trx, loaded, raw, stay);
      }
    }
    // A rescue that goes to no state leaves no history row.
    return {
      ...(first ?? {
        sequence: 0,
        from: start,
        to: start,
        event: undefined,
        metadata: undefined,
        at: this.now(),
      }),
      result,
    };
  }

  /** Runs the machine, and collects what it and the other machines of the row do to the object. */
  private async run(
    unit: UnitOfWork,
    locked: LockedRow,
    request: Request,
    isDue: Options['isDue'],
  ): Promise<unknown> {
    const { dispatcher, layout } = this;
    for (const it of this.neighbours.values()) it.dispatcher.storedObjects.add(locked.object);
    dispatcher.storedObjects.add(locked.object);
    const options = locked.bases?.stored.length ? { baseValues: locked.bases.values } : undefined;
    const object =
      (this.options.engine?.watch(locked.object as never, options as never) as object | undefined) ??
      locked.object;
    const run = dispatcher.storedRun(object, {
      transaction: unit.trx,
      attempt: (work) => unit.attempt(work),
      isOwnError: isContention,
      report: this.report,
    });
    locked.object = object;
    unit.pending.push(run);
    const isNeighbour = (stateColumn: StateColumn): boolean =>
      stateColumn.dispatcher !== dispatcher &&
      stateColumn.layout.column !== layout.column &&
      stateColumn.layout.key === layout.key;
    const present = [this, ...[...this.neighbours.values()].filter(isNeighbour)];
    for (const stateColumn of present) {
      const records: TransitionRecord[] = [];
      locked.records.set(stateColumn, records);
      stateColumn.dispatcher.ledgers.set(object, { records, actions: run.actions });
    }
    try {
      return isDue?.(object) === false ? undefined : await dispatcher.execute(run, request);
    } catch (error) {
      throw this.mapping.explain(error);
    } finally {
      for (const stateColumn of present) stateColumn.dispatcher.ledgers.delete(object);
    }
  }

  /** Reports a failure that comes after the commit. It must neither make the transition look failed nor end the program. */
  private readonly report = (error: unknown): void => {
    const { engine, onError = logFailure } = this.options;
    if (engine === undefined) onError(error);
    else hostOf(engine).failures.report(error, onError);
  };

  /**
   * Copies what the transition changed to the caller's object, at the commit. No rules run, as they ran on the loaded
   * object.
   */
  private refreshing(target: object, changes: () => Fields, bases: () => Fields | undefined): Pending {
    const commit = async (): Promise<void> => {
      try {
        if (Object.isFrozen(target)) return;
        setQuietly(target, changes());
        this.baseValues?.give(target, bases() ?? {});
      } catch (error) {
        this.report(error);
      }
    };
    return { commit, undo: () => {}, hasCallbacks: () => false };
  }
}

function describe({ kind, name }: Request): string {
  return `${kind} ${String(name)}`;
}
