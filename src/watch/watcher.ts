import type { Observer } from 'rxjs';
import { mapItems, mayHoldObjects, replaceItem } from '../values/contents';
import { isWatched, unwrap } from '../values/identity';
import { isObject, kindOf } from '../values/kinds';
import { privacyOf } from './classes';
import type { Keyed } from './edits/entries-edit';
import { link, reviveDeadEnds } from './links';
import { type Edit, type Interceptor, type Node, nodeOf, type Registry, Ties } from './node';
import { ArrayNode } from './nodes/array-node';
import { DateNode } from './nodes/date-node';
import { KeyedNode } from './nodes/keyed-node';
import { ObjectNode } from './nodes/object-node';
import { PrivateNode } from './nodes/private-node';
import { type Route, routesTo, soleRouteTo } from './routes';
import { type Signal, signalOf } from './signal';

/** Where the writes go. */
export interface Sink {
  readonly signals$: Pick<Observer<Signal>, 'next'>;
  readonly interceptors: Map<PropertyKey, readonly Interceptor[]>;
  record(edit: Edit): void;
  /** Called once an edit has been recorded and all of its signals have been emitted. */
  settle(): void;
  transaction<R>(fn: () => R): R;
  announcesUnchanged(): boolean;
}

/** Makes a watcher work on copies, taken as the data is read, and leave the data itself alone. */
export interface Drafts {
  copyOf(value: object, isAssigned: boolean): object;
  originalOf(copy: object): object;
}

/** Keeps one node for each original, and turns their edits into signals. */
export class Watcher implements Registry {
  readonly interceptors: Sink['interceptors'];
  readonly isDrafting: boolean;
  onEdit: ((raw: object) => void) | undefined = undefined;
  private readonly nodes = new WeakMap<object, Node>();
  private readonly sharedTies = new WeakMap<object, Ties>();
  private isMuted = false;

  constructor(
    readonly sink: Sink,
    private readonly drafts?: Drafts,
  ) {
    this.interceptors = sink.interceptors;
    this.isDrafting = drafts !== undefined;
  }

  /** The node of an instance or a plain object, which from now on is watched in its own right. */
  watch(raw: object): Node {
    let node = this.nodes.get(raw);
    if (node === undefined) {
      const ties = this.tiesForRoot(raw);
      node = new (ties.isData || !privacyOf(ties.prototype as object) ? ObjectNode : PrivateNode)(raw, ties);
      this.nodes.set(raw, node);
    } else if (!node.ties.isRoot) {
      node.ties.isRoot = true;
      node.ties.prototype = Object.getPrototypeOf(raw);
      reviveDeadEnds(node);
    }
    return node;
  }

  find(value: unknown): Node | undefined {
    if (!isObject(value)) return undefined;
    const node = this.nodes.get(value) ?? nodeOf(value);
    return node?.ties.watcher === this ? node : undefined;
  }

  read(holder: Node, key: unknown, value: unknown): unknown {
    if (!isObject(value)) return value;
    const node = this.nodes.get(value) ?? this.nodeFor(this.toStored(value));
    if (node === undefined) return value;
    if (node.raw !== value && !holder.ties.rare?.isLent && !(holder.raw instanceof Set))
      replaceItem(holder.raw, key, node.raw);
    link(node, holder, key);
    return node.proxy;
  }

  view(value: unknown): unknown {
    return isObject(value)
      ? ((this.nodes.get(value) ?? this.nodeFor(this.toStored(value)))?.proxy ?? value)
      : value;
  }

  store(value: unknown): unknown {
    if (!isObject(value)) return value;
    const stored = this.toStored(value, true);
    if (!this.nodes.has(stored)) this.adopt(stored);
    return stored;
  }

  aliasesOf(value: unknown): unknown[] {
    if (!isObject(value)) return [value];
    const stored = this.toStored(value);
    const aliases = [this.drafts?.originalOf(stored), stored, this.nodes.get(stored)?.proxy];
    return aliases.filter(isObject);
  }

  intercepts(node: Node, key: PropertyKey, value: unknown): boolean {
    return this.interceptors.size > 0 && this.askInterceptors(node, key, value);
  }

