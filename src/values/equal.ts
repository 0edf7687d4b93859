import { unwrap } from './identity';
import { type Fields, isObject, kindOf } from './kinds';

/** Identity, except that `NaN` is `NaN`, and a watched object is its original. */
export function same(a: unknown, b: unknown): boolean {
  if (a === b) return true;
  return isObject(a) && isObject(b) ? unwrap(a) === unwrap(b) : Number.isNaN(a) && Number.isNaN(b);
}

/** Whether two arrays hold the very same items, and have their holes in the same places. */
export function sameSlots(a: readonly unknown[], b: readonly unknown[]): boolean {
  return a.length === b.length && a.findIndex((item, i) => !Object.is(item, b[i]) || i in a !== i in b) < 0;
}

type Pair = readonly [unknown, unknown];

/**
 * Deep equality of plain data, at any depth and with cycles. Other objects compare by identity.
 * With `asItWas`, each piece of `left` is first taken back to an earlier time.
 */
export function equal(left: unknown, right: unknown, asItWas?: (data: object) => object): boolean {
  if (!isObject(left) || !isObject(right)) return same(left, right);
  const compared = new Map<object, Set<object>>();
  const pending: Pair[] = [[left, right]];
  for (const pair of pending) {
    const a = unwrap(pair[0]);
    const b = unwrap(pair[1]);
    const kind = kindOf(a);
    if (kind === undefined || kind !== kindOf(b)) {
      if (same(a, b)) continue;
      return false;
    }
    if (a === b && asItWas === undefined) continue;
    const partners = compared.get(a as object) ?? new Set();
    if (partners.has(b as object)) continue;
    compared.set(a as object, partners.add(b as object));
    if (!pairUp(asItWas?.(a as object) ?? (a as object), b as object, pending)) return false;
  }
  return true;
}

/** Compares one level, and leaves the objects beneath it in `pending`. */
function pairUp(a: object, b: object, pending: Pair[]): boolean {
  const pair = (x: unknown, y: unknown): boolean => (isObject(x) ? pending.push([x, y]) > 0 : same(x, y));
  if (a instanceof Date) return same(a.getTime(), (b as Date).getTime());
  if (Array.isArray(a)) {
    const other = b as unknown[];
    return a.length === other.length && a.findIndex((item, i) => !pair(item, other[i])) === -1;
  }
  if (a instanceof Map) {
    const other = b as Map<unknown, unknown>;
    return (
      a.size === other.size && [...a].every(([key, item]) => other.has(key) && pair(item, other.get(key)))
    );
  }
  if (a instanceof Set) {
    const other = b as Set<unknown>;
    if (a.size !== other.size) return false;
    // Members that only one side holds are matched up in order.
    const unmatched = [...other].filter((member) => !a.has(member)).reverse();
    return [...a].every((member) => pair(member, other.has(member) ? member : unmatched.pop()));
  }
  const keys = Reflect.ownKeys(a);
  return (
    keys.length === Reflect.ownKeys(b).length &&
    keys.every((key) => Object.hasOwn(b, key) && pair((a as Fields)[key], (b as Fields)[key]))
  );
}
