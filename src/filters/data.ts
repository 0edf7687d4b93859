import { type Class, isObject } from '../values/kinds';
import type { AnyChange, Attribute } from './change';

// Filters and patterns as plain data. Matching, the index, explanations and descriptions all read these.

export type Comparable = number | bigint | string | Date;
export type Field = readonly [name: Attribute, pattern: PatternData];

export type PatternData =
  | { readonly kind: 'any' | 'notNil' }
  | { readonly kind: 'nil' | 'same' | 'exactly'; readonly value: unknown }
  | { readonly kind: 'date'; readonly value: Date }
  | { readonly kind: 'regex'; readonly regex: RegExp }
  | { readonly kind: 'oneOf' | 'noneOf'; readonly patterns: readonly PatternData[] }
  | { readonly kind: 'shape'; readonly fields: readonly Field[] }
  | { readonly kind: 'gt' | 'gte' | 'lt' | 'lte'; readonly bound: Comparable }
  | { readonly kind: 'between'; readonly low: Comparable; readonly high: Comparable }
  | { readonly kind: 'includes'; readonly pattern: PatternData }
  | { readonly kind: 'satisfies'; readonly test: (value: unknown) => unknown };

export type FilterData =
  | { readonly kind: 'class'; readonly type: Class }
  | { readonly kind: 'within'; readonly types: readonly Class[] }
  | { readonly kind: 'name'; readonly name: Attribute }
  | { readonly kind: 'regex'; readonly regex: RegExp }
  | { readonly kind: 'transition'; readonly from: PatternData; readonly to: PatternData }
  | { readonly kind: 'state' | 'becomes'; readonly fields: readonly Field[] }
  | { readonly kind: 'not' | 'all' | 'either'; readonly filters: readonly FilterData[] }
  | { readonly kind: 'where'; readonly test: (change: AnyChange) => unknown };

/** Sets what our builders return apart from a user's state that happens to have a `kind`. */
const ROLE = Symbol('volute.role');
type Role = 'filter' | 'pattern';

/** The public types of filters and patterns exist only for the compiler, so the caller names one. */
export function brand<Public>(role: 'filter', data: FilterData): Public;
export function brand<Public>(role: 'pattern', data: PatternData): Public;
export function brand(role: Role, data: FilterData | PatternData): unknown {
  return Object.freeze(Object.defineProperty(data, ROLE, { value: role }));
}

export function roleOf(value: unknown): Role | undefined {
  return isObject(value) ? (value as { [ROLE]?: Role })[ROLE] : undefined;
}