  private askInterceptors(node: Node, key: PropertyKey, value: unknown): boolean {
    const interceptors = this.interceptors.get(key);
    if (interceptors === undefined || this.isMuted || !node.ties.isRoot || node.ties.rare?.isBeingBuilt?.())
      return false;
    return interceptors.some((intercept) => intercept(node.proxy, value));
  }

  announcesUnchanged(): boolean {
    return this.sink.announcesUnchanged();
  }

  announce(edit: Edit): void {
    const { sink } = this;
    const { node } = edit;
    edit.track();
    this.onEdit?.(node.raw);
    edit.quiet ||= this.isMuted;
    sink.record(edit);
    if (!edit.quiet) {
      const { isRoot, holder, otherHolders } = node.ties;
      if (isRoot && holder === undefined && otherHolders === undefined) this.emit(edit, node);
      else this.emitToOwners(edit);
    }
    sink.settle();
  }

  transaction<R>(fn: () => R): R {
    return this.sink.transaction(fn);
  }

  /** Runs `fn` with its writes recorded, so that they can be undone, but not announced. */
  quietly(fn: () => void): void {
    this.sink.transaction(() => {
      const wasMuted = this.isMuted;
      this.isMuted = true;
      try {
        fn();
      } finally {
        this.isMuted = wasMuted;
      }
    });
  }

  private tiesForRoot(raw: object): Ties {
    const prototype: object | null = Object.getPrototypeOf(raw);
    if (prototype === null) return new Ties(this, true, true, null);
    let ties = this.sharedTies.get(prototype);
    if (ties === undefined) {
      ties = new Ties(this, true, kindOf(raw) === 'object', prototype);
      ties.isShared = true;
      this.sharedTies.set(prototype, ties);
    }
    return ties;
  }

  private emitToOwners(edit: Edit): void {
    const route = soleRouteTo(edit.node, edit.key);
    if (route !== undefined) this.emit(edit, route.node, route);
    else for (const each of routesTo(edit.node, edit.key)) this.emit(edit, each.node, each);
  }

  private emit(edit: Edit, owner: Node, route?: Route): void {
    const { rare } = owner.ties;
    if (rare !== undefined && (rare.isQuiet?.((route ?? edit).key) || rare.isBeingBuilt?.())) return;
    this.sink.signals$.next(signalOf(edit, owner, route));
  }

  /** An object that another engine watches is stored as its proxy, and so stays watched there. */
  private toStored(value: object, isAssigned = false): object {
    const node = nodeOf(value);
    if (node?.ties.watcher === this) return node.raw;
    if (this.drafts !== undefined) return this.drafts.copyOf(value, isAssigned);
    return node === undefined || node.ties.isRoot ? value : node.raw;
  }

  private nodeFor(stored: object): Node | undefined {
    const known = this.nodes.get(stored);
    if (known !== undefined || isWatched(stored)) return known;
    const kind = kindOf(stored);
    if (kind === undefined) {
      const isDraft = this.drafts !== undefined && this.drafts.originalOf(stored) !== stored;
      return isDraft ? this.watch(stored) : undefined;
    }
    const ties = new Ties(this, false, true, null);
    let node: Node;
    if (kind === 'object') node = new ObjectNode(stored, ties);
    else if (kind === 'array') node = new ArrayNode(stored as unknown[], ties);
    else node = kind === 'date' ? new DateNode(stored as Date, ties) : new KeyedNode(stored as Keyed, ties);
    this.nodes.set(stored, node);
    return node;
  }

  /** Walks newly assigned data once: takes our proxies out of it, and links what it holds. */
  private adopt(data: object): void {
    const pending = [this.nodeFor(data)];
    const storeKey = (key: unknown): unknown => (this.find(key) ? unwrap(key) : key);
    for (const holder of pending) {
      if (!holder?.ties.isData || !mayHoldObjects(holder.raw)) continue;
      const storeItem = (item: unknown, key: unknown): unknown => {
        if (!isObject(item)) return item;
        const stored = this.toStored(item, true);
        const isNew = !this.nodes.has(stored);
        const child = this.nodeFor(stored);
        if (child !== undefined) link(child, holder, holder.raw instanceof Set ? stored : key);
        if (isNew) pending.push(child);
        return stored;
      };
      mapItems(holder.raw, storeItem, storeKey);
    }
  }
}
