import type { Definition, StateNode } from '../machine/internal';
import { anObject, check } from '../values/checks';
import { classInfoOf } from '../values/classes';
import { mapItems, shallowCopy } from '../values/contents';
import { equal } from '../values/equal';
import { UsageError } from '../values/errors';
import { unwrap } from '../values/identity';
import { type Fields, isObject, kindOf } from '../values/kinds';
import { dataDescriptor, readIfPossible } from '../values/properties';
import { isArrayBuffer, type Row } from './database';
import type { Layout } from './layout';
import { asNumber } from './numbers';
import type { StoreOptions } from './options';

const BITS: readonly unknown[] = [0, 1, 0n, 1n];

/** Turns rows into objects, and finds the columns that a transition has changed. */
export class Mapping {
  private readonly timestamps: readonly string[];

  constructor(
    private readonly definition: Definition,
    private readonly layout: Layout,
    private readonly options: Pick<StoreOptions<object>, 'fromRow' | 'toRow'>,
  ) {
    this.timestamps = definition.states.all.flatMap(({ timestamp }) => timestamp ?? []);
  }

  /** An object that no engine watches yet. */
  objectFrom(row: Row): object {
    const { fromRow } = this.options;
    const object = unwrap(fromRow === undefined ? this.instanceWith(row) : fromRow(row));
    check('The result of fromRow', object, anObject);
    const { attribute } = this.definition;
    const stored = row[this.layout.column];
    // A state that is stored as something other than its name must come back from `toRow` as it was.
    const isMapped =
      this.definition.findState(stored) === undefined &&
      String(this.storedStateOf(object)) === String(stored);
    if (!isMapped && (object as Fields)[attribute] !== stored)
      this.explaining(() => put(object, attribute, stored));
    return object;
  }

  /**
   * What the state column holds for a state. It calls `toRow` on a stub that has the state, and tolerates any other
   * read.
   */
  readonly storedAs = (state: string): unknown => {
    const anything: object = new Proxy(() => {}, {
      get: (_, key) => (key === Symbol.toPrimitive ? () => 0 : key === 'toJSON' ? undefined : anything),
      apply: () => anything,
    });
    const { attribute } = this.definition;
    try {
      return this.storedStateOf(
        new Proxy({ [attribute]: state }, { get: (_, key) => (key === attribute ? state : anything) }),
      );
    } catch {
      return state;
    }
  };

  /**
   * Adds advice to the TypeError that comes from using private members on an object that was made without its
   * constructor.
   */
  explain(error: unknown): unknown {
    const [type] = this.definition.types;
    const lacksMembers =
      this.options.fromRow === undefined && type?.length && classInfoOf(type.prototype).isTied;
    if (!lacksMembers || !(error instanceof TypeError)) return error;
    return new UsageError(
      `${type.name} has private members, and a constructor that takes arguments, so the store cannot make one. Give it fromRow: (row) => new ${type.name}(…).`,
      { cause: error },
    );
  }

  /** Whether an attribute can come from a row: through `fromRow`, a column of its name, or a getter. */
  loads(attribute: string, row: Row, object: object): boolean {
    const isGetter = attribute in object && !Object.hasOwn(object, attribute);
    return this.options.fromRow !== undefined || Object.hasOwn(row, attribute) || isGetter;
  }

  stateOf(row: Row): StateNode {
    return (
      this.definition.findState(row[this.layout.column]) ?? this.definition.stateOf(this.objectFrom(row))
    );
  }

  keyOf(object: object): unknown {
    return (this.options.toRow?.(object) ?? (object as Fields))[this.layout.key];
  }

  /**
   * Call this before the transition. The returned function gives the columns that have changed since, and those in
   * `also`.
   */
  trackColumns(object: object, row: Row): (also: ReadonlySet<string>) => Row {
    const before = snapshotOf(this.columnsOf(object, row)) as Row;
    return (also) => changedSince(before, this.columnsOf(object, row), also);
  }

  /** The columns, with their new values, that change in a row when an attribute goes from one value to another. */
  columnsChangedBy(row: Row, attribute: string, from: unknown, to: unknown): [string, unknown][] {
    const object = this.objectFrom(row);
    put(object, attribute, from);
    const changes = this.trackColumns(object, row);
    put(object, attribute, to);
    return Object.entries(changes(new Set()));
  }

