import type { Splice } from '../filters/change';
import type { AtomOwner, Atoms } from '../graph/atom';
import type { Graph } from '../graph/graph';
import { type Wrapper, wrapperOf } from '../values/identity';
import type { AnyFunction } from '../values/kinds';
import type { ValueClasses } from '../values/value-classes';
import type { Weak } from '../values/weak';
import type { Interceptors } from './interceptors';
import type { Places } from './places';

/** A conclusion or a named getter, whose writes follow from others. */
export interface Deriver {
  readonly name: string;
  /** Hears that one of its writes has been taken back. */
  undone?(): void;
}

/** One thing that a cascade has done. Its journal is a list of these, linked from the latest back. */
export interface JournalEntry {
  earlier: JournalEntry | undefined;
  position: number;
  /** The entry that takes this one back. */
  inverse(): JournalEntry;
}

/** One write to one original: enough to announce it, undo it and redo it. It holds no proxies. */
export interface Edit extends JournalEntry {
  readonly node: Node;
  /** The property written, or `undefined` when a method changed a collection or a Date. */
  readonly key: PropertyKey | undefined;
  readonly previous: unknown;
  readonly value: unknown;
  readonly splice: Splice | undefined;
  /** Only for the change of a getter: the path from the getter to what differs. */
  readonly beyond?: readonly unknown[];
  /** Whether it puts a key back that belongs before the others. */
  readonly disturbsOrder: boolean;
  /** Whether it writes past the end of an array, which is a change whatever the value. */
  readonly resizes: boolean;
  quiet: boolean;
  /** The getter or conclusion that worked it out, if it follows from other edits. */
  derivedBy: Deriver | undefined;
  /** Makes the write, on the original or on a copy of it. */
  applyTo(target: object): void;
  /** Brings the links between nodes up to date, once the write is made. */
  track(): void;
  /** Invalidates whatever has read what it changed. */
  touch(atoms: Atoms): void;
  inverse(): Edit;
  /** The same intent, for an original that may have changed since. */
  rebased(): Edit;
}

/** What proxies need of the kernel. */
export interface WriteSink {
  readonly graph: Graph;
  readonly values: ValueClasses;
  readonly interceptors: Interceptors<Node>;
  readonly plugins: readonly { edited?(raw: object, edit: Edit | undefined): void }[];
  readonly conclusions: {
    /** Has an object meet the conclusions and requirements that it has not met yet. */
    reach(node: Node, isInChange: boolean): void;
    /** The same before a read, if a conclusion may be about that key. */
    reachFor(node: Node, key: unknown): void;
    /** Hears that the constructors of an object have ended. */
    completed(node: Node): void;
  };
  /** The data that has come with the assignments of this batch, and that nothing held before. */
  readonly newData: Node[];
  /** Ends a write that is being made in several steps. It is called before anything else is written. */
  unfinished: (() => void) | undefined;
  readonly isInCascade: boolean;
  /** Whether anything could hear of a change of an attribute. */
  mayHear(node: Node, key: PropertyKey): boolean;
  announcesUnchanged(): boolean;
  transaction<R>(fn: () => R): R;
  /** Adds an edit to the journal, and answers whether that began a cascade. If so, `finish` or `abort` ends it. */
  recordEdit(edit: Edit): boolean;
  finish(): void;
  abort(error: unknown): void;
}

/** What nodes need from the watcher that made them. */
export interface NodeHost {
  readonly kernel: WriteSink;
  /** Whether writes are being recorded without being announced. */
  readonly isMuted: boolean;
  /** Whether its work is done, so that the computed values of its nodes run no more. */
  readonly isClosed: boolean;
  /** Whether it watches only for the length of one call, and so must leave originals as it found them. */
  readonly isTemporary: boolean;
  /** While a method runs against an original: what a read of a watched instance gives it. */
  admit: ((node: Node) => object) | undefined;
  find(value: unknown): Node | undefined;
  /** What a read of `value` from `holder` gives: nested data wrapped, and linked to where it sits. */
  read(holder: Node, key: unknown, value: unknown): unknown;
  /** The same for a value that sits nowhere, such as an item just removed. */
  view(value: unknown): unknown;
  /** The same for a value that sits in the private state of `keeper`. */
  handOut(keeper: Node, value: unknown): unknown;
  /** What to put in an original: the value with our proxies taken out of it. */
  store(value: unknown): unknown;
  /** The forms in which a value may be found in an original. */
  aliasesOf(value: unknown): unknown[];
  /** The node of an instance or a plain object, which from now on is watched in its own right. */
  watch(raw: object, options?: NodeOptions): Node;
  /** Makes sure that the rules added since a node was last used will hear of it. */
  catchUp(node: Node): void;
  /** The same for conclusions, before a key is read. */
  catchUpFor(node: Node, key: unknown): void;
  /** Takes over the calls of an instance's functions. A method has a `key`, and an own function none. */
  call?(node: Node, fn: AnyFunction, key: PropertyKey | undefined, args: unknown[]): unknown;
  /** Hears of a node whose original has been given accessors. */
  noteAccessors(node: Node): void;
  announce(edit: Edit): void;
  /** Takes note of an edit that is not to be announced or undone. */
  track(edit: Edit): void;
  /** Invalidates whatever has read the private state of an instance. */
  invalidatePrivate(node: Node): void;
  quietly<R>(fn: () => R, changed?: Node): R;
  /** Runs `fn`, whose writes follow from others. Meanwhile that is the `deriver`. */
  derive<R>(deriver: Deriver, fn: () => R): R;
  readonly deriver: Deriver | undefined;
}

