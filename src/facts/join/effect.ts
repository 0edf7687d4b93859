import { isDate, isObject } from '../../values/kinds';
import type { Entry } from '../fact';
import type { ColumnRef } from './binding';
import { lookupBy } from './lookup';
import type { Memory } from './memory';
import type { Slot } from './slot';

/**
 * How far the coming or going of an entry matters to a `none` or a `some`, given the other entries of its memory:
 * not at all, only beyond another entry, or everywhere.
 */
export type Effect = 'nowhere' | Entry | 'everywhere';

/** An entry is no news where another does its work: an equal one, or one that lies further out on a one-sided range. */
export function effectFinder(slot: Slot, memory: Memory): (entry: Entry) => Effect {
  const { comparisons, conditions } = slot;
  const equalities = comparisons.filter(({ relation }) => relation === '=');
  const [range, ...otherRanges] = comparisons.filter(({ relation }) => relation !== '=');
  const isByKeys =
    comparisons.length === conditions.length && !comparisons.some(({ isMultiple }) => isMultiple);
  const isOneSided = !slot.clause.fields.some(([, { kind }]) => kind === 'between' || kind === 'shape');
  if (slot.gathers || !isByKeys || otherRanges.length > 0 || (range && !isOneSided))
    return () => 'everywhere';

  const columns = equalities.map(({ here }) => (here[0] as ColumnRef).column);
  const column = range?.here[0]?.column;
  const own = comparisons.map((it) => ({ ...it, there: it.here.map((place) => ({ ...place, slot: 0 })) }));
  const shape = lookupBy(own);
  const accessPath = memory.accessPathFor(
    shape && column !== undefined ? { ...shape, sorted: { column } } : shape,
  );
  const isUpward = range?.relation === '>=';
  let found: Entry | undefined;
  const take = (other: Entry, { values }: Entry): boolean => {
    for (let i = 0; i < columns.length; i++) {
      const value = values[columns[i] as number];
      // An object may have changed in place, so the search ends with no rival.
      if (isObject(value)) return true;
      if (value !== other.values[columns[i] as number]) return false;
    }
    found = other;
    return true;
  };

  return (entry) => {
    const kind = column === undefined ? '' : kindOfBound(entry.values[column]);
    if (kind !== undefined) accessPath.some([entry], take, entry, isUpward);
    const rival = found;
    found = undefined;
    if (rival === undefined) return 'everywhere';
    if (column === undefined) return 'nowhere';
    if (kindOfBound(rival.values[column]) !== kind) return 'everywhere';
    const [ours, theirs] = [entry.keys[column] as number, rival.keys[column] as number];
    return (isUpward ? theirs >= ours : theirs <= ours) ? 'nowhere' : rival;
  };
}

/** The kinds of value whose sort keys are in exactly their order. */
function kindOfBound(value: unknown): string | undefined {
  if (isDate(value)) return 'date';
  return typeof value === 'string' || typeof value === 'number' ? typeof value : undefined;
}
