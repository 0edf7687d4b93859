import type { Budget } from './cover';
import { meet, type Shape, type Spans } from './spans';

/** Finds the shapes that share a point with a given one. It halves them again and again, so that few are tried. */
export class Neighbours {
  private readonly root: Bunch;

  constructor(
    private readonly shapes: readonly Shape[],
    private readonly budget: Budget,
  ) {
    this.root = this.bunchOf(shapes.map((_, i) => i));
  }

  /** Those that come before the shape at an index, in their order. */
  before(index: number): number[] {
    const { shapes } = this;
    const shape = shapes[index] as Shape;
    const meets = (other: Shape): boolean => other.every((spans, axis) => meet(shape[axis] as Spans, spans));
    const found: number[] = [];
    for (const pending = [this.root]; pending.length > 0; ) {
      const { first, hull, halves, members } = pending.pop() as Bunch;
      if (first >= index || !meets(hull)) continue;
      this.budget.spend(4 * members.length + 4);
      pending.push(...halves);
      for (const other of members) if (other < index && meets(shapes[other] as Shape)) found.push(other);
    }
    return found.sort((a, b) => a - b);
  }

  private bunchOf(members: number[]): Bunch {
    const startOf = (i: number, axis: number): number => this.shapes[i]?.[axis]?.[0] as number;
    const endOf = (i: number, axis: number): number => this.shapes[i]?.[axis]?.at(-1) as number;
    const fold = (step: (sofar: number, i: number) => number, start: number): number =>
      members.reduce(step, start);
    const hull = (this.shapes[0] ?? []).map((_, axis): [number, number] => [
      fold((least, i) => Math.min(least, startOf(i, axis)), Infinity),
      fold((most, i) => Math.max(most, endOf(i, axis)), 0),
    ]);
    const first = fold((least, i) => Math.min(least, i), Infinity);
    if (members.length <= 16) return { first, hull, halves: [], members };
    // The axis on which the shapes are thinnest.
    const widths = hull.map(
      ([from, to], axis) => fold((sum, i) => sum + endOf(i, axis) - startOf(i, axis), 0) / (to - from),
    );
    const axis = widths.indexOf(Math.min(...widths));
    members.sort((a, b) => startOf(a, axis) + endOf(a, axis) - startOf(b, axis) - endOf(b, axis));
    const half = members.length >> 1;
    return {
      first,
      hull,
      halves: [members.slice(0, half), members.slice(half)].map((it) => this.bunchOf(it)),
      members: [],
    };
  }
}

interface Bunch {
  /** The lowest index in it, and the box around all of it. */
  readonly first: number;
  readonly hull: Shape;
  readonly halves: readonly Bunch[];
  readonly members: readonly number[];
}
