import { Buckets } from './buckets';
import { type Column, type DecisionNode, type Hit, hitFor, type Sample, type Term } from './decision-node';
import type { Feature } from './feature';

const MAX_CUTS = 128;
const MAX_EXACT = 128;

export function bucketsFor({ constraints }: Column): Buckets {
  return new Buckets([...constraints.values()], MAX_CUTS, MAX_EXACT);
}

interface BitmapColumn {
  readonly feature: Feature;
  readonly buckets: Buckets;
  /** Where the bitmaps of this column begin in `bitmaps`. */
  readonly start: number;
}

/**
 * Each bucket of each feature has a bitmap, with a bit set for each term that allows the bucket. A lookup ANDs
 * one bitmap for each feature, which leaves the candidates.
 */
export class BitmapIndex implements DecisionNode {
  private readonly hits: readonly Hit[];
  private readonly columns: readonly BitmapColumn[];
  /** All bitmaps, end to end. Each has a header of two numbers: its first nonzero word, and one past its last. */
  private readonly bitmaps: Int32Array;
  private readonly words: number;
  /** Scratch space for the result of `intersect`. */
  private readonly passed: Int32Array;

  constructor(terms: readonly Term[], columns: readonly Column[]) {
    this.words = Math.ceil(terms.length / 32);
    let length = 0;
    this.columns = columns.map((column) => {
      const [buckets, start] = [bucketsFor(column), length];
      length += buckets.size * (this.words + 2);
      return { feature: column.feature, buckets, start };
    });
    const exact = new Set(
      this.columns.flatMap(({ feature, buckets }) => (buckets.isCoarse ? [] : feature.id)),
    );
    this.hits = terms.map((term) => hitFor(term, ({ feature }) => exact.has(feature.id)));
    this.bitmaps = new Int32Array(length);
    this.passed = new Int32Array(this.words);
    this.columns.forEach((column, i) => void this.fill(column, columns[i] as Column, terms));
  }

  collect(sample: Sample, result: Hit[]): void {
    const { hits, columns, passed, bitmaps, words } = this;
    const chosen = new Array<number>(columns.length);
    let from = 0;
    let to = words;
    for (let i = 0; i < columns.length; i++) {
      const { feature, buckets, start } = columns[i] as BitmapColumn;
      const bitmap = start + buckets.bucketOf(sample.read(feature)) * (words + 2);
      from = Math.max(from, bitmaps[bitmap] as number);
      to = Math.min(to, bitmaps[bitmap + 1] as number);
      if (from >= to) return;
      chosen[i] = bitmap + 2;
    }
    this.intersect(chosen, from, to);
    for (let word = from; word < to; word++) {
      for (let bits = passed[word] as number; bits !== 0; bits &= bits - 1)
        result.push(hits[32 * word + 31 - Math.clz32(bits & -bits)] as Hit);
    }
  }

  /** ANDs four bitmaps at a time, as an iteration of the loop costs more than an AND. */
  private intersect(chosen: readonly number[], from: number, to: number): void {
    const { passed, bitmaps } = this;
    const last = chosen.length - 1;
    for (let i = 0; i <= last; i += 4) {
      const a = chosen[i] as number;
      const b = chosen[Math.min(i + 1, last)] as number;
      const c = chosen[Math.min(i + 2, last)] as number;
      const d = chosen[Math.min(i + 3, last)] as number;
      for (let word = from; word < to; word++) {
        const bits =
          (bitmaps[a + word] as number) &
          (bitmaps[b + word] as number) &
          (bitmaps[c + word] as number) &
          (bitmaps[d + word] as number);
        passed[word] = i === 0 ? bits : bits & (passed[word] as number);
      }
    }
  }

  private fill({ buckets, start }: BitmapColumn, { constraints }: Column, terms: readonly Term[]): void {
    const { bitmaps, words } = this;
    const wordsOf = (bucket: number): number => start + bucket * (words + 2) + 2;
    const set = (bucket: number, bit: number): void => {
      (bitmaps[wordsOf(bucket) + (bit >> 5)] as number) |= 1 << (bit & 31);
    };
    // A term that does not constrain this feature passes in every bucket.
    terms.forEach((term, bit) => void (constraints.has(term) || set(0, bit)));
    for (let bucket = 1; bucket < buckets.size; bucket++)
      bitmaps.copyWithin(wordsOf(bucket), wordsOf(0), wordsOf(0) + words);
    terms.forEach((term, bit) => {
      const constraint = constraints.get(term);
      if (constraint !== undefined) buckets.forEachBucket(constraint, (bucket) => set(bucket, bit));
    });
    for (let bucket = 0; bucket < buckets.size; bucket++) {
      const bitmap = bitmaps.subarray(wordsOf(bucket), wordsOf(bucket) + words);
      bitmaps.set([bitmap.findIndex(Boolean), bitmap.findLastIndex(Boolean) + 1], wordsOf(bucket) - 2);
    }
  }
}
