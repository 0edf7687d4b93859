import type { Duration } from '../values/duration';
import { UsageError } from '../values/errors';
import { type Class, isObject } from '../values/kinds';
import type { AnyChange, Attribute } from './change';

// Filters and patterns as plain data. Matching, the index, explanations and descriptions all read these.

/** An object is a Date, an instance that has an order, a `ref` or `now`. */
export type Comparable = number | bigint | string | object;
export type RefData = { readonly kind: 'ref'; readonly path: Attribute; readonly offset?: Duration };
export type NowData = { readonly kind: 'now'; readonly offset?: Duration };
/** `states` are the filters before it, with those of the groups around. */
export type ForData = {
  readonly kind: 'for';
  readonly duration: Duration;
  readonly states: readonly FilterData[];
};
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
  | RefData
  | NowData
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
  | ForData
  | { readonly kind: 'where'; readonly test: (change: AnyChange) => unknown };

/** Marks the results of our builders, in any copy of volute, to tell them from a user's state that has a `kind`. */
const ROLE = Symbol.for('volute.role');
const DEPTH = Symbol.for('volute.depth');
type Role = 'filter' | 'pattern';

/** Matching and printing recurse, so there is a limit to how deep filters and patterns nest, and paths lead. */
const MAX_DEPTH = 500;

export function checkDepth(depth: number): void {
  if (depth <= MAX_DEPTH) return;
  throw new UsageError(
    `A filter, a pattern or a path can be nested at most ${MAX_DEPTH} levels deep. To compare deeper data, write exactly(value), or test it with satisfies(fn).`,
  );
}

/** The filters or patterns directly inside one. */
export function partsOf(data: FilterData | PatternData): readonly (FilterData | PatternData)[] {
  if ('filters' in data) return data.filters;
  if ('patterns' in data) return data.patterns;
  if ('fields' in data) return data.fields.map(([, pattern]) => pattern);
  if ('from' in data) return [data.from, data.to];
  return 'pattern' in data ? [data.pattern] : [];
}

export function depthOf(data: FilterData | PatternData): number {
  const known = (data as { [DEPTH]?: number })[DEPTH];
  return known ?? partsOf(data).reduce((deepest, part) => Math.max(deepest, 1 + depthOf(part)), 0);
}

/** Marks and freezes a filter or a pattern. The caller names the public type, which exists only for the compiler. */
export function brand<Public>(role: 'filter', data: FilterData): Public;
export function brand<Public>(role: 'pattern', data: PatternData): Public;
export function brand(role: Role, data: FilterData | PatternData): unknown {
  const depth = depthOf(data);
  checkDepth(depth);
  return Object.freeze(Object.defineProperties(data, { [ROLE]: { value: role }, [DEPTH]: { value: depth } }));
}

export function roleOf(value: unknown): Role | undefined {
  return isObject(value) ? (value as { [ROLE]?: Role })[ROLE] : undefined;
}

export function isRef(value: unknown): value is RefData {
  return roleOf(value) === 'pattern' && (value as PatternData).kind === 'ref';
}

/** The refs in a filter or a pattern, at any depth. */
export function refsIn(data: FilterData | PatternData): RefData[] {
  return [...operandsOf(data).filter(isRef), ...partsOf(data).flatMap(refsIn)];
}

function operandsOf(data: FilterData | PatternData): unknown[] {
  return 'bound' in data ? [data.bound] : 'low' in data ? [data.low, data.high] : [data];
}

export function isNow(value: unknown): value is NowData {
  return roleOf(value) === 'pattern' && (value as PatternData).kind === 'now';
}

/** Whether a filter or a pattern compares with `now`, at any depth. */
export function readsTime(data: FilterData | PatternData): boolean {
  return operandsOf(data).some(isNow) || partsOf(data).some(readsTime);
}

/** The filters in a filter that time alone can make match: each `for`, and each `becomes` that compares with `now`. */
export function timedIn(filter: FilterData): FilterData[] {
  if ('filters' in filter) return filter.kind === 'not' ? [] : filter.filters.flatMap(timedIn);
  return filter.kind === 'for' || (filter.kind === 'becomes' && readsTime(filter)) ? [filter] : [];
}
