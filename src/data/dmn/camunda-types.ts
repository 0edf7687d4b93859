import { UsageError } from '../../values/errors';
import { cut } from '../../values/show';
import { DAYS, Duration, NANOS_PER_DAY } from '../feel/duration';
import { trimmed } from '../feel/functions/camunda';
import { Moment } from '../feel/moment';
import type { StepBudget } from '../feel/step-budget';
import { Decimal, isContext, isList, isNumber, textOf, type Value } from '../feel/values';
import { offsetText } from '../feel/zones';
import type { Vendor } from './vendor';

// Camunda 7 turns each input and output of a table into a Java value of its column's type, and fails where it cannot.

export interface Conversion {
  /** The type of FEEL that it gives. */
  readonly type: string;
  /** Whether a date with no time passes as it is. */
  readonly takesDays: boolean;
  /** `title` names the value in a message. */
  apply(value: Value, title: string, budget: StepBudget): Value;
}

/** Gives `undefined` for a value that it cannot convert. */
type Converter = (value: Value, budget: StepBudget, takesDays: boolean) => Value | undefined;

const isWithinBits = (number: Decimal, bits: number): boolean =>
  number.isInt() &&
  (number.e < 9 || BigInt.asIntN(bits, BigInt(number.toFixed())) === BigInt(number.toFixed()));

function integer(bits: number): Converter {
  return (value) => {
    const number = typeof value === 'string' && /^[-+]?\d{1,40}$/.test(value) ? new Decimal(value) : value;
    return isNumber(number) && isWithinBits(number, bits) ? number : undefined;
  };
}

function double(value: Value): Value | undefined {
  if (isNumber(value) && value.sd() <= 15 && Math.abs(value.e) < 300) return value;
  const text = isNumber(value) ? value.toString() : typeof value === 'string' ? trimmed(value) : '';
  const number = /^[-+]?(\d+(\.\d*)?|\.\d+)(e[-+]?\d+)?[df]?$/i.test(text)
    ? Number.parseFloat(text)
    : Number.NaN;
  return Number.isFinite(number) ? new Decimal(number) : undefined;
}

function boolean(value: Value): Value | undefined {
  if (typeof value === 'boolean') return value;
  return typeof value === 'string' && /^(true|false)$/i.test(value)
    ? value.toLowerCase() === 'true'
    : undefined;
}

/** Java's Date is an instant, with no zone of its own. */
function date(value: Value, _: StepBudget, takesDays: boolean): Value | undefined {
  const moment =
    typeof value === 'string' ? (Moment.parse('date', value) ?? Moment.parse('date and time', value)) : value;
  if (!(moment instanceof Moment) || moment.type === 'time') return undefined;
  if (moment.type === 'date') return takesDays ? moment : undefined;
  return moment.zone === undefined ? moment : Moment.ofInstant(Math.floor(moment.instant));
}

/** A whole number is a Long, and any other a Double. */
function numberText(number: Decimal): string {
  if (isWithinBits(number, 64)) return number.toFixed();
  const float = number.toNumber();
  const isPlain = Math.abs(float) >= 1e-3 && Math.abs(float) < 1e7;
  const [digits = '', exponent] = isPlain ? [String(float)] : float.toExponential().split('e');
  return `${digits.includes('.') ? digits : `${digits}.0`}${exponent ? `E${Number(exponent)}` : ''}`;
}

/** java.time leaves out seconds that are zero, and writes fractions in groups of three digits. */
function momentText({ type, day, nanos, zone, offset }: Moment): string {
  const local = String(Moment.of(type, day, nanos));
  if (type === 'date') return local;
  const clock = local
    .replace(/:00$/, '')
    .replace(/\.\d+$/, (text) => text.padEnd(1 + 3 * Math.ceil((text.length - 1) / 3), '0'));
  return `${clock}${zone === undefined ? '' : offsetText(offset)}${typeof zone === 'string' ? `[${zone}]` : ''}`;
}

/** java.time counts no days in a duration, and gives each of its parts the sign. */
function durationText(duration: Duration): string {
  const hours = Number((duration.amount * 24n) / NANOS_PER_DAY);
  const parts: [number | null, string][] =
    duration.type === DAYS
      ? [
          [hours, 'H'],
          [duration.part('minutes'), 'M'],
          [duration.part('seconds'), 'S'],
        ]
      : [
          [duration.part('years'), 'Y'],
          [duration.part('months'), 'M'],
        ];
  const text = parts
    .map(([count, letter]) => (count ? `${new Decimal(count).toFixed()}${letter}` : ''))
    .join('');
  return duration.type === DAYS ? `PT${text || '0S'}` : `P${text || '0D'}`;
}

/** Each cell of a column may ask for the text of the same long list. */
const knownTexts = new WeakMap<object, string>();

/** What `toString` gives in Java. */
function javaText(value: Value, budget: StepBudget): string {
  if (value === null || typeof value !== 'object') return String(value);
  if (isNumber(value)) return numberText(value);
  if (value instanceof Moment) return momentText(value);
  if (value instanceof Duration) return durationText(value);
  let text = knownTexts.get(value);
  if (text !== undefined) return text;
  const inner = (item: Value): string => {
    const part = budget.nest(() => javaText(item, budget));
    budget.spend(1 + part.length / 20);
    return part;
  };
  if (isList(value)) text = `[${value.map(inner).join(', ')}]`;
  else if (isContext(value))
    text = `{${[...value].map(([key, item]) => `${key}=${inner(item)}`).join(', ')}}`;
  else text = textOf(value, budget);
  knownTexts.set(value, text);
  return text;
}

const CONVERTERS = new Map<string, [type: string, convert: Converter]>([
  ['string', ['string', javaText]],
  ['boolean', ['boolean', boolean]],
  ['integer', ['number', integer(32)]],
  ['long', ['number', integer(64)]],
  ['double', ['number', double]],
  ['date', ['date and time', date]],
]);

/** The conversion for a `typeRef`, in a model from Camunda 7. It has none for other types, `number` among them. */
export function conversionTo(typeRef: string | undefined, vendor: Vendor): Conversion | undefined {
  const name = typeRef?.toLowerCase() ?? '';
  const [type, convert] = (vendor.camunda === 7 && CONVERTERS.get(name)) || [];
  if (type === undefined || convert === undefined) return undefined;
  const takesDays = !vendor.namesPlatform;
  return {
    type,
    takesDays,
    apply(value, title, budget) {
      const result = value === null ? null : convert(value, budget, takesDays);
      if (result !== undefined) return result;
      const hint = name === 'date' ? ' Its dates have a time, as in 2026-01-31T00:00:00.' : '';
      throw new UsageError(
        `${title} is ${cut(textOf(value, budget, true))}, which Camunda 7 cannot convert to the type ${name}.${hint}`,
      );
    },
  };
}
