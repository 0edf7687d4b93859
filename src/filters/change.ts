import type { ValueClasses } from '../values/value-classes';

/**
 * One change of a watched object, as handlers and streams get it.
 *
 * - Adding an attribute is a change from `undefined`, and deleting one is a change to `undefined`.
 *   `Object.defineProperty` and symbol keys count too.
 * - One call of a method that changes an array, a Map, a Set or a Date is one change.
 * - A call of a setter is one cascade, and the writes inside it are the changes.
 * - `__proto__` is an ordinary key. Assigning to it never changes a prototype.
 *
 * @example
 * const changes: Change[] = [];
 * engine.changes$.subscribe((change) => changes.push(change));
 * order.tags.push('gift');
 * [changes[0]?.path, changes[0]?.added]; // => [['tags'], ['gift']]
 */
export interface Change<T = Record<string, unknown>, V = unknown, A = string, Item = ItemIn<V>> {
  readonly object: T;
  /** The attribute of `object` that changed, or beneath which something changed. */
  readonly attribute: A;
  /**
   * The keys that lead from `object` to what changed, such as `['lines', 0, 'quantity']`. An index is a
   * number, a Map adds its key, and a Set adds its member. The path stays right when items move, even later
   * in the same transaction.
   */
  readonly path: readonly unknown[];
  /**
   * What was at `path`. After a method of an array, Map or Set, this is the collection itself, because a copy
   * would make `push` take O(n) time. For a Date it is a copy.
   */
  readonly previous: V;
  /** What is at `path` after the change. */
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

/**
 * The name of an attribute: a string or a symbol.
 *
 * @example
 * const attribute: Attribute = 'total';
 * engine.apply(order, attribute);
 */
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
