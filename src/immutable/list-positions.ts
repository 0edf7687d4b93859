import type { Splice } from '../filters/change';
import { isObject } from '../values/kinds';
import { ArrayEdit } from '../watch/edits/array-edit';
import type { Edit, Node } from '../watch/node';

// A step may have put items into a list that others have changed since, such as a shared log. To take the step back,
// its positions are carried through the later splices of that list.

/** The splices of one list, linked forwards, so that those which no step needs can be collected. */
interface Link {
  readonly splice: Splice;
  next: Link | undefined;
}

export function isInsertion(edit: Edit): boolean {
  return edit instanceof ArrayEdit && edit.splice.removed.length === 0;
}

function spliceOf({ node, key, previous, value, splice }: Edit): Splice | undefined {
  if (!Array.isArray(node.raw)) return undefined;
  return typeof key === 'number' ? { index: key, removed: [previous], added: [value] } : splice;
}

export class ListPositions {
  private readonly latest = new WeakMap<Node, Link>();
  private readonly links = new WeakMap<Edit, Link>();

  /** Call it for each edit that commits, in order. */
  record(edit: Edit): void {
    const splice = spliceOf(edit);
    if (splice === undefined) return;
    const link = { splice, next: undefined };
    const before = this.latest.get(edit.node);
    if (before !== undefined) before.next = link;
    this.latest.set(edit.node, link);
    this.links.set(edit, link);
  }

  /**
   * An insertion or a removal as if it had been made just now, as edits to take back in turn. `pending` are the edits
   * that have yet to commit, in order. There are none if an inserted item has left the list.
   */
  carry(edit: Edit, pending: readonly Edit[]): Edit[] | undefined {
    const node = edit.node as Node<unknown[]>;
    const { index, removed, added } = edit.splice as Splice;
    const later: Splice[] = [];
    for (let link = this.links.get(edit)?.next; link !== undefined; link = link.next) later.push(link.splice);
    for (const other of pending) if (other.node === node) later.push(...[spliceOf(other) ?? []].flat());
    if (removed.length > 0)
      return [new ArrayEdit(node, { index: later.reduce(gapAfter, index), removed, added })];
    const indices = added.map((item, i) => indexAfter(later, index + i, item));
    const areThere = indices.every((at, i) => at >= 0 && Object.is(node.raw[at], added[i]));
    if (!areThere || new Set(indices).size < added.length) return undefined;
    const insertion = (at: number, items: readonly unknown[]): Edit =>
      new ArrayEdit(node, { index: at, removed, added: items });
    const [first = index] = indices;
    if (indices.every((at, i) => at === first + i)) return [insertion(first, added)];
    return indices.sort((a, b) => b - a).map((at) => insertion(at, [node.raw[at]]));
  }
}

function gapAfter(gap: number, { index, removed, added }: Splice): number {
  return gap >= index + removed.length ? gap + added.length - removed.length : Math.min(gap, index);
}

/** Where an item is after some splices, or -1. One that was taken out is followed again if it is put back. */
function indexAfter(splices: readonly Splice[], start: number, item: unknown): number {
  let [at, isIn] = [start, true];
  for (const { index, removed, added } of splices) {
    if (isIn && at < index) continue;
    if (isIn && at >= index + removed.length) at += added.length - removed.length;
    else if (Object.is(added[at - index], item) && at - index < added.length) isIn = true;
    else if (isIn || isObject(item)) {
      const offset = added.indexOf(item);
      isIn = offset >= 0;
      if (isIn) at = index + offset;
    }
  }
  return isIn ? at : -1;
}
