import {
  anObject,
  check,
  dataDescriptor,
  equal,
  type Fields,
  kindOf,
  mapItems,
  shallowCopy,
  unwrap,
} from '../layer';
import type { Definition } from '../machine/definition/definition';
import type { Row } from './database';
import type { Layout } from './layout';
import type { StoreOptions } from './options';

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
    const state = row[this.layout.column];
    if ((object as Fields)[attribute] !== state) put(object, attribute, state);
    return object;
  }

  keyOf(object: object): unknown {
    return (this.options.toRow?.(object) ?? (object as Fields))[this.layout.key];
  }

  /** Call it before the transition. The function that it returns gives the columns that have changed since. */
  trackColumns(object: object, row: Row): () => Row {
    const before = deepCopy(this.columnsOf(object, row)) as Row;
    return () => changedSince(before, this.columnsOf(object, row));
  }

  /** The same for attributes, to bring the caller's own copy up to date. */
  trackAttributes(object: object): () => Fields {
    const before = deepCopy({ ...object }) as Fields;
    const { attribute } = this.definition;
    return () => ({
      ...changedSince(before, object),
      [attribute]: (object as Fields)[attribute],
    });
  }

  private columnsOf(object: object, row: Row): Row {
    const fields = object as Fields;
    const columns =
      this.options.toRow?.(object) ??
      Object.fromEntries([...Object.keys(row), ...this.timestamps].map((name) => [name, fields[name]]));
    return { ...columns, [this.layout.column]: fields[this.definition.attribute] };
  }

  /** A constructor that wants arguments is not called. */
  private instanceWith(row: Row): object {
    const [type = Object] = this.definition.types;
    const object: object =
      type.length === 0 ? unwrap(Reflect.construct(type, [])) : Object.create(type.prototype);
    for (const [name, value] of Object.entries(row)) put(object, name, value);
    return object;
  }
}

function put(object: object, name: string, value: unknown): void {
  if (name === '__proto__' || !Reflect.set(object, name, value))
    Object.defineProperty(object, name, dataDescriptor(value));
}

/** Hooks may change a JSON value, a Date or a buffer in place. */
function deepCopy(value: unknown): unknown {
  if (value instanceof Uint8Array) return Uint8Array.from(value);
  if (kindOf(value) === undefined) return value;
  const copy = shallowCopy(unwrap(value as object));
  mapItems(copy, deepCopy);
  return copy;
}

function changedSince(before: Fields, now: object): Row {
  return Object.fromEntries(Object.entries(now).filter(([name, value]) => !isSameValue(before[name], value)));
}

function isSameValue(before: unknown, after: unknown): boolean {
  if (!(before instanceof Uint8Array && after instanceof Uint8Array)) return equal(before, after);
  return before.length === after.length && before.every((byte, i) => byte === after[i]);
}
