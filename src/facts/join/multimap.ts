/** A set that is stored as its only member while it has one. Most have one, so this saves many Sets. */
export type OneOrSet<T> = T | Set<T>;

const NONE: readonly never[] = [];

export function membersOf<T>(members: OneOrSet<T> | undefined): Iterable<T> {
  return members === undefined ? NONE : members instanceof Set ? members : [members];
}

export function sizeOf<T>(members: OneOrSet<T> | undefined): number {
  return members === undefined ? 0 : members instanceof Set ? members.size : 1;
}

export class MultiMap<K, T extends object> extends Map<K, OneOrSet<T>> {
  add(key: K, member: T): void {
    const members = this.get(key);
    if (members instanceof Set) members.add(member);
    else this.set(key, members === undefined || members === member ? member : new Set([members, member]));
  }

  remove(key: K, member: T): void {
    const members = this.get(key);
    if (members === member || (members instanceof Set && members.delete(member) && members.size === 0))
      this.delete(key);
  }
}
