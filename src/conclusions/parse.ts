import type { Attribute, Occurrence } from '../filters/change';
import { type FilterData, type PatternData, partsOf, type RefData, roleOf } from '../filters/data';
import { describeFilter, describePattern } from '../filters/describe';
import { parseFields } from '../filters/parse';
import { refReader } from '../filters/refs';
import type { Claim, Message } from '../rules/rule';
import { deepCopy } from '../values/contents';
import { UsageError } from '../values/errors';
import { isAsyncFunction, isPlainObject } from '../values/kinds';
import { quote, show, showKey } from '../values/show';
import type { ValueClasses } from '../values/value-classes';

// Reading the arguments of `conclude` and `require`.

/** What to write in place of a filter about a change, if it is one or holds one. */
function misuseIn(filter: FilterData): [culprit: FilterData, remedy: string] | undefined {
  switch (filter.kind) {
    case 'name':
      return [filter, `Write a state such as { ${showKey(filter.name)}: pattern }, or leave it out`];
    case 'regex':
      return [filter, 'Write a state such as { attribute: pattern }, or leave it out'];
    case 'transition':
      return [filter, `Write the state that it leads to: { attribute: ${describePattern(filter.to)} }`];
    case 'becomes':
      return [filter, `Write the state alone: ${describeFilter({ ...filter, kind: 'state' })}`];
    default:
      return 'filters' in filter ? filter.filters.map(misuseIn).find(Boolean) : undefined;
  }
}

export const isAboutChange = (filter: FilterData): boolean => misuseIn(filter) !== undefined;

export function checkScope(method: string, chain: readonly FilterData[]): void {
  const [culprit, remedy] = chain.map(misuseIn).find(Boolean) ?? [];
  if (culprit !== undefined) {
    throw new UsageError(
      `${describeFilter(culprit)} is about a change, and ${method} is about what holds. ${remedy}. To react to a change, write do().`,
    );
  }
  chain.forEach(refuseAsync);
}

function refuseAsync(data: FilterData | PatternData): void {
  if ('test' in data) checkSynchronous(`The function given to ${data.kind}()`, data.test);
  partsOf(data).forEach(refuseAsync);
}

function checkSynchronous(what: string, fn: unknown): void {
  if (isAsyncFunction(fn)) throw new UsageError(`${what} cannot be async. ${STORE_FIRST}`);
}

export const STORE_FIRST = 'Await the answer in do(), store it in an attribute, and read that.';

function checkFields(
  method: string,
  example: string,
  given: unknown,
): asserts given is Record<Attribute, unknown> {
  if (isPlainObject(given) && roleOf(given) === undefined && Reflect.ownKeys(given).length > 0) return;
  throw new UsageError(`${method} takes an object such as ${example}, not ${show(given)}.`);
}

export function parseConclusion(given: unknown, values: ValueClasses): Claim {
  checkFields('conclude()', '{ fever: true } or { total: (order) => … }', given);
  const entries = Reflect.ownKeys(given).map((attribute): [Attribute, unknown] => {
    const value = given[attribute];
    if (attribute === '__proto__' || (typeof attribute === 'string' && attribute.includes('.'))) {
      throw new UsageError(
        `conclude() sets attributes of the object itself, not ${quote(attribute)}. For an object inside it, write a rule on that object's class.`,
      );
    }
    checkSynchronous(`The function that concludes ${showKey(attribute)}`, value);
    if (roleOf(value) !== undefined && (value as PatternData).kind !== 'ref') {
      throw new UsageError(
        `conclude() takes a value, a function or a ref() for ${showKey(attribute)}, not a pattern or a filter. To test it, write when() or require().`,
      );
    }
    return [attribute, roleOf(value) === undefined ? deepCopy(value, values) : value];
  });
  return { kind: 'conclusion', values: new Map(entries) };
}

export function parseRequirement(given: unknown, message: Message | undefined): Claim {
  checkFields('require()', '{ total: lte(100) }', given);
  checkSynchronous('The function that makes a message', message);
  const fields = parseFields(given, [], true);
  refuseAsync({ kind: 'state', fields });
  return { kind: 'requirement', fields, message };
}

/** How to work out one of the values of a conclusion. Each object gets its own copy of constant data. */
export function formulaFor(value: unknown, values: ValueClasses): (subject: Occurrence) => unknown {
  if (typeof value === 'function') return ({ object }) => value(object);
  if (roleOf(value) === undefined) return () => deepCopy(value, values);
  const read = refReader(value as RefData);
  return ({ object }) => read(object);
}
