import { type Expression, type SqlBool, sql } from 'kysely';
import { type Definition, type Selector, select } from '../machine/internal';

/**
 * Conditions on the state, for your own queries. They take states and groups. A NULL column counts as the initial state,
 * and the earlier name of a renamed state counts as that state.
 *
 * @example await db.selectFrom('orders').selectAll().where(orders.inState('paid', 'shipped')).execute();
 */
export interface StateConditions<Name extends string = string> {
  /** Holds for the rows that are in one of these states. */
  inState(...states: Selector<Name>[]): Expression<SqlBool>;
  /** Holds for all the other rows. */
  notInState(...states: Selector<Name>[]): Expression<SqlBool>;
}

/** `storedAs` gives what the column holds for a state. */
export function stateConditions(
  definition: Definition,
  table: string,
  columnName: string,
  storedAs: (state: string) => unknown,
): StateConditions {
  // The condition is never NULL, so that `not` gives its exact opposite.
  function inState(...selectors: Selector[]): Expression<SqlBool> {
    const column = sql.id(table, columnName);
    const states = new Set(selectors.flatMap((selector) => select(definition, selector).list()));
    const known = [...definition.states.byStoredName].filter(([, state]) => states.has(state));
    const renamed = new Set(known.flatMap(([name, state]) => (name === state.name ? [] : [state])));
    const valuesOf = (isRenamed: boolean): unknown[] =>
      known
        .filter(([, state]) => renamed.has(state) === isRenamed)
        .map(([name, state]) => (name === state.name ? storedAs(state.name) : name));
    const [plain, asText] = [valuesOf(false), valuesOf(true).map(String)];
    // A PostgreSQL enum rejects a name that it lacks, and may lack either name of a renamed state. Only renamed states
    // are compared as text, because the cast prevents the use of an index.
    const tests = [
      ...(plain.length > 0 ? [sql`${column} in (${sql.join(plain)})`] : []),
      ...(asText.length > 0 ? [sql`cast(${column} as text) in (${sql.join(asText)})`] : []),
    ];
    if (tests.length === 0) return sql`(1 = 0)`;
    const isListed = sql`(${sql.join(tests, sql` or `)})`;
    return states.has(definition.initial)
      ? sql`(${column} is null or ${isListed})`
      : sql`(${column} is not null and ${isListed})`;
  }
  return { inState, notInState: (...selectors) => sql`(not ${inState(...selectors)})` };
}
