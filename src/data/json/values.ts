import { UsageError } from '../../values/errors';
import { unwrap } from '../../values/identity';
import { type Fields, isDate, isObject, kindOf } from '../../values/kinds';
import { quote, show } from '../../values/show';
import { Dates } from '../files/dates';
import { checkNesting } from '../limits';
import { type Json, listOf, objectOf, stringOf } from './document';

// Values that JSON lacks are written as an object with one key, which starts with $.

const ODD_NUMBERS = ['NaN', 'Infinity', '-Infinity'];

/** The tag and the body of an object such as `{ $date: … }`, or `undefined` for any other value. */
export function tagOf(json: unknown): [tag: string, body: unknown] | undefined {
  if (kindOf(json) !== 'object') return undefined;
  const entries = Object.entries(json as Fields);
  const tagged = entries.find(([key]) => key.startsWith('$'));
  if (tagged === undefined || entries.length === 1) return tagged;
  throw new UsageError(
    `${quote(tagged[0])} must be the only key of its object. For two tests of one attribute, write two states.`,
  );
}

export function mapFields<R>(fields: object, convert: (value: unknown, key: string) => R): Record<string, R> {
  const symbol = Object.getOwnPropertySymbols(fields)[0];
  if (symbol !== undefined) throw notData(symbol);
  return Object.fromEntries(Object.entries(fields).map(([key, value]) => [key, convert(value, key)]));
}

/** An object with keys of its own that start with $ is wrapped, to tell it from a tag. */
export function escaped(fields: Record<string, Json>): Json {
  return Object.keys(fields).some((key) => key.startsWith('$')) ? { $object: fields } : fields;
}

export const notData = (value: unknown): UsageError =>
  new UsageError(`${show(value)} is not data, and cannot be written as JSON.`);

export function readValue(json: unknown, depth: number): unknown {
  checkNesting(depth);
  const inner = (item: unknown): unknown => readValue(item, depth + 1);
  if (Array.isArray(json)) return json.map(inner);
  if (json === null || ['string', 'number', 'boolean'].includes(typeof json)) return json;
  if (kindOf(json) !== 'object') throw new UsageError(`${show(json)} is not JSON.`);
  const [tag, body] = tagOf(json) ?? ['$object', json];
  const refuse = (example: string): never => {
    throw new UsageError(`${tag} takes ${example}, not ${show(body)}.`);
  };
  switch (tag) {
    case '$object':
      return mapFields(objectOf(tag, body), inner);
    case '$date': {
      const text = stringOf(tag, body);
      return (
        (/^\d{4}-/.test(text) && new Dates().read(text)?.date) ||
        refuse('a date such as "2026-03-04" or "2026-03-04T10:00:00Z"')
      );
    }
    case '$bigint':
      return /^-?\d{1,1000}$/.test(stringOf(tag, body))
        ? BigInt(body as string)
        : refuse('digits in a string');
    case '$number':
      return ODD_NUMBERS.includes(body as string)
        ? Number(body)
        : refuse(`one of ${ODD_NUMBERS.map(quote).join(', ')}`);
    case '$undefined':
      return body === true ? undefined : refuse('true');
    case '$set':
      return new Set(listOf(tag, body).map(inner));
    case '$map':
      return new Map(
        listOf(tag, body).map(
          (entry) => listOf('An entry of $map', entry, 2).map(inner) as [unknown, unknown],
        ),
      );
    default:
      throw new UsageError(
        `${quote(tag)} is not known here. For an attribute whose name starts with $, write { "$object": { … } }.`,
      );
  }
}

export function writeValue(given: unknown, depth: number): Json {
  checkNesting(depth);
  const value = unwrap(given);
  const inner = (item: unknown): Json => writeValue(item, depth + 1);
  if (value === undefined) return { $undefined: true };
  if (typeof value === 'bigint') return { $bigint: String(value) };
  if (typeof value === 'number') return Number.isFinite(value) ? value : { $number: String(value) };
  if (value === null || typeof value === 'string' || typeof value === 'boolean') return value;
  if (isDate(value) && /^\d/.test(value.toJSON() ?? '')) return { $date: value.toISOString() };
  switch (isObject(value) && kindOf(value)) {
    case 'array':
      return Array.from(value as unknown[], inner);
    case 'set':
      return { $set: Array.from(value as Set<unknown>, inner) };
    case 'map':
      return { $map: Array.from(value as Map<unknown, unknown>, (entry) => entry.map(inner)) };
    case 'object':
      return escaped(mapFields(value as object, inner));
    default:
      throw notData(value);
  }
}
