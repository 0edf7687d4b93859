import type { Atom } from '../../graph/atom';
import { type Atoms, HIDDEN, KEYS } from '../../graph/atom';
import { readAll } from '../../values/contents';
import { WRAPPER } from '../../values/identity';
import { type AnyFunction, type Fields, isObject, isPrimitive } from '../../values/kinds';
import { isLibraryKey, isManaged } from '../../values/libraries';
import {
  dataDescriptor,
  defineOwn,
  hasOwn,
  hasProperty,
  inherited,
  ownDescriptor,
  ownKeys,
  ownProperty,
} from '../../values/properties';
import { PropertyEdit } from '../edits/property-edit';
import { isIntercepted, type Node, type NodeConfig, watchedFormOf } from '../node';
import type { Places } from '../places';
import { standInFor } from './methods';

const standIns = new WeakMap<AnyFunction, AnyFunction>();

/** A plain object, watched itself or beneath a watched one. The other nodes with a proxy build on it. */
export class ObjectNode<T extends object = object> implements Node<T>, ProxyHandler<T> {
  readonly proxy: T;
  places: Places<Node> | undefined = undefined;
  atoms: Atoms | undefined = undefined;

  constructor(
    readonly raw: T,
    public config: NodeConfig,
    isInPlace = false,
  ) {
    this.proxy = isInPlace ? raw : new Proxy(raw, this);
  }

  /** Vue wraps whatever is read through its proxies, unless that has a tag of its own. */
  get [Symbol.toStringTag](): string {
    return 'Node';
  }

  get isUnwatched(): boolean {
    return this.config.options?.isUnwatched === true;
  }

  get state(): T {
    return this.raw;
  }

  itemAt(key: unknown): unknown {
    return (this.raw as Fields)[key as PropertyKey];
  }

  has(raw: T, key: string | symbol): boolean {
    if (this.config.notesReads) this.noteRead(key);
    // A proxy cannot hide a property of an object that takes no new ones.
    return hasProperty(raw, key) || (!Object.isExtensible(raw) && key in raw);
  }

  ownKeys(raw: T): (string | symbol)[] {
    if (this.config.notesReads) {
      // A conclusion may be about to add or delete an attribute.
      this.config.graph.settleValues();
      this.noteRead(KEYS);
    }
    return Object.isExtensible(raw) ? ownKeys(raw) : Reflect.ownKeys(raw);
  }

  getOwnPropertyDescriptor(raw: T, key: string | symbol): PropertyDescriptor | undefined {
    const { graph } = this.config;
    if (this.config.notesReads && !graph.hasRead(this, KEYS)) this.noteRead(key);
    return Object.isExtensible(raw) ? ownDescriptor(raw, key) : Reflect.getOwnPropertyDescriptor(raw, key);
  }

  defineProperty(_: T, key: string | symbol, descriptor: PropertyDescriptor): boolean {
    const { kernel } = this.config.watcher;
    const define = (): boolean => this.define(key, descriptor);
    return 'value' in descriptor && isIntercepted(this, key)
      ? kernel.interceptors.run(this, key, descriptor.value, define)
      : define();
  }

  deleteProperty(raw: T, key: string | symbol): boolean {
    const own = ownProperty(raw, key);
    if (own === undefined) return true;
    if (!own.configurable) return false;
    const { kernel } = this.config.watcher;
    const remove = (): boolean => {
      if (!hasOwn(raw, key)) return true;
      const edit = PropertyEdit.toward(this, this.keyOf(key), undefined);
      edit.applyTo(raw);
      return this.report(edit);
    };
    return isIntercepted(this, key) ? kernel.interceptors.run(this, key, undefined, remove) : remove();
  }

  setPrototypeOf(raw: T, prototype: object | null): boolean {
    if (!Reflect.setPrototypeOf(raw, prototype)) return false;
    this.config = this.config.with({ prototype, version: -1, drawnAt: -1 });
    return true;
  }

  /** The key as it appears in paths. */
  protected keyOf(key: string | symbol): PropertyKey {
    return key;
  }

