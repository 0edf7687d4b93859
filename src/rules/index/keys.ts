import type { Attribute } from '../../filters/change';
import type { Field, FilterData, PatternData } from '../../filters/data';
import { type Class, goesByPrototype, isDate, isObject } from '../../values/kinds';
import { splitPath } from '../../values/paths';
import type { ValueClasses } from '../../values/value-classes';
import { AN_ARRAY, type Feature, featureFor, normalize, type Source } from './feature';
import { nextDown, nextUp } from './next-float';

/** A class or an attribute that a change must have for a rule to match. */
export interface KindKey {
  readonly by: 'class' | 'attribute' | 'regex';
  /** A prototype, a name or a regex. */
  readonly value: unknown;
}

/** The values and the ranges that a rule allows for one feature. */
export interface Constraint {
  readonly feature: Feature;
  readonly values: readonly unknown[];
  readonly ranges: readonly Range[];
}

/** A closed interval. */
export type Range = readonly [low: number, high: number];

/** Disjunctive normal form: a change that matches meets every item of at least one of the lists. */
type Dnf<K> = readonly (readonly K[])[];

const UNCONSTRAINED: Dnf<never> = [[]];
/** An AND of two ORs multiplies their alternatives. Past this many, the second OR is left to the rule's own test. */
const MAX_ALTERNATIVES = 64;
const MAX_KIND_KEYS = 4;

/** The paths to a rule in the kind tree, one for each alternative. Class keys come first. */
export function kindKeysOf(chain: readonly FilterData[]): KindKey[][] {
  const rank = ({ by }: KindKey): number => Number(by !== 'class');
  return alternativesOf(chain, kindKeysOfFilter).map((keys) =>
    keys.toSorted((a, b) => rank(a) - rank(b)).slice(0, MAX_KIND_KEYS),
  );
}

/** The constraints on values, for each alternative of a rule. `undefined` if some alternative has none. */
export function constraintsOf(
  chain: readonly FilterData[],
  values: ValueClasses,
): Dnf<Constraint> | undefined {
  const alternatives = alternativesOf(chain, (filter) => constraintsOfFilter(filter, values));
  return alternatives.some(({ length }) => length === 0) ? undefined : alternatives.map(onePerFeature);
}

/** Whether the class and the attribute of a change are all that a filter looks at. */
export function goesByKind(filter: FilterData): boolean {
  if ('filters' in filter) return filter.filters.every(goesByKind);
  if (filter.kind === 'class') return goesByPrototype(filter.type);
  if (filter.kind === 'within') return filter.types.every(goesByPrototype);
  return filter.kind === 'regex' || (filter.kind === 'name' && splitPath(filter.name).length === 1);
}

/**
 * Whether the kind keys and the constraints of some filters express all of them, so that a hit in the index proves a
 * match. The proof holds only while the tested attributes hold primitives.
 */
export function isFullyIndexed(chain: readonly FilterData[]): boolean {
  const flattened = (filter: FilterData): FilterData[] =>
    filter.kind === 'all' ? filter.filters.flatMap(flattened) : [filter];
  const filters = chain.flatMap(flattened);
  const others = filters.filter(({ kind }) => kind !== 'state');
  const fields = filters.flatMap((filter) => (filter.kind === 'state' ? filter.fields : []));
  const hasOneKey = (filter: FilterData): boolean =>
    goesByKind(filter) && kindKeysOfFilter(filter).flat().length === 1;
  // `onePerFeature` combines ranges, but drops any other second constraint on an attribute.
  const uses = new Map<Attribute, number>();
  for (const [name] of fields) uses.set(name, (uses.get(name) ?? 0) + 1);
  const isKept = ([name, pattern]: Field): boolean => isRange(pattern) || uses.get(name) === 1;
  return (
    others.length <= MAX_KIND_KEYS &&
    others.every(hasOneKey) &&
    fields.every((field) => isPrimitiveOrRange(field[1]) && isKept(field))
  );
}

/** The prototypes of which an object must have one to match some filters. `undefined` if any class may match. */
export function prototypesNeededBy(chain: readonly FilterData[]): object[] | undefined {
  const needed = alternativesOf(chain, kindKeysOfFilter).map((keys) =>
    keys.findLast(({ by }) => by === 'class'),
  );
  return needed.includes(undefined) ? undefined : [...new Set(needed.map((key) => key?.value as object))];
}

function alternativesOf<K>(filters: readonly FilterData[], ofLeaf: (filter: FilterData) => Dnf<K>): Dnf<K> {
  const ofFilter = (filter: FilterData): Dnf<K> => {
    if (filter.kind === 'all') return alternativesOf(filter.filters, ofLeaf);
    return filter.kind === 'either' ? either(filter.filters.map(ofFilter)) : ofLeaf(filter);
  };
  return filters.map(ofFilter).reduce((left, right) => {
    if (left.length > 1 && right.length > 1 && left.length * right.length > MAX_ALTERNATIVES) return left;
    return left.flatMap((these) => right.map((those) => [...these, ...those]));
  }, UNCONSTRAINED);
}

