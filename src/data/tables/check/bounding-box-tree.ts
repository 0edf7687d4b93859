import type { Budget } from './cover';
import { intersects, type Shape, type Spans } from './spans';

/** A bounding volume hierarchy, which finds the shapes that overlap a given one without testing every pair. */
export class BoundingBoxTree {
  private readonly root: TreeNode;

  constructor(
    private readonly shapes: readonly Shape[],
    private readonly budget: Budget,
  ) {
    this.root = this.build(shapes.map((_, i) => i));
  }

  /** The indexes of the earlier shapes that overlap the shape at `index`, in order. */
  overlapsBefore(index: number): number[] {
    const { shapes } = this;
    const shape = shapes[index] as Shape;
    const meets = (other: Shape): boolean =>
      other.every((spans, axis) => intersects(shape[axis] as Spans, spans));
    const found: number[] = [];
    for (const pending = [this.root]; pending.length > 0; ) {
      const { first, boundingBox, children, members } = pending.pop() as TreeNode;
      if (first >= index || !meets(boundingBox)) continue;
      this.budget.spend(4 * members.length + 4);
      pending.push(...children);
      for (const other of members) if (other < index && meets(shapes[other] as Shape)) found.push(other);
    }
    return found.sort((a, b) => a - b);
  }

  private build(members: number[]): TreeNode {
    const startOf = (i: number, axis: number): number => this.shapes[i]?.[axis]?.[0] as number;
    const endOf = (i: number, axis: number): number => this.shapes[i]?.[axis]?.at(-1) as number;
    const fold = (step: (sofar: number, i: number) => number, start: number): number =>
      members.reduce(step, start);
    const boundingBox = (this.shapes[0] ?? []).map((_, axis): [number, number] => [
      fold((least, i) => Math.min(least, startOf(i, axis)), Infinity),
      fold((most, i) => Math.max(most, endOf(i, axis)), 0),
    ]);
    const first = fold((least, i) => Math.min(least, i), Infinity);
    if (members.length <= 16) return { first, boundingBox, children: [], members };
    // The axis on which the shapes are thinnest.
    const widths = boundingBox.map(
      ([from, to], axis) => fold((sum, i) => sum + endOf(i, axis) - startOf(i, axis), 0) / (to - from),
    );
    const axis = widths.indexOf(Math.min(...widths));
    members.sort((a, b) => startOf(a, axis) + endOf(a, axis) - startOf(b, axis) - endOf(b, axis));
    const half = members.length >> 1;
    return {
      first,
      boundingBox,
      children: [members.slice(0, half), members.slice(half)].map((it) => this.build(it)),
      members: [],
    };
  }
}

interface TreeNode {
  /** The lowest index of a shape in this subtree. */
  readonly first: number;
  readonly boundingBox: Shape;
  readonly children: readonly TreeNode[];
  readonly members: readonly number[];
}