/** How an object was asked to be watched. */
export interface NodeOptions {
  readonly isQuiet?: (attribute: unknown) => boolean;
  readonly isDeep?: boolean;
  readonly isAtomic?: boolean;
  readonly isInPlace?: boolean;
  readonly allowsInvalid?: boolean;
  /** The deep object with the option `allowInvalid` through which it was last read. */
  readonly form?: Weak<Node>;
  /** Whether `unwatch` has let go of it, so that only `watch` takes it up again. */
  readonly isUnwatched?: boolean;
  /** The instance in whose private state it sits. */
  readonly keeper?: Weak<Node>;
}

const NEVER_BEHIND = 2 ** 30;

type Changes = Partial<Pick<NodeConfig, 'isRoot' | 'prototype' | 'version' | 'options' | 'drawnAt'>>;

/** How a node is watched. It never changes, so that nodes which are alike can share one. */
export class NodeConfig {
  readonly graph: Graph;
  readonly values: ValueClasses;
  /** Whether what is read from the node takes on its options. */
  readonly passesOn: boolean;
  /** The latest configs that differ only in `version` or `drawnAt`. They share this, so that none keeps a chain of old ones. */
  private latest: [withNewPaths?: NodeConfig, withNewRules?: NodeConfig] = [];

  constructor(
    readonly watcher: NodeHost,
    /** Whether someone watches the node, as opposed to its being beneath something watched. */
    readonly isRoot: boolean,
    /** Whether the node is plain data, and so part of whatever holds it. */
    readonly isData: boolean,
    /** Kept at hand, as `Object.getPrototypeOf` on each write is a call into the runtime. */
    readonly prototype: object | null,
    /** The version of the named paths that have been followed from the node. */
    readonly version: number,
    readonly options?: NodeOptions,
    /** The version of the graph whose conclusions and requirements the node has met. */
    readonly drawnAt: number = 0,
  ) {
    this.graph = watcher.kernel.graph;
    this.values = watcher.kernel.values;
    this.passesOn = options?.isDeep === true || options?.keeper !== undefined;
    if (!isRoot) this.drawnAt = NEVER_BEHIND;
  }

  get hasMetRules(): boolean {
    return this.drawnAt >= this.graph.version;
  }

  /** Whether a read has more to do than to give the value. */
  get notesReads(): boolean {
    return this.graph.needsReads || this.drawnAt < this.graph.version;
  }

  with(changes: Changes): NodeConfig {
    const { isRoot, prototype, version, options, drawnAt } = { ...this, ...changes };
    return new NodeConfig(this.watcher, isRoot, this.isData, prototype, version, options, drawnAt);
  }

  at(version: number): NodeConfig {
    return version === this.version ? this : this.successor(0, version, this.drawnAt);
  }

  drawn(drawnAt: number): NodeConfig {
    return this.successor(1, this.version, drawnAt);
  }

  private successor(place: 0 | 1, version: number, drawnAt: number): NodeConfig {
    const known = this.latest[place];
    if (known?.version === version && known.drawnAt === drawnAt) return known;
    const next = this.with({ version, drawnAt });
    next.latest = this.latest;
    this.latest[place] = next;
    return next;
  }
}

/** An original and its proxy. A node is also the handler of that proxy, so a trap looks nothing up. */
export interface Node<T extends object = object> extends Wrapper, AtomOwner {
  readonly raw: T;
  readonly proxy: T;
  /** The object that filters read: the original, unless its getters work only on the proxy. */
  readonly state: T;
  config: NodeConfig;
  places: Places<Node> | undefined;
  /** What the original holds at a key. */
  itemAt(key: unknown): unknown;
  /** Hears of each write to one of its own properties. */
  noteWrite?(key: PropertyKey, value: unknown, isGone: boolean): void;
  /** Hears that it has become watched, is so no longer, or has other options. */
  configChanged?(): void;
  /** Hears of each change of a Map or a Set: of the given keys in turn, or else of all. */
  noteEntries?(keys?: readonly unknown[]): void;
}

export function nodeOf(value: unknown): Node | undefined {
  const wrapper = wrapperOf(value);
  return wrapper !== undefined && 'config' in wrapper ? (wrapper as Node) : undefined;
}

/** The proxy of a value if the watcher of `node` has one, and otherwise the value. */
export function watchedFormOf(node: Node, value: unknown): unknown {
  return node.config.watcher.find(value)?.proxy ?? value;
}

/** An assignment as it is made to the proxy, which an object that is watched in place lacks. */
export function assignTo(node: Node, key: PropertyKey, value: unknown): boolean {
  return (
    (node as ProxyHandler<object>).set?.(node.raw, key as string, value, node.proxy) ??
    Reflect.set(node.proxy, key, value)
  );
}

export function deleteFrom(node: Node, key: PropertyKey): boolean {
  return (node as ProxyHandler<object>).deleteProperty?.(node.raw, key as string) ?? false;
}

export function isIntercepted({ config }: Node, key: PropertyKey): boolean {
  const { interceptors } = config.watcher.kernel;
  return config.isRoot && interceptors.size > 0 && interceptors.has(key);
}
