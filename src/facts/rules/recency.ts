interface Stamped {
  readonly stamp: number;
}

/** What the recency of a match goes by. */
export interface Stamps {
  readonly facts: readonly Stamped[];
  readonly gathered: readonly Stamped[];
}

/** A chain has at most a hundred slots. The lists are kept at hand, as comparing is most of an agenda's work. */
const [first, second] = [/* @__PURE__ */ new Float64Array(100), /* @__PURE__ */ new Float64Array(100)];

/** Above zero if `a` has the newer fact, or else the newer second one, and so on. */
export function byRecency(a: Stamps, b: Stamps): number {
  const { facts } = a;
  if (facts.length !== b.facts.length || a.gathered.length + b.gathered.length > 0) return bySorting(a, b);
  // Equal stamps cancel out, so the newest of those that differ nearly always decides.
  let ours = 0;
  let theirs = 0;
  for (let i = 0; i < facts.length; i++) {
    const { stamp } = facts[i] as Stamped;
    const other = (b.facts[i] as Stamped).stamp;
    if (stamp === other) continue;
    if (stamp > ours) ours = stamp;
    if (other > theirs) theirs = other;
  }
  return ours !== theirs || ours === 0 ? ours - theirs : bySorting(a, b);
}

function bySorting(a: Stamps, b: Stamps): number {
  const ours = sortInto(first, a);
  const theirs = sortInto(second, b);
  for (let i = 0; i < ours && i < theirs; i++)
    if (first[i] !== second[i]) return (first[i] as number) - (second[i] as number);
  return ours - theirs;
}

/** Lists the stamps from the newest down, and gives their number. */
function sortInto(list: Float64Array, { facts, gathered }: Stamps): number {
  const size = facts.length + gathered.length;
  for (let n = 0; n < size; n++) {
    const { stamp } = (n < facts.length ? facts[n] : gathered[n - facts.length]) as Stamped;
    let i = n;
    for (; i > 0 && (list[i - 1] as number) < stamp; i--) list[i] = list[i - 1] as number;
    list[i] = stamp;
  }
  return size;
}
