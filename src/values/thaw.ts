import { mapItems, shallowCopy } from './contents';
import { isObject } from './kinds';

/** The frozen copies that volute has made. What users have frozen is meant to stay so. */
export const frozenCopies = new WeakSet<object>();

/** A piece of a snapshot as writable data again, at any depth. Anything else comes back as it is. */
export function thawed(value: object): object {
  const copies = new Map<object, object>();
  const copyOf = (item: unknown): unknown => {
    if (!isObject(item) || !frozenCopies.has(item)) return item;
    if (!copies.has(item)) copies.set(item, shallowCopy(item));
    return copies.get(item);
  };
  const copy = copyOf(value) as object;
  for (const piece of copies.values()) mapItems(piece, copyOf);
  return copy;
}
