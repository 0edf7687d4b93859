import type { Lookup } from './memory';
import type { Condition, Link, Slot } from './slot';

/** One slot to fill, and all that can be tested once it is. */
export interface Step {
  readonly slot: Slot;
  /** The slot of the seed has none. */
  readonly lookup: Lookup | undefined;
  readonly conditions: readonly Condition[];
  readonly quantifiers: readonly Slot[];
}

const MIRROR = { '=': '=', '<=': '>=', '>=': '<=' } as const;

/** The links between one slot and some others, seen from that slot. */
function linksTo(target: number, links: readonly Link[], isBound: (slot: number) => boolean): Link[] {
  return links.flatMap(({ here, relation, there }) => {
    if (here.slot === target && isBound(there.slot)) return [{ here, relation, there }];
    return there.slot === target && isBound(here.slot)
      ? [{ here: there, relation: MIRROR[relation], there: here }]
      : [];
  });
}

export function lookupBy(links: readonly Link[]): Lookup {
  const equal = links
    .filter(({ relation }) => relation === '=')
    .map(({ here, there }) => [here.column, there] as const);
  const [high, low] = (['<=', '>='] as const).map((relation) =>
    links.filter((link) => link.relation === relation),
  );
  const upper = high?.find(({ here }) => low?.some((it) => it.here.column === here.column)) ?? high?.[0];
  const column = (upper ?? low?.[0])?.here.column;
  const lower = low?.find(({ here }) => here.column === column);
  const other = lower === undefined ? low?.[0] : undefined;
  return {
    id: links.length === 0 ? '' : [equal.map(([it]) => it), column, other?.here.column].join(' '),
    equal,
    sorted: column === undefined ? undefined : { column, low: lower?.there, high: upper?.there },
    reaching: other && { column: other.here.column, low: other.there },
  };
}

/**
 * The order in which to fill the slots, starting from a changed fact: each time the one that is tied best to those
 * that are filled. A fact of a slot that takes no single fact stands past the last slot, and only narrows the others.
 */
export function planFrom(slots: readonly Slot[], seed: Slot | undefined): Step[] {
  const singles = slots.filter(({ clause }) => clause.kind === 'match');
  const isGhost = seed !== undefined && seed.clause.kind !== 'match';
  const links = [
    ...singles.flatMap((slot) => slot.links),
    ...(isGhost ? seed.links.map((link) => ({ ...link, here: { ...link.here, slot: slots.length } })) : []),
  ];
  const bound = new Set<number>(isGhost ? [slots.length] : []);
  const conditions = new Set(singles.flatMap((slot) => slot.conditions));
  const quantifiers = new Set(
    slots.filter(({ clause, isLate }) => !isLate && (clause.kind === 'none' || clause.kind === 'some')),
  );
  const take = <T>(waiting: Set<T>, isReady: (it: T) => boolean): T[] =>
    [...waiting].filter((it) => isReady(it) && waiting.delete(it));
  const tiesOf = (slot: Slot): Link[] => linksTo(slot.index, links, (other) => bound.has(other));
  const strength = (slot: Slot): number =>
    slot === seed
      ? Infinity
      : tiesOf(slot).reduce((sum, { relation }) => sum + (relation === '=' ? 10 : 1), 0);
  const left = new Set(singles);
  return singles.map(() => {
    const slot = [...left].reduce((best, it) => (strength(it) > strength(best) ? it : best));
    const lookup = slot === seed ? undefined : lookupBy(tiesOf(slot));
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
