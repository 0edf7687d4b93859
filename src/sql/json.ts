import { type RawBuilder, sql } from 'kysely';
import { UsageError } from '../values/errors';
import { isObject, kindOf } from '../values/kinds';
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

export function fromJson(text: unknown): unknown {
  return typeof text === 'string' ? JSON.parse(text) : undefined;
}

/** JSON text as a PostgreSQL `json` value. Without the cast through text, postgres.js would encode it a second time. */
export function asJsonValue(text: string | null): RawBuilder<unknown> {
  return sql`cast(cast(${text} as text) as json)`;
}
