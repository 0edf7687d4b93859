import { mapItems, shallowCopy } from '../values/contents';
import { kindOf } from '../values/kinds';
import { privacyOf } from '../watch/classes';
import type { Edit } from '../watch/node';

/** The edits of a journal that come after a position, latest first. */
export function editsAfter(latest: Edit | undefined, position: number): Edit[] {
  const edits: Edit[] = [];
  for (let edit = latest; edit !== undefined && edit.position > position; edit = edit.earlier)
    edits.push(edit);
  return edits;
}

/** Shows data as it was earlier in a cascade, by taking the later edits back on copies. */
export class Past {
  private readonly editsOf = new Map<object, Edit[]>();
  private position = 0;

  catchUp(latest: Edit | undefined): this {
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
    const edits = this.editsOf.get(raw) ?? [];
    const later = edits.slice(edits.findLastIndex((edit) => edit.position <= position) + 1);
    if (later.length === 0) return raw;
    const copy = shallowCopy(raw);
    for (const edit of later.reverse()) edit.inverse().applyTo(copy);
    return copy;
  }

  /** The same at any depth, for reading. Getters work on it too. */
  view(raw: object, position: number): object {
    if (position >= this.position) return raw;
    const earlier = this.at(raw, position);
    const viewOf = (value: unknown): unknown =>
      kindOf(value) ? this.view(value as object, position) : value;
    if (earlier instanceof Date || earlier instanceof Set) return earlier;
    if (earlier instanceof Map) {
      const copy = new Map(earlier);
      mapItems(copy, (item) => (item instanceof Map ? this.at(item, position) : viewOf(item)));
      return copy;
    }
    const needsOriginal = !kindOf(raw) && privacyOf(Object.getPrototypeOf(raw)) !== undefined;
    return new Proxy(earlier, {
      get(target, key, receiver) {
        const value: unknown = Reflect.get(target, key, needsOriginal ? raw : receiver);
        const own = Reflect.getOwnPropertyDescriptor(target, key);
        return own?.writable || own?.configurable ? viewOf(value) : value;
      },
    });
  }
}
