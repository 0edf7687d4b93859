import { nextUp } from './doubles';
import type { ValueKey } from './keys';

const isCode = (answer: unknown): answer is number => typeof answer === 'number' && (answer & 255) === answer;

/** Sorts the answers to one probe into buckets. Bucket 0 has those that no key asks for. */
export class Scale {
  readonly size: number;
  /** Whether it had to put answers together that some key tells apart. */
  readonly isCoarse: boolean;
  private readonly named = new Map<unknown, number>();
  /** The same for small whole numbers, as codes and enums are. A Map takes several times as long. */
  private readonly byCode: number[] = [];
  /** Where there are ranges, numbers go by these. A bucket reaches from one cut up to the next. */
  private readonly cuts: readonly number[] | undefined;

  constructor(keys: readonly ValueKey[], maxCuts: number, maxNamed: number) {
    const bounds = keys.flatMap(({ ranges }) => ranges.flatMap(([low, high]) => [low, nextUp(high)]));
    const isCut = (answer: unknown): answer is number => bounds.length > 0 && typeof answer === 'number';
    const answers = [...new Set(keys.flatMap((key) => key.answers))];
    const points = answers.filter(isCut).flatMap((number) => [number, nextUp(number)]);
    const cuts = [...new Set([...bounds, ...points])].sort((a, b) => (a < b ? -1 : 1));
    const step = Math.ceil(cuts.length / maxCuts);
    this.cuts = cuts.length > 0 ? cuts.filter((_, i) => (i + 1) % step === 0) : undefined;
    const first = this.cuts === undefined ? 1 : this.cuts.length + 2;
    for (const answer of answers)
      if (!isCut(answer)) this.named.set(answer, first + (this.named.size % maxNamed));
    for (const [answer, bucket] of this.named) {
      if (!isCode(answer)) continue;
      while (this.byCode.length <= answer) this.byCode.push(0);
      this.byCode[answer] = bucket;
    }
    this.size = first + Math.min(this.named.size, maxNamed);
    this.isCoarse = step > 1 || this.named.size > maxNamed;
  }

  /** Whether a bucket is that of a named answer, and not one of those that numbers go by. */
  isExact(bucket: number): boolean {
    return this.cuts === undefined || bucket >= this.cuts.length + 2;
  }

  bucketOf(answer: unknown): number {
    const { byCode, cuts } = this;
    if (isCode(answer) && answer < byCode.length) return byCode[answer] as number;
    if (cuts === undefined || typeof answer !== 'number') return this.named.get(answer) ?? 0;
    let low = 0;
    for (let high = cuts.length; low < high; ) {
      const middle = (low + high) >> 1;
      if ((cuts[middle] as number) <= answer) low = middle + 1;
      else high = middle;
    }
    return low + 1;
  }

  /** The buckets that hold what a key asks for. One may come twice. */
  forEachBucket({ answers, ranges }: ValueKey, visit: (bucket: number) => void): void {
    for (const answer of answers) visit(this.bucketOf(answer));
    for (const [low, high] of ranges) {
      for (let bucket = this.bucketOf(low), last = this.bucketOf(high); bucket <= last; bucket++)
        visit(bucket);
    }
  }
}
