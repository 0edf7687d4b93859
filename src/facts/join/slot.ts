import { type Field, type FilterData, readsTime } from '../../filters/data';
import { callsUserCode, compileFields } from '../../filters/match-pattern';
import { isObject } from '../../values/kinds';
import { type Reader, readerOf } from '../../values/paths';
import type { ValueClasses } from '../../values/value-classes';
import type { Entry, Fact } from '../fact';
import type { ColumnRef, Comparison } from './binding';
import type { Clause, Kind } from './clause';
import { Columns, type Name } from './columns';
import type { Condition } from './condition';

/** The first test of a slot, if that is for a primitive. It turns most facts away, so it is made without a pattern. */
interface Guard {
  readonly read: Reader;
  readonly value: unknown;
}

function guardFor(field: Field | undefined): Guard | undefined {
  if (field?.[1].kind !== 'same') return undefined;
  const { value } = field[1];
  return isObject(value) || Number.isNaN(value) ? undefined : { read: readerOf(field[0]), value };
}

/** A compiled clause. */
export class Slot {
  readonly kind: Kind;
  /** Whether it gathers all the facts that fit into one value, as `collect` and `aggregate` do. */
  readonly gathers: boolean;
  /** Whether the chain has no match while this slot has no fact. */
  readonly isRequired: boolean;
  /** What is read from each fact, and for a `collect` or an `aggregate`, what later slots read from its result. */
  readonly columns: Columns;
  readonly outputs: Columns;
  /** The column of each figure of an `aggregate`. A count has none. */
  readonly figureColumns: readonly (ColumnRef | undefined)[];
  readonly conditions: Condition[] = [];
  readonly comparisons: Comparison[] = [];
  /** The columns of other slots that its tests read. */
  readonly referred: ColumnRef[] = [];
  private readonly guard: Guard | undefined;
  private readonly passes: ReturnType<typeof compileFields> | undefined;

  constructor(
    readonly index: number,
    /** Its place among the single facts of a match, or else among its collections and aggregates. */
    readonly position: number,
    readonly clause: Clause,
    /** The tests that have no ref. */
    private readonly constants: readonly Field[],
    readonly values: ValueClasses,
  ) {
    this.kind = clause.kind;
    this.gathers = clause.kind === 'collect' || clause.kind === 'aggregate';
    this.isRequired = clause.kind === 'match' || clause.kind === 'some';
    this.columns = new Columns(index, clause.type?.prototype, values);
    this.outputs = new Columns(index, undefined, values);
    this.guard = guardFor(constants[0]);
    const rest = constants.slice(this.guard ? 1 : 0);
    this.passes = rest.length > 0 ? compileFields(rest) : undefined;
    this.figureColumns = Array.from(clause.figures?.values() ?? [], ({ kind, path }) =>
      kind === 'count'
        ? undefined
        : this.columns.columnFor({ name: path, use: kind.startsWith('m') ? 'order' : 'test' }),
    );
  }

  /** The earlier slots that its tests read. */
  get needs(): number[] {
    return [...new Set(this.conditions.flatMap(({ needs }) => needs))].filter((it) => it !== this.index);
  }

  /** The class and the tests with no ref, as the core's filters. */
  get filters(): FilterData[] {
    const { type } = this.clause;
    return [...(type ? [{ kind: 'class', type } as const] : []), { kind: 'state', fields: this.constants }];
  }

  /** The attributes and paths that it reads from each fact. */
  get names(): Name[] {
    return [...this.constants.map(([name]) => name), ...this.columns.specs.flatMap(({ name }) => name ?? [])];
  }

  get callsUserCode(): boolean {
    return this.clause.fields.some(([, pattern]) => callsUserCode(pattern));
  }

  /** The same if they are all plain attributes, and neither the time nor a function of the user's is asked. */
  get attributes(): Name[] | undefined {
    const { names } = this;
    return this.callsUserCode ||
      this.constants.some(([, it]) => readsTime(it)) ||
      names.some((name) => String(name).includes('.'))
      ? undefined
      : names;
  }

  /** Slots of one class with the same signature take the same facts, and can share a memory. Some have none. */
  get signature(): string | undefined {
    let isUnique = false;
    const signature = JSON.stringify(
      [this.constants, this.columns.costlySpecs, this.callsUserCode],
      function write(key, converted) {
        const value: unknown = this[key];
        const isGiven = ['value', 'bound', 'low', 'high'].includes(key);
        if (value instanceof RegExp || !isObject(value)) {
          isUnique ||= typeof value === 'function' || typeof value === 'symbol';
          return `${typeof value} ${String(value)}`;
        }
        isUnique ||= isGiven;
        return isGiven ? '' : converted;
      },
    );
    return isUnique ? undefined : signature;
  }

  admits(source: object): boolean {
    const { type } = this.clause;
    const { guard, passes } = this;
    if (type !== undefined && !(source instanceof type)) return false;
    if (guard !== undefined && guard.read(source) !== guard.value) return false;
    return passes === undefined || passes(source, { state: source, values: this.values });
  }

  /** Reads a fact through its proxy, so that the reads are recorded. Gives `undefined` if the fact fails the tests. */
  entryOf(fact: Fact, memory: object): Entry | undefined {
    return this.admits(fact.object) ? this.columns.entryOf(fact, memory, fact.object) : undefined;
  }
}
