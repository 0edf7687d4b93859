import type { Attribute } from '../filters/change';
import type { Field, FilterData, PatternData } from '../filters/data';
import { identityOf } from '../values/identity';
import type { Class } from '../values/kinds';
import { splitPath } from '../values/paths';
import type { ValueClasses } from '../values/value-classes';

/** The questions that the index asks of a change, in the order that it asks them. */
const QUESTIONS = ['class', 'attribute', 'regex', 'value', 'previous', 'state', 'path'] as const;
export type Question = (typeof QUESTIONS)[number];

/** Whether a question is about the class or the attribute of a change, and not about values. */
export function isAboutKind(question: Question): boolean {
  return question === 'class' || question === 'attribute' || question === 'regex';
}

/** One answer that a rule needs. `name` says which attribute a `state` or `path` question reads. */
export interface Key {
  readonly question: Question;
  readonly name: Attribute;
  readonly answer: unknown;
  /** Set where any number in a range will do. `answer` then only names that range. */
  readonly range?: Range;
}

/** Both ends count as inside. The rule's own test is the strict one. */
export interface Range {
  readonly low: number;
  readonly high: number;
}

export function isInRange(answer: unknown, { low, high }: Range): boolean {
  return typeof answer === 'number' && answer >= low && answer <= high;
}

/** Alternatives, each a list of keys. A change that matches has all the keys of at least one of them. */
type Needs = readonly (readonly Key[])[];

const NOTHING_KNOWN: Needs = [[]];
/** Two OR lists multiply. Past this, the second is left to the rule's own test. */
const MAX_ALTERNATIVES = 64;
const MAX_KEYS = 6;
const AN_ARRAY = Symbol('an array');
const NOT_A_NUMBER = Symbol('NaN');

/** A value as the index files it, such that `===` compares two of them. */
export function answerFor(value: unknown): unknown {
  if (typeof value !== 'object') return Number.isNaN(value) ? NOT_A_NUMBER : value;
  if (value === null) return undefined;
  return Array.isArray(value) ? AN_ARRAY : identityOf(value);
}

/** Where to file a rule: one list of keys for each way in which it can match. */
export function keysFor(chain: readonly FilterData[], values: ValueClasses): Key[][] {
  const byQuestion = (a: Key, b: Key): number =>
    Number(a.range !== undefined) - Number(b.range !== undefined) ||
    QUESTIONS.indexOf(a.question) - QUESTIONS.indexOf(b.question) ||
    String(a.name).localeCompare(String(b.name), 'en');
  // Two instances that are the same value are not the same answer.
  const isUsable = ({ question, answer }: Key): boolean => isAboutKind(question) || !values.has(answer);
  return both(chain.map(needsOf)).map((keys) => keys.filter(isUsable).sort(byQuestion).slice(0, MAX_KEYS));
}

function both(parts: readonly Needs[]): Needs {
  return parts.reduce((left, right) => {
    if (left.length > 1 && right.length > 1 && left.length * right.length > MAX_ALTERNATIVES) return left;
    return left.flatMap((these) => right.map((those) => [...these, ...those]));
  }, NOTHING_KNOWN);
}

function either(parts: readonly Needs[]): Needs {
  const alternatives = parts.flat();
  return alternatives.some((keys) => keys.length === 0) ? NOTHING_KNOWN : alternatives;
}

function needs(question: Question, answer: unknown, name: Attribute = ''): Needs {
  return [[{ question, name, answer }]];
}

function needsOf(filter: FilterData): Needs {
  switch (filter.kind) {
    case 'class':
      return needsOfClass(filter.type);
    case 'within':
      return either(filter.types.map(needsOfClass));
    case 'name': {
      const [attribute] = splitPath(filter.name);
      if (attribute === '*') return NOTHING_KNOWN;
      return either([...new Set([attribute, filter.name])].map((name) => needs('attribute', name)));
    }
    case 'regex':
      return needs('regex', String(filter.regex));
    case 'transition':
      return both([needsOfPattern(filter.to, 'value'), needsOfPattern(filter.from, 'previous')]);
    case 'state':
    case 'becomes':
      return both(filter.fields.map(needsOfField));
    case 'all':
      return both(filter.filters.map(needsOf));
    case 'either':
      return either(filter.filters.map(needsOf));
    default:
      return NOTHING_KNOWN;
  }
}

function goesByPrototype(type: Class): boolean {
  return type[Symbol.hasInstance] === Function.prototype[Symbol.hasInstance];
}

/** Whether the class and the attribute of a change are all that a filter looks at. */
export function goesByKind(filter: FilterData): boolean {
  if ('filters' in filter) return filter.filters.every(goesByKind);
  if (filter.kind === 'class') return goesByPrototype(filter.type);
  if (filter.kind === 'within') return filter.types.every(goesByPrototype);
  return filter.kind === 'regex' || (filter.kind === 'name' && splitPath(filter.name).length === 1);
}

/** The prototypes of which an object must have one to match some filters, if they say. */
export function prototypesNeededBy(chain: readonly FilterData[]): object[] | undefined {
  const needed = both(chain.map(needsOf)).map((keys) =>
    keys.findLast(({ question }) => question === 'class'),
  );
  return needed.includes(undefined) ? undefined : [...new Set(needed.map((key) => key?.answer as object))];
}

function needsOfClass(type: Class): Needs {
  return goesByPrototype(type) && type.prototype !== Object.prototype
    ? needs('class', type.prototype)
    : NOTHING_KNOWN;
}

function needsOfField([name, pattern]: Field): Needs {
  return needsOfPattern(pattern, splitPath(name).length > 1 ? 'path' : 'state', name);
}

function needsOfPattern(pattern: PatternData, question: Question, name: Attribute = ''): Needs {
  switch (pattern.kind) {
    case 'same':
      return needs(question, answerFor(pattern.value), name);
    case 'nil':
      // A `state` question is one that only an object with that very attribute can answer as needed.
      return needs(question === 'state' ? 'path' : question, undefined, name);
    case 'oneOf':
      return either([
        ...pattern.patterns.map((inner) => needsOfPattern(inner, question, name)),
        needs(question, AN_ARRAY, name),
      ]);
    default: {
      const [low, high] = boundsOf(pattern);
      if (typeof low !== 'number' || typeof high !== 'number' || typeof name === 'symbol')
        return NOTHING_KNOWN;
      return [[{ question, name, answer: `${low} to ${high}`, range: { low, high } }]];
    }
  }
}

function boundsOf(pattern: PatternData): [low?: unknown, high?: unknown] {
  if (pattern.kind === 'between') return [pattern.low, pattern.high];
  if (!('bound' in pattern)) return [];
  return pattern.kind.startsWith('gt') ? [pattern.bound, Infinity] : [-Infinity, pattern.bound];
}
