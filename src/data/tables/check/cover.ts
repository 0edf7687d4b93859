import { UsageError } from '../../../values/errors';
import { complement, intersection, intersects, type Shape, type Spans, sharedSize } from './spans';

/** A region is split into its points that are in a set, and the others. */
type Split = readonly [axis: number, inside: Spans];

const MAX_STEPS = 1_000_000_000;
/** With more shapes than this, it pays to look for a cut that halves them. */
const MANY = 12;

/** Deciding whether some shapes cover another can take exponential time, so the work has a limit. */
export class Budget {
  private left = MAX_STEPS;

  spend(steps: number): void {
    this.left -= steps;
    if (this.left < 0)
      throw new UsageError(
        'This table is too tangled to check exactly within the limit of work. Split it into smaller tables.',
      );
  }
}

/** The parts of `whole` that none of `others` covers. Each of `others` must overlap `whole`. */
export function* uncovered(whole: Shape, others: readonly Shape[], budget: Budget): Generator<Shape> {
  const pending: [Shape, readonly Shape[]][] = [[whole, others]];
  for (let next = pending.pop(); next !== undefined; next = pending.pop()) {
    const [region, shapes] = next;
    budget.spend(2 * (shapes.length + 2) * region.length);
    if (shapes.length === 0) {
      yield region;
      continue;
    }
    const [edge, share] = edgeOfLargest(region, shapes);
    if (edge === undefined) continue;
    const isSparse = shapes.length > MANY && share < 0.25;
    const [axis, inside] = emptyMargin(region, shapes) ?? ((isSparse && halvingCut(region, shapes)) || edge);
    for (const side of [inside, complement(inside, Infinity)]) {
      const spans = intersection(region[axis] as Spans, side);
      if (spans.length > 0)
        pending.push([
          region.with(axis, spans),
          shapes.filter((shape) => intersects(shape[axis] as Spans, spans)),
        ]);
    }
  }
}

/** A cut that separates an empty margin of the region. It is tried first, so that such a gap is reported in one piece. */
function emptyMargin(region: Shape, shapes: readonly Shape[]): Split | undefined {
  for (let axis = 0; axis < region.length; axis++) {
    const [from, to] = [region[axis]?.[0] as number, region[axis]?.at(-1) as number];
    let [first, last] = [to, from];
    for (let i = 0; i < shapes.length && (first > from || last < to); i++) {
      const spans = (shapes[i] as Shape)[axis] as Spans;
      first = Math.min(first, spans[0] as number);
      last = Math.max(last, spans[spans.length - 1] as number);
    }
    if (first > from || last < to) return [axis, [first, last]];
  }
  return undefined;
}

/** A cut along an edge of the shape that fills most of a region, and the share that it fills. No cut if it fills all. */
function edgeOfLargest(region: Shape, shapes: readonly Shape[]): [Split | undefined, share: number] {
  const sizes = region.map((spans) => sharedSize(spans, spans));
  let best: Split | undefined;
  let bestShare = -1;
  for (const shape of shapes) {
    let [share, least, axisOfLeast] = [1, 1, -1];
    for (let axis = 0; axis < shape.length && share > bestShare; axis++) {
      const part = sharedSize(shape[axis] as Spans, region[axis] as Spans) / (sizes[axis] as number);
      share *= part;
      if (part >= least) continue;
      least = part;
      axisOfLeast = axis;
    }
    if (axisOfLeast < 0) return [undefined, 1];
    if (share > bestShare) [best, bestShare] = [[axisOfLeast, shape[axisOfLeast] as Spans], share];
  }
  return [best, bestShare];
}

/** The cut that divides the shapes most evenly, if one leaves each side with clearly fewer. */
function halvingCut(region: Shape, shapes: readonly Shape[]): Split | undefined {
  const count = shapes.length;
  const [starts, ends] = [new Int32Array(count), new Int32Array(count)];
  let best: Split | undefined;
  let lowest = Infinity;
  for (let axis = 0; axis < region.length; axis++) {
    shapes.forEach((shape, i) => {
      starts[i] = shape[axis]?.[0] as number;
      ends[i] = shape[axis]?.at(-1) as number;
    });
    starts.sort();
    ends.sort();
    for (let ended = 1, left = 0; ended <= count; ended++) {
      const at = ends[ended - 1] as number;
      if (at === ends[ended] || at >= (region[axis]?.at(-1) as number)) continue;
      while (left < count && (starts[left] as number) < at) left++;
      const larger = Math.max(left, count - ended);
      // A shape that is cut through has to be dealt with on both sides.
      const cost = larger + 4 * (left - ended);
      if (cost < lowest && (larger <= 0.7 * count || (left === ended && larger < count)))
        [best, lowest] = [[axis, [0, at]], cost];
    }
  }
  return best;
}
