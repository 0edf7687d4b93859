/** What a join needs of a fact. */
export interface Joined {
  readonly object: object;
  /** Facts are numbered in the order of their insertion. */
  readonly id: number;
  /** The logical time at which the fact was last inserted or changed. */
  readonly stamp: number;
}

/** A fact that may fill a slot, with the value and the index key that it had in each column when it was read. */
export interface Entry<F extends Joined = Joined> {
  readonly fact: F;
  readonly slot: number;
  readonly values: readonly unknown[];
  readonly keys: readonly unknown[];
}

/** An entry for each slot that is filled. For a collection, the entry's two values are the list and its length. */
export type Binding<F extends Joined = Joined> = (Entry<F> | undefined)[];

/** One column of one slot. */
export interface ColumnRef {
  readonly slot: number;
  readonly column: number;
}

export const keyAt = (binding: Binding, { slot, column }: ColumnRef): unknown =>
  (binding[slot] as Entry).keys[column];
export const valueAt = (binding: Binding, { slot, column }: ColumnRef): unknown =>
  (binding[slot] as Entry).values[column];
