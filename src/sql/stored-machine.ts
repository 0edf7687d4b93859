import { type Core, type Fields, isObject, quote, setQuietly, show, UsageError } from '../layer';
import type { StateNode } from '../machine/definition/model';
import type { Request } from '../machine/runtime/choose';
import type { Dispatcher } from '../machine/runtime/dispatcher';
import type { TransitionRecord } from '../machine/runtime/runtime';
import { asDatabase, type Database, retrying } from './database';
import { ConflictError } from './errors';
import { HistoryRows, type Receipt, type StoredTransition } from './history-rows';
import { toJson } from './json';
import type { Layout } from './layout';
import { Mapping } from './mapping';
import { checkFormat } from './migrations';
import type { StoreOptions, TransitionOptions } from './options';
import { checkKey, type Key, type Loaded, Rows } from './rows';
import { inUnit, type Pending, type Unit } from './transactions';

type Options = TransitionOptions<Record<string, Fields>, string>;
type Fired = StoredTransition & { readonly result: unknown };

/** Makes transitions of rows: lock and load, run the machine, and write, in one transaction. */
export class StoredMachine {
  readonly rows: Rows;
  readonly history: HistoryRows;
  readonly mapping: Mapping;
  private isFormatChecked = false;

  constructor(
    private readonly db: Database,
    private readonly dispatcher: Dispatcher,
    private readonly layout: Layout,
    private readonly options: StoreOptions<object>,
  ) {
    this.rows = new Rows(layout);
    this.history = new HistoryRows(layout);
    this.mapping = new Mapping(dispatcher.definition, layout, options);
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
    const db = asDatabase(options.transaction ?? this.db);
    toJson(request.metadata, 'The metadata');
    // Inside a transaction, a second try would meet the same snapshot and the same locks.
    const retries = db.isTransaction ? 0 : (options.retries ?? this.options.retries ?? 0);
    return retrying(retries, () =>
      inUnit(db, async (unit) => {
        const loaded = await this.lock(unit, key);
        const earlier = await this.earlierResult(unit, loaded, request, options.idempotencyKey);
        if (earlier !== undefined) return earlier;
        await this.checkExpectation(unit, loaded, options.expect);
        return this.transition(unit, loaded, request, options.idempotencyKey, target);
      }),
    );
  }

  private async lock(unit: Unit, key: Key): Promise<Loaded> {
    if (!this.layout.isPostgres) await this.history.takeWriteLock(unit.trx);
    await this.checkFormatOnce(unit.trx);
    const loaded = await this.rows.load(unit.trx, key, true);
    const row = JSON.stringify([this.layout.qualified(this.layout.name), loaded.record]);
    if (unit.isBusyWith(row)) {
      throw new UsageError(
        `Row ${show(key)} is in the middle of a transition. In its hooks, write machine.fire(object, event): that is stored too.`,
      );
    }
    unit.busyWith = row;
    return loaded;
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
      const state = definition.stateNamed(row[this.layout.column]);
      if (state !== definition.stateNamed(expected.state)) throw stale(quote(state.name), expected.state);
    }
    if (expected?.sequence !== undefined) {
      const sequence = (await this.history.last(trx, record))?.sequence ?? 0;
      if (sequence !== expected.sequence) throw stale(`at sequence ${sequence}`, expected.sequence);
    }
  }

  private async transition(
    unit: Unit,
    loaded: Loaded,
    request: Request,
    key: string | undefined,
    target: unknown,
  ): Promise<Fired> {
    const { dispatcher, mapping } = this;
    const { trx } = unit;
    const raw = mapping.objectFrom(loaded.row);
    const start = dispatcher.definition.stateOf(raw);
    const changedColumns = mapping.trackColumns(raw, loaded.row);
    if (isObject(target))
      unit.pending.push(refreshing(target, mapping.trackAttributes(raw), dispatcher.announcer.failures));
    const object = (this.options.engine?.watch(raw as never) as object | undefined) ?? raw;
    const run = dispatcher.storedRun(object, { transaction: trx, attempt: (work) => unit.attempt(work) });
    unit.pending.push(run);

    const result = await dispatcher.execute(run, request);
    const records = run.records as TransitionRecord[];
    const changes = changedColumns();
    this.checkWrites(start, records, raw, changes);
    await this.rows.update(trx, loaded, changes);
    let first: StoredTransition | undefined;
    for (const record of records) {
      const receipt: Receipt | undefined =
        key === undefined || first ? undefined : { key, request: describe(request), result };
      const stored = await this.history.append(trx, loaded.record, record, receipt);
      first ??= stored;
    }
    // A rescue that goes to no state leaves no history row.
    first ??= {
      sequence: 0,
      from: start.name,
      to: start.name,
      event: undefined,
      metadata: undefined,
      at: dispatcher.definition.clock(),
    };
    return { ...first, result };
  }

  /** The history must be a path that ends in the row's state, and stay filed under the row's key. */
  private checkWrites(
    start: StateNode,
    records: readonly TransitionRecord[],
    object: object,
    changes: Fields,
  ): void {
    const { definition } = this.dispatcher;
    const left = [...records.map(({ from }) => from), definition.stateOf(object).name];
    if ([start.name, ...records.map(({ to }) => to)].some((reached, i) => reached !== left[i])) {
      throw new UsageError(
        `A hook or a rule wrote ${definition.name} itself, which the history would miss. Write machine.fire(object, event) instead.`,
      );
    }
    if (Object.hasOwn(changes, this.layout.key))
      throw new UsageError(
        `A hook or a rule changed the key ${quote(this.layout.key)}, which would cut the row off from its history.`,
      );
  }
}

function describe({ kind, name }: Request): string {
  return `${kind} ${String(name)}`;
}

/** Gives the caller's copy what the transition changed. Quietly, as the rules have had their turn. */
function refreshing(target: object, changes: () => Fields, failures: Core['failures']): Pending {
  return {
    commit: async () => {
      // The transition is stored by now, so a setter that throws must not make it look failed.
      if (!Object.isFrozen(target)) failures.runSafely(() => setQuietly(target, changes()));
    },
    undo: () => {},
    hasCallbacks: () => false,
  };
}
