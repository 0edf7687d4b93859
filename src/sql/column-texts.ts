import { type RawBuilder, sql } from 'kysely';
import { castTo } from './postgres-values';

// The value of a column as text and back, so that it can be kept outside its column. The database does the conversion, so
// this works for every type and driver. The texts are part of the stored format.

/** A column's text, and what the driver loads for it. A driver may round, so only the text holds the value exactly. */
export class ColumnText {
  constructor(
    readonly text: string | null,
    readonly value: unknown,
  ) {}
}

/** `type` is that of the column on PostgreSQL. SQLite has a type for each value, which goes before the text. */
export function asText(value: RawBuilder<unknown>, type: string | undefined): RawBuilder<unknown> {
  // A cast to text would drop the padding of a `char`, and `concat` gives what a driver is sent.
  if (type !== undefined)
    return sql`case when num_nonnulls(${castTo(value, type)}) = 1 then concat(${castTo(value, type)}) end`;
  return sql`typeof(${value}) || ':' || case typeof(${value}) when 'blob' then hex(${value}) when 'real' then quote(${value}) else ${value} end`;
}

export function fromText(text: string | null, type: string | undefined): RawBuilder<unknown> {
  if (text === null) return sql`null`;
  if (type !== undefined) return castTo(sql`cast(${text} as text)`, type);
  const rest = text.slice(text.indexOf(':') + 1);
  if (text.startsWith('integer:')) return sql`cast(${rest} as integer)`;
  if (text.startsWith('real:')) return sql.val(Number(rest.replace('Inf', 'Infinity')));
  return /^blob:[\dA-F]*$/.test(text) ? sql.raw(`x'${rest}'`) : sql.val(rest);
}
