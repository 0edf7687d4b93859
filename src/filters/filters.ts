import { aFunction, check } from '../values/checks';
import { UsageError } from '../values/errors';
import { type AnyClass, type InstanceOf, isClass, isPlainObject } from '../values/kinds';
import { show } from '../values/show';
import type { AnyChange, Change } from './change';
import { brand, roleOf } from './data';
import { parseFields, parseFilter, parsePattern } from './parse';
import type { Given, Known, Path } from './path-types';
import type { Condition, Filter, Pattern, State, Within } from './types';

type InstancesIn<Namespace> = {
  [K in keyof Namespace]: Namespace[K] extends AnyClass ? InstanceOf<Namespace[K]> : never;
}[keyof Namespace];

/**
 * Matches instances of any class among the values of a namespace or module object.
 *
 * @example engine.when(within(Financing));
 */
export function within<Namespace extends object>(namespace: Namespace): Within<InstancesIn<Namespace>> {
  const types = Object.values(namespace ?? {}).filter(isClass);
  if (types.length === 0) {
    throw new UsageError(
      `within() found no class in ${show(namespace)}. Pass a module, or an object such as { Loan, Grant }.`,
    );
  }
  return brand('filter', { kind: 'within', types });
}

/**
 * Matches a change whose previous and new value match two patterns.
 *
 * @example engine.when('location').when(transition(any, ['SFO', 'NRT']));
 */
export function transition<V = unknown, T = unknown>(
  ...patterns: [from: NoInfer<Pattern<V, T>>, to: NoInfer<Pattern<V, T>>]
): Condition<T, V> {
  if (patterns.length !== 2) {
    throw new UsageError(
      'transition() takes two patterns. For a side that does not matter, write any: transition(any, to).',
    );
  }
  return brand('filter', {
    kind: 'transition',
    from: parsePattern(patterns[0]),
    to: parsePattern(patterns[1]),
  });
}

/**
 * Matches the change that makes a state hold, once for each time that it comes true.
 *
 * @example engine.when(Order).when(becomes({ paid: true, packed: true }));
 */
export function becomes<T = object, Keys extends PropertyKey = Path<T>>(
  state: State<Given<T>, Keys>,
): Condition<T> {
  if (!isPlainObject(state) || roleOf(state) !== undefined) {
    throw new UsageError(`becomes() takes a state such as { paid: true }, not ${show(state)}.`);
  }
  return brand('filter', { kind: 'becomes', fields: parseFields(state) });
}

/**
 * Matches when none of the filters does.
 *
 * @example engine.when(Light).when(not('changedAt'));
 */
export function not<
  T = object,
  V = unknown,
  Names extends string | symbol = Path<T>,
  Keys extends PropertyKey = Path<T>,
>(...filters: Filter<Given<T>, Given<V>, Names, Keys>[]): Condition<T, V> {
  return brand('filter', { kind: 'not', filters: filters.map(parseFilter) });
}

/**
 * Matches when all of the filters do: an AND inside an OR.
 *
 * @example engine.when(all(Invoice, 'paid'), all(Order, 'total'));
 */
export function all<
  T = object,
  V = unknown,
  Names extends string | symbol = Path<T>,
  Keys extends PropertyKey = Path<T>,
>(...filters: Filter<Given<T>, Given<V>, Names, Keys>[]): Condition<T, V> {
  return brand('filter', { kind: 'all', filters: filters.map(parseFilter) });
}

/**
 * Matches when a function of the change says so.
 *
 * @example engine.when(Order).when(where(({ object }) => object.total > object.limit));
 */
export function where<T = object, V = unknown>(
  test: (change: NoInfer<Change<Known<T>, V, string | undefined>>) => boolean,
): Condition<T, V> {
  check('The argument of where()', test, aFunction);
  return brand('filter', { kind: 'where', test: test as (change: AnyChange) => boolean });
}
