import { mapItems, shallowCopy } from '../values/contents';
import { WRAPPER } from '../values/identity';
import { kindOf } from '../values/kinds';
import { hasPrivateState } from '../watch/classes';
import type { Edit } from '../watch/node';

/** The edits of a journal that come after a position, latest first. */
export function editsAfter(latest: Edit | undefined, position: number): Edit[] {
  const edits: Edit[] = [];
  for (let edit = latest; edit !== undefined && edit.position > position; edit = edit.earlier)
    edits.push(edit);
  return edits;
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
    const later = this.editsSince(raw, position);
    if (later.length === 0) return raw;
    const copy = shallowCopy(raw);
    for (const edit of later.reverse()) edit.inverse().applyTo(copy);
    return copy;
  }

  /** The same at any depth, for reading. Getters work on it too. */
  view(raw: object, position: number): object {
    if (position >= this.position) return raw;
    const viewOf = (value: unknown): unknown =>
      kindOf(value) ? this.view(value as object, position) : value;
    if (Array.isArray(raw)) return this.viewOfArray(raw, position, viewOf);
    const earlier = this.at(raw, position);
    if (earlier instanceof Date || earlier instanceof Set) return earlier;
    if (earlier instanceof Map) {
      const copy = new Map(earlier);
      mapItems(copy, (item) => (item instanceof Map ? this.at(item, position) : viewOf(item)));
      return copy;
    }
    const needsOriginal = hasPrivateState(raw);
    return new Proxy(earlier, {
      get(target, key, receiver) {
        const value: unknown = Reflect.get(target, key, needsOriginal ? raw : receiver);
        const own = Reflect.getOwnPropertyDescriptor(target, key);
        return own?.writable || own?.configurable ? viewOf(value) : value;
      },
    });
  }

  /** Its length is known without a copy, so that a filter on that leaves `push` at O(1). */
  private viewOfArray(raw: unknown[], position: number, viewOf: (value: unknown) => unknown): object {
    const later = this.editsSince(raw, position);
    let copy: object | undefined;
    const earlier = (): object => {
      copy ??= this.at(raw, position);
      return copy;
    };
    return new Proxy([], {
      has: (_, key) => key in earlier(),
      get(_, key) {
        if (key === WRAPPER) return undefined;
        if (key !== 'length' || later.some(({ resizes }) => resizes))
          return viewOf(Reflect.get(earlier(), key));
        return raw.length - growthBy(later);
      },
    });
  }

  private editsSince(raw: object, position: number): Edit[] {
    const edits = this.editsOf.get(raw) ?? [];
    return edits.slice(edits.findLastIndex((edit) => edit.position <= position) + 1);
  }
}
