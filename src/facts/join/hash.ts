import { identityOf } from '../../values/identity';
import { isDate, isObject, kindOf } from '../../values/kinds';
import { primitiveOf, type ValueClasses } from '../../values/value-classes';

// Equal values have one hash, and different values seldom do. So what a hash finds still has to be compared.

const ids = new WeakMap<object, number>();
let lastId = 0;

/** The result is a small integer, which a Map looks up fastest. */
export function mixed(hash: number, next: number): number {
  const product = Math.imul(hash ^ next, 0x9e3779b1);
  return (product ^ (product >>> 15)) & 0x3fffffff;
}

export function hashOfIdentity(object: object): number {
  const raw = identityOf(object);
  const known = ids.get(raw);
  if (known === undefined) ids.set(raw, ++lastId);
  return known ?? lastId;
}

function hashOfText(text: string): number {
  let hash = text.length;
  for (let i = 0; i < text.length; i++) hash = (Math.imul(hash, 31) + text.charCodeAt(i)) | 0;
  return hash & 0x3fffffff;
}

function hashOfNumber(n: number): number {
  if ((n | 0) === n) return n & 0x3fffffff;
  return Number.isInteger(n) ? mixed(n / 2 ** 30, n | 0) : hashOfText(String(n));
}

/** A hash for equality as a `ref` tests it. All plain data has one hash, as it is compared by its contents. */
export function hashOf(value: unknown, values: ValueClasses): number {
  if (typeof value === 'number') return hashOfNumber(value);
  if (typeof value === 'string') return hashOfText(value);
  if (typeof value === 'boolean') return value ? 2 : 1;
  if (typeof value === 'bigint') return hashOfText(String(value));
  if (!isObject(value)) return 0;
  if (values.has(value)) return hashOfValue(value);
  if (isDate(value)) return hashOfNumber(value.getTime());
  return kindOf(value) === undefined ? hashOfIdentity(value) : 0;
}

/** Equal values may print differently, so only an amount is trusted, and the text of Temporal's dates, which is exact. */
function hashOfValue(value: object): number {
  const tag = String(Reflect.get(value, Symbol.toStringTag));
  if (/^Temporal\.(Plain|Instant)/.test(tag)) return hashOfText(String(value));
  const amount = primitiveOf(value);
  return hashOfNumber(typeof amount === 'symbol' ? 0 : Number(amount));
}
