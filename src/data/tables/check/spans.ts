/** A set of the points of one axis, as a sorted list: the first of a stretch, one past its last, and so on. */
export type Spans = readonly number[];

export function union(stretches: readonly (readonly [from: number, to: number])[]): Spans {
  const spans: number[] = [];
  for (const [from, to] of stretches.toSorted((a, b) => a[0] - b[0])) {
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

/** Where the first stretch that reaches into `from` to `to` is in the list, or -1. */
export function firstWithin(spans: Spans, from: number, to: number): number {
  let i = 0;
  while (i < spans.length && (spans[i + 1] as number) <= from) i += 2;
  return i < spans.length && (spans[i] as number) < to ? i : -1;
}

export function meet(a: Spans, b: Spans): boolean {
  if (b.length === 2) return firstWithin(a, b[0] as number, b[1] as number) >= 0;
  return a.length === 2 ? meet(b, a) : intersection(a, b).length > 0;
}
