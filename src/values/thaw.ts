import { copyWhere } from './contents';

/** The frozen copies that volute has made. Only these are thawed: what a user has frozen stays frozen. */
export const frozenCopies = new WeakSet<object>();

/** A writable deep copy of a part of a snapshot. Any other object is returned as it is. */
export function thawed(value: object): object {
  return copyWhere(value, (item) => frozenCopies.has(item));
}
