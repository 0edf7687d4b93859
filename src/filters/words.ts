import { durationInWords } from '../values/duration';
import { show, showPath } from '../values/show';
import { type FilterData, isNow, isRef, type PatternData } from './data';
import { refReader } from './refs';

// Filters and patterns in plain English, for messages that people who write no code will read.

const COMPARISONS = { gt: 'above', gte: 'at least', lt: 'below', lte: 'at most' };
const IN_TIME = { gt: 'after', gte: 'not before', lt: 'before', lte: 'not after' };
const MAX_LISTED = 8;

function joined(parts: readonly string[], word: string): string {
  return [...parts.slice(0, MAX_LISTED), ...(parts.length > MAX_LISTED ? ['…'] : [])].join(` ${word} `);
}

/** A pattern as the words after "is" or "has to be". With an `object`, each `ref` is shown with its value. */
export function inWords(pattern: PatternData, object?: object): string {
  const say = (inner: PatternData): string => inWords(inner, object);
  const bound = (it: unknown): string => (isRef(it) || isNow(it) ? say(it) : show(it));
  switch (pattern.kind) {
    case 'any':
      return 'anything';
    case 'notNil':
      return 'present';
    case 'nil':
      return 'missing';
    case 'same':
    case 'date':
    case 'exactly':
      return show(pattern.value);
    case 'ref':
      return `${showPath([pattern.path])}${offsetInWords(pattern)}${object ? ` (${show(refReader(pattern)(object))})` : ''}`;
    case 'now':
      return `now${offsetInWords(pattern)}`;
    case 'regex':
      return `text like ${pattern.regex}`;
    case 'oneOf':
      return joined(pattern.patterns.map(say), 'or') || 'an empty list';
    case 'noneOf':
      return `not ${joined(pattern.patterns.map(say), 'nor')}`;
    case 'shape':
      return `one whose ${conditionOf({ kind: 'state', fields: pattern.fields })}`;
    case 'between':
      return `from ${bound(pattern.low)} to ${bound(pattern.high)}`;
    case 'includes':
      return `a list with ${say(pattern.pattern)}`;
    case 'satisfies':
      return `accepted by ${show(pattern.test)}`;
    default:
      return `${(isNow(pattern.bound) ? IN_TIME : COMPARISONS)[pattern.kind]} ${bound(pattern.bound)}`;
  }
}

/** A filter about a state as the words after "when". */
export function conditionOf(filter: FilterData): string {
  const inner = (it: FilterData): string =>
    'filters' in it && it.filters.length > 1 ? `(${conditionOf(it)})` : conditionOf(it);
  switch (filter.kind) {
    case 'state':
      return joined(
        filter.fields.map(([name, pattern]) => `${showPath([name])} is ${inWords(pattern)}`),
        'and',
      );
    case 'class':
      return `it is a ${show(filter.type)}`;
    case 'within':
      return `it is a ${joined(
        filter.types.map((type) => show(type)),
        'or',
      )}`;
    case 'where':
      return `${show(filter.test)} says so`;
    case 'for':
      return `that has held for ${durationInWords(filter.duration)}`;
    case 'not':
      return `it is not so that ${joined(filter.filters.map(inner), 'or')}`;
    default:
      return 'filters' in filter
        ? joined(filter.filters.map(inner).filter(Boolean), filter.kind === 'all' ? 'and' : 'or')
        : '';
  }
}

function offsetInWords({ offset }: { readonly offset?: unknown }): string {
  const text = String(offset ?? '');
  return text && ` ${text.startsWith('-') ? '-' : '+'} ${text.replace(/^[+-]/, '')}`;
}
