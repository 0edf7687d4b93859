/** What a join needs of a fact. */
export interface Joined {
  readonly object: object;
  /** Facts are numbered as they come. */
  readonly id: number;
  /** When it was last inserted or changed. */
  readonly stamp: number;
}

/** A fact that may fill a slot, with what it held in each of the slot's columns when it was read. */
export interface Entry<F extends Joined = Joined> {
  readonly fact: F;
  readonly slot: number;
  readonly values: readonly unknown[];
  readonly keys: readonly unknown[];
}

/** An entry for each slot that is filled. That of a collection has its list and its length for values. */
export type Binding<F extends Joined = Joined> = (Entry<F> | undefined)[];

/** One column of one slot. */
export interface Place {
  readonly slot: number;
  readonly column: number;
}

export const keyAt = (binding: Binding, { slot, column }: Place): unknown =>
  (binding[slot] as Entry).keys[column];
export const valueAt = (binding: Binding, { slot, column }: Place): unknown =>
  (binding[slot] as Entry).values[column];
