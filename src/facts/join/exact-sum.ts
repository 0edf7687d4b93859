/** Large terms are kept apart and divided by this, so that no partial sum overflows. */
const SCALE = 2 ** 64;
const LARGE = 2 ** 900;

/** Adds to a sum that is kept as floats which do not overlap, the smallest first. No step rounds anything away. */
function addTo(parts: number[], term: number): void {
  let [carry, kept] = [term, 0];
  for (const part of parts) {
    const high = carry + part;
    const low = Math.abs(carry) < Math.abs(part) ? carry - (high - part) : part - (high - carry);
    if (low !== 0) parts[kept++] = low;
    carry = high;
  }
  parts.length = kept;
  if (carry !== 0) parts.push(carry);
}

/** The float that is nearest to such a sum. */
function rounded(parts: readonly number[]): number {
  let [total, low, i] = [0, 0, parts.length];
  while (i > 0 && low === 0) {
    const part = parts[--i] as number;
    const high = total + part;
    low = part - (high - total);
    total = high;
  }
  // What looked like a tie is none if the smaller parts lean the same way.
  const isPastTie = Math.sign(parts[i - 1] ?? 0) * Math.sign(low) > 0 && total + 2 * low - total === 2 * low;
  return isPastTie ? total + 2 * low : total;
}

/** A sum of floats that depends only on the terms that are in it now, by Shewchuk's expansions. */
export class ExactSum {
  private readonly small: number[] = [];
  private readonly large: number[] = [];
  /** How many terms are each of `NaN`, `Infinity` and `-Infinity`. */
  private infinite: Map<number, number> | undefined = undefined;

  get value(): number {
    const infinite = [...(this.infinite ?? [])].flatMap(([term, count]) => (count > 0 ? term : []));
    if (infinite.length > 0) return infinite.reduce((total, term) => total + term);
    return rounded(this.large) * SCALE + rounded(this.small);
  }

  /** A `sign` of -1 takes a term out again. */
  add(term: number, sign: 1 | -1): void {
    if (Math.abs(term) < LARGE) addTo(this.small, sign * term);
    else if (Number.isFinite(term)) addTo(this.large, (sign * term) / SCALE);
    else this.infinite = (this.infinite ?? new Map()).set(term, (this.infinite?.get(term) ?? 0) + sign);
  }
}
