import { aLimit, checkOptions } from '../../../values/checks';
import { UsageError } from '../../../values/errors';
import { isDate } from '../../../values/kinds';
import { withHidden } from '../../../values/printing';
import { printable, quote, showKey } from '../../../values/show';
import { dateText } from '../../files/dates';
import type { Column, Row } from '../grid';
import { nested } from '../paths';
import type { Test } from '../tests';
import type { CheckOptions, Findings, Gap, Overlap } from '../types';
import { Axis } from './axis';
import { BoundingBoxTree } from './bounding-box-tree';
import { type Box, boxesOf, joined } from './boxes';
import { Budget, uncovered } from './cover';
import { intersection, type Shape, type Spans } from './spans';

// Each column is an axis of a few points, and each row a shape in the space that they make. A gap is a part of that
// space which no shape covers, and a row is unreachable if those that outrank it cover its shape.

const MAX_GAPS = 10_000;
const MAX_OVERLAPS = 250_000;

/** With `isRanked`, a row loses to those before it. */
export function check<C>(
  columns: readonly Column<C>[],
  rows: readonly Row<C>[],
  isRanked: boolean,
  options?: CheckOptions,
): Findings {
  checkOptions('check()', options, { limit: aLimit });
  const space = new Space(columns, rows);
  const budget = new Budget();
  const placed = rows.map((row) => ({ row: row.number, shape: space.shapeOf(row) }));
  const live = placed.filter(({ shape }) => shape.every(({ length }) => length > 0));
  const shapes = live.map(({ shape }) => shape);
  const reachable = new Set<number>();
  const overlaps: Overlap[] = [];
  const truncated = new Set<'gaps' | 'overlaps'>();
  const boxes: Box[] = [];
  for (const box of space.gapsBetween(shapes, budget)) {
    if (boxes.length >= (options?.limit ?? MAX_GAPS)) truncated.add('gaps');
    if (truncated.has('gaps')) break;
    boxes.push(box);
  }
  const tree = new BoundingBoxTree(shapes, budget);
  for (const [index, { row, shape }] of live.entries()) {
    const earlier = tree.overlapsBefore(index).map((i) => live[i] as (typeof live)[number]);
    if (
      !isRanked ||
      !uncovered(
        shape,
        earlier.map((it) => it.shape),
        budget,
      ).next().done
    )
      reachable.add(row);
    for (const other of earlier) {
      if (overlaps.length >= (options?.limit ?? MAX_OVERLAPS)) truncated.add('overlaps');
      if (truncated.has('overlaps')) break;
      const example = space.exampleIn((axis) =>
        intersection(shape[axis] as Spans, other.shape[axis] as Spans),
      );
      overlaps.push({ rows: [Math.min(row, other.row), Math.max(row, other.row)], example });
    }
  }
  const inOrder = (a: Box, b: Box): number =>
    a.reduce((order, edge, i) => order || edge - (b[i] as number), 0);
  const hidden = rows.flatMap(({ number, isHidden }) => (isHidden ? number : []));
  const findings = {
    gaps: (truncated.has('gaps') ? boxes : joined(boxes, columns.length))
      .sort(inOrder)
      .map((box) => space.gapAt(box)),
    overlaps: overlaps.sort((a, b) => a.rows[0] - b.rows[0] || a.rows[1] - b.rows[1]),
    unreachable: placed.flatMap(({ row }) => (reachable.has(row) ? [] : row)).sort((a, b) => a - b),
    ...(hidden.length > 0 && { hidden }),
    ...(truncated.size > 0 && { truncated: [...truncated] }),
  };
  return withHidden(findings, { toString: () => printFindings(findings) });
}

class Space<C> {
  /** The values that each column may have. */
  readonly whole: Shape;
  private readonly axes: readonly Axis[];
  /** The columns that some cell tests. */
  private readonly asked: readonly number[];

  constructor(
    private readonly columns: readonly Column<C>[],
    rows: readonly Row<C>[],
  ) {
    const tests = columns.map(({ allowed }): Test[] => (allowed ? [allowed] : []));
    for (const { number, cells } of rows) {
      for (const { column, text, test } of cells) {
        if (test === undefined)
          throw new UsageError(
            `check() takes only tables of constants, but row ${number} tests ${showKey(columns[column]?.name ?? '')} with ${quote(text)}.`,
          );
        tests[column]?.push(test);
      }
    }
    this.asked = tests.flatMap(({ length }, i) => (length > 0 ? i : []));
    this.axes = columns.map((column, i) => new Axis(column, tests[i] as Test[]));
    this.whole = this.axes.map((axis, i) =>
      columns[i]?.allowed ? axis.spansOf(columns[i].allowed) : [0, axis.size],
    );
  }

  shapeOf({ cells }: Row<C>): Shape {
    const shape = [...this.whole];
    for (const { column, test } of cells)
      shape[column] = intersection(shape[column] as Spans, this.axes[column]?.spansOf(test as Test) as Spans);
    return shape;
  }

  *gapsBetween(shapes: readonly Shape[], budget: Budget): Generator<Box> {
    if (this.whole.some(({ length }) => length === 0)) return;
    for (const region of uncovered(this.whole, shapes, budget)) yield* boxesOf(region);
  }

  exampleIn(spansOf: (axis: number) => Spans): Record<string, unknown> {
    return nested(
      this.asked.map((i) => {
        const [from = 0, to = 0] = spansOf(i);
        const { path, toFact } = this.columns[i] as Column<C>;
        const sample = (this.axes[i] as Axis).sampleOf(from, to);
        return [path, toFact === undefined ? sample : toFact(sample)];
      }),
    );
  }

  gapAt(box: Box): Gap {
    const cells = this.axes.flatMap((axis, i) => {
      const [from = 0, to = 0] = box.slice(2 * i, 2 * i + 2);
      const isWhole = from === this.whole[i]?.[0] && to === this.whole[i].at(-1);
      return isWhole ? [] : [[this.columns[i]?.name, axis.describe(from, to)]];
    });
    return { example: this.exampleIn((i) => box.slice(2 * i, 2 * i + 2)), cells: Object.fromEntries(cells) };
  }
}

export function printFindings({
  gaps,
  overlaps,
  unreachable,
  hidden = [],
  truncated = [],
}: Findings): string {
  const json = (example: object): string =>
    JSON.stringify(example, function (this: Record<string, unknown>, key, value) {
      const given = this[key];
      return isDate(given) ? dateText(given) : value;
    });
  const where = (cells: object): string =>
    Object.entries(cells)
      .map(([name, cell]) => `${name} ${cell}`)
      .join(' and ');
  const lines = [
    ...gaps.map(
      ({ cells, example }) => `gap: no row matches ${where(cells) || 'anything'}, such as ${json(example)}`,
    ),
    ...overlaps.map(({ rows, example }) => `overlap: rows ${rows.join(' and ')} both match ${json(example)}`),
    ...unreachable.map((row) => `unreachable: row ${row} can never win`),
    ...truncated.map((list) => `there are more ${list} than the limit`),
  ];
  return [
    lines.map(printable).join('\n') || 'no gaps, overlaps or unreachable rows',
    ...hidden.map((row) => `note: row ${row} is hidden, and counts`),
  ].join('\n');
}
