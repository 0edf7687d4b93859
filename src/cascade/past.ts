import { classInfoOf } from '../values/classes';
import { entriesOf, shallowCopy } from '../values/contents';
import { WRAPPER } from '../values/identity';
import { type AnyFunction, isObject, type Keyed, kindOf } from '../values/kinds';
import { hasProperty, ownKeys, ownProperty } from '../values/properties';
import { GetterEdit } from '../watch/edits/getter-edits';
import type { Edit, JournalEntry, NodeHost } from '../watch/node';
import { namedGetterOf } from '../watch/paths/getter';

export function isEdit(entry: JournalEntry): entry is Edit {
  return (entry as Edit).node !== undefined;
}

/** The entries of a journal that come after a position, latest first. */
export function entriesAfter(latest: JournalEntry | undefined, position: number): JournalEntry[] {
  const entries: JournalEntry[] = [];
  for (let entry = latest; entry !== undefined && entry.position > position; entry = entry.earlier)
    entries.push(entry);
  return entries;
}

export function editsAfter(latest: JournalEntry | undefined, position: number): Edit[] {
  return entriesAfter(latest, position).filter(isEdit);
}

/** How many items the method calls among some edits have added, on balance. */
export function growthBy(edits: readonly Edit[]): number {
  return edits.reduce(
    (sum, { splice }) => sum + (splice ? splice.added.length - splice.removed.length : 0),
    0,
  );
}

/** Shows data as it was earlier in a cascade, by taking the later edits back on copies. */
export class Past {
  private readonly editsOf = new Map<object, Edit[]>();
  private position = 0;

  catchUp(latest: JournalEntry | undefined): this {
    for (const edit of editsAfter(latest, this.position).reverse()) {
      const edits = this.editsOf.get(edit.node.raw);
      if (edits === undefined) this.editsOf.set(edit.node.raw, [edit]);
      else edits.push(edit);
      this.position = edit.position;
    }
    return this;
  }

  /** An original as it was at a position, one level deep. */
  at(raw: object, position: number): object {
    const later = this.editsSince(raw, position);
    if (later.length === 0) return raw;
    const copy = shallowCopy(raw);
    for (const edit of later.reverse()) edit.inverse().applyTo(copy);
    return copy;
  }

  /** One item of an array as it was at a position, found without a copy. */
  itemAt(raw: readonly unknown[], position: number, index: number): unknown {
    let place = index;
    for (const { key, previous, splice } of this.editsSince(raw, position)) {
      if (key === place) return previous;
      if (splice === undefined || place < splice.index) continue;
      if (place < splice.index + splice.removed.length) return splice.removed[place - splice.index];
      place += splice.added.length - splice.removed.length;
    }
    return raw[place];
  }

  /** The same at any depth, for reading: through data, the instances that `watcher` has, and named getters. */
  view(value: unknown, position: number, watcher: NodeHost): unknown {
    if (!isObject(value) || position >= this.position || watcher.kernel.values.has(value)) return value;
    const raw = watcher.find(value)?.raw ?? value;
    const viewOf = (item: unknown): unknown => this.view(item, position, watcher);
    const entries = (): [unknown, unknown][] => [...entriesOf(this.at(raw, position) as Keyed)];
    switch (kindOf(raw)) {
      case 'array':
        return this.viewOfArray(raw as unknown[], position, viewOf);
      case 'date':
        return this.at(raw, position);
      case 'map':
        return new Map(entries().map(([key, item]) => [key, viewOf(item)]));
      case 'set':
        return new Set(entries().map(([member]) => viewOf(member)));
      default:
        return kindOf(raw) || watcher.find(raw) ? this.viewOfObject(raw, position, watcher) : raw;
    }
  }

  private viewOfObject(raw: object, position: number, watcher: NodeHost): object {
    const node = watcher.find(raw);
    const isInstance = kindOf(raw) === undefined;
    const self = isInstance && classInfoOf(Object.getPrototypeOf(raw)).isTied ? node?.state : undefined;
    const isPrivate = (key: PropertyKey): boolean =>
      self !== undefined && classInfoOf(Object.getPrototypeOf(raw)).privateMembers.has(key);
    const later = this.editsSince(raw, position);
    const earlier = this.at(raw, position);
    const view: object = new Proxy(Object.create(Object.getPrototypeOf(raw)), {
      has: (_, key) => hasProperty(earlier, key),
      ownKeys: () => ownKeys(earlier),
      getOwnPropertyDescriptor(_, key) {
        const own = ownProperty(earlier, key);
        return own && { ...own, configurable: true };
      },
      get: (_, key) => {
        // The view of an instance compares as the instance does.
        if (key === WRAPPER) return isInstance ? { raw, proxy: view } : undefined;
        const next = later.find((edit) => edit.key === key && edit instanceof GetterEdit) as
          | GetterEdit
          | undefined;
        const result = next?.before ?? namedGetterOf(node, key)?.last;
        if (result !== undefined) return result.snapshot;
        const value: unknown = Reflect.get(earlier, key, isPrivate(key) ? self : view);
        if (typeof value === 'function' && isPrivate(key)) return (value as AnyFunction).bind(self);
        return this.view(value, position, watcher);
      },
    });
    return view;
  }

  /** An array's earlier length is known without a copy, so that a filter on it leaves `push` at O(1). */
  private viewOfArray(raw: unknown[], position: number, viewOf: (value: unknown) => unknown): object {
    const later = this.editsSince(raw, position);
    let copy: object | undefined;
    const earlier = (): object => {
      copy ??= this.at(raw, position);
      return copy;
    };
    return new Proxy([], {
      has: (_, key) => key in earlier(),
      get(_, key, view) {
        if (key === WRAPPER) return undefined;
        if (key !== 'length' || later.some(({ resizes }) => resizes))
          return viewOf(Reflect.get(earlier(), key, view));
        return raw.length - growthBy(later);
      },
    });
  }

  private editsSince(raw: object, position: number): Edit[] {
    const edits = this.editsOf.get(raw) ?? [];
    return edits.slice(edits.findLastIndex((edit) => edit.position <= position) + 1);
  }
}
