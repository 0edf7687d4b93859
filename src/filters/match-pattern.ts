import { millisecondsOf } from '../values/duration';
import { equal, same } from '../values/equal';
import { UsageError } from '../values/errors';
import { isDate, isNil, isObject, isSet, isThenable } from '../values/kinds';
import { type Reader, readerOf } from '../values/paths';
import type { Subject } from './change';
import { comparerTo, compareTo } from './compare';
import {
  type Comparable,
  type Field,
  isNow,
  isRef,
  type NowData,
  type PatternData,
  partsOf,
  type RefData,
} from './data';
import { refReader } from './refs';

export type Test<T = unknown> = (tested: T) => boolean;
type TestWith<T, S> = (tested: T, subject: S) => boolean;
/** Tests a value that was found in a subject. */
type ValueTest<T = unknown> = TestWith<T, Subject>;

/** Where the refs of a pattern lead. */
export interface Refs {
  /** Reads the value of a ref from the `state` of a subject. */
  readerOf(ref: RefData): Reader;
  /** Whether only the very object that a ref gives will do, and no other with equal contents. */
  isIdentity?(ref: RefData): boolean;
}

const INTO_STATE: Refs = { readerOf: (ref) => refReader(ref) };

export function allOf<T, S = void>(tests: readonly TestWith<T, S>[]): TestWith<T, S> {
  if (tests.length === 1) return tests[0] as TestWith<T, S>;
  return (tested, subject) => {
    for (let i = 0; i < tests.length; i++) if (!(tests[i] as TestWith<T, S>)(tested, subject)) return false;
    return true;
  };
}

export function anyOf<T, S = void>(tests: readonly TestWith<T, S>[]): TestWith<T, S> {
  return (tested, subject) => {
    for (let i = 0; i < tests.length; i++) if ((tests[i] as TestWith<T, S>)(tested, subject)) return true;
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

/** The result of a user's predicate as a boolean. A promise is refused: it is truthy, and would always match. */
export function synchronousResult(answer: unknown, builder: string): boolean {
  if (!isThenable(answer)) return Boolean(answer);
  throw new UsageError(
    `The function given to ${builder}() returned a promise. Filters are synchronous: store the answer in an attribute, and filter on that.`,
  );
}

export function compileFields(fields: readonly Field[], refs = INTO_STATE): ValueTest<object> {
  return allOf(
    fields.map(([name, pattern]): ValueTest<object> => {
      const read = readerOf(name);
      const test = compilePattern(pattern, refs);
      return (object, subject) => test(read(object), subject);
    }),
  );
}

export function compilePattern(pattern: PatternData, refs = INTO_STATE): ValueTest {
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
        ? (value, { values }) => same(value, expected) || values.areSame(value, expected)
        : (value) => value === expected;
    }
    case 'exactly':
      return (value, { values }) => equal(value, pattern.value, { values });
    case 'date':
      return (value) => isDate(value) && same(value.getTime(), pattern.value.getTime());
    case 'ref': {
      const read = refs.readerOf(pattern);
      if (refs.isIdentity?.(pattern)) return (value, { state }) => same(value, read(state));
      return (value, { state, values }) => {
        const other = read(state);
        if (isObject(other)) return equal(value, other, { values });
        return isNil(other) ? isNil(value) : same(value, other);
      };
    }
    case 'regex':
      return compileRegex(pattern.regex);
    case 'oneOf':
      return compileList(pattern.patterns, refs);
    case 'noneOf': {
      const some = anyOf(pattern.patterns.map((it) => compilePattern(it, refs)));
      return (value, subject) => !some(value, subject);
    }
    case 'shape': {
      const test = compileFields(pattern.fields, refs);
      return (value, subject) => isObject(value) && test(value, subject);
    }
    case 'between':
      return allOf([
        compileComparison('gte', pattern.low, refs),
        compileComparison('lte', pattern.high, refs),
      ]);
    case 'includes': {
      const test = compilePattern(pattern.pattern, refs);
      return (value, subject) => {
        const items = Array.isArray(value) ? value : isSet(value) ? [...value] : [];
        return Array.prototype.some.call(items, (item) => test(item, subject));
      };
    }
    case 'now':
      return () => false;
    case 'satisfies':
      return (value) => synchronousResult(pattern.test(value), 'satisfies');
    default:
      return compileComparison(pattern.kind, pattern.bound, refs);
  }
}

function compileList(patterns: readonly PatternData[], refs: Refs): ValueTest {
  const some = anyOf(patterns.map((it) => compilePattern(it, refs)));
  const list = patterns.map(literalOf);
  return (value, subject) =>
    some(value, subject) || (Array.isArray(value) && equal(value, list, { values: subject.values }));
}

/** The value that a pattern was written as. The result of a builder such as `gt` is kept, and so equals no data. */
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

function compileComparison(kind: 'gt' | 'gte' | 'lt' | 'lte', bound: Comparable, refs: Refs): ValueTest {
  if (isNow(bound)) return compareWithNow(kind, bound);
  const read = isRef(bound) ? refs.readerOf(bound) : undefined;
  const compare: (value: unknown, subject: Subject) => number =
    read === undefined ? comparerTo(bound) : (value, { state }) => compareTo(value, read(state));
  switch (kind) {
    case 'gt':
      return (value, subject) => compare(value, subject) > 0;
    case 'gte':
      return (value, subject) => compare(value, subject) >= 0;
    case 'lt':
      return (value, subject) => compare(value, subject) < 0;
    case 'lte':
      return (value, subject) => compare(value, subject) <= 0;
  }
}

/** Asks the clock about the one millisecond at which the comparison turns. */
function compareWithNow(kind: 'gt' | 'gte' | 'lt' | 'lte', { offset = 0 }: NowData): ValueTest {
  const shift = millisecondsOf('The offset of now()', offset, true);
  return (value, { values }) => {
    const ms = isDate(value) ? value.getTime() : value;
    if (typeof ms !== 'number' || Number.isNaN(ms)) return false;
    const turn = kind === 'lt' || kind === 'gte' ? Math.floor(ms - shift) + 1 : Math.ceil(ms - shift);
    return (values.time?.hasPassed(turn) ?? turn <= Date.now()) === kind.startsWith('l');
  };
}

/** Whether a pattern passes the value to a user's function, which must get the proxy and not the original. */
export function callsUserCode(pattern: PatternData): boolean {
  return pattern.kind === 'satisfies' || (partsOf(pattern) as PatternData[]).some(callsUserCode);
}
