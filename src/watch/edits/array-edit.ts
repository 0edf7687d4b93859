import type { Splice } from '../../filters/change';
import { type Atoms, ITEMS, KEYS } from '../../graph/atom';
import { sliceOf } from '../../values/contents';
import { isObject, subclassesOf } from '../../values/kinds';
import { isWrappedArray } from '../../values/libraries';
import { linkAdded, noteMoved, unlink } from '../links';
import type { Edit, Node } from '../node';
import { MethodEdit } from './method-edit';

/** The items of `these` that `those` lacks, counting repeats. Holes are no items. */
export function surplus(these: readonly unknown[], those: readonly unknown[]): unknown[] {
  if (these.length === 0) return [];
  if (those.length === 0) return these.includes(undefined) ? these.filter(() => true) : these.slice();
  const counts = new Map<unknown, number>();
  those.forEach((item) => {
    counts.set(item, (counts.get(item) ?? 0) + 1);
  });
  return these.filter((item) => {
    const count = counts.get(item) ?? 0;
    if (count > 0) counts.set(item, count - 1);
    return count === 0;
  });
}

/** More arguments than this could overflow the stack. */
export const MAX_SPREAD = 1000;

/** Copies items and holes alike. */
function copyInto(target: unknown[], start: number, items: readonly unknown[]): void {
  for (let i = 0; i < items.length; i++) {
    if (i in items) Reflect.set(target, start + i, items[i]);
    else Reflect.deleteProperty(target, start + i);
  }
}

/** A run of items in an array, replaced by another run. */
export class ArrayEdit extends MethodEdit<unknown[]> {
  declare readonly splice: Splice;

  /** The one splice that turns `before` into what the array holds now. */
  static since(node: Node<unknown[]>, before: readonly unknown[]): ArrayEdit {
    const after = node.raw;
    const agree = (i: number, j: number): boolean =>
      Object.is(before[i], after[j]) && i in before === j in after;
    const shorter = Math.min(before.length, after.length);
    let head = 0;
    let tail = 0;
    while (head < shorter && agree(head, head)) head++;
    while (head + tail < shorter && agree(before.length - 1 - tail, after.length - 1 - tail)) tail++;
    const middle = (items: readonly unknown[]): unknown[] => sliceOf(items, head, items.length - tail);
    return new ArrayEdit(node, { index: head, removed: middle(before), added: middle(after) });
  }

  applyTo(target: unknown[]): void {
    const { index, removed, added } = this.splice;
    if (isWrappedArray(target)) {
      for (let i = 0; i === 0 || i < added.length; i += MAX_SPREAD)
        target.splice(index + i, i === 0 ? removed.length : 0, ...added.slice(i, i + MAX_SPREAD));
      return;
    }
    if (added.length <= MAX_SPREAD && Object.isExtensible(target) && subclassesOf(target).length === 0)
      Array.prototype.splice.call(target, index, removed.length, ...added);
    else if (removed.length !== added.length) {
      const tail = sliceOf(target, index + removed.length);
      Reflect.set(target, 'length', index + added.length + tail.length);
      copyInto(target, index + added.length, tail);
    }
    copyInto(target, index, added);
  }

  track(): void {
    const { node } = this;
    const { index, removed, added } = this.splice;
    if (removed.length > 0) this.forEachChild(removed, unlink);
    const movesOthers = removed.length !== added.length && index + added.length < node.raw.length;
    if (movesOthers) noteMoved(node);
    this.forEachChild(added, linkAdded);
  }

  touch(atoms: Atoms): void {
    const { index, removed, added } = this.splice;
    const resizes = removed.length !== added.length;
    const end = resizes ? this.node.raw.length + removed.length : index + added.length;
    for (const key of resizes ? [ITEMS, KEYS, 'length'] : [ITEMS, KEYS]) atoms.touch(key, this);
    if (end - index <= atoms.size) for (let i = index; i < end; i++) atoms.touch(i, this);
    else for (const key of atoms.keys()) if (typeof key === 'number' && key >= index) atoms.touch(key, this);
  }

  inverse(): Edit {
    const { index, removed, added } = this.splice;
    return new ArrayEdit(this.node, { index, removed: added, added: removed });
  }

  /** Follows the items to remove if they have moved, and removes nothing else if they are gone. */
  rebased(): Edit {
    const { raw } = this.node;
    const { index, removed, added } = this.splice;
    const isAt = (start: number): boolean =>
      start + removed.length <= raw.length && removed.every((item, i) => Object.is(item, raw[start + i]));
    if (isAt(index)) return this;
    const before = sliceOf(raw);
    const found = removed.length === 0 ? -1 : before.findIndex((_, start) => isAt(start));
    if (found >= 0) return new ArrayEdit(this.node, { index: found, removed, added });
    const after = surplus(before, surplus(removed, added));
    const at = Math.min(index, after.length);
    const merged = after.slice(0, at).concat(surplus(added, removed), after.slice(at));
    return new ArrayEdit(this.node, { index: 0, removed: before, added: merged });
  }

  private forEachChild(items: readonly unknown[], visit: typeof unlink): void {
    const { node, splice } = this;
    items.forEach((item, i) => {
      const child = isObject(item) ? node.config.watcher.find(item) : undefined;
      if (child !== undefined) visit(child, node, splice.index + i);
    });
  }
}
