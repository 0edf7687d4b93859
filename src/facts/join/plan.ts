import type { Lookup } from './memory';
import type { Comparison, Condition, Slot } from './slot';

/** One step of a join: the slot to fill, and the tests that become possible once it is. */
export interface Step {
  readonly slot: Slot;
  /** `undefined` for the slot of the seed, whose entry is given. */
  readonly lookup: Lookup | undefined;
  readonly conditions: readonly Condition[];
  readonly quantifiers: readonly Slot[];
}

const MIRROR = { '=': '=', '<=': '>=', '>=': '<=' } as const;

/** The comparisons between one slot and the bound slots, each turned so that `here` is in that slot. */
function comparisonsWith(
  target: number,
  comparisons: readonly Comparison[],
  isBound: (slot: number) => boolean,
): Comparison[] {
  return comparisons.flatMap(({ here, relation, there }) => {
    if (here.slot === target && isBound(there.slot)) return [{ here, relation, there }];
    return there.slot === target && isBound(here.slot)
      ? [{ here: there, relation: MIRROR[relation], there: here }]
      : [];
  });
}

export function lookupBy(comparisons: readonly Comparison[]): Lookup {
  const equal = comparisons
    .filter(({ relation }) => relation === '=')
    .map(({ here, there }) => [here.column, there] as const);
  const [high, low] = (['<=', '>='] as const).map((relation) =>
    comparisons.filter((comparison) => comparison.relation === relation),
  );
  const upper = high?.find(({ here }) => low?.some((it) => it.here.column === here.column)) ?? high?.[0];
  const column = (upper ?? low?.[0])?.here.column;
  const lower = low?.find(({ here }) => here.column === column);
  const other = lower === undefined ? low?.[0] : undefined;
  return {
    id: comparisons.length === 0 ? '' : [equal.map(([it]) => it), column, other?.here.column].join(' '),
    equal,
    sorted: column === undefined ? undefined : { column, low: lower?.there, high: upper?.there },
    intervalEnd: other && { column: other.here.column, low: other.there },
  };
}

/**
 * The join order, starting from the slot of a changed fact. Each step takes the slot that is most constrained by those
 * before it. A seed from a `some`, `none` or `collect` is bound at an extra position after the last slot, where it only
 * narrows the search.
 */
export function planFrom(slots: readonly Slot[], seed: Slot | undefined): Step[] {
  const singles = slots.filter(({ clause }) => clause.kind === 'match');
  const isSeedExtra = seed !== undefined && seed.clause.kind !== 'match';
  const comparisons = [
    ...singles.flatMap((slot) => slot.comparisons),
    ...(isSeedExtra
      ? seed.comparisons.map((comparison) => ({
          ...comparison,
          here: { ...comparison.here, slot: slots.length },
        }))
      : []),
  ];
  const bound = new Set<number>(isSeedExtra ? [slots.length] : []);
  const conditions = new Set(singles.flatMap((slot) => slot.conditions));
  const quantifiers = new Set(
    slots.filter(({ clause, isLate }) => !isLate && (clause.kind === 'none' || clause.kind === 'some')),
  );
  const take = <T>(waiting: Set<T>, isReady: (it: T) => boolean): T[] =>
    [...waiting].filter((it) => isReady(it) && waiting.delete(it));
  const joinsOf = (slot: Slot): Comparison[] =>
    comparisonsWith(slot.index, comparisons, (other) => bound.has(other));
  const selectivity = (slot: Slot): number =>
    slot === seed
      ? Infinity
      : joinsOf(slot).reduce((sum, { relation }) => sum + (relation === '=' ? 10 : 1), 0);
  const left = new Set(singles);
  return singles.map(() => {
    const slot = [...left].reduce((best, it) => (selectivity(it) > selectivity(best) ? it : best));
    const lookup = slot === seed ? undefined : lookupBy(joinsOf(slot));
    left.delete(slot);
    bound.add(slot.index);
    return {
      slot,
      lookup,
      conditions: take(conditions, ({ needs }) => needs.every((it) => bound.has(it))),
      quantifiers: take(quantifiers, (it) =>
        it.conditions.every(({ needs }) => needs.every((need) => need === it.index || bound.has(need))),
      ),
    };
  });
}
