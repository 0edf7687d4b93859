import type { Field, FilterData } from '../../filters/data';
import { callsUserCode } from '../../filters/match-pattern';
import { testOf } from '../../plugin';
import { isDate, isObject, kindOf } from '../../values/kinds';
import { readerOf, step } from '../../values/paths';
import type { ValueClasses } from '../../values/value-classes';
import type { Clause } from './clause';
import type { Binding, ColumnRef, Entry, Joined } from './entry';
import { type ColumnUse, keyFor } from './keys';

type Name = Field[0];
type Path = readonly Name[];

/** A value that joins read from each fact in a slot. With no name, it is the fact itself. */
interface Column {
  readonly name: Name | undefined;
  readonly use: ColumnUse;
  readonly read: (fact: object) => unknown;
  /** The paths that patterns read inside the value. */
  readonly beneath: Path[];
}

/** A join test: a pattern that has refs, with the slots that must be bound before it can run. */
export interface Condition {
  readonly needs: readonly number[];
  holds(binding: Binding): boolean;
}

/** A join test that an index can serve: one column equals another, or is at most or at least that. */
export interface Comparison {
  readonly here: ColumnRef;
  readonly relation: '=' | '<=' | '>=';
  readonly there: ColumnRef;
}

/** A compiled clause. */
export class Slot {
  /** The class and the tests with no ref, as the core's filters. */
  readonly filters: readonly FilterData[];
  readonly admits: (fact: object) => boolean;
  readonly columns: Column[] = [];
  readonly conditions: Condition[] = [];
  readonly comparisons: Comparison[] = [];
  /** Whether one of its conditions reads a collection, and so can be tested only after all single slots are bound. */
  isLate = false;

  constructor(
    readonly index: number,
    readonly clause: Clause,
    private readonly constants: readonly Field[],
    private readonly values: ValueClasses,
  ) {
    const { type } = clause;
    this.filters = [
      ...(type ? [{ kind: 'class', type } as const] : []),
      { kind: 'state', fields: constants },
    ];
    this.admits = testOf(this.filters, values);
  }

  /** The attributes that the slot reads. `undefined` if it also reads paths or calls a user's function. */
  get attributes(): Name[] | undefined {
    const { clause, columns, constants } = this;
    const names = [...constants.map(([name]) => name), ...columns.flatMap(({ name }) => name ?? [])];
    const isSimple =
      names.every((name) => !String(name).includes('.')) &&
      !clause.fields.some(([, it]) => callsUserCode(it));
    return isSimple ? names : undefined;
  }

  columnFor(name: Name | undefined, use: ColumnUse, beneath: readonly Path[] = []): ColumnRef {
    const { columns } = this;
    let column = columns.findIndex((it) => it.name === name && it.use === use);
    if (column < 0)
      column =
        columns.push({ name, use, read: name === undefined ? (fact) => fact : readerOf(name), beneath: [] }) -
        1;
    columns[column]?.beneath.push(...beneath);
    return { slot: this.index, column };
  }

  /** `source` is the fact's proxy, or its original if no read has to be recorded. */
  entryOf<F extends Joined>(fact: F, source: object): Entry<F> {
    const { columns } = this;
    const values: unknown[] = [];
    let keys = values;
    for (let i = 0; i < columns.length; i++) {
      const { name, use, read, beneath } = columns[i] as Column;
      const value = name === undefined ? fact.object : read(source);
      if (isObject(value) && name !== undefined && use !== 'identical') this.readBeneath(value, beneath);
      const key = use === 'test' ? value : keyFor(use, value, this.values);
      if (key !== value && keys === values) keys = values.slice();
      values[i] = value;
      keys[i] = key;
    }
    return { fact, slot: this.index, values, keys };
  }

  /** Whether a fact is sure to join as it did before. False if a column holds an object that may have changed in place. */
  isSame(before: Entry, after: Entry): boolean {
    return this.columns.every(({ name, use }, i) => {
      const value = after.values[i];
      const isWhole = !isObject(value) || name === undefined || use === 'identical' || this.values.has(value);
      return isWhole && Object.is(before.values[i], value);
    });
  }

  /** Reads all the data that a pattern may look at, so that each part of it is recorded as a dependency. */
  private readBeneath(value: object, paths: readonly Path[]): void {
    const follow = (held: unknown, [key, ...rest]: Path): unknown[] => {
      if (key === undefined) return [held];
      const items =
        key === '*'
          ? ['array', 'set'].includes(kindOf(held) ?? '')
            ? [...(held as unknown[])]
            : []
          : [step(held, key)];
      return items.flatMap((item) => follow(item, rest));
    };
    const pending = new Set([value, ...paths.flatMap((path) => follow(value, path))]);
    for (const data of pending) {
      if (isDate(data)) data.getTime();
      else if (kindOf(data) === 'map' || kindOf(data) === 'set')
        for (const item of (data as Set<unknown>).values()) pending.add(item);
      else if (kindOf(data) !== undefined && !this.values.has(data))
        for (const item of Object.values(data as object)) pending.add(item);
    }
  }
}
