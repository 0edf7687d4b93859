import { UsageError } from '../../../values/errors';
import { cut } from '../../../values/show';
import { dateOf, epochDayOf } from '../calendar';
import { Moment } from '../moment';
import type { StepBudget } from '../step-budget';
import { allOf, anyOf, equals, isContext, isList, textOf, type Value } from '../values';
import { parseZone } from '../zones';
import { entriesOf, merged, withEntry } from './contexts';
import { type Functions, form } from './define';
import { distinct } from './lists';
import { regexFor } from './patterns';
import { joinTexts, piecesOf } from './strings';
import { ofDate } from './times';

/** Camunda's `string()` writes no space after the key of an entry. */
function camundaText(value: Value, budget: StepBudget): string {
  const inner = (item: Value): string => budget.nest(() => camundaText(item, budget));
  budget.spend(1);
  if (isList(value)) return `[${value.map(inner).join(', ')}]`;
  if (isContext(value)) return `{${[...value].map(([key, item]) => `${key}:${inner(item)}`).join(', ')}}`;
  return textOf(value, budget, true);
}

function toBase64(text: string): string {
  return btoa(Array.from(new TextEncoder().encode(text), (byte) => String.fromCharCode(byte)).join(''));
}

function fromBase64(text: string): string | null {
  try {
    return new TextDecoder().decode(Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0)));
  } catch {
    return null;
  }
}

/** Java's `trim` drops the characters up to the space, and no others. */
export function trimmed(text: string): string {
  let [start, end] = [0, text.length];
  while (start < end && text.charCodeAt(start) <= 32) start++;
  while (start < end && text.charCodeAt(end - 1) <= 32) end--;
  return text.slice(start, end);
}

function inZone(moment: Moment, name: string): Moment | null {
  const zone = parseZone(name);
  if (zone === null || moment.type !== 'date and time') return null;
  return moment.zone === undefined
    ? Moment.of(moment.type, moment.day, moment.nanos, zone)
    : moment.inZone(zone);
}

/** The functions that Camunda adds to FEEL, and the forms that it adds to those of the standard. */
export const CAMUNDA_FUNCTIONS: Functions = {
  'is defined': form(['value: any'], (value) => value !== null),
  'get or else': form(['value: any', 'default: any'], (value, fallback) => value ?? fallback),
  assert: form(['value: any', 'condition: any', 'cause?: string'], (value, condition, cause) => {
    if (condition === true) return value;
    throw new UsageError(`An assertion fails${cause === undefined ? '.' : `: ${cut(cause, 200)}`}`);
  }),
  and: form(['...list: any'], allOf),
  or: form(['...list: any'], anyOf),

  string: form(['from: any'], (from, budget) =>
    from === null || typeof from === 'string' ? from : camundaText(from, budget),
  ),
  trim: form(['string: string'], trimmed),
  'is blank': form(['string: string'], (text) => text.trim() === ''),
  extract: form(['string: string', 'pattern: string'], (text, pattern, budget) =>
    piecesOf(regexFor(pattern, '', text, budget), text, budget, (group) => [group(0)]).filter(
      (_, i) => i % 2 === 1,
    ),
  ),
  'string join': [
    form(['list: list', 'delimiter?: string'], joinTexts),
    form(
      ['list: list', 'delimiter?: string', 'prefix: string', 'suffix: string'],
      (list, delimiter, prefix, suffix, budget) => {
        const text = joinTexts(list, delimiter, budget);
        return text === null ? null : prefix + text + suffix;
      },
    ),
  ],
  'to base64': form(['value: string'], toBase64),
  'from base64': form(['value: string'], fromBase64),
  uuid: form([], () => crypto.randomUUID()),
  'random number': form([], () => Math.random()),

  'is empty': form(['list: list'], (list) => list.length === 0),
  partition: form(['list: list', 'size: integer'], (list, size) =>
    size < 1
      ? null
      : Array.from({ length: Math.ceil(list.length / size) }, (_, i) => list.slice(i * size, (i + 1) * size)),
  ),
  'duplicate values': form(['list: list'], (list, budget) =>
    distinct(list, budget).filter((value) => list.filter((item) => equals(item, value, budget)).length > 1),
  ),

  put: form(['context: context', 'key: string', 'value: any'], (context, key, value, budget) =>
    withEntry(context, [key], value, budget),
  ),
  'put all': form(['...contexts: context'], merged),
  'get entries': form(['context: context'], entriesOf),
  'get value': [
    form(['context: context', 'key: string'], (context, key) => context.get(key)),
    form(['context: context', 'keys: list'], (context, keys) =>
      keys.reduce<Value>(
        (holder, key) => (isContext(holder) && typeof key === 'string' ? (holder.get(key) ?? null) : null),
        keys.length === 0 ? null : context,
      ),
    ),
  ],

  'date and time': form(['date: moment', 'timezone: string'], inZone),
  'last day of month': ofDate((day) => {
    const { year, month } = dateOf(day);
    return Moment.of('date', epochDayOf(year, month + 1, 0), 0);
  }),
};
