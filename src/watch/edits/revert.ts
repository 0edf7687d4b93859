import { restoreOrder } from '../key-order';
import type { Edit, Node } from '../node';

/** Takes back edits, given latest first. `perform` hears of each write, once it is made. */
export function revert(edits: Iterable<Edit>, perform: (undoing: Edit) => void): void {
  const disordered = new Set<Node>();
  for (const edit of edits) {
    const undoing = edit.inverse().rebased();
    const isIdle =
      undoing.key !== undefined && !undoing.resizes && Object.is(undoing.previous, undoing.value);
    undoing.quiet = edit.quiet || isIdle;
    undoing.applyTo(edit.node.raw);
    perform(undoing);
    edit.derivedBy?.undone?.();
    if (undoing.disturbsOrder) disordered.add(edit.node);
  }
  for (const node of disordered) restoreOrder(node);
}
