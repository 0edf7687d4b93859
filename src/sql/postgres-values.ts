import { type RawBuilder, sql } from 'kysely';
import { UsageError } from '../values/errors';
import { isDate, isNil, isObject, kindOf } from '../values/kinds';
import { quote, show } from '../values/show';
import { asJsonValue, toJson } from './json';

// Drivers differ in how they send arrays, times and objects, and some send them wrongly. So those go as text.

/** What is known of a column of PostgreSQL. */
export interface ColumnType {
  /** As the server prints it. For a domain, it is the base type. */
  readonly name: string;
  /** For a date or a time without a zone: whether the driver reads it as UTC, and not as local time. */
  readonly isReadAsUtc: boolean;
}

export const hasNoZone = (type: string): boolean => /^(date|timestamp without time zone)(\[\])?$/.test(type);

/** A cast to these would cut a value to one character. */
const UNLIMITED: Record<string, string> = { character: 'bpchar', bit: 'varbit' };

/** `type` is a name that the server has printed. */
export function castTo(value: RawBuilder<unknown>, type: string): RawBuilder<unknown> {
  const unlimited = type.replace(/^(character|bit)(?=(\[\])?$)/, (name) => UNLIMITED[name] as string);
  return sql`cast(${value} as ${sql.raw(unlimited)})`;
}

export function postgresValue(column: string, value: unknown, type: ColumnType): RawBuilder<unknown> {
  const { name } = type;
  const json = (): string | null => toJson(value, `The column ${quote(column)}`);
  const typed = (text: string): RawBuilder<unknown> => castTo(sql`cast(${text} as text)`, name);
  if (/^jsonb?$/.test(name)) return asJsonValue(json());
  if (/^jsonb?\[\]$/.test(name)) return sql`array(select json_array_elements(${asJsonValue(json())}))`;
  if (isDate(value)) return hasNoZone(name) ? typed(timeText(value, type)) : sql.val(value);
  // postgres.js sends anything but `true` as false, and both drivers round the digits of a large number.
  if (name === 'boolean') return typed(String(value));
  if (name === 'bigint' && Number.isInteger(value)) return typed(String(BigInt(value as number)));
  if (Array.isArray(value) && name.endsWith('[]')) return typed(arrayText(column, value, type));
  if (/^(point|circle)$/.test(name) && kindOf(value) === 'object') return typed(figureText(value as Figure));
  const isData =
    kindOf(value) !== undefined && !(Array.isArray(value) && !/^(text|character varying)$/.test(name));
  return sql.val(isData ? json() : value);
}

/** A Date in the zone in which the driver will read it again. */
function timeText(date: Date, { name, isReadAsUtc }: ColumnType): string {
  if (!hasNoZone(name) || isReadAsUtc) return date.toISOString();
  const local = new Date(0);
  local.setUTCFullYear(date.getFullYear(), date.getMonth(), date.getDate());
  local.setUTCHours(date.getHours(), date.getMinutes(), date.getSeconds(), date.getMilliseconds());
  return local.toISOString().slice(0, -1);
}

/** A point or a circle, as pg gives it. */
type Figure = Readonly<Record<'x' | 'y' | 'radius', unknown>>;

const figureText = ({ x, y, radius }: Figure): string =>
  radius === undefined ? `(${x},${y})` : `<(${x},${y}),${radius}>`;

function arrayText(column: string, items: readonly unknown[], type: ColumnType): string {
  const textOf = (item: unknown): string => {
    if (isDate(item) && !Number.isNaN(item.getTime())) return timeText(item, type);
    if (item instanceof Uint8Array)
      return `\\x${Array.from(item, (byte) => byte.toString(16).padStart(2, '0')).join('')}`;
    if (!isObject(item) && typeof item !== 'symbol' && typeof item !== 'function') return String(item);
    if (type.name === 'point[]' && kindOf(item) === 'object') return figureText(item as Figure);
    const { toPostgres, toJSON } = item as Partial<Record<'toPostgres' | 'toJSON', () => unknown>>;
    const given =
      kindOf(item) === 'object'
        ? toJson(item, `The column ${quote(column)}`)
        : (toPostgres ?? toJSON)?.call(item);
    if (typeof given === 'string') return given;
    throw new UsageError(`The column ${quote(column)} of type ${type.name} cannot hold ${show(item)}.`);
  };
  const parts = Array.from(items, (item) => {
    if (isNil(item)) return 'NULL';
    return Array.isArray(item)
      ? arrayText(column, item, type)
      : `"${textOf(item).replace(/["\\]/g, '\\$&')}"`;
  });
  return `{${parts.join(type.name === 'box[]' ? ';' : ',')}}`;
}
