import type { Request } from '../machine/runtime/choose';
import type { Dispatcher } from '../machine/runtime/dispatcher';
import type { TransitionRecord } from '../machine/runtime/runtime';
import { hostOf, setQuietly } from '../plugin';
import { UsageError } from '../values/errors';
import { type Fields, isObject } from '../values/kinds';
import { quote, show } from '../values/show';
import { asDatabase, type Database, isContention, retrying } from './database';
import { ConflictError } from './errors';
import { HistoryRows, type Receipt, type StoredTransition } from './history-rows';
import { toJson } from './json';
import type { Layout } from './layout';
import { Mapping } from './mapping';
import { checkFormat } from './migrations';
import type { StoreOptions, TransitionOptions } from './options';
import { checkKey, type Key, type Loaded, Rows } from './rows';
import { inUnit } from './transactions';
import type { Pending, Unit } from './unit';
import { type Seat, Visit } from './visit';

type Options = TransitionOptions<Record<string, Fields>, string>;
type Fired = StoredTransition & { readonly result: unknown };

/** By database, and then by table and column: the machines that this program stores. */
const seats = new WeakMap<object, Map<string, Map<string, Seat>>>();

function logFailure(error: unknown): void {
  console.error('volute/sql: a transition is stored, but what was to follow its commit has failed.', error);
}

/** Makes transitions of rows: lock and load, run the machine, and write, in one transaction. */
export class StoredMachine implements Seat {
  readonly rows: Rows;
  readonly history: HistoryRows;
  readonly mapping: Mapping;
  /** The table, whatever schema and plug-ins make of its name. */
  private readonly table: string;
  /** The machines that are stored in it, this one included. */
  private readonly neighbours: Map<string, Seat>;
  private isFormatChecked = false;

  constructor(
    private readonly db: Database,
    readonly dispatcher: Dispatcher,
    readonly layout: Layout,
    private readonly options: StoreOptions<object>,
  ) {
    this.rows = new Rows(layout);
    this.history = new HistoryRows(layout);
    this.mapping = new Mapping(dispatcher.definition, layout, options);
    this.table = db.selectFrom(layout.qualified(layout.table)).selectAll().compile().sql;
    const { adapter } = db.getExecutor();
    const tables = seats.get(adapter) ?? new Map<string, Map<string, Seat>>();
    this.neighbours = (tables.get(this.table) ?? new Map<string, Seat>()).set(layout.column, this);
    seats.set(adapter, tables.set(this.table, this.neighbours));
  }

  keyOf(target: unknown): Key {
    return checkKey(isObject(target) ? this.mapping.keyOf(target) : target);
  }

  async checkFormatOnce(db: Database): Promise<void> {
    if (!this.isFormatChecked) await checkFormat(db, this.layout);
    this.isFormatChecked = true;
  }

  perform(target: unknown, request: Request, options: Options): Promise<Fired> {
    const key = this.keyOf(target);
    const given = asDatabase(options.transaction ?? this.db);
    toJson(request.metadata, 'The metadata');
    // Inside a transaction, a second try would meet the same snapshot and the same locks.
    const retries = given.isTransaction ? 0 : (options.retries ?? this.options.retries ?? 0);
    return retrying(retries, () =>
      inUnit(this.db, given, async (unit) => {
        const [loaded, returns] = await this.lock(unit as Unit<Visit>, key);
        const earlier = await this.earlierResult(unit, loaded, request, options.idempotencyKey);
        if (earlier !== undefined) {
          if (isObject(target))
            unit.pending.push(this.refreshing(target, () => this.mapping.attributesOf(loaded.row)));
          return earlier;
        }
        await this.checkExpectation(unit, loaded, options.expect);
        const fired = await this.transition(
          unit as Unit<Visit>,
          loaded,
          request,
          options.idempotencyKey,
          target,
        );
        for (const giveBack of returns) unit.pending.push(await giveBack());
        return fired;
      }),
    );
  }

