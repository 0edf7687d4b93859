import type { Field, RefData } from '../../filters/data';
import { refReader } from '../../filters/refs';
import { isDate, isKeyed, isObject, isSet, kindOf, prototypesOf } from '../../values/kinds';
import { type Reader, readerOf, step } from '../../values/paths';
import type { ValueClasses } from '../../values/value-classes';
import { emptyList } from '../empty-list';
import type { Row } from '../fact';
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
}

/** What is read from each fact of a slot, or from what a slot has collected. */
export class Columns {
  private readonly columns = emptyList<Column>();
  private readonly blank = emptyList<unknown>();

  constructor(private readonly values: ValueClasses) {}

  get specs(): ColumnSpec[] {
    return this.columns.map(({ spec }) => spec);
  }

  /** The number of the column, which is added unless it is there. */
  columnFor(spec: ColumnSpec): number {
    const { name, use, isList = false, shiftedBy, constant } = spec;
    const isPlain = (it: ColumnSpec): boolean =>
      !(it.isList || it.shiftedBy || it.constant || it.beneath?.some(({ length }) => length > 0));
    const known = this.specs.findIndex(
      (it) => it.name === name && it.use === use && isPlain(it) && isPlain(spec),
    );
    if (known >= 0) return known;
    const read = constant ? () => constant[0] : name === undefined ? undefined : readerOf(name);
    const shifted = shiftedBy && refReader(shiftedBy, read ?? ((whole) => whole));
    this.blank.push(undefined);
    return this.columns.push({ spec, use, isList, read: shifted ?? read }) - 1;
  }

  /** `source` is the object, or its original if no read has to be recorded. */
  valuesOf(object: object, source: object): readonly unknown[] {
    const { columns } = this;
    const values = columns.length === 0 ? this.blank : this.blank.slice();
    for (let i = 0; i < columns.length; i++) {
      const { spec, use, isList, read } = columns[i] as Column;
      const value = read === undefined ? object : read(source);
      if (isObject(value) && read !== undefined && (use !== 'identical' || isList))
        this.readBeneath(value, spec.beneath ?? []);
      values[i] = value;
    }
    return values;
  }

  /** The very same list if each value is its own key, as small integers are. */
  keysOf(values: readonly unknown[]): readonly unknown[] {
    let keys = values as unknown[];
    for (let i = 0; i < values.length; i++) {
      const { use, isList } = this.columns[i] as Column;
      const value = values[i];
      const key = isList ? this.keysOfItems(use, value) : this.keyOf(use, value);
      if (key === value) continue;
      if (keys === values) keys = values.slice();
      keys[i] = key;
    }
    return keys;
  }

  rowOf(object: object): Row {
    const values = this.valuesOf(object, object);
    return { values, keys: this.keysOf(values) };
  }

  /** Whether a fact is sure to join as it did before. Not if a column holds an object that may have changed in place. */
  areSame(before: readonly unknown[], after: readonly unknown[]): boolean {
    for (let i = 0; i < after.length; i++) {
      const { use, isList, read } = this.columns[i] as Column;
      const value = after[i];
      if (!Object.is(before[i], value)) return false;
      if (!isObject(value) || read === undefined || this.values.has(value)) continue;
      if (use !== 'identical' || isList) return false;
    }
    return true;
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