  /** Like `trackColumns`, for attributes. It serves to bring the caller's own copy up to date. */
  trackAttributes(object: object): () => Fields {
    const before = snapshotOf({ ...object }) as Fields;
    return () => ({ ...changedSince(before, object), ...this.stateIn(object) });
  }

  /** The attributes that a row maps to. With `earlier`, only those that differ from that row's. */
  attributesOf(row: Row, earlier?: Row): Fields {
    const valuesOf = (it: Row): Fields => {
      const object = this.objectFrom(it);
      const names = this.options.fromRow === undefined ? Object.keys(it) : Object.keys(object);
      const entries = names
        .map((name) => [name, (object as Fields)[name]])
        .filter(([, value]) => typeof value !== 'function');
      return { ...Object.fromEntries(entries), ...this.stateIn(object) };
    };
    return earlier === undefined
      ? valuesOf(row)
      : changedSince(snapshotOf(valuesOf(earlier)) as Fields, valuesOf(row));
  }

  private stateIn(object: object): Fields {
    const { attribute } = this.definition;
    return { [attribute]: (object as Fields)[attribute] };
  }

  private storedStateOf(object: object, columns: Row | undefined = this.options.toRow?.(object)): unknown {
    const given = columns?.[this.layout.column];
    const isMapped =
      ['string', 'number', 'bigint', 'boolean'].includes(typeof given) && !this.definition.findState(given);
    return isMapped ? given : (object as Fields)[this.definition.attribute];
  }

  private columnsOf(object: object, row: Row): Row {
    const fields = object as Fields;
    return this.explaining(() => {
      const given = this.options.toRow?.(object);
      const columns =
        given ??
        Object.fromEntries([...Object.keys(row), ...this.timestamps].map((name) => [name, fields[name]]));
      return { ...columns, [this.layout.column]: this.storedStateOf(object, given ?? {}) };
    });
  }

  /** An instance with the columns as attributes. A constructor that takes arguments is not called. */
  private instanceWith(row: Row): object {
    const [type = Object] = this.definition.types;
    const object: object =
      type.length === 0 ? unwrap(Reflect.construct(type, [])) : Object.create(type.prototype);
    for (const [name, value] of Object.entries(row))
      this.explaining(() => put(object, name, this.converted(name, value, readIfPossible(object, name))));
    return object;
  }

  /** Drivers give some numbers as text, and SQLite has no booleans. The attribute's first value tells what was meant. */
  private converted(column: string, value: unknown, first: unknown): unknown {
    if (column === this.layout.column) return value;
    if (typeof first === 'number') return asNumber(column, value);
    const isBoolean = typeof first === 'boolean' && !this.layout.isPostgres && BITS.includes(value);
    return isBoolean ? Boolean(value) : value;
  }

  private explaining<R>(work: () => R): R {
    try {
      return work();
    } catch (error) {
      throw this.explain(error);
    }
  }
}

function put(object: object, name: string, value: unknown): void {
  if (name === '__proto__' || !Reflect.set(object, name, value))
    Object.defineProperty(object, name, dataDescriptor(value));
}

/**
 * A deep copy as plain data, to compare with later. Identity will not do: hooks change values in place, and `toRow`
 * makes new ones.
 */
function snapshotOf(given: unknown, above: readonly object[] = []): unknown {
  const value = unwrap(given);
  if (!isObject(value) || above.includes(value)) return value;
  if (isArrayBuffer(value)) return snapshotOf(new Uint8Array(value));
  if (ArrayBuffer.isView(value))
    return Array.from(new Uint8Array(value.buffer, value.byteOffset, value.byteLength)).join();
  const { toJSON } = value as { toJSON?: () => unknown };
  const contents = kindOf(value)
    ? shallowCopy(value)
    : [value.constructor, toJSON?.call(value) ?? { ...value }];
  mapItems(contents, (item) => snapshotOf(item, [...above, value]));
  // An instance with no visible contents can only be compared by identity.
  return !kindOf(value) && toJSON === undefined && Object.keys(value).length === 0 ? value : contents;
}

export const isSameData = (a: unknown, b: unknown): boolean => equal(snapshotOf(a), snapshotOf(b));

function changedSince(before: Fields, now: object, also?: ReadonlySet<string>): Row {
  return Object.fromEntries(
    Object.entries(now).filter(([name, value]) => also?.has(name) || !equal(before[name], snapshotOf(value))),
  );
}
