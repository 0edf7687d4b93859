import { type Expression, type SqlBool, sql } from 'kysely';
import type { Selector } from '../machine/config';
import type { Definition } from '../machine/definition/definition';
import { select } from '../machine/machine';

/** Conditions for your own queries. A NULL column counts as the initial state, and an earlier name as its state. */
export interface StateConditions<Name extends string = string> {
  /** @example db.selectFrom('orders').where(orders.inState('paid', 'shipped')) */
  inState(...states: Selector<Name>[]): Expression<SqlBool>;
  notInState(...states: Selector<Name>[]): Expression<SqlBool>;
}

export function stateConditions(definition: Definition, table: string, columnName: string): StateConditions {
  // It is true or false and never NULL, so that `not` turns it into its exact opposite.
  function inState(...selectors: Selector[]): Expression<SqlBool> {
    const column = sql.id(table, columnName);
    const states = new Set(selectors.flatMap((selector) => select(definition, selector)));
    const names = [...definition.states.byStoredName]
      .filter(([, state]) => states.has(state))
      .map(([name]) => name);
    if (names.length === 0) return sql`(1 = 0)`;
    const isListed = sql`${column} in (${sql.join(names)})`;
    return states.has(definition.initial)
      ? sql`(${column} is null or ${isListed})`
      : sql`(${column} is not null and ${isListed})`;
  }
  return { inState, notInState: (...selectors) => sql`(not ${inState(...selectors)})` };
}
