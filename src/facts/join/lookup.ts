import type { ColumnRef, Comparison } from './binding';

/** How to find the entries of a memory from the slots that are bound already. */
export interface Lookup {
  /** Lookups with one id use one index. */
  readonly id: string;
  /** The columns that must equal a bound column, and those bound columns. */
  readonly equal: readonly number[];
  readonly equalTo: readonly ColumnRef[];
  /** One more equality, with several values on a side. */
  readonly anyOf: { readonly columns: readonly number[]; readonly to: readonly ColumnRef[] } | undefined;
  /** A column that must lie between bounds. `intervalEnd` is a second column that must be at least some value. */
  readonly sorted:
    | { readonly column: number; readonly low?: ColumnRef; readonly high?: ColumnRef }
    | undefined;
  readonly intervalEnd: { readonly column: number; readonly low: ColumnRef } | undefined;
}

const columnOf = ({ here }: Comparison): number => (here[0] as ColumnRef).column;
const boundOf = ({ there }: Comparison): ColumnRef => there[0] as ColumnRef;

/** The `here` side of each comparison is in the memory. With no comparison there is no lookup, and all entries fit. */
export function lookupBy(comparisons: readonly Comparison[]): Lookup | undefined {
  if (comparisons.length === 0) return undefined;
  const having = (relation: Comparison['relation']): Comparison[] =>
    comparisons.filter((it) => it.relation === relation && !it.isMultiple);
  const equal = having('=').sort((a, b) => columnOf(a) - columnOf(b));
  const multiple = comparisons.find(({ isMultiple }) => isMultiple);
  const [highs, lows] = [having('<='), having('>=')];
  const upper = highs.find((high) => lows.some((low) => columnOf(low) === columnOf(high))) ?? highs[0];
  const first = upper ?? lows[0];
  const lower = lows.find((low) => columnOf(low) === columnOf(first as Comparison));
  const end = lower === undefined ? lows[0] : undefined;
  const anyOf = multiple && { columns: multiple.here.map(({ column }) => column), to: multiple.there };
  return {
    id: [equal.map(columnOf), anyOf?.columns, first && columnOf(first), end && columnOf(end)].join(' '),
    equal: Array.from(equal, columnOf),
    equalTo: Array.from(equal, boundOf),
    anyOf,
    sorted: first && { column: columnOf(first), low: lower && boundOf(lower), high: upper && boundOf(upper) },
    intervalEnd: end && { column: columnOf(end), low: boundOf(end) },
  };
}
