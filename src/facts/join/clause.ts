import { type Field, refsIn, roleOf } from '../../filters/data';
import { describeFields } from '../../filters/describe';
import { parseFields } from '../../filters/parse';
import { UsageError } from '../../values/errors';
import { type Class, isClass, isPlainObject } from '../../values/kinds';
import { quote, show } from '../../values/show';

export type Kind = 'match' | 'none' | 'some' | 'collect';

/** One call in a chain, as data. */
export interface Clause {
  readonly kind: Kind;
  /** `some` and `none` have no name. */
  readonly name: string | undefined;
  readonly type: Class | undefined;
  readonly fields: readonly Field[];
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
  const isNamed = kind === 'match' || kind === 'collect';
  const [name, type, state] = isNamed ? args : [undefined, ...args];
  if (isNamed && (typeof name !== 'string' || !/^[^.]+$/.test(name) || name === '__proto__'))
    throw new UsageError(`${kind}() first takes a name for its slot, with no dot in it, not ${show(name)}.`);
  if (isNamed && earlier.some((clause) => clause.name === name))
    throw new UsageError(`This chain already has a slot ${show(name)}.`);
  if (earlier.length >= MAX_SLOTS) throw new UsageError(`A chain can have at most ${MAX_SLOTS} slots.`);
  const clause = { kind, name: name as string | undefined, ...parseSelector(`${kind}()`, type, state) };
  for (const { path } of refsIn({ kind: 'state', fields: clause.fields }))
    checkRef(String(path), kind === 'match' ? [...earlier, clause] : earlier);
  return clause;
}

export function checkRef(path: string, clauses: readonly Clause[]): void {
  const [first, ...rest] = path.split('.');
  const target = clauses.find(({ name }) => name === first);
  if (target === undefined) {
    const names = clauses.flatMap(({ name }) => (name === undefined ? [] : quote(name))).join(', ');
    throw new UsageError(
      `ref(${quote(path)}) has to start with the name of an earlier slot. The chain has ${names || 'none'}.`,
    );
  }
  if (target.kind === 'collect' && !['', 'length'].includes(rest.join('.')))
    throw new UsageError(
      `ref(${quote(path)}) leads into a collection. It can name only that, or its length.`,
    );
}

export function describeClause({ kind, name, type, fields }: Clause): string {
  const state = fields.length > 0 || type === undefined ? describeFields(fields) : undefined;
  return `${kind}(${[name && quote(name), type && show(type), state].filter(Boolean).join(', ')})`;
}

/** The name of a slot in errors. */
export const titleOf = (clause: Clause): string =>
  clause.name ?? describeClause({ ...clause, fields: clause.type ? [] : clause.fields });
