import type { Attribute } from '../../filters/change';
import type { Field, FilterData, PatternData } from '../../filters/data';
import { type Class, isDate, isObject } from '../../values/kinds';
import { splitPath } from '../../values/paths';
import type { ValueClasses } from '../../values/value-classes';
import { nextDown, nextUp } from './doubles';
import { AN_ARRAY, answerFor, type Probe, probeFor, type Question } from './probe';

/** The class or the attribute that a rule needs of a change. */
export interface KindKey {
  readonly question: 'class' | 'attribute' | 'regex';
  /** A prototype, a name or a regex. */
  readonly answer: unknown;
}

/** The answers to one probe, of which a rule needs any. */
export interface ValueKey {
  readonly probe: Probe;
  readonly answers: readonly unknown[];
  readonly ranges: readonly Range[];
}

/** Both ends count as inside. */
export type Range = readonly [low: number, high: number];

/** Alternatives, each a list of keys. A change that matches has all the keys of at least one of them. */
type Needs<K> = readonly (readonly K[])[];

const NOTHING_KNOWN: Needs<never> = [[]];
/** Two OR lists multiply. Past this, the second is left to the rule's own test. */
const MAX_ALTERNATIVES = 64;
const MAX_KIND_KEYS = 4;

/** Where to file a rule: the class and then the attribute, for each way in which it can match. */
export function kindKeysOf(chain: readonly FilterData[]): KindKey[][] {
  const rank = ({ question }: KindKey): number => Number(question !== 'class');
  return needsOfAll(chain, kindNeedsOf).map((keys) =>
    keys.toSorted((a, b) => rank(a) - rank(b)).slice(0, MAX_KIND_KEYS),
  );
}

/** The values that a rule needs, for each way in which it can match. None, if it can match whatever they are. */
export function valueKeysOf(chain: readonly FilterData[], values: ValueClasses): Needs<ValueKey> | undefined {
  const needs = needsOfAll(chain, (filter) => valueNeedsOf(filter, values));
  return needs.some((keys) => keys.length === 0) ? undefined : needs.map(oneForEachProbe);
}

/** Whether the class and the attribute of a change are all that a filter looks at. */
export function goesByKind(filter: FilterData): boolean {
  if ('filters' in filter) return filter.filters.every(goesByKind);
  if (filter.kind === 'class') return goesByPrototype(filter.type);
  if (filter.kind === 'within') return filter.types.every(goesByPrototype);
  return filter.kind === 'regex' || (filter.kind === 'name' && splitPath(filter.name).length === 1);
}

/** Whether the keys of some filters say all that they do, where the attributes that they test hold no objects. */
export function goesByKeys(chain: readonly FilterData[]): boolean {
  const flattened = (filter: FilterData): FilterData[] =>
    filter.kind === 'all' ? filter.filters.flatMap(flattened) : [filter];
  const filters = chain.flatMap(flattened);
  const others = filters.filter(({ kind }) => kind !== 'state');
  const fields = filters.flatMap((filter) => (filter.kind === 'state' ? filter.fields : []));
  const hasOneKey = (filter: FilterData): boolean =>
    goesByKind(filter) && kindNeedsOf(filter).flat().length === 1;
  // Of several keys for one attribute, only ranges are combined.
  const uses = new Map<Attribute, number>();
  for (const [name] of fields) uses.set(name, (uses.get(name) ?? 0) + 1);
  const isKept = ([name, pattern]: Field): boolean => isRange(pattern) || uses.get(name) === 1;
  return (
    others.length <= MAX_KIND_KEYS &&
    others.every(hasOneKey) &&
    fields.every((field) => isSpelledOut(field[1]) && isKept(field))
  );
}

/** The prototypes of which an object must have one to match some filters, if they say. */
export function prototypesNeededBy(chain: readonly FilterData[]): object[] | undefined {
  const needed = needsOfAll(chain, kindNeedsOf).map((keys) =>
    keys.findLast(({ question }) => question === 'class'),
  );
  return needed.includes(undefined) ? undefined : [...new Set(needed.map((key) => key?.answer as object))];
}