  /** Gives the row, and the ways to hand it back to the transitions of other machines that it is in the middle of. */
  private async lock(unit: Unit<Visit>, key: Key): Promise<[Loaded, (() => Promise<Pending>)[]]> {
    const { trx } = unit;
    if (!this.layout.isPostgres) await this.history.takeWriteLock(trx);
    await this.checkFormatOnce(trx);
    const loaded = await this.rows.load(trx, key, true);
    const others = unit.visits.filter(({ place }) => place === this.placeOf(loaded));
    if (others.some(({ seat }) => seat.layout.column === this.layout.column)) {
      throw new UsageError(
        `Row ${show(key)} is in the middle of a transition. In its hooks, write machine.fire(object, event): that is stored too.`,
      );
    }
    const last = others.at(-1);
    if (last === undefined) return [loaded, []];
    const giveBack = await last.lend(trx);
    return [await this.rows.load(trx, key, true), [giveBack]];
  }

  private placeOf({ record }: Loaded): string {
    return JSON.stringify([this.table, this.layout.key, record]);
  }

  private async earlierResult(
    { trx }: Unit,
    { record }: Loaded,
    request: Request,
    key: string | undefined,
  ): Promise<Fired | undefined> {
    const found = key === undefined ? undefined : await this.history.withKey(trx, record, key);
    if (found === undefined) return undefined;
    const [transition, receipt] = found;
    if (receipt.request === describe(request)) return { ...transition, result: receipt.result };
    throw new UsageError(
      `The idempotency key ${show(key)} was used for "${receipt.request}", and cannot also stand for "${describe(request)}".`,
    );
  }

  private async checkExpectation(
    { trx }: Unit,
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
    unit: Unit<Visit>,
    loaded: Loaded,
    request: Request,
    key: string | undefined,
    target: unknown,
  ): Promise<Fired> {
    const { trx } = unit;
    const raw = this.mapping.objectFrom(loaded.row);
    const start = this.dispatcher.definition.stateOf(raw).name;
    const visit = new Visit(this, this.placeOf(loaded), loaded, raw);
    unit.visit = visit;
    if (isObject(target)) unit.pending.push(this.refreshing(target, this.mapping.trackAttributes(raw)));
    const result = await this.run(unit, visit, request);
    const changes = visit.changes();
    visit.checkHistories(changes);
    await visit.save(trx, changes);
    let first: StoredTransition | undefined;
    for (const [seat, records] of visit.records) {
      for (const record of records) {
        const isFirst = seat === this && first === undefined;
        const receipt: Receipt | undefined =
          key !== undefined && isFirst ? { key, request: describe(request), result } : undefined;
        const stored = await seat.history.append(trx, loaded.record, record, receipt);
        if (isFirst) first = stored;
      }
    }
    // A rescue that goes to no state leaves no history row.
    const at = this.dispatcher.definition.clock;
    return {
      ...(first ?? { sequence: 0, from: start, to: start, event: undefined, metadata: undefined, at: at() }),
      result,
    };
  }

  /** Runs the machine, and collects what it and the other machines of the row do to the object. */
  private async run(unit: Unit, visit: Visit, request: Request): Promise<unknown> {
    const { dispatcher, layout } = this;
    const object = (this.options.engine?.watch(visit.object as never) as object | undefined) ?? visit.object;
    const run = dispatcher.storedRun(object, {
      transaction: unit.trx,
      attempt: (work) => unit.attempt(work),
      isOwnError: isContention,
      report: this.report,
    });
    visit.object = object;
    unit.pending.push(run);
    const isNeighbour = (seat: Seat): boolean =>
      seat.dispatcher !== dispatcher &&
      seat.layout.column !== layout.column &&
      seat.layout.key === layout.key;
    const present = [this, ...[...this.neighbours.values()].filter(isNeighbour)];
    for (const seat of present) {
      const records: TransitionRecord[] = [];
      visit.records.set(seat, records);
      seat.dispatcher.ledgers.set(object, { records, actions: run.actions });
    }
    try {
      return await dispatcher.execute(run, request);
    } catch (error) {
      throw this.mapping.explain(error);
    } finally {
      for (const seat of present) seat.dispatcher.ledgers.delete(object);
    }
  }

  /** The transition is stored by now, so this must neither make it look failed nor end the program. */
  private readonly report = (error: unknown): void => {
    const { engine, onError = logFailure } = this.options;
    if (engine === undefined) onError(error);
    else hostOf(engine).failures.report(error, onError);
  };

  /** Gives the caller's copy what the transition changed. Quietly, as the rules have had their turn. */
  private refreshing(target: object, changes: () => Fields): Pending {
    const commit = async (): Promise<void> => {
      try {
        if (!Object.isFrozen(target)) setQuietly(target, changes());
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
