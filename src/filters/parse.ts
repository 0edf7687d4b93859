import { UsageError } from '../values/errors';
import { unwrap } from '../values/identity';
import { isClass, isDate, isNil, isObject, isPlainObject, isRegExp } from '../values/kinds';
import { splitPath } from '../values/paths';
import { show } from '../values/show';
import { checkDepth, depthOf, type Field, type FilterData, isNow, type PatternData, roleOf } from './data';
import { describeFilter, describePattern } from './describe';

/** Turns an argument of `when` into data, or says what to write instead. */
export function parseFilter(input: unknown): FilterData {
  if (roleOf(input) === 'filter') return input as FilterData;
  if (roleOf(input) === 'pattern') {
    const text = describePattern(input as PatternData);
    throw new UsageError(
      `${text} is a pattern, not a filter. Write { attribute: ${text} } or transition(any, ${text}).`,
    );
  }
  if ((typeof input === 'string' && input !== '') || typeof input === 'symbol') {
    checkDepth(splitPath(input).length);
    return { kind: 'name', name: input };
  }
  if (isRegExp(input)) return { kind: 'regex', regex: new RegExp(input) };
  if (isClass(input)) return { kind: 'class', type: input };
  if (isPlainObject(input)) return { kind: 'state', fields: parseFields(input) };
  throw new UsageError(`${show(input)} is not a filter. ${adviceFor(input)}`);
}

function adviceFor(input: unknown): string {
  if (typeof input === 'function') return 'Write where(fn) to test with a function, or .do(fn) to run one.';
  if (Array.isArray(input)) return 'Pass alternatives as separate arguments: when(a, b) or when(...list).';
  if (isObject(input)) return 'For one particular object, write where(({ object }) => object === it).';
  if (input === undefined)
    return 'Check that the class is imported and defined by now. To match everything, write when().';
  return 'Write a class, an attribute name, a regex, a state such as { attribute: value }, or transition(from, to).';
}

/** The arguments of one `when`, joined by OR. With none, it matches everything. */
export function parseAlternatives(inputs: readonly unknown[]): FilterData {
  const filters = inputs.map(parseFilter);
  if (filters.length === 1) return filters[0] as FilterData;
  return { kind: filters.length === 0 ? 'all' : 'either', filters };
}

export function parseFields(
  state: Record<PropertyKey, unknown>,
  above: readonly unknown[] = [],
  allowsStars = false,
): Field[] {
  return Reflect.ownKeys(state).map((name) => {
    if (!allowsStars && splitPath(name).includes('*')) {
      throw new UsageError(
        `${show(name)}: * works only in name filters and in the outer keys of require(). To test the items of a list, write { list: includes(pattern) }.`,
      );
    }
    checkDepth(above.length + splitPath(name).length);
    return [name, parsePattern(state[name], [...above, state])];
  });
}

/** `above` holds the lists and shapes that enclose the input, to detect cycles and to limit the depth. */
export function parsePattern(input: unknown, above: readonly unknown[] = []): PatternData {
  const value = unwrap(input);
  if (above.includes(value)) {
    throw new UsageError('This pattern contains itself. To compare such data, write exactly(value).');
  }
  checkDepth(above.length + (roleOf(value) === undefined ? 0 : depthOf(value as PatternData)));
  if (isNow(value))
    throw new UsageError('now() is a bound, and nothing stays equal to it. Write lt(now()) or gt(now()).');
  if (roleOf(value) === 'pattern') return value as PatternData;
  if (roleOf(value) === 'filter') {
    const text = describeFilter(value as FilterData);
    throw new UsageError(
      `${text} is a filter, not a pattern. For a value, write noneOf(...), [a, b] or satisfies(fn).`,
    );
  }
  if (typeof value === 'function') {
    throw new UsageError(
      `A function (${show(value)}) is not a pattern. Write satisfies(fn) to test with a function, or exactly(fn) to compare with one.`,
    );
  }
  if (isNil(value)) return { kind: 'nil', value };
  if (isRegExp(value)) return { kind: 'regex', regex: new RegExp(value) };
  if (isDate(value)) return { kind: 'date', value: new Date(value.getTime()) };
  if (Array.isArray(value)) {
    return { kind: 'oneOf', patterns: Array.from(value, (item) => parsePattern(item, [...above, value])) };
  }
  if (isPlainObject(value)) return { kind: 'shape', fields: parseFields(value, above) };
  return { kind: 'same', value };
}
