import { equal, same } from '../values/equal';
import { UsageError } from '../values/errors';
import { isNil, isObject, isThenable } from '../values/kinds';
import { readerOf } from '../values/paths';
import type { Comparable, Field, PatternData } from './data';

export type Test<T = unknown> = (subject: T) => boolean;

export function allOf<T>(tests: readonly Test<T>[]): Test<T> {
  if (tests.length === 1) return tests[0] as Test<T>;
  return (subject) => {
    for (let i = 0; i < tests.length; i++) if (!(tests[i] as Test<T>)(subject)) return false;
    return true;
  };
}

export function anyOf<T>(tests: readonly Test<T>[]): Test<T> {
  return (subject) => {
    for (let i = 0; i < tests.length; i++) if ((tests[i] as Test<T>)(subject)) return true;
    return false;
  };
}

export function compileRegex(regex: RegExp): Test {
  return (value) => {
    // With the g or y flag, a regex would go on from where its last test ended.
    regex.lastIndex = 0;
    return typeof value === 'string' && regex.test(value);
  };
}

/** The answer of a user's predicate. A promise is truthy, and would otherwise always match. */
export function verdict(answer: unknown, builder: string): boolean {
  if (!isThenable(answer)) return Boolean(answer);
  throw new UsageError(
    `The function given to ${builder}() returned a promise. Filters are synchronous: store the answer in an attribute, and filter on that.`,
  );
}

export function compileFields(fields: readonly Field[]): Test<object> {
  return allOf(
    fields.map(([name, pattern]): Test<object> => {
      const read = readerOf(name);
      const test = compilePattern(pattern);
      return (object) => test(read(object));
    }),
  );
}

export function compilePattern(pattern: PatternData): Test {
  switch (pattern.kind) {
    case 'any':
      return () => true;
    case 'nil':
      return isNil;
    case 'notNil':
      return (value) => !isNil(value);
    case 'same': {
      const expected = pattern.value;
      return isObject(expected) || Number.isNaN(expected)
        ? (value) => same(value, expected)
        : (value) => value === expected;
    }
    case 'exactly':
      return (value) => equal(value, pattern.value);
    case 'date':
      return (value) => value instanceof Date && same(value.getTime(), pattern.value.getTime());
    case 'regex':
      return compileRegex(pattern.regex);
    case 'oneOf':
      return compileList(pattern.patterns);
    case 'noneOf': {
      const some = anyOf(pattern.patterns.map(compilePattern));
      return (value) => !some(value);
    }
    case 'shape': {
      const test = compileFields(pattern.fields);
      return (value) => isObject(value) && test(value);
    }
    case 'between':
      return allOf([compileComparison('gte', pattern.low), compileComparison('lte', pattern.high)]);
    case 'includes': {
      const test = compilePattern(pattern.pattern);
      return (value) =>
        Array.isArray(value) ? value.some(test) : value instanceof Set && [...value].some(test);
    }
    case 'satisfies':
      return (value) => verdict(pattern.test(value), 'satisfies');
    default:
      return compileComparison(pattern.kind, pattern.bound);
  }
}

function compileList(patterns: readonly PatternData[]): Test {
  const some = anyOf(patterns.map(compilePattern));
  const list = patterns.map(literalOf);
  return (value) => some(value) || (Array.isArray(value) && equal(value, list));
}

/** The value that a pattern was written as. A builder's result stands for itself, and equals no data. */
function literalOf(pattern: PatternData): unknown {
  switch (pattern.kind) {
    case 'nil':
    case 'same':
    case 'date':
      return pattern.value;
    case 'oneOf':
      return pattern.patterns.map(literalOf);
    case 'shape':
      return Object.fromEntries(pattern.fields.map(([name, inner]) => [name, literalOf(inner)]));
    default:
      return pattern;
  }
}

function compileComparison(kind: 'gt' | 'gte' | 'lt' | 'lte', bound: Comparable): Test {
  const type = typeof bound;
  const isOfKind = (value: unknown): value is Comparable =>
    type === 'object' ? value instanceof Date : typeof value === type;
  switch (kind) {
    case 'gt':
      return (value) => isOfKind(value) && value > bound;
    case 'gte':
      return (value) => isOfKind(value) && value >= bound;
    case 'lt':
      return (value) => isOfKind(value) && value < bound;
    case 'lte':
      return (value) => isOfKind(value) && value <= bound;
  }
}

/** Whether users' code gets to see the value, and so needs it watched. */
export function callsUserCode(pattern: PatternData): boolean {
  if ('patterns' in pattern) return pattern.patterns.some(callsUserCode);
  if ('fields' in pattern) return pattern.fields.some(([, inner]) => callsUserCode(inner));
  return 'pattern' in pattern ? callsUserCode(pattern.pattern) : pattern.kind === 'satisfies';
}
