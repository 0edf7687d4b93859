/** A set that is stored as its only member while it has one, and as a list while it is small. This saves many Sets. */
export type Bag<T> = T | T[] | Set<T> | undefined;

const NONE: readonly never[] = [];
const MAX_LISTED = 16;

export function membersOf<T>(bag: Bag<T>): readonly T[] | ReadonlySet<T> {
  return bag === undefined ? NONE : Array.isArray(bag) || bag instanceof Set ? bag : [bag];
}

export function sizeOf<T>(bag: Bag<T>): number {
  return bag === undefined ? 0 : Array.isArray(bag) ? bag.length : bag instanceof Set ? bag.size : 1;
}

/** The member must not be in the bag yet. */
export function withMember<T>(bag: Bag<T>, member: T): Bag<T> {
  if (bag === undefined) return member;
  if (!Array.isArray(bag)) return bag instanceof Set ? bag.add(member) : [bag, member];
  return bag.push(member) > MAX_LISTED ? new Set(bag) : bag;
}

export function withoutMember<T>(bag: Bag<T>, member: T): Bag<T> {
  if (Array.isArray(bag)) {
    const index = bag.indexOf(member);
    for (let i = index; i >= 0 && i + 1 < bag.length; i++) bag[i] = bag[i + 1] as T;
    if (index >= 0) bag.pop();
  } else if (bag instanceof Set) bag.delete(member);
  return bag === member || sizeOf(bag) === 0 ? undefined : bag;
}

export class MultiMap<K, T extends object> {
  private readonly bags = new Map<K, Bag<T>>();

  get(key: K): Bag<T> {
    return this.bags.get(key);
  }

  add(key: K, member: T): void {
    const bag = this.bags.get(key);
    const grown = withMember(bag, member);
    if (grown !== bag) this.bags.set(key, grown);
  }

  remove(key: K, member: T): void {
    if (withoutMember(this.bags.get(key), member) === undefined) this.bags.delete(key);
  }
}