function either<K>(parts: readonly Dnf<K>[]): Dnf<K> {
  const alternatives = parts.flat();
  return alternatives.some(({ length }) => length === 0) ? UNCONSTRAINED : alternatives;
}

function kindKeysOfFilter(filter: FilterData): Dnf<KindKey> {
  switch (filter.kind) {
    case 'class':
      return kindKeysOfClass(filter.type);
    case 'within':
      return either(filter.types.map(kindKeysOfClass));
    case 'name': {
      const [attribute] = splitPath(filter.name);
      if (attribute === '*') return UNCONSTRAINED;
      return [...new Set([attribute, filter.name])].map((value) => [{ by: 'attribute', value }]);
    }
    case 'regex':
      return [[{ by: 'regex', value: filter.regex }]];
    default:
      return UNCONSTRAINED;
  }
}

function kindKeysOfClass(type: Class): Dnf<KindKey> {
  return goesByPrototype(type) && type.prototype !== Object.prototype
    ? [[{ by: 'class', value: type.prototype }]]
    : UNCONSTRAINED;
}

function constraintsOfFilter(filter: FilterData, values: ValueClasses): Dnf<Constraint> {
  const constraintsOn = (source: Source, [name, pattern]: Field): Constraint[] => {
    const [allowed, ranges]: [unknown[], Range[]] = [[], []];
    // Instances of a value class can be equal without being identical, so they cannot be looked up in a Map.
    const isUsable = gather(pattern, allowed, ranges) && !allowed.some((value) => values.has(value));
    return isUsable ? [{ feature: featureFor(source, name), values: allowed, ranges }] : [];
  };
  if ('fields' in filter) return [filter.fields.flatMap((field) => constraintsOn('state', field))];
  if (filter.kind !== 'transition') return UNCONSTRAINED;
  return [[...constraintsOn('value', ['', filter.to]), ...constraintsOn('previous', ['', filter.from])]];
}

/** Adds the values and the ranges that a pattern allows to two lists. Returns false if they cannot express the pattern. */
function gather(pattern: PatternData, allowed: unknown[], ranges: Range[]): boolean {
  if (pattern.kind === 'same' || pattern.kind === 'nil' || pattern.kind === 'date')
    return allowed.push(normalize(pattern.value)) > 0;
  if (pattern.kind === 'oneOf')
    return allowed.push(AN_ARRAY) > 0 && pattern.patterns.every((inner) => gather(inner, allowed, ranges));
  const [low, high] = boundsOf(pattern).map((bound) => (isDate(bound) ? bound.getTime() : bound));
  if (typeof low !== 'number' || typeof high !== 'number') return false;
  return (
    ranges.push([pattern.kind === 'gt' ? nextUp(low) : low, pattern.kind === 'lt' ? nextDown(high) : high]) >
    0
  );
}

function isPrimitiveOrRange(pattern: PatternData): boolean {
  if (pattern.kind === 'oneOf') return pattern.patterns.every(isPrimitiveOrRange);
  return pattern.kind === 'nil' || (pattern.kind === 'same' && !isObject(pattern.value)) || isRange(pattern);
}

function isRange(pattern: PatternData): boolean {
  if (pattern.kind === 'between') return Number.isFinite(pattern.low) && Number.isFinite(pattern.high);
  return 'bound' in pattern && Number.isFinite(pattern.bound);
}

function boundsOf(pattern: PatternData): [low?: unknown, high?: unknown] {
  if (pattern.kind === 'between') return [pattern.low, pattern.high];
  if (!('bound' in pattern)) return [];
  return pattern.kind.startsWith('gt') ? [pattern.bound, Infinity] : [-Infinity, pattern.bound];
}

/** Leaves one constraint for each feature. Two ranges are intersected. Otherwise the first constraint is kept. */
function onePerFeature(constraints: readonly Constraint[]): Constraint[] {
  const soleRange = ({ values, ranges }: Constraint): Range | undefined =>
    values.length === 0 && ranges.length === 1 ? ranges[0] : undefined;
  const byFeature = new Map<Attribute, Constraint>();
  for (const next of constraints) {
    const known = byFeature.get(next.feature.id);
    const [a, b] = [known && soleRange(known), soleRange(next)];
    const shared = a && b && { ...next, ranges: [[Math.max(a[0], b[0]), Math.min(a[1], b[1])] as const] };
    byFeature.set(next.feature.id, shared ?? known ?? next);
  }
  return [...byFeature.values()];
}