  private getNoted(key: string | symbol, receiver: unknown): unknown {
    const atom = this.noteRead(key);
    if (atom?.isData) {
      const value = (this.raw as Fields)[key];
      if (isPrimitive(value)) return value;
    }
    return this.getByDescriptor(key, receiver, atom);
  }

  private getByDescriptor(key: string | symbol, receiver: unknown, atom: Atom | undefined): unknown {
    const own = ownProperty(this.raw, key);
    if (atom !== undefined && atom.key === key) atom.isData = own?.writable === true;
    if (own?.writable && own.enumerable) return this.presentOwn(key, own.value);
    if (own?.get !== undefined) this.noteOwnGetter();
    return this.present(key, Reflect.get(this.raw, key, receiver));
  }

  /** A getter of the object's own may read the variables of a closure. One that a library made reads past the proxy. */
  protected noteOwnGetter(): void {
    const { graph, values } = this.config;
    graph.read(this, HIDDEN);
    if (graph.running !== undefined && isManaged(this.raw)) readAll(this.proxy, values);
  }

  protected noteRead(key: string | symbol): Atom | undefined {
    const { config } = this;
    if (!config.hasMetRules) config.watcher.catchUpFor(this, key);
    return config.graph.read(this, key);
  }

  /** What a read gives for the value at a key. */
  protected present(key: string | symbol, value: unknown): unknown {
    if (typeof value === 'function') return this.readFunction(key, value as AnyFunction);
    return isObject(value) ? this.readObject(key, value) : value;
  }

  /** The same for a value that is known to be that of a writable attribute. */
  protected presentOwn(key: string | symbol, value: unknown): unknown {
    return isObject(value)
      ? this.config.watcher.read(this, this.keyOf(key), value)
      : this.present(key, value);
  }

  protected readFunction(key: string | symbol, fn: AnyFunction): unknown {
    const { options, watcher } = this.config;
    watcher.catchUp(this);
    if (!(options?.isAtomic || this.atoms?.has(HIDDEN)) || !this.mayStandIn(key)) return fn;
    return standInFor(standIns, fn, (node, self, args) =>
      node ? callAndInvalidate(node, fn, args) : fn.apply(self, args),
    );
  }

  /** A proxy must report a value that is fixed for good exactly as it is. */
  protected mayStandIn(key: string | symbol): boolean {
    const own = ownProperty(this.raw, key);
    return own !== undefined && 'value' in own && Boolean(own.writable || own.configurable);
  }

  /** One assignment is one cascade, however much its setter writes. */
  protected callSetter(_key: string | symbol, setter: AnyFunction, value: unknown): void {
    this.config.watcher.kernel.transaction(() => void setter.call(this.proxy, value));
  }

  /** What the original is to hold for an assigned value. */
  protected prepare(value: unknown): unknown {
    return isObject(value) ? this.config.watcher.store(value) : value;
  }

  private readObject(key: string | symbol, value: object): unknown {
    const actual = Reflect.getOwnPropertyDescriptor(this.raw, key);
    if (isLibraryKey(key)) return watchedFormOf(this, value);
    if (actual === undefined || actual.writable !== true) {
      const own = ownProperty(this.raw, key);
      if (own === undefined || !('value' in own)) return watchedFormOf(this, value);
      if (!own.writable && !own.configurable) return value;
    }
    return this.config.watcher.read(this, this.keyOf(key), value);
  }

  // Apart from `set`, where a closure would cost an allocation for every write.
  private assignIntercepted(key: string | symbol, value: unknown): boolean {
    return this.config.watcher.kernel.interceptors.run(this, key, value, () => this.assign(key, value));
  }

  private assign(key: string | symbol, given: unknown): boolean {
    const { raw } = this;
    const own = Reflect.getOwnPropertyDescriptor(raw, key);
    if (own === undefined || own.writable !== true) return this.assignOther(key, given);
    const previous: unknown = own.value;
    if (isObject(previous) || isObject(given) || previous === given || Number.isNaN(given))
      return this.replace(key, (raw as Fields)[key], given);
    (raw as Fields)[key] = given;
    this.config.watcher.announce(new PropertyEdit(this, this.keyOf(key), previous, given));
    return true;
  }

