import type { ValueClasses } from '../values/value-classes';

/** One change of a watched object. */
export interface Change<T = Record<string, unknown>, V = unknown, A = string, Item = ItemIn<V>> {
  readonly object: T;
  /** The attribute of `object` that changed, or beneath which something changed. */
  readonly attribute: A;
  /** The keys that lead from `object` to what changed, such as `['lines', 0, 'quantity']`. */
  readonly path: readonly unknown[];
  /** What was at `path`. After a method of an array, Map or Set, this is the collection itself. */
  readonly previous: V;
  readonly value: V;
  /** What a method of an array, Map or Set put in. A Map's items are `[key, value]` pairs. */
  readonly added?: readonly Item[];
  /** What a method of an array, Map or Set took out. */
  readonly removed?: readonly Item[];
}

type ItemIn<V> = unknown extends V
  ? unknown
  : V extends ReadonlyMap<infer Key, infer Value>
    ? [Key, Value]
    : V extends readonly (infer Item)[] | ReadonlySet<infer Item>
      ? Item
      : never;

export type Attribute = string | symbol;
export type AnyChange = Change<object, unknown, Attribute | undefined>;

/** The items that one method call replaced. In an array they start at `index`. */
export interface Splice {
  readonly index: number;
  readonly removed: readonly unknown[];
  readonly added: readonly unknown[];
}

/** The context of a pattern: the object that a `ref` reads from, and the engine's value classes. */
export interface Subject {
  /** The object to read attributes from: the original, which is faster than its proxy. */
  readonly state: object;
  readonly values: ValueClasses;
}

export type Moment = 'before the batch' | 'before the change';

/** What filters are tested against: a change, or the arguments of `apply`. */
export interface Occurrence extends AnyChange, Subject {
  readonly prototype: object | null;
  readonly splice: Splice | undefined;
  /** Whether the change writes past the end of an array. */
  readonly resizes: boolean;
  /** Whether a getter's result has changed. Only the rules that name the getter are offered such a change. */
  readonly isOfGetter: boolean;
  readonly isOfUnwatched: boolean;
  /** Whether all changes of this object in the batch are those of getters, so that no write of it reaches the rules. */
  readonly isAlone: boolean;
  /** A value as it was when the batch of this change began, or else just before this change. */
  earlier(value: unknown, moment: Moment): unknown;
  /** What the array that `splice` changed held at an index right afterwards. */
  itemAfter(index: number): unknown;
  /** This change as plain data, for users' code. */
  toChange(): AnyChange;
  /** Whether this change is the one that made the state of a `becomes`, over those attributes, come true. */
  completes(filter: object, attributes: readonly Attribute[], holds: (state: object) => boolean): boolean;
}
