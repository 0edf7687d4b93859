import { dataDescriptor } from '../../values/contents';
import { unwrap, WRAPPER } from '../../values/identity';
import { type AnyFunction, type Fields, isObject } from '../../values/kinds';
import { hasFixedThis, inherited } from '../classes';
import { PropertyEdit } from '../edits/property-edit';
import { type Node, ownTies, rareTies, type Ties, watchedFormOf } from '../node';
import { callOnOriginal } from '../original-calls';

/** A watched object, or a plain object beneath one. */
export class ObjectNode<T extends object = object> implements Node<T>, ProxyHandler<T> {
  readonly proxy: T;

  constructor(
    readonly raw: T,
    public ties: Ties,
  ) {
    this.proxy = new Proxy(raw, this);
  }

  get(raw: T, key: string | symbol, receiver: unknown): unknown {
    if (key === WRAPPER) return this;
    const value: unknown = Reflect.get(raw, key, receiver);
    if (typeof value === 'function') return this.readFunction(key, value as AnyFunction);
    return isObject(value) ? this.readObject(key, value) : value;
  }

  set(raw: T, key: string | symbol, value: unknown, receiver: unknown): boolean {
    // The write is to an object that inherits from ours.
    if (receiver !== this.proxy) return Reflect.set(raw, key, value, receiver);
    if (this.ties.watcher.intercepts(this, key, value)) return true;
    const own = Reflect.getOwnPropertyDescriptor(raw, key);
    return own?.writable ? this.replace(key, own.value, value) : this.assignOther(key, own, value);
  }

  defineProperty(raw: T, key: string | symbol, descriptor: PropertyDescriptor): boolean {
    if (!('value' in descriptor)) return this.define(key, descriptor);
    if (this.ties.watcher.intercepts(this, key, descriptor.value)) return true;
    // A proxy must report a value that is fixed for good exactly as it was given.
    const { writable, configurable } = { ...Reflect.getOwnPropertyDescriptor(raw, key), ...descriptor };
    return this.define(
      key,
      writable || configurable ? { ...descriptor, value: this.prepare(descriptor.value) } : descriptor,
    );
  }

  deleteProperty(raw: T, key: string | symbol): boolean {
    const own = Reflect.getOwnPropertyDescriptor(raw, key);
    if (own === undefined) return true;
    if (!own.configurable) return false;
    if (this.ties.watcher.intercepts(this, key, undefined)) return true;
    const edit = PropertyEdit.toward(this, this.keyOf(key), undefined);
    edit.applyTo(raw);
    return this.report(edit);
  }

  setPrototypeOf(raw: T, prototype: object | null): boolean {
    if (!Reflect.setPrototypeOf(raw, prototype)) return false;
    ownTies(this).prototype = prototype;
    return true;
  }

  /** The key as it appears in paths. */
  protected keyOf(key: string | symbol): PropertyKey {
    return key;
  }

  protected readObject(key: string | symbol, value: object): unknown {
    const own = Reflect.getOwnPropertyDescriptor(this.raw, key);
    if (own === undefined || !('value' in own)) return watchedFormOf(this, value);
    return own.writable || own.configurable ? this.ties.watcher.read(this, this.keyOf(key), value) : value;
  }

  protected readFunction(key: string | symbol, fn: AnyFunction): unknown {
    if (this.ties.isData || !Object.hasOwn(this.raw, key) || !hasFixedThis(fn)) return fn;
    const own = Reflect.getOwnPropertyDescriptor(this.raw, key);
    if (!own?.writable && !own?.configurable) return fn;
    const methods = this.methods();
    if (!methods.has(fn))
      methods.set(fn, new Proxy(fn, { apply: (_, __, args) => callOnOriginal(this, fn, this.raw, args) }));
    return methods.get(fn);
  }

  /** One assignment is one cascade, however much its setter writes. */
  protected callSetter(_key: string | symbol, setter: (value: unknown) => void, value: unknown): boolean {
    this.ties.watcher.transaction(() => void setter.call(this.proxy, value));
    return true;
  }

  private methods(): WeakMap<AnyFunction, AnyFunction> {
    const rare = rareTies(this);
    rare.methods ??= new WeakMap();
    return rare.methods;
  }

  private prepare(value: unknown): unknown {
    if (typeof value !== 'function') return isObject(value) ? this.ties.watcher.store(value) : value;
    // A function assigned from outside cannot have the original for its `this`, and keeps its identity.
    const fn = value as AnyFunction;
    if (!this.ties.isData && hasFixedThis(fn)) this.methods().set(fn, fn);
    return fn;
  }

  private replace(key: string | symbol, found: unknown, given: unknown): boolean {
    const { watcher } = this.ties;
    const value = this.prepare(given);
    const previous = isObject(found) && watcher.find(found) ? unwrap(found) : found;
    if (Object.is(previous, value) && !watcher.announcesUnchanged()) return true;
    (this.raw as Fields)[key] = value;
    watcher.announce(new PropertyEdit(this, this.keyOf(key), previous, value));
    return true;
  }

  /** An assignment that meets a setter, a read-only property or none at all. */
  private assignOther(key: string | symbol, own: PropertyDescriptor | undefined, value: unknown): boolean {
    // An assignment to __proto__ makes data of that name, and leaves the prototype alone.
    const found = own ?? (key === '__proto__' ? undefined : inherited(this.raw, key)?.[0]);
    if (found?.set !== undefined) return this.callSetter(key, found.set, value);
    if (found !== undefined && !found.writable) return false;
    const descriptor = dataDescriptor(this.prepare(value));
    const edit = PropertyEdit.toward(this, this.keyOf(key), descriptor);
    return Reflect.defineProperty(this.raw, key, descriptor) && this.report(edit);
  }

  private define(key: string | symbol, descriptor: PropertyDescriptor): boolean {
    // A partial descriptor is completed by the language, so the outcome is tried on a stand-in.
    const before = Reflect.getOwnPropertyDescriptor(this.raw, key);
    const standIn = before === undefined ? {} : Object.defineProperty({}, 'key', before);
    if (!Reflect.defineProperty(standIn, 'key', descriptor)) return false;
    const edit = PropertyEdit.toward(this, this.keyOf(key), Reflect.getOwnPropertyDescriptor(standIn, 'key'));
    return Reflect.defineProperty(this.raw, key, descriptor) && this.report(edit);
  }

  private report(edit: PropertyEdit): boolean {
    edit.quiet = Object.is(edit.previous, edit.value) && !edit.resizes;
    this.ties.watcher.announce(edit);
    return true;
  }
}
