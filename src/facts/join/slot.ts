import type { Field, FilterData } from '../../filters/data';
import { callsUserCode } from '../../filters/match-pattern';
import { testOf } from '../../plugin';
import { isDate, isObject, kindOf } from '../../values/kinds';
import { readerOf, step } from '../../values/paths';
import type { ValueClasses } from '../../values/value-classes';
import type { Clause } from './clause';
import type { Binding, Entry, Joined, Place } from './entry';
import { keyFor, type Use } from './keys';

type Name = Field[0];
type Path = readonly Name[];

/** What is read of each fact in a slot, for its joins. With no name, it is the fact itself. */
interface Column {
  readonly name: Name | undefined;
  readonly use: Use;
  readonly read: (fact: object) => unknown;
  /** What patterns read beneath it. */
  readonly beneath: Path[];
}

/** A test of one slot that has refs, and the slots that it needs. */
export interface Condition {
  readonly needs: readonly number[];
  holds(binding: Binding): boolean;
}

/** That one column equals another, or is at most or at least that. */
export interface Link {
  readonly here: Place;
  readonly relation: '=' | '<=' | '>=';
  readonly there: Place;
}

/** A clause, ready to run. */
export class Slot {
  /** The class and the tests with no ref, as the core's filters. */
  readonly filters: readonly FilterData[];
  readonly admits: (fact: object) => boolean;
  readonly columns: Column[] = [];
  readonly conditions: Condition[] = [];
  readonly links: Link[] = [];
  /** Whether a condition of it reads a collection, and so has to wait until all else is bound. */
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

  /** The attributes that it reads, if it reads nothing but attributes and calls none of the user's code. */
  get attributes(): Name[] | undefined {
    const { clause, columns, constants } = this;
    const names = [...constants.map(([name]) => name), ...columns.flatMap(({ name }) => name ?? [])];
    const isSimple =
      names.every((name) => !String(name).includes('.')) &&
      !clause.fields.some(([, it]) => callsUserCode(it));
    return isSimple ? names : undefined;
  }

  placeOf(name: Name | undefined, use: Use, beneath: readonly Path[] = []): Place {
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

  /** Whether a fact joins as it did. What is beneath a value may have changed in place. */
  isSame(before: Entry, after: Entry): boolean {
    return this.columns.every(({ name, use }, i) => {
      const value = after.values[i];
      const isWhole = !isObject(value) || name === undefined || use === 'identical' || this.values.has(value);
      return isWhole && Object.is(before.values[i], value);
    });
  }

  /** Reads all that a pattern may look at, so that a change to any of it is heard. */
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
