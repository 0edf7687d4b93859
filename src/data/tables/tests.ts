import { compareTo } from '../../filters/compare';
import type { Field, FilterData, PatternData } from '../../filters/data';
import { isDate, isNil } from '../../values/kinds';
import { DAY } from '../files/dates';

// The test of an input cell, as data. The core's filters and the sets that `check` works on are both made from this.

export type Ordered = number | string | Date;
export type Value = Ordered | boolean | null;
export type Kind = 'number' | 'text' | 'date' | 'boolean' | 'nil';

export interface Bound {
  readonly value: Ordered;
  readonly isOpen: boolean;
}

/** One value, or a range with one or two bounds. */
export type Item = { readonly value: Value } | { readonly low?: Bound; readonly high?: Bound };

/** Any of some items, or none of them. */
export interface Test {
  readonly isNegated: boolean;
  readonly items: readonly Item[];
}

export function kindOfValue(value: unknown): Kind | undefined {
  if (typeof value === 'number') return 'number';
  if (typeof value === 'string') return 'text';
  if (typeof value === 'boolean') return 'boolean';
  if (value === null || value === undefined) return 'nil';
  return isDate(value) ? 'date' : undefined;
}

export function valuesIn(item: Item): Value[] {
  return 'value' in item
    ? [item.value]
    : [item.low, item.high].flatMap((bound) => (bound ? [bound.value] : []));
}

/** A value that a cell names. A day stands for all of its time. */
export interface Operand {
  readonly value: Value;
  readonly isDay?: boolean;
}

const dayAfter = (day: Value): Date => new Date((day as Date).getTime() + DAY);

export function lowBound({ value, isDay }: Operand, isOpen: boolean): Bound {
  return isDay && isOpen ? { value: dayAfter(value), isOpen: false } : { value: value as Ordered, isOpen };
}

export function highBound({ value, isDay }: Operand, isOpen: boolean): Bound {
  return isDay && !isOpen ? { value: dayAfter(value), isOpen: true } : { value: value as Ordered, isOpen };
}

export function comparison(operator: string, operand: Operand): Item {
  if (operator.startsWith('<')) return { high: highBound(operand, operator === '<') };
  if (operator.startsWith('>')) return { low: lowBound(operand, operator === '>') };
  return operand.isDay
    ? { low: lowBound(operand, false), high: highBound(operand, false) }
    : { value: operand.value };
}

/** Nil has no place in an order, so it is neither in a range nor outside one. */
export function negated(items: readonly Item[]): Test {
  return {
    isNegated: true,
    items: items.every((item) => 'value' in item) ? items : [...items, { value: null }],
  };
}

function isIn(item: Item, value: unknown): boolean {
  if ('value' in item)
    return item.value === null
      ? isNil(value)
      : isDate(item.value)
        ? compareTo(value, item.value) === 0
        : item.value === value;
  const { low, high } = item;
  const above = low === undefined ? 1 : compareTo(value, low.value);
  const below = high === undefined ? 1 : -compareTo(value, high.value);
  return (low?.isOpen ? above > 0 : above >= 0) && (high?.isOpen ? below > 0 : below >= 0);
}

/** Tests one value, with no filter compiled and kept for it. */
export function passes({ isNegated, items }: Test, value: unknown): boolean {
  return items.some((item) => isIn(item, value)) !== isNegated;
}

/** The patterns that all have to match. A range with an open end takes two. */
function patternsOf(item: Item): PatternData[] {
  if ('value' in item) {
    const { value } = item;
    return [isDate(value) ? { kind: 'date', value } : { kind: value === null ? 'nil' : 'same', value }];
  }
  const { low, high } = item;
  if (low?.isOpen === false && high?.isOpen === false)
    return [{ kind: 'between', low: low.value, high: high.value }];
  return [
    ...(low ? [{ kind: low.isOpen ? 'gt' : 'gte', bound: low.value } as const] : []),
    ...(high ? [{ kind: high.isOpen ? 'lt' : 'lte', bound: high.value } as const] : []),
  ];
}

const stateOf = (fields: readonly Field[]): FilterData => ({ kind: 'state', fields });

/** The core's filters for the tests of some attributes. All of them have to match. */
export function filtersOf(tests: readonly (readonly [name: string, test: Test])[]): FilterData[] {
  const fields: Field[] = [];
  const others: FilterData[] = [];
  for (const [name, { isNegated, items }] of tests) {
    const alternatives = items.map(patternsOf);
    const fieldsOf = (patterns: PatternData[]): Field[] => patterns.map((pattern) => [name, pattern]);
    if (alternatives.length === 1 && !isNegated) fields.push(...alternatives.flatMap(fieldsOf));
    else if (alternatives.every(({ length }) => length === 1))
      fields.push([name, { kind: isNegated ? 'noneOf' : 'oneOf', patterns: alternatives.flat() }]);
    else
      others.push({
        kind: isNegated ? 'not' : 'either',
        filters: alternatives.map((it) => stateOf(fieldsOf(it))),
      });
  }
  // A state names each attribute once, as one that is written in code does.
  const states: Map<unknown, Field>[] = [];
  for (const field of fields) {
    const state = states.find((it) => !it.has(field[0])) ?? states[states.push(new Map()) - 1];
    state?.set(field[0], field);
  }
  return [...states.map((state) => stateOf([...state.values()])), ...others];
}
