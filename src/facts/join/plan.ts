import { type Comparison, mirrored, movedTo } from './binding';
import type { Condition } from './condition';
import { type Lookup, lookupBy } from './lookup';
import type { Slot } from './slot';

/** One step of a search. */
export interface Step {
  /**
   * A single slot is bound to the `seed`, or is filled: with what the lookup finds, or else with each of its facts. Any
   * other is evaluated, after `skipRepeats` has dropped the bindings for which an earlier seed has had that done.
   */
  readonly kind: 'seed' | 'fill' | 'evaluate' | 'skipRepeats';
  readonly slot: Slot;
  readonly lookup?: Lookup | undefined;
  /** The conditions that can be tested once the step is taken. */
  readonly tests: readonly Condition[];
}

/** Where a search starts. */
export interface Start {
  /** The slot of a changed fact. If that is not a single slot, the fact only narrows the search. */
  readonly seed?: Slot | undefined;
  /** For such a seed: whether there is an entry that limits its effect. */
  readonly hasLimit?: boolean;
  /** With no seed: the single slot to go through first. */
  readonly first?: Slot | undefined;
  /** If given, only these single slots are filled, and no other slot is evaluated. */
  readonly only?: readonly Slot[];
  /** Equalities with a row of given values. */
  readonly keys?: readonly Comparison[];
}

/** A binding has two positions after those of the slots: for a seed or some given values, and for a limit. */
export const extraPositions = ({ length }: readonly Slot[]): [seed: number, limit: number] => [
  length,
  length + 1,
];

function comparisonsFor(slots: readonly Slot[], { seed, hasLimit, keys = [] }: Start): Comparison[] {
  const [seedAt, limitAt] = extraPositions(slots);
  const narrowing = seed === undefined || seed.kind === 'match' ? [] : seed.comparisons;
  // The seed matters only where the limit does not satisfy the range already.
  const beyondLimit = narrowing
    .filter(({ relation }) => hasLimit && relation !== '=')
    .map((it) => ({ ...movedTo(limitAt, it), relation: mirrored(it).relation }));
  return [
    ...keys,
    ...narrowing.map((it) => movedTo(seedAt, it)),
    ...beyondLimit,
    ...slots.flatMap(({ kind, comparisons }) => (kind === 'match' ? comparisons : [])),
  ];
}

/** The join order. Each step fills the slot that is most constrained by those before it, and each test is made as soon as it can be. */
export function planOf(slots: readonly Slot[], start: Start): Step[] {
  const { seed, first, only } = start;
  const comparisons = comparisonsFor(slots, start).flatMap((it) => [it, mirrored(it)]);
  const done = new Set<number>(extraPositions(slots));
  const left = new Set(only ?? slots.filter(({ kind }) => kind === 'match'));
  const others = new Set(only ? [] : slots.filter(({ kind }) => kind !== 'match'));
  const conditions = new Set([...left].flatMap((slot) => slot.conditions));
  const steps: Step[] = [];

  const joinsOf = ({ index }: Slot): Comparison[] =>
    comparisons.filter(
      ({ here, there }) =>
        here.every(({ slot }) => slot === index) && there.every(({ slot }) => done.has(slot)),
    );
  const selectivity = (slot: Slot): number =>
    slot === seed || slot === first
      ? Infinity
      : joinsOf(slot).reduce((sum, { relation }) => sum + (relation === '=' ? 10 : 1), 0);
  const isRead = ({ index }: Slot): boolean =>
    slots.some((later) => later.index > index && (later.kind === 'where' || later.needs.includes(index)));
  // A `where` sees only what has passed all the slots before it. To gather is costly, and waits unless something needs it.
  const isReady = (slot: Slot): boolean =>
    slot.kind === 'where'
      ? slots.every(({ index }) => index >= slot.index || done.has(index))
      : slot.needs.every((it) => done.has(it)) && (!slot.gathers || left.size === 0 || isRead(slot));

  for (;;) {
    const ready = [...others].find(isReady);
    const slot =
      ready ??
      [...left].reduce<Slot | undefined>(
        (best, it) => (best && selectivity(best) >= selectivity(it) ? best : it),
        undefined,
      );
    if (slot === undefined) return steps;
    const kind = ready !== undefined ? 'evaluate' : slot === seed ? 'seed' : 'fill';
    const lookup = kind === 'fill' ? lookupBy(joinsOf(slot)) : undefined;
    (ready ? others : left).delete(slot);
    done.add(slot.index);
    const tests = [...conditions].filter(({ needs }) => needs.every((it) => done.has(it)));
    for (const condition of tests) conditions.delete(condition);
    if (ready?.gathers && ready === seed) steps.push({ kind: 'skipRepeats', slot, tests: [] });
    steps.push({ kind, slot, lookup, tests });
  }
}
