import { type Atom, type AtomOwner, type Node, Reaction } from '../../plugin';
import type { Fact } from '../fact';

// Most functions of a rule read only attributes of the facts in their match. A node in the graph for each such read would
// take more time and room than the match itself. So the rule lists the attributes, and a run has a bit for each that it read.

/** Attributes past so many share the last bit, which only makes a function run more often than it has to. */
const LAST_BIT = 29;

/** The attributes that a function has read, in any run, of the fact in each single slot. */
export class ReadAttributes {
  private readonly bits: Map<PropertyKey, number>[] = [];
  private count = 0;

  /** `onNew` hears of the first read of an attribute of a slot, and with no key, of each read of other facts. */
  constructor(readonly onNew: (position: number, key: string | undefined) => void) {}

  /** With no key, the bits of all attributes of the slot. */
  bitOf(position: number, key: PropertyKey | undefined): number {
    return key === undefined
      ? Number(this.bits[position] !== undefined) * -1
      : (this.bits[position]?.get(key) ?? 0);
  }

  note(position: number, key: string): number {
    const known = this.bits[position]?.get(key);
    if (known !== undefined) return known;
    const bit = 1 << Math.min(this.count++, LAST_BIT);
    this.bits[position] = (this.bits[position] ?? new Map()).set(key, bit);
    this.onNew(position, key);
    return bit;
  }
}

/** One run of a function on some facts. Its `sources` are all that it read beside their own attributes. */
export class Run extends Reaction {
  bits = 0;

  constructor(
    fn: () => unknown,
    private readonly facts: readonly Fact[],
    private readonly attributes: ReadAttributes,
    private readonly onChange: (facts: readonly Fact[]) => void,
  ) {
    super(fn);
  }

  /** Whether it has read more than its facts' own attributes, and so has to be kept to hear of changes. */
  get hasReadMore(): boolean {
    return this.sources.length > 0 || this.cleanup !== undefined;
  }

  override invalidate(): void {
    this.onChange(this.facts);
  }

  override record(owner: AtomOwner, key: unknown): Atom | undefined {
    const { facts } = this;
    const { raw } = owner as Partial<Node>;
    // The methods of an array change its length with no write to that key.
    if (typeof key === 'string' && !Array.isArray(raw)) {
      for (let i = 0; i < facts.length; i++) {
        if (facts[i]?.raw !== raw) continue;
        this.bits |= this.attributes.note(i, key);
        return owner.atoms?.get(key);
      }
    }
    if (owner.readers !== undefined) this.attributes.onNew(-1, undefined);
    return super.record(owner, key);
  }
}
