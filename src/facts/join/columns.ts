import type { Field, RefData } from '../../filters/data';
import { refReader } from '../../filters/refs';
import { isDate, isKeyed, isObject, isSet, kindOf, prototypesOf } from '../../values/kinds';
import { isPlainName, type Reader, readerOf, step } from '../../values/paths';
import type { ValueClasses } from '../../values/value-classes';
import { Entry, type Fact, type Row } from '../fact';
import { emptyList } from '../lists';
import type { ColumnRef } from './binding';
import { hashOf, hashOfIdentity } from './hash';

export type Name = Field[0];
type Path = readonly Name[];

/** How a column is used: only in tests, in a hash index by equality or by identity, or in a sorted index. */
export type ColumnUse = 'test' | 'equal' | 'identical' | 'order';

/** The sort key of the objects whose order only a pattern knows. */
export const OPAQUE: unique symbol = Symbol('opaque');

/** A value that joins read from each fact. With no name and no constant, it is the fact itself. */
export interface ColumnSpec {
  readonly name?: Name | undefined;
  readonly use: ColumnUse;
  /** Whether the value is a list, which has a key for each of its items. */
  readonly isList?: boolean;
  /** A ref whose offset is added to the value. */
  readonly shiftedBy?: RefData | undefined;
  readonly constant?: readonly [unknown];
  /** The paths that patterns read inside the value. */
  readonly beneath?: readonly Path[];
}

interface Column {
  readonly spec: ColumnSpec;
  readonly use: ColumnUse;
  readonly isList: boolean;
  readonly read: Reader | undefined;
  /** Where its value stands in a row. That changes when the slot is given a memory that others share. */
  readonly place: { readonly slot: number; column: number };
}

/** Columns past so many share the last bit of a mask. */
const LAST_BIT = 28;
const bitOf = ({ place }: Column): number => 1 << Math.min(place.column, LAST_BIT);

/** The bit that every mask has, for a fact that comes or goes. */
export const PRESENCE: number = 1 << (LAST_BIT + 1);

const isPlain = (spec: ColumnSpec): boolean =>
  !(spec.isList || spec.shiftedBy || spec.constant || spec.beneath?.some(({ length }) => length > 0));

const areAlike = (a: ColumnSpec, b: ColumnSpec): boolean =>
  a.name === b.name && a.use === b.use && isPlain(a) && isPlain(b);

/** What is read from each fact of a slot or a memory, or from what a slot has collected. */
export class Columns {
  private readonly columns = emptyList<Column>();
  private readonly blank = emptyList<unknown>();

  /** `prototype` is that of the facts, if they have a class. */
  constructor(
    private readonly slot: number,
    private readonly prototype: object | undefined,
    private readonly values: ValueClasses,
  ) {}

  get specs(): ColumnSpec[] {
    return this.columns.map(({ spec }) => spec);
  }

  /** The columns that take more than a read of one data attribute. No slot should pay for those of another. */
  get costlySpecs(): ColumnSpec[] {
    return this.specs.filter((spec) => this.isCostly(spec));
  }

  /** Has a bit for each of its columns, as `differences` does. */
  get mask(): number {
    return this.columns.reduce((mask, column) => mask | bitOf(column), PRESENCE);
  }

  /** The place of a column, which is added unless it is there. */
  columnFor(spec: ColumnSpec): ColumnRef {
    const { name, use, isList = false, shiftedBy, constant } = spec;
    const known = this.columns.find((it) => areAlike(it.spec, spec));
    if (known !== undefined) return known.place;
    const read = constant ? () => constant[0] : name === undefined ? undefined : readerOf(name);
    const shifted = shiftedBy && refReader(shiftedBy, read ?? ((whole) => whole));
    const place = { slot: this.slot, column: this.blank.push(undefined) - 1 };
    this.columns.push({ spec, use, isList, read: shifted ?? read, place });
    return place;
  }

  /** Whether it has all the cheap columns of another. */
  covers(other: Columns): boolean {
    return other.specs.every((spec) => this.isCostly(spec) || this.specs.some((it) => areAlike(it, spec)));
  }

  /** Moves each column to its place among those of a memory, which gains any that it lacks. Its costly ones are the same. */
  moveInto(shared: Columns): void {
    const costly = shared.columns.filter(({ spec }) => this.isCostly(spec));
    for (const { spec, place } of this.columns) {
      const known = this.isCostly(spec) ? costly.shift()?.place : undefined;
      place.column = (known ?? shared.columnFor(spec)).column;
    }
    while (this.blank.length < shared.blank.length) this.blank.push(undefined);
  }

