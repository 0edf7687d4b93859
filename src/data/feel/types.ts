import { DAYS, MONTHS } from './duration';

/** A type of FEEL. */
export type Type =
  | { readonly kind: 'any' }
  /** The name is what `typeOf` gives for the type's values. */
  | { readonly kind: 'simple'; readonly name: string }
  | { readonly kind: 'list' | 'range'; readonly item: Type }
  | { readonly kind: 'context'; readonly entries: ReadonlyMap<string, Type> }
  | FunctionType
  | NamedType;

export interface FunctionType {
  readonly kind: 'function';
  /** Left out by the type that all functions have. */
  readonly parameters?: readonly Type[];
  readonly result: Type;
}

/** A type that a model declares. Its parts are set after it is made, as they may refer back to it. */
export interface NamedType {
  readonly kind: 'named';
  readonly name: string;
  base: Type;
  allowed?: { readonly text: string; includes(value: unknown): boolean };
}

export const ANY: Type = { kind: 'any' };

const simple = (name: string, ...aliases: string[]): [string, Type][] => {
  const type: Type = { kind: 'simple', name };
  return [name.replaceAll(' ', ''), ...aliases].map((alias) => [alias, type]);
};

/** The built-in types, by the names that the standard and modelling tools have for them, in lower case with no spaces. */
const BUILT_IN_TYPES = new Map<string, Type>([
  ...simple('number', 'integer', 'long', 'double', 'decimal', 'int', 'float'),
  ...['string', 'boolean', 'date', 'time', 'null'].flatMap((name) => simple(name)),
  ...simple('date and time', 'datetime'),
  ...simple(DAYS, 'daytimeduration'),
  ...simple(MONTHS, 'yearmonthduration'),
  ['any', ANY],
  ['list', { kind: 'list', item: ANY }],
  ['range', { kind: 'range', item: ANY }],
  ['context', { kind: 'context', entries: new Map() }],
  ['function', { kind: 'function', result: ANY }],
]);

/** The names of types that have a keyword in them. */
export const TYPE_NAMES: readonly string[] = ['date and time', DAYS, MONTHS];

export const builtInType = (name: string): Type | undefined =>
  BUILT_IN_TYPES.get(name.replaceAll(' ', '').toLowerCase());

/** The type beneath all declared names. */
export function resolved(type: Type): Exclude<Type, NamedType> {
  let found = type;
  while (found.kind === 'named') found = found.base;
  return found;
}

/** The name of the simple type beneath a type, if there is one. */
export function simpleNameOf(type: Type): string | undefined {
  const found = resolved(type);
  return found.kind === 'simple' ? found.name : undefined;
}

export function typeText(type: Type): string {
  if (type.kind === 'simple' || type.kind === 'named') return type.name;
  if (type.kind === 'list' || type.kind === 'range') return `${type.kind}<${typeText(type.item)}>`;
  return type.kind === 'any' ? 'Any' : type.kind;
}

/** Whether every value of one type is a value of another. `assumed` has the pairs that recursive types come back to. */
export function isSubtype(lower: Type, upper: Type, assumed = new Map<Type, Set<Type>>()): boolean {
  const [a, b] = [resolved(lower), resolved(upper)];
  if (a === b || b.kind === 'any' || simpleNameOf(a) === 'null' || assumed.get(a)?.has(b)) return true;
  assumed.set(a, (assumed.get(a) ?? new Set<Type>()).add(b));
  const holds = (x: Type | undefined, y: Type | undefined): boolean =>
    x !== undefined && y !== undefined && isSubtype(x, y, assumed);
  if (a.kind === 'context' && b.kind === 'context')
    return [...b.entries].every(([key, type]) => holds(a.entries.get(key), type));
  if (a.kind === 'function' && b.kind === 'function') {
    const takesAll =
      b.parameters === undefined ||
      (a.parameters?.length === b.parameters.length &&
        b.parameters.every((type, i) => holds(type, a.parameters?.[i])));
    return takesAll && holds(a.result, b.result);
  }
  return a.kind === b.kind && 'item' in a && 'item' in b && holds(a.item, b.item);
}
