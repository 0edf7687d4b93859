import { type RawBuilder, sql } from 'kysely';
import { UsageError } from '../values/errors';
import { type Fields, isObject, kindOf } from '../values/kinds';
import { show } from '../values/show';

function survivesJson(value: unknown, holder: unknown): boolean {
  if (value === undefined) return !Array.isArray(holder);
  if (isObject(value)) return kindOf(value) === 'object' || kindOf(value) === 'array';
  return value === null || typeof value === 'string' || typeof value === 'boolean' || Number.isFinite(value);
}

/** JSON text, or `null` for no value. It refuses what `JSON.stringify` would silently drop or change. */
export function toJson(value: unknown, what: string): string | null {
  const refuse = (cause: string): never => {
    throw new UsageError(
      `${what} cannot be stored as JSON: ${cause}. Use plain objects, arrays, strings, finite numbers, booleans and null.`,
    );
  };
  try {
    const text = JSON.stringify(value, function check(this: unknown, key, item) {
      return survivesJson(item, this) ? item : refuse(`${key === '' ? 'it' : show(key)} is ${show(item)}`);
    });
    return text ?? null;
  } catch (error) {
    if (error instanceof UsageError) throw error;
    return refuse(String(error).split('\n')[0] as string);
  }
}

/** JSON text that gives the value back as it is. So it also refuses a Date, and anything else with a `toJSON`. */
export function toExactJson(value: unknown, what: string): string {
  const text = toJson(value, what);
  if (text === null) throw new UsageError(`${what} must be a JSON value, not undefined. Give null for none.`);
  JSON.stringify(value, function check(this: Fields, key, item) {
    if (typeof (this[key] as Partial<Date> | undefined)?.toJSON !== 'function') return item;
    throw new UsageError(
      `${what} cannot be stored as JSON: ${show(this[key])} would come back as ${show(item)}.`,
    );
  });
  return text;
}

export function fromJson(text: unknown): unknown {
  return typeof text === 'string' ? JSON.parse(text) : undefined;
}

/** JSON text as a PostgreSQL `json` value. Without the cast through text, postgres.js would encode it a second time. */
export function asJsonValue(text: string | null): RawBuilder<unknown> {
  return sql`cast(cast(${text} as text) as json)`;
}
