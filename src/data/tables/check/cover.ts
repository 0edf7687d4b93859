import { UsageError } from '../../../layer';
import { firstWithin, type Spans } from './spans';

/** The points that a row matches: a set on each axis. */
export type Shape = readonly Spans[];
/** A stretch on each axis: its first point, one past its last, and so on. */
export type Box = readonly number[];
type Cut = readonly [axis: number, at: number];

const MAX_STEPS = 300_000_000;
/** With more shapes than this, it pays to look for a cut that halves them. */
const MANY = 12;

/** Whether some shapes cover a box is a hard question in general, so the work has a limit. */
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

/** The parts of a box that no shape covers. Each of the shapes reaches into the box. */
export function* uncovered(whole: Box, all: readonly Shape[], budget: Budget): Generator<Box> {
  const pending: [Box, readonly Shape[]][] = [[whole, all]];
  for (let next = pending.pop(); next !== undefined; next = pending.pop()) {
    const [box, shapes] = next;
    budget.spend((shapes.length + 2) * box.length);
    if (shapes.length === 0) {
      yield box;
      continue;
    }
    const [edge, share] = edgeOfLargest(box, shapes);
    if (edge === undefined) continue;
    const isSparse = shapes.length > MANY && share < 0.25;
    const [axis, at] = (isSparse && halvingCut(box, shapes)) || edge;
    for (const side of [box.with(2 * axis, at), box.with(2 * axis + 1, at)]) {
      const [from, to] = [side[2 * axis] as number, side[2 * axis + 1] as number];
      pending.push([side, shapes.filter((shape) => firstWithin(shape[axis] as Spans, from, to) >= 0)]);
    }
  }
}

/** An edge of the shape that fills most of a box, and the share that it fills. With no edge, it fills all. */
function edgeOfLargest(box: Box, shapes: readonly Shape[]): [Cut | undefined, share: number] {
  let best: Cut | undefined;
  let bestShare = -1;
  for (const shape of shapes) {
    let [share, least, axisOfLeast, at] = [1, 1, -1, 0];
    for (let axis = 0; axis < shape.length && share > bestShare; axis++) {
      const spans = shape[axis] as Spans;
      const from = box[2 * axis] as number;
      const to = box[2 * axis + 1] as number;
      const i = firstWithin(spans, from, to);
      const start = Math.max(from, spans[i] as number);
      const end = Math.min(to, spans[i + 1] as number);
      const part = (end - start) / (to - from);
      share *= part;
      if (part >= least) continue;
      least = part;
      axisOfLeast = axis;
      at = start - from > to - end ? start : end;
    }
    if (axisOfLeast < 0) return [undefined, 1];
    if (share > bestShare) [best, bestShare] = [[axisOfLeast, at], share];
  }
  return [best, bestShare];
}

/** The cut that parts the shapes best, if one leaves each side with clearly fewer. */
function halvingCut(box: Box, shapes: readonly Shape[]): Cut | undefined {
  const count = shapes.length;
  const [starts, ends] = [new Int32Array(count), new Int32Array(count)];
  let best: Cut | undefined;
  let lowest = Infinity;
  for (let axis = 0; 2 * axis < box.length; axis++) {
    shapes.forEach((shape, i) => {
      starts[i] = shape[axis]?.[0] as number;
      ends[i] = shape[axis]?.at(-1) as number;
    });
    starts.sort();
    ends.sort();
    for (let ended = 1, left = 0; ended <= count; ended++) {
      const at = ends[ended - 1] as number;
      if (at === ends[ended] || at >= (box[2 * axis + 1] as number)) continue;
      while (left < count && (starts[left] as number) < at) left++;
      const larger = Math.max(left, count - ended);
      // A shape that is cut through has to be dealt with on both sides.
      const cost = larger + 4 * (left - ended);
      if (cost < lowest && (larger <= 0.8 * count || (left === ended && larger < count)))
        [best, lowest] = [[axis, at], cost];
    }
  }
  return best;
}

/** Joins boxes that lie side by side and are otherwise alike. */
export function joined(boxes: readonly Box[], axes: number): Box[] {
  let result = [...boxes];
  for (let axis = 0, idle = 0; idle < axes; axis = (axis + 1) % axes) {
    const byEnd = new Map<string, number[]>();
    const edge = (box: Box, side: number): string =>
      box.toSpliced(2 * axis, 2, box[2 * axis + side] as number).join();
    for (const box of result.sort((a, b) => (a[2 * axis] as number) - (b[2 * axis] as number))) {
      const before = byEnd.get(edge(box, 0));
      byEnd.delete(edge(box, 0));
      byEnd.set(edge(box, 1), box.with(2 * axis, (before ?? box)[2 * axis] as number));
    }
    idle = byEnd.size < result.length ? 1 : idle + 1;
    result = [...byEnd.values()];
  }
  return result;
}
