import type { Splice } from '../filters/change';
import { type Wrapper, wrapperOf } from '../values/identity';
import type { AnyFunction } from '../values/kinds';
import type { WeakLinks } from '../values/weak-links';

/** One write to one original: enough to announce it, undo it and redo it. It holds no proxies. */
export interface Edit {
  readonly node: Node;
  /** The property written, or `undefined` when a method changed a collection or a Date. */
  readonly key: PropertyKey | undefined;
  readonly previous: unknown;
  readonly value: unknown;
  readonly splice: Splice | undefined;
  /** Whether it puts a key back that belongs before the others. */
  readonly disturbsOrder: boolean;
  /** Whether it writes past the end of an array, which is a change whatever the value. */
  readonly resizes: boolean;
  quiet: boolean;
  /** The journal of a cascade is a list of edits, linked from the latest back. */
  earlier: Edit | undefined;
  position: number;
  /** Makes the write, on the original or on a copy of it. */
  applyTo(target: object): void;
  /** Brings what we know about the data up to date, once the write is made. */
  track(): void;
  inverse(): Edit;
  /** The same intent, for an original that may have changed since. */
  rebased(): Edit;
}

/** Takes over an assignment to an attribute of a watched object, and answers whether it did. */
export type Interceptor = (object: object, value: unknown) => boolean;

/** What nodes need from the watcher that made them. */
export interface Registry {
  readonly interceptors: Map<PropertyKey, readonly Interceptor[]>;
  /** Whether its originals are drafts: copies that stand in for immutable data. */
  readonly isDrafting: boolean;
  /** Hears of each original that changes, quiet writes and rollbacks included. */
  onEdit: ((raw: object) => void) | undefined;
  find(value: unknown): Node | undefined;
  /** What a read of `value` from `holder` gives: nested data wrapped, and linked to where it sits. */
  read(holder: Node, key: unknown, value: unknown): unknown;
  /** The same for a value that sits nowhere, such as an item just removed. */
  view(value: unknown): unknown;
  /** What to put in an original: the value with our proxies taken out of it. */
  store(value: unknown): unknown;
  /** The forms in which a value may be found in an original. */
  aliasesOf(value: unknown): unknown[];
  intercepts(node: Node, key: PropertyKey, value: unknown): boolean;
  announcesUnchanged(): boolean;
  announce(edit: Edit): void;
  transaction<R>(fn: () => R): R;
}

/** What is known about an original. Watched objects of a class share one of these until they need their own. */
export class Ties {
  isShared = false;
  /** The first place where this data sits. Weak, so that shared data keeps no owner alive. */
  holder: WeakRef<Node> | undefined = undefined;
  key: unknown = undefined;
  otherHolders: WeakLinks<Node, Set<unknown>> | undefined = undefined;
  /** The reference that data beneath this node holds to it. */
  ref: WeakRef<Node> | undefined = undefined;
  walk = 0;
  visits = 0;
  rare: RareTies | undefined = undefined;

  constructor(
    readonly watcher: Registry,
    /** Whether someone watches it, as opposed to its being beneath something watched. */
    public isRoot: boolean,
    /** Whether it is plain data, and so part of whatever holds it. */
    readonly isData: boolean,
    /** Kept at hand, as `Object.getPrototypeOf` on each write is a call into the runtime. */
    public prototype: object | null,
  ) {}
}

/** What few nodes need, kept apart so that the others stay small. */
export interface RareTies {
  isQuiet?: (attribute: unknown) => boolean;
  isBeingBuilt?: () => boolean;
  /** Private fields of a subclass sit on the proxy, when `super()` returned one. */
  hasFieldsOnProxy?: boolean;
  /** The order of keys, kept from the first deletion on. */
  ranks?: Map<unknown, number>;
  /** Whether an array holds some object twice. The links of its items are then kept exact. */
  hasRepeats?: boolean;
  /** Whether the links of an array's items may be stale, and how many searches that has cost. */
  hasMoved?: boolean;
  searches?: number;
  /** Holders whose links were dropped because they led nowhere, until this node gains a holder. */
  deadEnds?: WeakLinks<Node, true>;
  methods?: WeakMap<AnyFunction, AnyFunction>;
  /** While methods run against the original: how many, and the values last announced. */
  calls?: number;
  baseline?: Map<PropertyKey, unknown>;
  isLent?: boolean;
}

/** An original and its proxy. A node is also the handler of that proxy, so a trap looks nothing up. */
export interface Node<T extends object = object> extends Wrapper {
  readonly raw: T;
  readonly proxy: T;
  ties: Ties;
}

export function nodeOf(value: unknown): Node | undefined {
  return wrapperOf(value) as Node | undefined;
}

export function ownTies(node: Node): Ties {
  const { ties } = node;
  if (ties.isShared) node.ties = new Ties(ties.watcher, ties.isRoot, ties.isData, ties.prototype);
  return node.ties;
}

export function rareTies(node: Node): RareTies {
  const ties = ownTies(node);
  ties.rare ??= {};
  return ties.rare;
}

/** The object that filters read: the original, unless its getters work only on the proxy. */
export function stateOf(node: Node): object {
  return node.ties.rare?.hasFieldsOnProxy ? node.proxy : node.raw;
}

/** The proxy of a value if the watcher of `node` has one, and otherwise the value. */
export function watchedFormOf(node: Node, value: unknown): unknown {
  return node.ties.watcher.find(value)?.proxy ?? value;
}
