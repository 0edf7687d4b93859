import { type Dispatcher, type StateNode, timeIn } from '../machine/internal';
import { type Fields, isNil } from '../values/kinds';
import { quote } from '../values/show';
import type { Database, Row } from './database';
import { SchemaError } from './errors';
import type { HistoryRows } from './history-rows';
import { type JobStore, MAX_DELAY_MS } from './jobs/job-store';
import { isSameData, type Mapping } from './mapping';
import type { Key, Loaded, Rows } from './rows';
import { nameIn } from './search-path';

/** One stay of a row in a state. It is the payload of the job for the stay's next timeout. */
export interface Stay {
  readonly key: string | number;
  readonly isBigint: boolean;
  readonly state: string;
  /** That of the row's last transition. Any later one ends the stay. */
  readonly sequence: number;
  /** When it began, in milliseconds. */
  readonly since: number;
  /** The positions of the state's timeouts that a guard has refused. */
  readonly refused: readonly number[];
  /** How many timeouts in a row have led to a stay whose own timeout was due before it began. */
  readonly round?: number;
  /** The schema in which the `search_path` has found the row. A stay without one is in `public`, or its store names the schema. */
  readonly schema?: string;
}

export function stayOf(key: Key, state: StateNode, sequence: number, since: Date): Stay {
  const isBigint = typeof key === 'bigint';
  return {
    key: isBigint ? String(key) : key,
    isBigint,
    state: state.name,
    sequence,
    since: +since,
    refused: [],
  };
}

export const keyIn = ({ key, isBigint }: Stay): Key => (isBigint ? BigInt(key) : key);

interface Next {
  readonly position: number;
  readonly event: string;
  readonly time: number;
  /** How long it has yet to wait, by the machine's clock. */
  readonly delay: number;
}

/** Adds the jobs for the timeouts of one store. A stay has one at a time, so that its timeouts keep their order. */
export class StoredTimeouts {
  constructor(
    private readonly jobs: JobStore,
    /** The name of the jobs, before the schema of a stay is added. */
    readonly name: string,
    private readonly store: {
      readonly dispatcher: Dispatcher;
      readonly history: HistoryRows;
      readonly mapping: Mapping;
      readonly rows: Rows;
      now(): Date;
    },
  ) {}

  /** The time is read from the object each time, as a query may have moved it. */
  nextOf(object: object, { since, refused }: Stay): Next | undefined {
    const { timeouts, timestamp } = this.store.dispatcher.definition.stateOf(object);
    const read = (name: string): number | undefined => timeIn(name, (object as Fields)[name]);
    const now = this.store.now().getTime();
    const waiting = timeouts.flatMap(({ after = 0, at, event }, position) => {
      const time =
        at === undefined
          ? ((timestamp === undefined ? undefined : read(timestamp)) ?? since) + after
          : read(at);
      return time === undefined || refused.includes(position)
        ? []
        : { position, event, time, delay: time - now };
    });
    return waiting.sort((a, b) => a.delay - b.delay)[0];
  }

  /** The job of a timeout has only the row, and would never find a time that is not stored there. */
  checkTimes({ timeouts }: StateNode, row: Row, object: object): void {
    for (const { at } of timeouts) {
      if (at === undefined || this.store.mapping.loads(at, row, object)) continue;
      throw new SchemaError(
        `A timeout is due at ${quote(at)}, and the table has no such column. Its columns are ${Object.keys(row).join(', ')}.`,
      );
    }
  }

  async arm(trx: Database, object: object, stay: Stay): Promise<void> {
    const next = this.nextOf(object, stay);
    if (next === undefined) return;
    const payload = JSON.stringify(next.time <= stay.since ? stay : { ...stay, round: undefined });
    // A job that runs before its timeout is due only adds the next one.
    await this.jobs.add(
      trx,
      nameIn(this.name, stay.schema),
      payload,
      Math.min(Math.max(next.delay, 0), MAX_DELAY_MS),
    );
  }

  /**
   * Arms the stay that a transition has begun, once `object` has been saved. An `at` is read from the row, as the job will
   * read it: a generated column, a trigger or a hook's query may have set it.
   */
  async armSaved(trx: Database, before: Loaded, object: object, begun: Stay): Promise<void> {
    const { dispatcher, mapping, rows } = this.store;
    const state = dispatcher.definition.stateOf(object);
    const stay = { ...begun, schema: await this.schemaOf(trx, before) };
    const names = state.timeouts.flatMap(({ at }) => at ?? []);
    if (names.length === 0) return this.arm(trx, object, stay);
    this.checkTimes(state, before.row, object);
    const saved = mapping.objectFrom((await rows.load(trx, before.key, false)).row);
    for (const name of names) {
      const has = (it: object): boolean => !isNil((it as Fields)[name]);
      if (has(saved) || !has(object) || has(mapping.objectFrom(before.row))) continue;
      throw new SchemaError(
        `A timeout is due at ${quote(name)}, but that time does not come back when the row is loaded. Store it in a column, also in toRow and fromRow.`,
      );
    }
    await this.arm(trx, saved, stay);
  }

  /** The `schema` of a stay. The statement that locks a row finds it, so only without such a row does it cost a query. */
  async schemaOf(trx: Database, loaded?: Loaded): Promise<string | undefined> {
    const schema = loaded?.schema ?? (await this.store.rows.searched?.locate(trx));
    return schema === 'public' ? undefined : schema;
  }

  /** The stay that a locked row is in. It counts from the row's last transition if that led here, or else from now. */
  async currentStay(trx: Database, loaded: Loaded, object: object): Promise<Stay> {
    const { key, record } = loaded;
    const { definition } = this.store.dispatcher;
    const state = definition.stateOf(object);
    const last = await this.store.history.last(trx, record);
    const since = last !== undefined && definition.findState(last.to) === state ? last.at : this.store.now();
    return { ...stayOf(key, state, last?.sequence ?? 0, since), schema: await this.schemaOf(trx, loaded) };
  }

  /** Arms a row again if its times have been changed without a transition of this machine, as by another store. */
  async followTimes(trx: Database, before: Loaded): Promise<void> {
    const { mapping, rows } = this.store;
    const state = mapping.stateOf(before.row);
    const names = state.timeouts.flatMap(({ at }) => at ?? state.timestamp ?? []);
    if (names.length === 0) return;
    const loaded = await rows.load(trx, before.key, false);
    const [old, object] = [before, loaded].map(({ row }) => mapping.objectFrom(row)) as [Fields, Fields];
    if (names.some((name) => !isSameData(old[name], object[name])))
      await this.arm(trx, object, await this.currentStay(trx, before, object));
  }
}
