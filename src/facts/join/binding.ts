import type { Row } from '../fact';

/** The row of each slot that is filled so far. */
export type Binding = (Row | undefined)[];

/** One column of one slot. */
export interface ColumnRef {
  readonly slot: number;
  readonly column: number;
}

export const keyAt = (binding: Binding, { slot, column }: ColumnRef): unknown =>
  (binding[slot] as Row).keys[column];
export const valueAt = (binding: Binding, { slot, column }: ColumnRef): unknown =>
  (binding[slot] as Row).values[column];

/**
 * A join test that an index can serve. With several columns on a side, or a column that holds a list, any one of their
 * values may be the equal one.
 */
export interface Comparison {
  readonly here: readonly ColumnRef[];
  readonly relation: '=' | '<=' | '>=';
  readonly there: readonly ColumnRef[];
  /** Whether a side can have several values. */
  readonly isMultiple: boolean;
}

export const MIRROR = { '=': '=', '<=': '>=', '>=': '<=' } as const;

export function mirrored({ here, relation, there, isMultiple }: Comparison): Comparison {
  return { here: there, relation: MIRROR[relation], there: here, isMultiple };
}

/** The same comparison, with its `here` side read from another position of the binding. */
export function movedTo(slot: number, comparison: Comparison): Comparison {
  return { ...comparison, here: comparison.here.map(({ column }) => ({ slot, column })) };
}
