import { UsageError } from '../../values/errors';
import { isAsyncFunction, isThenable } from '../../values/kinds';
import { cut, quote, show } from '../../values/show';
import { checkNesting } from '../limits';
import { abandon } from './pending';

export type Operator = { test(fact: unknown, value: unknown): unknown }['test'];
export type Decorator = { test(fact: unknown, value: unknown, next: Operator): unknown }['test'];

function listOf(value: unknown, takesText = false): readonly unknown[] {
  if (Array.isArray(value) || (takesText && typeof value === 'string')) return value as readonly unknown[];
  throw new UsageError(`Its operator needs a list, but has ${show(value)}.`);
}

/** These coerce as JavaScript does, once the fact starts like a number. */
const ordering =
  (holds: (a: number, b: number) => boolean): Operator =>
  (fact, value) =>
    !Number.isNaN(Number.parseFloat(fact as string)) && holds(fact as number, value as number);

/** Unlike `includes`, it never finds NaN. */
const isAmong = (list: readonly unknown[], item: unknown): boolean => list.indexOf(item) >= 0;

const OPERATORS: Readonly<Record<string, Operator>> = {
  equal: (fact, value) => fact === value,
  notEqual: (fact, value) => fact !== value,
  in: (fact, value) => isAmong(listOf(value, true), fact),
  notIn: (fact, value) => !isAmong(listOf(value, true), fact),
  contains: (fact, value) => Array.isArray(fact) && isAmong(fact, value),
  doesNotContain: (fact, value) => Array.isArray(fact) && !isAmong(fact, value),
  lessThan: ordering((a, b) => a < b),
  lessThanInclusive: ordering((a, b) => a <= b),
  greaterThan: ordering((a, b) => a > b),
  greaterThanInclusive: ordering((a, b) => a >= b),
};

const DECORATORS: Readonly<Record<string, Decorator>> = {
  someFact: (fact, value, next) => Array.isArray(fact) && fact.some((item) => next(item, value)),
  everyFact: (fact, value, next) => Array.isArray(fact) && fact.every((item) => next(item, value)),
  someValue: (fact, value, next) => listOf(value).some((item) => next(fact, item)),
  everyValue: (fact, value, next) => listOf(value).every((item) => next(fact, item)),
  swap: (fact, value, next) => next(value, fact),
  not: (fact, value, next) => !next(fact, value),
};

export interface Extensions {
  /** As given to `addOperator`. */
  readonly operators?: Readonly<Record<string, Operator>>;
  /** As given to `addOperatorDecorator`. */
  readonly decorators?: Readonly<Record<string, Decorator>>;
}

/** An operator, with the decorators before it, as in `everyFact:lessThan`. */
export function operatorFor(name: string, extensions: Extensions, depth = 0): Operator {
  checkNesting(depth);
  const find = <T>(key: string, ...tables: (Readonly<Record<string, T>> | undefined)[]): T | undefined =>
    tables.find((table) => table !== undefined && Object.hasOwn(table, key))?.[key];
  const operator = find(name, extensions.operators, OPERATORS);
  if (operator !== undefined) return operator;
  const [first = '', rest] = name.split(/:(.*)/s);
  const decorator = rest === undefined ? undefined : find(first, extensions.decorators, DECORATORS);
  if (decorator === undefined) {
    const kind = rest === undefined ? 'operator' : 'decorator';
    throw new UsageError(`The ${kind} ${quote(cut(first))} is not known. Give it in the option ${kind}s.`);
  }
  const next = operatorFor(rest as string, extensions, depth + 1);
  if (first === 'swap' || decorator !== DECORATORS[first])
    return (fact, value) => decorator(fact, value, next);
  // json-rules-engine takes a promise for true here, whatever it comes to.
  const refuse = (): never => {
    throw new UsageError(
      `The decorator ${quote(first)} cannot wait for the async ${quote(cut(rest as string))}. Write one operator that does both.`,
    );
  };
  if (isAsyncFunction(next)) refuse();
  const settled: Operator = (fact, value) => {
    const answer = next(fact, value);
    abandon(answer);
    return isThenable(answer) ? refuse() : answer;
  };
  return (fact, value) => decorator(fact, value, settled);
}