  private replace(key: string | symbol, found: unknown, given: unknown): boolean {
    const { kernel } = this.config.watcher;
    const previous = isObject(found) ? (this.config.watcher.find(found)?.raw ?? found) : found;
    const prepared = this.prepare(given);
    if (Object.is(previous, prepared) && !kernel.announcesUnchanged()) return true;
    defineOwn(this.raw, key, { value: prepared });
    // Another library may keep a wrapped or converted value in place of the one that it was given.
    const value = this.itemAt(key);
    const edit = new PropertyEdit(this, this.keyOf(key), previous, value);
    if (isObject(value) && kernel.values.areSame(previous, value)) edit.quiet = !kernel.announcesUnchanged();
    this.config.watcher.announce(edit);
    return true;
  }

  /** An assignment that meets a diverted property, a setter, a read-only property or none at all. */
  protected assignOther(key: string | symbol, value: unknown): boolean {
    const own = ownProperty(this.raw, key);
    if (own?.writable) return this.replace(key, own.value, value);
    // An assignment to __proto__ makes data of that name, and leaves the prototype alone.
    const found = own ?? (key === '__proto__' ? undefined : inherited(this.raw, key)?.[0]);
    if (found?.set !== undefined) {
      this.callSetter(key, found.set, value);
      return true;
    }
    if (found !== undefined && !found.writable) return false;
    const descriptor = dataDescriptor(this.prepare(value));
    const edit = PropertyEdit.toward(this, this.keyOf(key), descriptor);
    return defineOwn(this.raw, key, descriptor) && this.report(edit);
  }

  private define(key: string | symbol, given: PropertyDescriptor): boolean {
    const before = ownProperty(this.raw, key);
    const { writable, configurable } = { ...before, ...given };
    const descriptor =
      'value' in given && (writable || configurable) ? { ...given, value: this.prepare(given.value) } : given;
    // A partial descriptor is completed by the language, so the outcome is tried on a stand-in.
    const standIn = before === undefined ? {} : Object.defineProperty({}, 'key', before);
    if (!Reflect.defineProperty(standIn, 'key', descriptor)) return false;
    const edit = PropertyEdit.toward(this, this.keyOf(key), Reflect.getOwnPropertyDescriptor(standIn, 'key'));
    return defineOwn(this.raw, key, descriptor) && this.report(edit);
  }

  private report(edit: PropertyEdit): boolean {
    edit.quiet = Object.is(edit.previous, edit.value) && !edit.resizes;
    this.config.watcher.announce(edit);
    return true;
  }

  // V8 looks a trap up anew for each operation, from the last method back. So the busiest come last.

  set(raw: T, key: string | symbol, value: unknown, receiver: unknown): boolean {
    // The write is to an object that inherits from ours.
    if (receiver !== this.proxy) return Reflect.set(raw, key, value, receiver);
    return isIntercepted(this, key) ? this.assignIntercepted(key, value) : this.assign(key, value);
  }

  get(raw: T, key: string | symbol, receiver: unknown): unknown {
    if (key === WRAPPER) return this;
    return this.config.notesReads
      ? this.getNoted(key, receiver)
      : this.present(key, Reflect.get(raw, key, receiver));
  }
}

/** A function of a plain object may change what only its getters show. */
function callAndInvalidate(node: Node, fn: AnyFunction, args: unknown[]): unknown {
  const { isRoot, graph, options, watcher } = node.config;
  const call = (): unknown => {
    try {
      return fn.apply(node.proxy, args);
    } finally {
      if (graph.running === undefined) watcher.kernel.transaction(() => watcher.invalidatePrivate(node));
    }
  };
  return isRoot && options?.isAtomic ? watcher.kernel.transaction(call) : call();
}
