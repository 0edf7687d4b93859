import type { Tuple } from '../join/tuple';

/** The stamps of a match, newest first. Two are kept at hand, as comparing is most of an agenda's work. */
export class Recency {
  private readonly stamps = new Float64Array(100);
  private size = 0;

  clear(): this {
    this.size = 0;
    return this;
  }

  add(stamp: number): void {
    const { stamps } = this;
    let i = this.size++;
    for (; i > 0 && (stamps[i - 1] as number) < stamp; i--) stamps[i] = stamps[i - 1] as number;
    stamps[i] = stamp;
  }

  of({ facts, gathered }: Tuple): this {
    this.clear();
    for (let i = 0; i < facts.length; i++) this.add(facts[i]?.stamp as number);
    for (let i = 0; i < gathered.length; i++) this.add(gathered[i]?.stamp as number);
    return this;
  }

  /** Above zero if it has the newer fact, or else the newer second one, and so on. */
  compare(other: Recency): number {
    for (let i = 0; i < this.size && i < other.size; i++) {
      const order = (this.stamps[i] as number) - (other.stamps[i] as number);
      if (order !== 0) return order;
    }
    return this.size - other.size;
  }
}

const [first, second] = [/* @__PURE__ */ new Recency(), /* @__PURE__ */ new Recency()];

export function byRecency(a: Tuple, b: Tuple): number {
  return first.of(a).compare(second.of(b));
}