function needsOfAll<K>(filters: readonly FilterData[], ofOne: (filter: FilterData) => Needs<K>): Needs<K> {
  const needsOf = (filter: FilterData): Needs<K> => {
    if (filter.kind === 'all') return needsOfAll(filter.filters, ofOne);
    return filter.kind === 'either' ? either(filter.filters.map(needsOf)) : ofOne(filter);
  };
  return filters.map(needsOf).reduce((left, right) => {
    if (left.length > 1 && right.length > 1 && left.length * right.length > MAX_ALTERNATIVES) return left;
    return left.flatMap((these) => right.map((those) => [...these, ...those]));
  }, NOTHING_KNOWN);
}

function either<K>(parts: readonly Needs<K>[]): Needs<K> {
  const alternatives = parts.flat();
  return alternatives.some((keys) => keys.length === 0) ? NOTHING_KNOWN : alternatives;
}

function kindNeedsOf(filter: FilterData): Needs<KindKey> {
  switch (filter.kind) {
    case 'class':
      return needsOfClass(filter.type);
    case 'within':
      return either(filter.types.map(needsOfClass));
    case 'name': {
      const [attribute] = splitPath(filter.name);
      if (attribute === '*') return NOTHING_KNOWN;
      return [...new Set([attribute, filter.name])].map((answer) => [{ question: 'attribute', answer }]);
    }
    case 'regex':
      return [[{ question: 'regex', answer: filter.regex }]];
    default:
      return NOTHING_KNOWN;
  }
}

function goesByPrototype(type: Class): boolean {
  return type[Symbol.hasInstance] === Function.prototype[Symbol.hasInstance];
}

function needsOfClass(type: Class): Needs<KindKey> {
  return goesByPrototype(type) && type.prototype !== Object.prototype
    ? [[{ question: 'class', answer: type.prototype }]]
    : NOTHING_KNOWN;
}

function valueNeedsOf(filter: FilterData, values: ValueClasses): Needs<ValueKey> {
  const keysFor = (question: Question, [name, pattern]: Field): ValueKey[] => {
    const [answers, ranges]: [unknown[], Range[]] = [[], []];
    // Two instances that are the same value are not the same answer.
    const isUsable = gather(pattern, answers, ranges) && !answers.some((answer) => values.has(answer));
    return isUsable ? [{ probe: probeFor(question, name), answers, ranges }] : [];
  };
  if ('fields' in filter) return [filter.fields.flatMap((field) => keysFor('state', field))];
  if (filter.kind !== 'transition') return NOTHING_KNOWN;
  return [[...keysFor('value', ['', filter.to]), ...keysFor('previous', ['', filter.from])]];
}

/** Adds what matches a pattern to two lists, and answers whether they can hold all of it. */
function gather(pattern: PatternData, answers: unknown[], ranges: Range[]): boolean {
  if (pattern.kind === 'same' || pattern.kind === 'nil' || pattern.kind === 'date')
    return answers.push(answerFor(pattern.value)) > 0;
  if (pattern.kind === 'oneOf')
    return answers.push(AN_ARRAY) > 0 && pattern.patterns.every((inner) => gather(inner, answers, ranges));
  const [low, high] = boundsOf(pattern).map((bound) => (isDate(bound) ? bound.getTime() : bound));
  if (typeof low !== 'number' || typeof high !== 'number') return false;
  return (
    ranges.push([pattern.kind === 'gt' ? nextUp(low) : low, pattern.kind === 'lt' ? nextDown(high) : high]) >
    0
  );
}

function isSpelledOut(pattern: PatternData): boolean {
  if (pattern.kind === 'oneOf') return pattern.patterns.every(isSpelledOut);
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

/** Two bounds on one attribute make a range. Of other keys for one probe, the first will do. */
function oneForEachProbe(keys: readonly ValueKey[]): ValueKey[] {
  const soleRange = ({ answers, ranges }: ValueKey): Range | undefined =>
    answers.length === 0 && ranges.length === 1 ? ranges[0] : undefined;
  const byProbe = new Map<Attribute, ValueKey>();
  for (const key of keys) {
    const known = byProbe.get(key.probe.id);
    const [a, b] = [known && soleRange(known), soleRange(key)];
    const shared = a && b && { ...key, ranges: [[Math.max(a[0], b[0]), Math.min(a[1], b[1])] as const] };
    byProbe.set(key.probe.id, shared ?? known ?? key);
  }
  return [...byProbe.values()];
}
