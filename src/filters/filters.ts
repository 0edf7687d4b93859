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
 * Matches an instance of any class in a module or a namespace. It takes the classes that are there when you
 * call it.
 *
 * @example
 * const Sales = { Order, Customer };
 * engine.when(within(Sales)).do(() => {});
 * engine.apply(new Customer()).fired.length; // => 1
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
 * Matches a change whose previous value matches the first pattern, and whose new value matches the second.
 *
 * @example
 * orders.when('status').when(transition('open', ['paid', 'void'])).do(({ object }) => {
 *   object.tags.push('closed');
 * });
 * order.status = 'paid';
 * order.tags; // => ['closed']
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
 * Matches the change that makes a state true. It matches again only after the state has been false.
 *
 * If one transaction or pass sets several attributes of the state, it matches the last of those changes. It
 * does not match a quiet write, or an object that is already in the state when you watch it.
 *
 * @example
 * orders.when(becomes({ total: gt(100) })).do(({ object }) => { object.tags.push('large'); });
 * order.total = 120;
 * order.total = 130;
 * order.tags; // => ['large']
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
 * Matches when none of the filters matches. With no filters, it never matches.
 *
 * @example
 * orders.when(not('tags')).do(({ object, attribute }) => { object.tags.push(`${attribute} changed`); });
 * order.total = 20;
 * order.tags; // => ['total changed']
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
 * Matches when all of the filters match. Use it for an AND among the arguments of `when`, which are joined by
 * OR.
 *
 * @example
 * engine.when(all(Order, 'total'), all(Customer, 'tier')).do(() => {});
 * engine.apply(order, 'total').fired.length; // => 1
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
 * Matches when a function of the change returns true. The engine cannot index it, so put a class or a name
 * before it.
 *
 * @example
 * orders.when(where(({ object }) => object.paid > object.total / 2)).conclude({ status: 'half paid' });
 * order.total = 100;
 * order.paid = 60;
 * order.status; // => 'half paid'
 */
export function where<T = object, V = unknown>(
  test: (change: NoInfer<Change<Known<T>, V, string | undefined>>) => boolean,
): Condition<T, V> {
  check('The argument of where()', test, aFunction);
  return brand('filter', { kind: 'where', test: test as (change: AnyChange) => boolean });
}
