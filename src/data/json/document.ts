import { UsageError } from '../../values/errors';
import { type Fields, isPlainObject } from '../../values/kinds';
import { cut, quote, show } from '../../values/show';
import { contentsOf, type Source, textOf } from '../files/decode';

export type Json = null | boolean | number | string | readonly Json[] | { readonly [key: string]: Json };

/** Parses a JSON source. Data that is already parsed is returned as it is. */
export function documentOf(place: string, source: Source | object): unknown {
  if (isPlainObject(source) || Array.isArray(source)) return source;
  const text = textOf(contentsOf(place, source as Source));
  try {
    return JSON.parse(text);
  } catch (error) {
    const { message } = error as Error;
    const position = /at position (\d+)$/.exec(message)?.[1];
    const line =
      position === undefined ? '' : `, in line ${text.slice(0, Number(position)).split('\n').length}`;
    throw new UsageError(`The file is not JSON: ${cut(message, 200)}${line}.`);
  }
}

/** With `known`, no other key may be there. */
export function objectOf(what: string, value: unknown, known?: readonly string[]): Fields {
  if (!isPlainObject(value)) throw new UsageError(`${what} must be an object, but is ${show(value)}.`);
  const stray = known && Object.keys(value).find((key) => !known.includes(key));
  if (stray !== undefined)
    throw new UsageError(`${what} cannot have the key ${quote(cut(stray))}. It takes ${known?.join(', ')}.`);
  return value;
}

export function listOf(what: string, value: unknown, length?: number): readonly unknown[] {
  if (Array.isArray(value) && value.length === (length ?? value.length)) return value;
  throw new UsageError(
    `${what} must be a list${length === undefined ? '' : ` of ${length}`}, but is ${show(value)}.`,
  );
}

export function stringOf(what: string, value: unknown): string {
  if (typeof value === 'string') return value;
  throw new UsageError(`${what} must be a string, but is ${show(value)}.`);
}

/** Looks up a class, an action or the like in an option, by name. Inherited members do not count. */
export function lookUp<T>(option: string, given: Readonly<Record<string, T>> | undefined, name: unknown): T {
  if (typeof name === 'string' && given !== undefined && Object.hasOwn(given, name)) return given[name] as T;
  const names = Object.keys(given ?? {})
    .map(quote)
    .join(', ');
  throw new UsageError(
    `${show(name)} is not in the option ${option}, which has ${cut(names, 200) || 'nothing'}.`,
  );
}
