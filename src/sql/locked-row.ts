import type { Dispatcher, TransitionRecord } from '../machine/internal';
import { setQuietly } from '../plugin';
import { UsageError } from '../values/errors';
import type { Fields } from '../values/kinds';
import { quote } from '../values/show';
import type { Database, Row } from './database';
import type { HistoryRows } from './history-rows';
import type { Layout } from './layout';
import type { Mapping } from './mapping';
import type { Loaded, Rows } from './rows';
import type { RowBases, StoredBaseValues } from './stored-base-values';
import type { StoredTimeouts } from './stored-timeouts';
import type { Pending } from './unit-of-work';

/** The column of a table that holds one machine's state, with all that is needed to read and write it. */
export interface StateColumn {
  readonly dispatcher: Dispatcher;
  readonly layout: Layout;
  readonly rows: Rows;
  readonly history: HistoryRows;
  readonly mapping: Mapping;
  readonly timeouts: StoredTimeouts | undefined;
  readonly baseValues: StoredBaseValues | undefined;
}

/** A row that is locked for a transition. The transition's hooks may also change it through other stores and machines. */
export class LockedRow {
  /** The transitions that the object has made, for each machine that is stored in the row. */
  readonly records = new Map<StateColumn, TransitionRecord[]>();
  /** The row as it was last loaded into the object. */
  private row: Row;
  private readonly changedColumns: (also: ReadonlySet<string>) => Row;
  /** The columns that have been saved so far, and the values that the state column has had. */
  private readonly written = new Set<string>();
  private readonly states: unknown[];
  /** The object that hooks get: the watched one, if the store has an engine. */
  object: object;

  /** `id` identifies the row among those of all tables. There are no `bases` where the store keeps none. */
  constructor(
    readonly stateColumn: StateColumn,
    readonly id: string,
    readonly loaded: Loaded,
    private readonly raw: object,
    public bases: RowBases | undefined,
  ) {
    for (const name of bases?.unread ?? []) this.written.add(name);
    this.row = loaded.row;
    this.object = raw;
    this.states = [loaded.row[stateColumn.layout.column]];
    this.changedColumns = stateColumn.mapping.trackColumns(raw, loaded.row);
  }

  /** Writes the columns that have changed, and the base values. `check` sees the changes first. */
  async save(db: Database, check?: (changes: Row) => void): Promise<void> {
    const { layout, rows, baseValues } = this.stateColumn;
    const { column, key } = layout;
    const reread = this.bases && (await baseValues?.reread(db, this.loaded, this.raw, this.bases));
    if (reread !== undefined) this.takeQueriedBases(...reread);
    const changes = this.changedColumns(this.written);
    check?.(changes);
    if (Object.hasOwn(changes, key))
      throw new UsageError(
        `A hook or a rule changed the key ${quote(key)}, which would cut the row off from its history.`,
      );
    const update = (columns: Row): Promise<void> => rows.update(db, this.loaded, columns, this.states);
    if (reread === undefined) await update(changes);
    else
      this.bases = await baseValues?.write(db, reread[0], this.raw, reread[1], (exactly) =>
        update(Object.fromEntries(Object.entries(changes).map(exactly))),
      );
    for (const name of Object.keys(changes)) this.written.add(name);
    if (Object.hasOwn(changes, column)) this.states.push(changes[column]);
  }

  /** What a hook's query has written over a conclusion becomes the base value, as it does between transitions. */
  private takeQueriedBases({ row }: Loaded, bases: RowBases): void {
    const baseValues = this.stateColumn.baseValues as StoredBaseValues;
    const queried = [
      ...baseValues.overwritten(row, this.bases as RowBases, bases),
      // A column that has been saved for another store has changed without a query.
      ...baseValues
        .newlyCovered(row, this.row, this.raw, bases)
        .filter(({ columns }) => !columns.some((name) => this.written.has(name))),
    ];
    for (const { attribute, value, columns } of queried) {
      setQuietly(this.object, { [attribute]: value });
      for (const name of columns) this.written.add(name);
    }
  }

  /**
   * Saves the object so that another store can work on the row. The returned function copies that store's writes back
   * into the object.
   */
  async handOver(db: Database): Promise<() => Promise<Pending>> {
    const { rows, mapping, baseValues } = this.stateColumn;
    const read = async (): Promise<Row> => (await rows.load(db, this.loaded.key, false)).row;
    await this.save(db);
    const before = await read();
    return async () => {
      const { row: earlier, bases, object, raw } = this;
      const row = await read();
      this.bases &&= await baseValues?.read(db, { ...this.loaded, row }, raw);
      // An assignment goes to the base value, so an attribute that is covered gets that and not the concluded one.
      const uncovered = (bases?.stored ?? [])
        .filter((covered) => !bases?.foreign.includes(covered))
        .map(({ attribute }) => [attribute, (mapping.objectFrom(row) as Fields)[attribute]]);
      const attributes = {
        ...mapping.attributesOf(row, before),
        ...Object.fromEntries(uncovered),
        ...this.bases?.values,
      };
      const covered = baseValues?.of(raw) ?? {};
      const previous = Object.fromEntries(
        Object.keys(attributes).map((name) => [
          name,
          (Object.hasOwn(covered, name) ? covered : (raw as Fields))[name],
        ]),
      );
      setQuietly(object, attributes);
      for (const name of Object.keys(row))
        if (String(row[name]) !== String(before[name])) this.written.add(name);
      this.row = {
        ...earlier,
        ...Object.fromEntries(Object.entries(row).filter(([name, value]) => value !== before[name])),
      };
      const undo = (): void => {
        this.row = earlier;
        this.bases = bases;
        setQuietly(object, previous);
      };
      return { commit: async () => {}, undo, hasCallbacks: () => false };
    };
  }

  /** Checks that each machine's transitions form a path from the stored state to the object's state. */
  checkHistories(changes: Row): void {
    for (const [stateColumn, records] of this.records) {
      const { definition } = stateColumn.dispatcher;
      const { column } = stateColumn.layout;
      const hasMoved = Object.hasOwn(changes, column) && changes[column] !== this.row[column];
      if (records.length === 0 && !hasMoved) continue;
      const start = stateColumn.mapping.stateOf(this.row).name;
      const left = [...records.map(({ from }) => from), definition.stateOf(this.raw).name];
      const isPath = [start, ...records.map(({ to }) => to)].every((reached, i) => reached === left[i]);
      if (isPath && (hasMoved || start === left.at(-1))) continue;
      throw new UsageError(
        `A hook or a rule wrote ${definition.name} itself, which the history would miss. Write machine.fire(object, event) instead.`,
      );
    }
  }
}
