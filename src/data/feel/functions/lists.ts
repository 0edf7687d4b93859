import type { StepBudget } from '../step-budget';
import { allOf, anyOf, Callable, compare, Decimal, equals, isList, not, type Value } from '../values';
import { type Form, type Functions, form } from './define';
import { partOf } from './strings';

export function extreme(values: readonly Value[], sign: 1 | -1, budget: StepBudget): Value {
  const [first = null] = values;
  if (values.some((value) => Number.isNaN(compare(value, first, budget)))) return null;
  return values.reduce((best, value) => (sign * compare(value, best, budget) > 0 ? value : best), first);
}

export function distinct(values: readonly Value[], budget: StepBudget): Value[] {
  const kept: Value[] = [];
  for (const value of values) if (!kept.some((other) => equals(value, other, budget))) kept.push(value);
  return kept;
}

function flattened(list: readonly Value[], budget: StepBudget): Value[] {
  budget.spend(list.length);
  return list.flatMap((item) => (isList(item) ? budget.nest(() => flattened(item, budget)) : [item]));
}

/** The index for a position that counts from 1, or back from -1. */
function indexIn({ length }: readonly Value[], position: number): number | undefined {
  return position === 0 || Math.abs(position) > length
    ? undefined
    : position > 0
      ? position - 1
      : length + position;
}

function spliced(list: readonly Value[], position: number, count: number, ...items: Value[]): Value {
  const index = indexIn(list, position);
  return index === undefined ? null : list.toSpliced(index, count, ...items);
}

/** A variadic signature in which a list counts as one argument, and is not spread. */
function ofEach(names: string[], body: (args: readonly Value[], budget: StepBudget) => Value): Form {
  return {
    names,
    attempt: (args, budget) =>
      body(
        args.map((it) => it ?? null),
        budget,
      ),
  };
}

function joined(lists: readonly Value[], budget: StepBudget): Value[] | null {
  for (const list of lists) budget.spend(isList(list) ? list.length : 1);
  return lists.includes(null) ? null : lists.flatMap((list) => (isList(list) ? list : [list]));
}

/** Asks a function of two parameters about pairs of values. Gives null if it answers with anything but a boolean or null. */
function asking(
  test: Callable,
  budget: StepBudget,
  work: (holds: (a: Value, b: Value) => boolean) => Value,
): Value {
  let isAnswered = true;
  if (test.type !== undefined && test.type.parameters?.length !== 2) return null;
  const result = work((a, b) => {
    const answer = test.call([a, b], budget);
    isAnswered &&= answer === null || typeof answer === 'boolean';
    return answer === true;
  });
  return isAnswered ? result : null;
}

export const LIST_FUNCTIONS: Functions = {
  not: form(['negand: any'], not),
  'list contains': form(['list: list', 'element: any'], (list, element, budget) =>
    list.some((item) => equals(item, element, budget)),
  ),
  count: form(['list: list'], (list) => list.length),
  min: form(['...list: any'], (list, budget) => extreme(list, -1, budget)),
  max: form(['...list: any'], (list, budget) => extreme(list, 1, budget)),
  all: form(['...list: any'], allOf),
  any: form(['...list: any'], anyOf),
  sublist: form(['list: list', 'start position: integer', 'length?: integer'], (list, start, length) =>
    partOf(list, start, length),
  ),
  append: ofEach(['list', '...item'], ([list = null, ...items]) =>
    list === null ? null : [...(isList(list) ? list : [list]), ...items],
  ),
  concatenate: ofEach(['...list'], joined),
  union: ofEach(['...list'], (lists, budget) => {
    const all = joined(lists, budget);
    return all && distinct(all, budget);
  }),
  'insert before': form(['list: list', 'position: integer', 'newItem: any'], (list, position, item) =>
    spliced(list, position, 0, item),
  ),
  remove: form(['list: list', 'position: integer'], (list, position) => spliced(list, position, 1)),
  'list replace': [
    form(['list: list', 'position: integer', 'newItem: any'], (list, position, item) =>
      spliced(list, position, 1, item),
    ),
    form(['list: list', 'match: function', 'newItem: any'], (list, match, fresh, budget) =>
      asking(match, budget, (holds) => list.map((item) => (holds(item, fresh) ? fresh : item))),
    ),
  ],
  reverse: form(['list: list'], (list) => list.toReversed()),
  'index of': form(['list: list', 'match: any'], (list, match, budget) =>
    list.flatMap((item, i) => (equals(item, match, budget) ? new Decimal(i + 1) : [])),
  ),
  'distinct values': form(['list: list'], distinct),
  flatten: form(['list: list'], flattened),
  sort: form(['list: list', 'precedes?: function'], (list, precedes, budget) => {
    if (!(precedes instanceof Callable))
      return list.length > 0 && extreme(list, 1, budget) === null
        ? null
        : list.toSorted((a, b) => compare(a, b, budget));
    const isBefore = (a: Value, b: Value): number => Number(precedes.call([a, b], budget) === true);
    return list.toSorted((a, b) => isBefore(b, a) - isBefore(a, b));
  }),
};
