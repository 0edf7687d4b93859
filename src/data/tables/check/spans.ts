/** A set of points on one axis, as sorted half-open intervals in a flat list: from, to, from, to, and so on. */
export type Spans = readonly number[];

/** The points that a row matches: a set on each axis. */
export type Shape = readonly Spans[];

export function union(intervals: readonly (readonly [from: number, to: number])[]): Spans {
  const spans: number[] = [];
  for (const [from, to] of intervals.toSorted((a, b) => a[0] - b[0])) {
    if (from >= to) continue;
    if (spans.length > 0 && from <= (spans.at(-1) as number)) spans.push(Math.max(spans.pop() as number, to));
    else spans.push(from, to);
  }
  return spans;
}

export function complement(spans: Spans, size: number): Spans {
  const edges = [0, ...spans, size];
  return edges.filter((edge, i) => edge !== edges[i ^ 1]);
}

export function intersection(a: Spans, b: Spans): Spans {
  const shared: number[] = [];
  for (let i = 0, j = 0; i < a.length && j < b.length; ) {
    const from = Math.max(a[i] as number, b[j] as number);
    const to = Math.min(a[i + 1] as number, b[j + 1] as number);
    if (from < to) shared.push(from, to);
    if (to === a[i + 1]) i += 2;
    else j += 2;
  }
  return shared;
}

export function sharedSize(a: Spans, b: Spans): number {
  let size = 0;
  for (let i = 0, j = 0; i < a.length && j < b.length; ) {
    const to = Math.min(a[i + 1] as number, b[j + 1] as number);
    size += Math.max(0, to - Math.max(a[i] as number, b[j] as number));
    if (to === a[i + 1]) i += 2;
    else j += 2;
  }
  return size;
}

export const intersects = (a: Spans, b: Spans): boolean => sharedSize(a, b) > 0;
