import type { Constraint } from './keys';
import { nextUp } from './next-float';

const isByte = (value: unknown): value is number => typeof value === 'number' && (value & 255) === value;

/**
 * Maps the values of one feature to bucket numbers. Bucket 0 takes the values that no constraint allows. The intervals
 * between the cuts come next, and then a bucket for each exact value.
 */
export class Buckets {
  readonly size: number;
  /** Whether a limit forced values that some constraint tells apart into one bucket. */
  readonly isCoarse: boolean;
  private readonly exact = new Map<unknown, number>();
  /** `exact` as an array, for the integers 0 to 255, such as codes and enums. A Map takes several times as long. */
  private readonly byByte: number[] = [];
  /** The sorted boundaries between intervals, if any constraint has a range. An interval includes its lower cut. */
  private readonly cuts: readonly number[] | undefined;

  constructor(constraints: readonly Constraint[], maxCuts: number, maxExact: number) {
    const bounds = constraints.flatMap(({ ranges }) => ranges.flatMap(([low, high]) => [low, nextUp(high)]));
    const isCut = (value: unknown): value is number => bounds.length > 0 && typeof value === 'number';
    const values = [...new Set(constraints.flatMap((constraint) => constraint.values))];
    const points = values.filter(isCut).flatMap((number) => [number, nextUp(number)]);
    const cuts = [...new Set([...bounds, ...points])].sort((a, b) => (a < b ? -1 : 1));
    const step = Math.ceil(cuts.length / maxCuts);
    this.cuts = cuts.length > 0 ? cuts.filter((_, i) => (i + 1) % step === 0) : undefined;
    const first = this.cuts === undefined ? 1 : this.cuts.length + 2;
    for (const value of values)
      if (!isCut(value)) this.exact.set(value, first + (this.exact.size % maxExact));
    for (const [value, bucket] of this.exact) {
      if (!isByte(value)) continue;
      while (this.byByte.length <= value) this.byByte.push(0);
      this.byByte[value] = bucket;
    }
    this.size = first + Math.min(this.exact.size, maxExact);
    this.isCoarse = step > 1 || this.exact.size > maxExact;
  }

  /** Whether a bucket is that of an exact value, and not of an interval. */
  isExact(bucket: number): boolean {
    return this.cuts === undefined || bucket >= this.cuts.length + 2;
  }

  bucketOf(value: unknown): number {
    const { byByte, cuts } = this;
    if (isByte(value) && value < byByte.length) return byByte[value] as number;
    if (cuts === undefined || typeof value !== 'number') return this.exact.get(value) ?? 0;
    let low = 0;
    for (let high = cuts.length; low < high; ) {
      const middle = (low + high) >> 1;
      if ((cuts[middle] as number) <= value) low = middle + 1;
      else high = middle;
    }
    return low + 1;
  }

  /** Visits the buckets that a constraint allows. A bucket may be visited twice. */
  forEachBucket({ values, ranges }: Constraint, visit: (bucket: number) => void): void {
    for (const value of values) visit(this.bucketOf(value));
    for (const [low, high] of ranges) {
      for (let bucket = this.bucketOf(low), last = this.bucketOf(high); bucket <= last; bucket++)
        visit(bucket);
    }
  }
}
