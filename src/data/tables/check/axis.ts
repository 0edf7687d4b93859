import { isDate } from '../../../values/kinds';
import { DAY, dateText } from '../../files/dates';
import type { Column } from '../grid';
import {
  type Bound,
  type Item,
  type Kind,
  kindOfValue,
  type Ordered,
  type Test,
  type Value,
  valuesIn,
} from '../tests';
import { complement, type Spans, union } from './spans';

/** One value that cells name, or all values between two named ones. No cell tells the values of one point apart. */
interface Point {
  readonly kind: Kind;
  readonly sample: Value;
  readonly isNamed: boolean;
  /** For a point that is not named, the named values on either side, if its kind has an order. */
  readonly below?: Ordered;
  readonly above?: Ordered;
}

type Key = number | string;

const keyOf = (value: Value): Key => (isDate(value) ? value.getTime() : (value as Key));
const idOf = (value: Value): string => `${kindOfValue(value)} ${keyOf(value)}`;

/** A number between two, and a round one if it can be. */
function numberBetween(
  low: number | undefined,
  high: number | undefined,
  steps: readonly number[],
): number | undefined {
  const near = (step: number): number =>
    low === undefined ? (Math.ceil((high as number) / step) - 1) * step : (Math.floor(low / step) + 1) * step;
  const far =
    low === undefined
      ? -2 * Math.abs(high as number)
      : high === undefined
        ? 2 * Math.abs(low)
        : low / 2 + high / 2;
  const tries = steps.map((step) => (step > 0 ? near(step) : far));
  return tries.find((it) => it > (low ?? -Infinity) && it < (high ?? Infinity));
}

function textBetween(low: string | undefined, high: string | undefined): string | undefined {
  const tries = low === undefined ? ['a', 'A', ''] : [`${low}a`, `${low}\0`];
  return tries.find((it) => high === undefined || it < high);
}

/** All values that a column can have, reduced to a finite list of points. */
export class Axis {
  private readonly points: Point[] = [];
  private readonly positions = new Map<string, number>();
  private readonly ordered = new Set<Kind>();

  constructor(
    private readonly column: Pick<Column<never>, 'step' | 'toCell'>,
    tests: readonly Test[],
  ) {
    const items = tests.flatMap((test) => test.items);
    const named = [...new Map(items.flatMap(valuesIn).map((value) => [idOf(value), value])).values()];
    const ofKind = (kind: Kind): Value[] => named.filter((value) => kindOfValue(value) === kind);
    const { step } = column;
    this.addOrdered('number', ofKind('number'), (low, high) =>
      numberBetween(low as number, high as number, step ? [step] : [1, 0]),
    );
    this.addOrdered('date', ofKind('date'), (low, high) => {
      const time = numberBetween(low?.valueOf() as number, high?.valueOf() as number, [DAY, step ?? 1]);
      return time === undefined ? undefined : new Date(time);
    });
    const texts = ofKind('text');
    if (items.some((item) => !('value' in item) && typeof valuesIn(item)[0] === 'string'))
      this.addOrdered('text', texts, (low, high) => textBetween(low as string, high as string));
    else
      this.addTexts(
        texts,
        named.every((value) => value === null),
      );
    if (ofKind('boolean').length > 0) for (const value of [true, false]) this.addNamed(value);
    if (named.includes(null) && tests.some(asksForNil)) this.addNamed(null);
  }

  get size(): number {
    return this.points.length;
  }

  spansOf({ isNegated, items }: Test): Spans {
    const spans = union(items.map((item) => this.intervalOf(item)));
    return isNegated ? complement(spans, this.size) : spans;
  }

  sampleOf(from: number, to: number): Value {
    const { sample } = this.points[from] as Point;
    const next = to > from + 1 ? this.points[from + 1]?.sample : undefined;
    // A bound is a plainer example than a value just past another.
    const isOdd =
      typeof sample === 'number' ? !Number.isInteger(sample) : isDate(sample) && sample.getTime() % DAY !== 0;
    return isOdd && next !== undefined ? next : sample;
  }

