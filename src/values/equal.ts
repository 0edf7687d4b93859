import { entriesOf, hasEntry, itemAt, keysOf } from './contents';
import { identityOf, unwrap } from './identity';
import { type DataKind, type Fields, isObject, type Keyed, kindOf } from './kinds';
import { isLibraryKey } from './libraries';
import { hasOwn, ownKeys } from './properties';
import type { ValueClasses } from './value-classes';

/** Identity, except that `NaN` is `NaN`, and a watched object is its original. */
export function same(a: unknown, b: unknown): boolean {
  if (a === b) return true;
  return isObject(a) && isObject(b) ? identityOf(a) === identityOf(b) : Number.isNaN(a) && Number.isNaN(b);
}

/** Whether two arrays hold the very same items, and have their holes in the same places. */
export function sameSlots(a: readonly unknown[], b: readonly unknown[]): boolean {
  if (a.length !== b.length) return false;
  for (let i = 0; i < a.length; i++) if (!Object.is(a[i], b[i]) || i in a !== i in b) return false;
  return true;
}

export interface EqualityOptions {
  readonly values?: ValueClasses;
  /** Whether the order of a Map or a Set counts. */
  readonly isOrdered?: boolean;
  /** Gives the earlier version of each object on the left side, which is compared in its place. */
  readonly asItWas?: (data: object) => object;
  /** Whether two different objects can count as equal at all. By default any two can. */
  readonly mayReplace?: (left: object, right: object) => boolean;
}

type Pair = readonly [unknown, unknown];
type Pairing = (a: unknown, b: unknown) => boolean;

/** Deep equality of plain data, at any depth and with cycles. Other objects compare by identity. */
export function equal(left: unknown, right: unknown, equality: EqualityOptions = {}): boolean {
  if (!isObject(left) || !isObject(right)) return same(left, right);
  const { values, isOrdered = false, asItWas, mayReplace } = equality;
  const compared = new Map<object, Set<object>>();
  const pending: Pair[] = [[left, right]];
  const pair: Pairing = (a, b) => (isObject(a) && isObject(b) ? pending.push([a, b]) > 0 : same(a, b));
  for (const next of pending) {
    const a = unwrap(next[0] as object);
    const b = unwrap(next[1] as object);
    const kind = values?.has(a) ? undefined : kindOf(a);
    if (kind === undefined || kind !== kindOf(b)) {
      if (same(a, b) || values?.areSame(a, b)) continue;
      return false;
    }
    if (a === b && asItWas === undefined) continue;
    if (a !== b && kind !== 'date' && mayReplace?.(a, b) === false) return false;
    const partners = compared.get(a) ?? new Set();
    if (partners.has(b)) continue;
    compared.set(a, partners.add(b));
    if (!pairUp(kind, asItWas?.(a) ?? a, b, pair, isOrdered)) return false;
  }
  return true;
}

/** Compares one level, and hands the objects beneath it to `pair`. */
function pairUp(kind: DataKind, a: object, b: object, pair: Pairing, isOrdered: boolean): boolean {
  if (kind === 'date') return same((a as Date).getTime(), (b as Date).getTime());
  if (kind === 'array') {
    const [these, those] = [a as unknown[], b as unknown[]];
    if (these.length !== those.length) return false;
    for (let i = 0; i < these.length; i++) if (!pair(these[i], those[i])) return false;
    return true;
  }
  if (kind === 'object') {
    const keys = fieldKeys(a);
    return (
      keys.length === fieldKeys(b).length &&
      keys.every((key) => hasOwn(b, key) && pair((a as Fields)[key], (b as Fields)[key]))
    );
  }
  const [these, those] = [a as Keyed, b as Keyed];
  if (these.size !== those.size) return false;
  const entries = [...entriesOf(these)];
  if (isOrdered) {
    const others = [...entriesOf(those)];
    const pairKeys = kind === 'map' ? same : pair;
    return entries.every(([key, item], i) => pairKeys(key, others[i]?.[0]) && pair(item, others[i]?.[1]));
  }
  if (kind === 'map')
    return entries.every(([key, item]) => hasEntry(those, key) && pair(item, itemAt(b, key)));
  // Members that only one side holds are matched up in order.
  const unmatched = keysOf(b).filter((member) => !hasEntry(these, member));
  let next = 0;
  return entries.every(([member]) => pair(member, hasEntry(those, member) ? member : unmatched[next++]));
}

function fieldKeys(holder: object): (string | symbol)[] {
  return ownKeys(holder).filter((key) => typeof key === 'string' || !isLibraryKey(key));
}
