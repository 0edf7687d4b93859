import type { Row } from '../fact';
import type { Binding, ColumnRef } from './binding';

/** A join test: a pattern that has refs. */
export interface Condition {
  /** The slots that must be bound before it can run. */
  readonly needs: readonly number[];
  readonly here: ColumnRef;
  /** For a lone `ref`, or `noneOf` one: the column of the ref. Most values can then be compared without the pattern. */
  readonly there: ColumnRef | undefined;
  readonly isNegated: boolean;
  readonly matches: (binding: Binding) => boolean;
}

export function allHold(conditions: readonly Condition[], binding: Binding): boolean {
  for (let i = 0; i < conditions.length; i++) {
    const condition = conditions[i] as Condition;
    const { here, there } = condition;
    if (there !== undefined) {
      const value = (binding[here.slot] as Row).values[here.column];
      const isSame = value === (binding[there.slot] as Row).values[there.column];
      if (typeof value === 'string' || (typeof value === 'number' && (isSame || !Number.isNaN(value)))) {
        if (isSame === condition.isNegated) return false;
        continue;
      }
    }
    if (!condition.matches(binding)) return false;
  }
  return true;
}
