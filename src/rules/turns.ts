/** Anything that has a place in the firing order. */
export interface Ordered {
  readonly priority: number;
  /** The order among rules of one priority. A rule that replaces another takes over that one's turn. */
  readonly turn: number;
  readonly id: number;
}

export function byTurn(a: Ordered, b: Ordered): number {
  return a.priority === b.priority ? a.turn - b.turn || a.id - b.id : b.priority - a.priority;
}

const FEW = 16;

/** Sorts rules into firing order, and drops repeats, as the index may hold a rule in several places. */
export function inTurn<T extends Ordered>(rules: T[]): T[] {
  if (rules.length > FEW) rules.sort(byTurn);
  else {
    // For a few, the built-in sort takes longer to set up than an insertion sort takes to finish.
    for (let i = 1; i < rules.length; i++) {
      const rule = rules[i] as T;
      let j = i;
      for (; j > 0 && byTurn(rules[j - 1] as T, rule) > 0; j--) rules[j] = rules[j - 1] as T;
      rules[j] = rule;
    }
  }
  return rules.filter((rule, i) => i === 0 || rule !== rules[i - 1]);
}
