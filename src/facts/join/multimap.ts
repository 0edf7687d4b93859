/** A set, which needs no object of its own while it has one member. Most have. */
export type Some<T> = T | Set<T>;

const NONE: readonly never[] = [];

export function membersOf<T>(some: Some<T> | undefined): Iterable<T> {
  return some === undefined ? NONE : some instanceof Set ? some : [some];
}

export function sizeOf<T>(some: Some<T> | undefined): number {
  return some === undefined ? 0 : some instanceof Set ? some.size : 1;
}

export class MultiMap<K, T extends object> extends Map<K, Some<T>> {
  add(key: K, member: T): void {
    const some = this.get(key);
    if (some instanceof Set) some.add(member);
    else this.set(key, some === undefined || some === member ? member : new Set([some, member]));
  }

  remove(key: K, member: T): void {
    const some = this.get(key);
    if (some === member || (some instanceof Set && some.delete(member) && some.size === 0)) this.delete(key);
  }
}