  /** An interval of points, written as the cell that would match it. */
  describe(from: number, to: number): string {
    const points = this.points.slice(from, to);
    const kinds = [...new Set(points.map(({ kind }) => kind))];
    return kinds
      .map((kind) =>
        this.describeKind(
          kind,
          points.filter((point) => point.kind === kind),
        ),
      )
      .join(', ');
  }

  private describeKind(kind: Kind, points: readonly Point[]): string {
    const text = (value: Value): string =>
      this.column.toCell?.(value) ?? (isDate(value) ? dateText(value) : JSON.stringify(value));
    const [first, last] = [points[0] as Point, points.at(-1) as Point];
    if (!this.ordered.has(kind) && !last.isNamed) {
      const inside = new Set(points);
      const rest = this.points.filter((point) => point.kind === kind && !inside.has(point));
      return rest.length === 0 ? 'any text' : `not(${rest.map(({ sample }) => text(sample)).join(', ')})`;
    }
    if (!this.ordered.has(kind) || (first === last && first.isNamed))
      return points.map(({ sample }) => text(sample)).join(', ');
    const [low, high] = [first.isNamed ? first.sample : first.below, last.isNamed ? last.sample : last.above];
    if (low === undefined)
      return high === undefined ? `any ${kind}` : `${last.isNamed ? '<=' : '<'} ${text(high)}`;
    if (high === undefined) return `${first.isNamed ? '>=' : '>'} ${text(low)}`;
    return `${first.isNamed ? '[' : '('}${text(low)}..${text(high)}${last.isNamed ? ']' : ')'}`;
  }

  private intervalOf(item: Item): [number, number] {
    const positionOf = (value: Value): number | undefined => this.positions.get(idOf(value));
    if ('value' in item) {
      const position = positionOf(item.value);
      return position === undefined ? [0, 0] : [position, position + 1];
    }
    const kind = kindOfValue(valuesIn(item)[0]);
    const edge = (bound: Bound | undefined, isLow: boolean): number =>
      bound === undefined
        ? (this.positions.get(`${isLow ? 'first' : 'past'} ${kind}`) as number)
        : (positionOf(bound.value) as number) + Number(bound.isOpen === isLow);
    return [edge(item.low, true), edge(item.high, false)];
  }

  private addNamed(sample: Value): void {
    this.positions.set(idOf(sample), this.size);
    this.points.push({ kind: kindOfValue(sample) as Kind, sample, isNamed: true });
  }

  private addOrdered(
    kind: Kind,
    values: Value[],
    between: (low?: Ordered, high?: Ordered) => Value | undefined,
  ): void {
    if (values.length === 0) return;
    const sorted = (values as Ordered[]).sort((a, b) => (keyOf(a) < keyOf(b) ? -1 : 1));
    this.ordered.add(kind);
    this.positions.set(`first ${kind}`, this.size);
    for (let i = 0; i <= sorted.length; i++) {
      const [below, above] = [sorted[i - 1], sorted[i]];
      const sample = between(below, above);
      if (sample !== undefined) this.points.push({ kind, sample, isNamed: false, below, above });
      if (above !== undefined) this.addNamed(above);
    }
    this.positions.set(`past ${kind}`, this.size);
  }

  private addTexts(texts: readonly Value[], isOnlyKind: boolean): void {
    for (const text of texts) this.addNamed(text);
    let sample = 'other';
    for (let i = 2; this.positions.has(idOf(sample)); i++) sample = `other ${i}`;
    if (texts.length > 0 || isOnlyKind) this.points.push({ kind: 'text', sample, isNamed: false });
  }
}

/** Nil counts as a value of a column only if some cell names it, with or without `not`. */
function asksForNil({ isNegated, items }: Test): boolean {
  return (
    items.some((item) => 'value' in item && item.value === null) &&
    (!isNegated || items.every((item) => 'value' in item))
  );
}
