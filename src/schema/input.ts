import { classInfoOf, privateGettersOf } from '../values/classes';
import { keysOf, putEntry } from '../values/contents';
import { unwrap } from '../values/identity';
import { type Fields, isConstant, isInstance, isKeyed, isObject, kindOf } from '../values/kinds';
import { dataDescriptor, inherited } from '../values/properties';
import { comparesByValue, type ValueClasses } from '../values/value-classes';

/** A list can claim any length at no cost to its sender, and a rule would visit every place in it. */
const MAX_HOLES = 10_000;

/** The attributes that input brings: its own enumerable ones with string keys, except `__proto__`. */
export function attributesOf(input: object): string[] {
  return Object.keys(input).filter((key) => key !== '__proto__');
}

/**
 * A deep copy of untrusted input, with its sharing and its cycles. Each getter in it is read once, so that what is
 * checked is what is kept. It does not recurse, so any depth will do.
 */
export function copyOfInput(input: object, values: ValueClasses): Fields {
  const [raw, root] = [unwrap(input), {}];
  const copies = new Map<object, object>([[raw, root]]);
  let holes = 0;
  const copyOf = (item: unknown): unknown => {
    if (!isObject(item)) return item;
    const source = unwrap(item);
    const copy = copies.get(source) ?? (values.has(source) ? undefined : emptyLike(source));
    if (copy !== undefined) copies.set(source, copy);
    return copy ?? item;
  };
  for (const [source, copy] of copies) {
    if (isKeyed(copy)) {
      for (const key of keysOf(source)) {
        if (copy instanceof Set) putEntry(copy, copyOf(key), undefined);
        else putEntry(copy, key, copyOf((source as Map<unknown, unknown>).get(key)));
      }
      continue;
    }
    // Plain data may use any name, but nothing may hide the methods and getters of a list, a Date or an instance.
    const keys = [...attributesOf(source), ...privateGettersOf(source)].filter(
      (key) => kindOf(copy) === 'object' || !inherited(copy, key),
    );
    for (const key of keys) Object.defineProperty(copy, key, dataDescriptor(copyOf((source as Fields)[key])));
    if (!Array.isArray(copy)) continue;
    copy.length = (source as unknown[]).length;
    holes += Math.max(copy.length - keys.length, 0);
    if (holes > MAX_HOLES) throw new RangeError(`Its lists have more than ${MAX_HOLES} empty places.`);
  }
  return root;
}

/** What cannot be copied, such as a file, a value or an instance with private members, has no empty form. */
function emptyLike(source: object): object | undefined {
  switch (kindOf(source)) {
    case 'object':
      return {};
    case 'array':
      return [];
    case 'map':
      return new Map();
    case 'set':
      return new Set();
    case 'date':
      return new Date(Date.prototype.getTime.call(source));
    default: {
      const prototype: object = Object.getPrototypeOf(source);
      const isKept =
        !isInstance(source) || classInfoOf(prototype).isTied || isConstant(source) || comparesByValue(source);
      return isKept ? undefined : Object.create(prototype);
    }
  }
}