  /** `source` is the object, or its original if no read has to be recorded. */
  valuesOf(object: object, source: object): readonly unknown[] {
    const { columns } = this;
    const values = columns.length === 0 ? this.blank : this.blank.slice();
    for (let i = 0; i < columns.length; i++) {
      const { spec, use, isList, read, place } = columns[i] as Column;
      const value = read === undefined ? object : read(source);
      if (
        typeof value === 'object' &&
        value !== null &&
        read !== undefined &&
        (use !== 'identical' || isList)
      )
        this.readBeneath(value, spec.beneath ?? []);
      values[place.column] = value;
    }
    return values;
  }

  /** The very same list if each value is its own key, as small integers are. */
  keysOf(values: readonly unknown[]): readonly unknown[] {
    let keys = values as unknown[];
    for (let i = 0; i < this.columns.length; i++) {
      const { use, isList, place } = this.columns[i] as Column;
      const value = values[place.column];
      const key = isList ? this.keysOfItems(use, value) : this.keyOf(use, value);
      if (key === value) continue;
      if (keys === values) keys = values.slice();
      keys[place.column] = key;
    }
    return keys;
  }

  /** `source` is the fact's proxy, or its original if no read has to be recorded. */
  entryOf(fact: Fact, memory: object, source: object): Entry {
    const values = this.valuesOf(fact.object, source);
    return new Entry(fact, memory, values, this.keysOf(values));
  }

  rowOf(object: object): Row {
    const values = this.valuesOf(object, object);
    return { values, keys: this.keysOf(values) };
  }

  /** A mask of the columns in which two rows of a memory differ. An object may have changed in place, and so counts. */
  differences(before: readonly unknown[], after: readonly unknown[]): number {
    let mask = 0;
    for (let i = 0; i < after.length; i++) {
      const column = this.columns[i] as Column;
      const value = after[i];
      const isMutable = isObject(value) && column.read !== undefined && !this.values.has(value);
      const mayDiffer = isMutable && (column.use !== 'identical' || column.isList);
      if (mayDiffer || !Object.is(before[i], value)) mask |= bitOf(column);
    }
    return mask;
  }

  private isCostly(spec: ColumnSpec): boolean {
    const { name } = spec;
    if (name === undefined) return !isPlain(spec);
    return !isPlain(spec) || !isPlainName(name) || (this.prototype !== undefined && name in this.prototype);
  }

  private keyOf(use: ColumnUse, value: unknown): unknown {
    if (use === 'equal') return hashOf(value, this.values);
    if (use === 'identical') return isObject(value) ? hashOfIdentity(value) : 0;
    return use === 'test' ? value : sortKeyOf(value, this.values);
  }

  private keysOfItems(use: ColumnUse, list: unknown): unknown[] {
    const items = Array.isArray(list) || isSet(list) ? [...list] : [];
    return items.map((item) => this.keyOf(use, item));
  }

  /** Reads all the data that a pattern may look at, so that each part of it is recorded as a dependency. */
  private readBeneath(value: object, paths: readonly Path[]): void {
    const follow = (held: unknown, [key, ...rest]: Path): unknown[] => {
      if (key === undefined) return [held];
      const items = Array.isArray(held) || isSet(held) ? [...held] : [];
      return (key === '*' ? items : [step(held, key)]).flatMap((item) => follow(item, rest));
    };
    const pending = new Set([value, ...paths.flatMap((path) => follow(value, path))]);
    for (const data of pending) {
      if (kindOf(data) === undefined || this.values.has(data)) continue;
      if (isDate(data)) data.getTime();
      else
        for (const item of isKeyed(data) ? data.values() : Object.values(data as object)) pending.add(item);
    }
  }
}

/** `undefined` for a value that has no order, and so lies in no range. */
function sortKeyOf(value: unknown, values: ValueClasses): unknown {
  if (typeof value === 'string') return value;
  if (isObject(value) && !isDate(value)) return values.has(value) ? value : OPAQUE;
  const isOrdered = typeof value === 'number' || typeof value === 'bigint' || isDate(value);
  return isOrdered && !Number.isNaN(Number(value)) ? Number(value) : undefined;
}

/** Keys can be sorted against each other only if they have the same sort type. */
export function sortTypeOf(key: unknown): unknown {
  return isObject(key) ? prototypesOf(key).at(-1) : typeof key;
}
