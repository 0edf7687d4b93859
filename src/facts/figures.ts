import { UsageError } from '../values/errors';
import { isObject } from '../values/kinds';
import { splitPath } from '../values/paths';
import { quote, show } from '../values/show';

export type FigureKind = 'count' | 'sum' | 'min' | 'max' | 'average';

/** One figure of an aggregate, as data: what is worked out, over which path of the members. */
export interface Figure<K extends FigureKind = FigureKind, P extends string = string> {
  readonly kind: K;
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
 * How many members there are.
 *
 * @example accounts.aggregate('spent', Payment, { account: ref('account.id') }, { n: count() });
 */
export function count(...none: []): Figure<'count', ''> {
  if (none.length > 0)
    throw new UsageError(
      "count() takes no argument. To leave nil out, put { attribute: notNil } in the slot's state.",
    );
  return figure('count', '');
}

/** The exact sum of some numbers or bigints, and 0 if there are none: `{ total: sum('amount') }`. */
export const sum = <P extends string>(path: P): Figure<'sum', P> => figure('sum', path);

/** The least of some values that have an order: `{ first: min('at') }`. */
export const min = <P extends string>(path: P): Figure<'min', P> => figure('min', path);

/** The greatest of some values that have an order: `{ top: max('amount') }`. */
export const max = <P extends string>(path: P): Figure<'max', P> => figure('max', path);

/** The mean of some numbers: `{ usual: average('amount') }`. */
export const average = <P extends string>(path: P): Figure<'average', P> => figure('average', path);
