// Libraries write `Array.prototype.splice.call(list, …)`, which passes our methods by. The built-in then works
// through the traps item by item, and the rules would see each step. The language lays down those steps, so we
// know such a call by the ones that come before its first write.

const UNASKED = -1;

/** What an array's traps have seen since its `length` was last read by a built-in. */
export class BorrowedCall {
  /** Whether the next read of `length` is by a method that was read from the proxy. Those only read. */
  private isExpected = false;
  private isFollowed = false;
  private asksForSpecies = false;
  private asked = -1;
  private itemsRead = 0;
  private first = -1;
  private last = -1;
  private lastItem: unknown = undefined;

  readMethod(): void {
    this.isExpected = true;
    this.isFollowed = false;
  }

  readLength(): void {
    this.isFollowed = !this.isExpected;
    this.isExpected = this.asksForSpecies = false;
    this.itemsRead = 0;
    this.asked = this.last = -1;
    this.lastItem = undefined;
  }

  readConstructor(): void {
    this.asksForSpecies = this.itemsRead === 0;
  }

  askFor(index: number): void {
    this.asked = index;
  }

  readItem(index: number, item: unknown): void {
    if (!this.isFollowed) return;
    // A built-in asks whether an item is there before it reads it. Only `shift` takes its first one unasked.
    this.isFollowed = index === this.asked || (index === 0 && this.itemsRead === 0);
    if (this.itemsRead++ === 0) this.first = index === this.asked ? index : UNASKED;
    this.last = index === this.asked ? index : -1;
    this.lastItem = item;
  }

  /**
   * If this write is the first of `splice`, `shift`, `unshift` or `reverse`: how many writes that makes in all.
   * Those that end by setting `length` give `Infinity`. A deletion has no `item`.
   */
  writesFrom(index: number, length: number, ...item: [unknown?]): number | undefined {
    const { isFollowed, first, last, lastItem, itemsRead } = this;
    this.isFollowed = false;
    this.lastItem = undefined;
    if (!isFollowed || last < 0) return undefined;
    if (item.length === 0)
      return this.asksForSpecies && index === last && last === length - 1 ? Infinity : undefined;
    if (index === last || !Object.is(item[0], lastItem)) return undefined;
    if (this.asksForSpecies) return Infinity;
    if (itemsRead === 1) return last === length - 1 && index >= length ? Infinity : undefined;
    if (itemsRead !== 2 || index !== 0) return undefined;
    if (first === UNASKED) return Infinity;
    return first === 0 && last === length - 1 ? length - (length % 2) : undefined;
  }
}
