import type { Splice } from '../filters/change';
import type { Reads } from '../reads/reads';
import type { Readable, Sources } from '../reads/source';
import { type Wrapper, wrapperOf } from '../values/identity';
import type { AnyFunction } from '../values/kinds';
import type { ValueClasses } from '../values/value-classes';
import type { Places } from './places';

/** What works values out from others. */
export interface Deriver {
  readonly name: string;
  /** Hears that one of its writes has been taken back. */
  undone?(): void;
}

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
  /** The getter or conclusion that worked it out, if it follows from other edits. */
  derivedBy: Deriver | undefined;
  /** The journal of a cascade is a list of edits, linked from the latest back. */
  earlier: Edit | undefined;
  position: number;
  /** Makes the write, on the original or on a copy of it. */
  applyTo(target: object): void;
  /** Brings what we know about the data up to date, once the write is made. */
  track(): void;
  /** Tells the readers of what it changed. */
  touch(sources: Sources): void;
  inverse(): Edit;
  /** The same intent, for an original that may have changed since. */
  rebased(): Edit;
}

/** Where the writes go. */
export interface Sink {
  readonly reads: Reads;
  readonly values: ValueClasses;
  /** Ends a write that is being made in several steps. It is called before anything else is written. */
  unfinished: (() => void) | undefined;
  readonly isInCascade: boolean;
  /** Whether writes to an attribute have to go through `guard`. */
  guards(node: Node, key: PropertyKey): boolean;
  /** Decides what becomes of a write. `write` makes it, and both answer as a trap does. */
  guard(node: Node, key: PropertyKey, value: unknown, write: () => boolean): boolean;
  /** Whether anything could hear of a change of an attribute. */
  mayHear(node: Node, key: PropertyKey): boolean;
  announcesUnchanged(): boolean;
  /** Hears of data that came with an assignment, and that nothing held before. */
  noteNew(node: Node): void;
  transaction<R>(fn: () => R): R;
}

/** What nodes need from the watcher that made them. */
export interface NodeHost {
  readonly sink: Sink;
  /** Whether writes are being recorded without being announced. */
  readonly isMuted: boolean;
  /** Whether its work is done, so that its readers are to run no more. */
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
  /** The same for conclusions, if one is about this attribute. */
  expect(node: Node, key: PropertyKey): void;
  /** Takes over the calls of an instance's functions. A method has a `key`, and an own function none. */
  call?(node: Node, fn: AnyFunction, key: PropertyKey | undefined, args: unknown[]): unknown;
  /** Hears of a node whose original has been given accessors. */
  noteAccessors(node: Node): void;
  announce(edit: Edit): void;
  /** The same for a primitive that has replaced another. */
  announcePlain(node: Node, key: PropertyKey, previous: unknown, value: unknown): void;
  /** Whether new primitives in a collection need no edit, as nothing would hear of it or could undo it. */
  isUnheard(node: Node): boolean;
  /** Takes note of an edit that is not to be announced or undone. */
  track(edit: Edit): void;
  /** Says that the private state of an instance may have changed. */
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
  /** Whether `unwatch` has let go of it, so that only `watch` takes it up again. */
  readonly isUnwatched?: boolean;
  /** The instance in whose private state it sits. */
  readonly keeper?: WeakRef<Node>;
}

/** What a node is to its watcher. It never changes, so that nodes which are alike can share one. */
export class NodeConfig {
  readonly reads: Reads;
  readonly values: ValueClasses;
  /** Whether what is read from the node takes on its options. */
  readonly passesOn: boolean;
  private successor: NodeConfig | undefined = undefined;

  constructor(
    readonly watcher: NodeHost,
    /** Whether someone watches it, as opposed to its being beneath something watched. */
    readonly isRoot: boolean,
    /** Whether it is plain data, and so part of whatever holds it. */
    readonly isData: boolean,
    /** Kept at hand, as `Object.getPrototypeOf` on each write is a call into the runtime. */
    readonly prototype: object | null,
    /** The version of the named paths that have been followed from it. */
    readonly version: number,
    readonly options?: NodeOptions,
  ) {
    this.reads = watcher.sink.reads;
    this.values = watcher.sink.values;
    this.passesOn = options?.isDeep === true || options?.keeper !== undefined;
  }

  with(changes: Partial<Pick<NodeConfig, 'isRoot' | 'prototype' | 'version' | 'options'>>): NodeConfig {
    const { isRoot, prototype, version, options } = { ...this, ...changes };
    return new NodeConfig(this.watcher, isRoot, this.isData, prototype, version, options);
  }

  at(version: number): NodeConfig {
    if (version === this.version) return this;
    if (this.successor?.version !== version) this.successor = this.with({ version });
    return this.successor;
  }
}

/** An original and its proxy. A node is also the handler of that proxy, so a trap looks nothing up. */
export interface Node<T extends object = object> extends Wrapper, Readable {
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
