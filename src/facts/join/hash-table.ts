export interface Hashed<T> {
  readonly hash: number;
  /** The next item in the same bucket. */
  collision: T | undefined;
}

/** The buckets of a table that has never had an item. Most rules have no match. */
const NO_BUCKETS: never[] = /* @__PURE__ */ new Array<never>(1).fill(undefined as never);
const GROWTH = 4;

/**
 * A hash table whose items carry their own hash. To find one, follow `collision` from `first`. Unlike a Map, it takes no
 * room for an item, and is cheap to clear.
 */
export class HashTable<T extends Hashed<T>> {
  size = 0;
  /** Their number is a power of two. */
  private buckets: (T | undefined)[] = NO_BUCKETS;

  first(hash: number): T | undefined {
    return this.buckets[hash & (this.buckets.length - 1)];
  }

  add(item: T): void {
    if (++this.size >= this.buckets.length) this.resize(GROWTH * this.buckets.length);
    const { buckets } = this;
    const place = item.hash & (buckets.length - 1);
    item.collision = buckets[place];
    buckets[place] = item;
  }

  /** Answers whether the item was there. */
  delete(item: T): boolean {
    const { buckets } = this;
    const place = item.hash & (buckets.length - 1);
    let before = buckets[place];
    if (before === item) buckets[place] = item.collision;
    else {
      while (before !== undefined && before.collision !== item) before = before.collision;
      if (before === undefined) return false;
      before.collision = item.collision;
    }
    item.collision = undefined;
    this.size--;
    if (GROWTH * GROWTH * (this.size + 1) < buckets.length) this.resize(buckets.length / GROWTH);
    return true;
  }

  all(): T[] {
    const { buckets } = this;
    const items: T[] = [];
    for (let i = 0; i < buckets.length; i++)
      for (let item = buckets[i]; item !== undefined; item = item.collision) items.push(item);
    return items;
  }

  clear(): void {
    this.buckets = NO_BUCKETS;
    this.size = 0;
  }

  private resize(length: number): void {
    const old = this.buckets;
    const buckets = new Array<T | undefined>(length).fill(undefined);
    for (let i = 0; i < old.length; i++) {
      for (let item = old[i]; item !== undefined; ) {
        const { collision, hash } = item;
        item.collision = buckets[hash & (length - 1)];
        buckets[hash & (length - 1)] = item;
        item = collision;
      }
    }
    this.buckets = buckets;
  }
}
