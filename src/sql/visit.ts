import type { Dispatcher } from '../machine/runtime/dispatcher';
import type { TransitionRecord } from '../machine/runtime/runtime';
import { setQuietly } from '../plugin';
import { UsageError } from '../values/errors';
import type { Fields } from '../values/kinds';
import { quote } from '../values/show';
import type { Database, Row } from './database';
import type { HistoryRows } from './history-rows';
import type { Layout } from './layout';
import type { Mapping } from './mapping';
import type { Loaded, Rows } from './rows';
import type { Pending } from './unit';

/** One machine's column in a table. */
export interface Seat {
  readonly dispatcher: Dispatcher;
  readonly layout: Layout;
  readonly rows: Rows;
  readonly history: HistoryRows;
  readonly mapping: Mapping;
}

/** A locked row while a machine moves it. Its hooks may move it by other stores and machines too. */
export class Visit {
  /** The transitions of its object, by each machine that is stored in the row. */
  readonly records = new Map<Seat, TransitionRecord[]>();
  /** The row as it was when the object last agreed with it. */
  private row: Row;
  private readonly changedColumns: (also: ReadonlySet<string>) => Row;
  /** The columns that have been written on the way, and the states among them. */
  private readonly written = new Set<string>();
  private readonly states: unknown[];
  /** The object as its hooks have it. */
  object: object;

  /** `place` names the row among those of all tables. */
  constructor(
    readonly seat: Seat,
    readonly place: string,
    readonly loaded: Loaded,
    private readonly raw: object,
  ) {
    this.row = loaded.row;
    this.object = raw;
    this.states = [loaded.row[seat.layout.column]];
    this.changedColumns = seat.mapping.trackColumns(raw, loaded.row);
  }

  changes(): Row {
    return this.changedColumns(this.written);
  }

  async save(db: Database, changes: Row = this.changes()): Promise<void> {
    const { column, key } = this.seat.layout;
    if (Object.hasOwn(changes, key))
      throw new UsageError(
        `A hook or a rule changed the key ${quote(key)}, which would cut the row off from its history.`,
      );
    await this.seat.rows.update(db, this.loaded.key, changes, this.states);
    for (const name of Object.keys(changes)) this.written.add(name);
    if (Object.hasOwn(changes, column)) this.states.push(changes[column]);
  }

  /** Lets another store work on the row: that sees what the object holds, and the object gets what that writes. */
  async lend(db: Database): Promise<() => Promise<Pending>> {
    const { rows, mapping } = this.seat;
    const read = async (): Promise<Row> => (await rows.load(db, this.loaded.key, false)).row;
    await this.save(db);
    const before = await read();
    return async () => {
      const { row: earlier, object, raw } = this;
      const row = await read();
      const attributes = mapping.attributesOf(row, before);
      const previous = Object.fromEntries(
        Object.keys(attributes).map((name) => [name, (raw as Fields)[name]]),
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
        setQuietly(object, previous);
      };
      return { commit: async () => {}, undo, hasCallbacks: () => false };
    };
  }

  /** Each history must be a path that ends in the state of its column. */
  checkHistories(changes: Row): void {
    for (const [seat, records] of this.records) {
      const { definition } = seat.dispatcher;
      const { column } = seat.layout;
      const hasMoved = Object.hasOwn(changes, column) && changes[column] !== this.row[column];
      if (records.length === 0 && !hasMoved) continue;
      const start = seat.mapping.stateOf(this.row).name;
      const left = [...records.map(({ from }) => from), definition.stateOf(this.raw).name];
      const isPath = [start, ...records.map(({ to }) => to)].every((reached, i) => reached === left[i]);
      if (isPath && (hasMoved || start === left.at(-1))) continue;
      throw new UsageError(
        `A hook or a rule wrote ${definition.name} itself, which the history would miss. Write machine.fire(object, event) instead.`,
      );
    }
  }
}
