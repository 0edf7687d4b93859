import type { Shape } from './spans';

/** A half-open interval on each axis, as a flat list: from, to, from, to, and so on. */
export type Box = readonly number[];

export function* boxesOf([spans, ...rest]: Shape): Generator<Box> {
  if (spans === undefined) yield [];
  else
    for (let i = 0; i < spans.length; i += 2)
      for (const box of boxesOf(rest)) yield [...spans.slice(i, i + 2), ...box];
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
