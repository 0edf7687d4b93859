import { type Field, refsIn, roleOf } from '../../filters/data';
import { describeFields } from '../../filters/describe';
import { parseFields } from '../../filters/parse';
import { aFunction, check } from '../../values/checks';
import { UsageError } from '../../values/errors';
import { type Class, type Fields, isAsyncFunction, isClass, isPlainObject } from '../../values/kinds';
import { quote, show, showKey } from '../../values/show';
import { describeFigure, type Figure, isFigure } from '../figures';

export type Kind = 'match' | 'none' | 'some' | 'collect' | 'aggregate' | 'where';

/** One call in a chain, as data. */
export interface Clause {
  readonly kind: Kind;
  /** `some`, `none` and `where` have no name. */
  readonly name: string | undefined;
  readonly type: Class | undefined;
  readonly fields: readonly Field[];
  /** The figures of an `aggregate`, by name, and the function of a `where`. */
  readonly figures?: ReadonlyMap<string, Figure>;
  readonly test?: (match: Fields) => unknown;
}

const MAX_SLOTS = 100;

const isState = (given: unknown): given is Record<string, unknown> =>
  isPlainObject(given) && roleOf(given) === undefined;

export function parseSelector(
  method: string,
  type: unknown,
  state?: unknown,
): Pick<Clause, 'type' | 'fields'> {
  if (!isClass(type) && !isState(type))
    throw new UsageError(`${method} takes a class, or a state such as { kind: 'order' }, not ${show(type)}.`);
  if (state !== undefined && !isState(state))
    throw new UsageError(
      `${method} takes a state such as { status: 'open' } after the class, not ${show(state)}.`,
    );
  const states = [isClass(type) ? {} : type, state ?? {}];
  return { type: isClass(type) ? type : undefined, fields: states.flatMap((it) => parseFields(it)) };
}

/** Reads the arguments of one call, and checks them against the calls before it. */
export function parseClause(kind: Kind, args: readonly unknown[], earlier: readonly Clause[]): Clause {
  if (earlier.length >= MAX_SLOTS) throw new UsageError(`A chain can have at most ${MAX_SLOTS} slots.`);
  if (kind === 'where') return parseWhere(args[0]);
  const isNamed = kind !== 'some' && kind !== 'none';
  const figures = kind === 'aggregate' ? parseFigures(args.slice(2).at(-1)) : undefined;
  const [name, type, state] = isNamed ? args.slice(0, figures && -1) : [undefined, ...args];
  if (isNamed && (typeof name !== 'string' || !/^[^.]+$/.test(name) || name === '__proto__'))
    throw new UsageError(`${kind}() first takes a name for its slot, with no dot in it, not ${show(name)}.`);
  if (isNamed && earlier.some((clause) => clause.name === name))
    throw new UsageError(`This chain already has a slot ${show(name)}.`);
  const clause = {
    kind,
    name: name as string | undefined,
    figures,
    ...parseSelector(`${kind}()`, type, state),
  };
  for (const { path } of refsIn({ kind: 'state', fields: clause.fields }))
    checkRef(String(path), kind === 'match' ? [...earlier, clause] : earlier);
  return clause;
}

function parseWhere(test: unknown): Clause {
  check('The argument of where()', test, aFunction);
  if (isAsyncFunction(test))
    throw new UsageError(
      'The function given to where() cannot be async. Store the answer in an attribute, and test that.',
    );
  return { kind: 'where', name: undefined, type: undefined, fields: [], test: test as Clause['test'] };
}

function parseFigures(given: unknown): Map<string, Figure> {
  const entries = isPlainObject(given) ? Object.entries(given) : [];
  if (entries.length > 0 && entries.every(([name, it]) => isFigure(it) && /^[^.]+$/.test(name)))
    return new Map(entries as [string, Figure][]);
  throw new UsageError(
    `aggregate() last takes its figures, such as { n: count(), total: sum('amount') }, not ${show(given)}.`,
  );
}

/** `written` is the path as an error shows it. */
export function checkRef(path: string, clauses: readonly Clause[], written = `ref(${quote(path)})`): void {
  const [first, ...rest] = path.split('.');
  const target = clauses.find(({ name }) => name === first);
  if (target === undefined) {
    const names = clauses.flatMap(({ name }) => (name === undefined ? [] : quote(name))).join(', ');
    throw new UsageError(
      `${written} has to start with the name of an earlier slot. The chain has ${names || 'none'}.`,
    );
  }
  if (target.kind === 'collect' && !['', 'length'].includes(rest.join('.')))
    throw new UsageError(`${written} leads into a collection. It can name only that, or its length.`);
  if (target.figures?.has(rest[0] ?? '') === false)
    throw new UsageError(
      `${written} has to name a figure of the aggregate: ${[...target.figures.keys()].map(quote).join(', ')}.`,
    );
}

export function describeClause({ kind, name, type, fields, figures, test }: Clause): string {
  if (test !== undefined) return `where(${show(test)})`;
  const named =
    figures &&
    `{ ${Array.from(figures, ([key, it]) => `${showKey(key)}: ${describeFigure(it)}`).join(', ')} }`;
  const state = fields.length > 0 || type === undefined ? describeFields(fields) : undefined;
  return `${kind}(${[name && quote(name), type && show(type), state, named].filter(Boolean).join(', ')})`;
}

/** The name of a slot in errors. */
export const titleOf = (clause: Clause): string =>
  clause.name ?? describeClause({ ...clause, fields: clause.type ? [] : clause.fields });
