import { UsageError } from '../values/errors';
import { isObject } from '../values/kinds';
import { splitPath } from '../values/paths';
import { quote, show } from '../values/show';

export type FigureKind = 'count' | 'sum' | 'min' | 'max' | 'average';

/**
 * One figure of an aggregate, such as a count or a sum. `count`, `sum`, `average`, `min` and `max` each return one.
 *
 * The path may name a getter. Every figure but `count` skips a fact whose value is `null` or `undefined`. Any other
 * value that the figure cannot use is a `UsageError`.
 *
 * @example const total: Figure<'sum', 'amount'> = sum('amount');
 */
export interface Figure<K extends FigureKind = FigureKind, P extends string = string> {
  /** The name of the function that made the figure. */
  readonly kind: K;
  /** The path of the value in each fact. It is empty for `count`. */
  readonly path: P;
}

const FIGURE = Symbol.for('volute.figure');

function figure<K extends FigureKind, P extends string>(kind: K, path: P): Figure<K, P> {
  const isPath = typeof path === 'string' && !splitPath(path).some((it) => it === '' || it === '*');
  if (kind !== 'count' && !isPath)
    throw new UsageError(
      `${kind}() takes the path of one value in each member, such as 'amount', not ${show(path)}. For a formula, name a getter.`,
    );
  return Object.freeze(Object.defineProperty({ kind, path }, FIGURE, { value: true }));
}

export const isFigure = (value: unknown): value is Figure => isObject(value) && FIGURE in value;

export const describeFigure = ({ kind, path }: Figure): string => `${kind}(${path && quote(path)})`;

/**
 * Counts the facts of an aggregate. With no facts, the count is 0.
 *
 * @example facts.aggregate('payments', Payment, { n: count() });
 */
export function count(...none: []): Figure<'count', ''> {
  if (none.length > 0)
    throw new UsageError(
      "count() takes no argument. To leave nil out, put { attribute: notNil } in the slot's state.",
    );
  return figure('count', '');
}

/**
 * Adds up the numbers, or the bigints, at a path of each fact. With no values, the sum is 0. The sum is kept
 * exactly and rounded only once, so it does not drift as facts come and go.
 *
 * @example facts.aggregate('payments', Payment, { total: sum('amount') });
 */
export const sum = <P extends string>(path: P): Figure<'sum', P> => figure('sum', path);

/**
 * Finds the least value at a path of each fact, or `undefined` if there are no values. The values must all be of
 * one kind: numbers, bigints, strings, Dates, or instances of a class in the engine's `values` option.
 *
 * @example facts.aggregate('payments', Payment, { smallest: min('amount') });
 */
export const min = <P extends string>(path: P): Figure<'min', P> => figure('min', path);

/**
 * Finds the greatest value at a path of each fact, or `undefined` if there are no values. It takes the same kinds
 * of value as {@link min}.
 *
 * @example facts.aggregate('payments', Payment, { largest: max('amount') });
 */
export const max = <P extends string>(path: P): Figure<'max', P> => figure('max', path);

/**
 * Works out the mean of the numbers, or the bigints, at a path of each fact. It divides their exact sum, and gives
 * a number, or `undefined` if there are no values.
 *
 * @example facts.aggregate('payments', Payment, { usual: average('amount') });
 */
export const average = <P extends string>(path: P): Figure<'average', P> => figure('average', path);
