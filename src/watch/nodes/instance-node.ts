import { WRAPPER } from '../../values/identity';
import { type AnyFunction, isObject, isRootPrototype } from '../../values/kinds';
import { inherited, ownProperty } from '../../values/properties';
import { Attempt } from '../calls/attempt';
import { callOnOriginal, type Instance, lookAtOriginal } from '../calls/on-original';
import { Original } from '../calls/original';
import { isAboutThis, type Privacy, privacyOf } from '../calls/privacy';
import type { Role } from '../node';
import { standInFor } from './methods';
import { ObjectNode } from './object-node';

const methods = new WeakMap<AnyFunction, AnyFunction>();
/** The stand-ins of the functions that are an instance's own attributes. They work when detached. */
const ownFunctions = new WeakMap<InstanceNode, WeakMap<AnyFunction, AnyFunction>>();

/**
 * A watched instance of a class. Its methods and accessors get the proxy for `this`, unless the class has
 * private members. A function among its own attributes may be tied to the original, and is taken to be.
 */
export class InstanceNode extends ObjectNode implements Instance {
  privacy: Privacy;
  private calls: Original | undefined = undefined;

  constructor(raw: object, role: Role) {
    super(raw, role);
    this.privacy = privacyOf(role.prototype);
    // A trap is looked up anew for each operation, and is found sooner on the handler than on its prototype.
    const { get, set } = this;
    this.get = get;
    this.set = set;
  }

  get original(): Original {
    this.calls ??= new Original(this, this.privacy);
    return this.calls;
  }

  override get(raw: object, key: string | symbol, receiver: unknown): unknown {
    if (key === WRAPPER) return this;
    if (this.role.reads.isAlert) return this.getNoted(key, receiver);
    return this.isGetter(key)
      ? this.readGetter(key, receiver)
      : this.present(key, Reflect.get(raw, key, receiver));
  }

  override setPrototypeOf(raw: object, prototype: object | null): boolean {
    if (!super.setPrototypeOf(raw, prototype)) return false;
    this.privacy = privacyOf(prototype);
    return true;
  }

  override itemAt(key: unknown): unknown {
    return ownProperty(this.raw, key as PropertyKey)?.value;
  }

  selfFor(_owner: object | undefined): object {
    return this.raw;
  }

  readField(key: string | symbol): unknown {
    if (this.role.reads.isAlert) this.noteRead(key);
    return this.present(key, this.itemAt(key));
  }

  noteWrite(key: PropertyKey, value: unknown, isGone: boolean): void {
    this.calls?.noteWrite(key, value, isGone);
  }

  /** An accessor that the constructor has made may be tied to the original, as an arrow function is. */
  protected override getNoted(key: string | symbol, receiver: unknown): unknown {
    this.noteRead(key);
    const own = ownProperty(this.raw, key);
    if (own?.writable) return this.presentOwn(key, own.value);
    if (own?.get !== undefined)
      return lookAtOriginal(this, { fn: own.get, self: receiver, owner: undefined, args: [] });
    return this.isGetter(key)
      ? this.readGetter(key, receiver)
      : this.present(key, Reflect.get(this.raw, key, receiver));
  }

  /** An instance that was only handed to a reader is watched once that reads through it. */
  protected override noteRead(key: string | symbol): void {
    const { isRoot, reads, watcher } = this.role;
    if (!isRoot && reads.run !== undefined) watcher.watch(this.raw);
    reads.run?.unused?.delete(this.raw);
    super.noteRead(key);
  }

  protected override readFunction(key: string | symbol, fn: AnyFunction): unknown {
    if (key === 'constructor') return fn;
    if (Object.hasOwn(this.raw, key)) return this.mayStandIn(key) ? this.ownFunction(fn) : fn;
    return methods.get(fn) ?? this.methodAt(key, fn);
  }

  private methodAt(key: string | symbol, fn: AnyFunction): AnyFunction {
    const [{ value }, owner] = inherited(this.raw, key) ?? [{}];
    if (value !== fn || owner === undefined || isRootPrototype(owner)) return fn;
    return standInFor(methods, fn, (node, self, args) =>
      node instanceof InstanceNode ? node.callMethod(fn, owner, args) : fn.apply(self, args),
    );
  }

  protected override callSetter(key: string | symbol, setter: AnyFunction, value: unknown): void {
    const owner = Object.hasOwn(this.raw, key) ? undefined : inherited(this.raw, key)?.[1];
    if (owner === undefined) this.callOwn(setter, this.proxy, [value]);
    else this.role.watcher.sink.transaction(() => this.callMethod(setter, owner, [value]));
  }

  /** A function assigned from outside cannot have the original for its `this`, and keeps its identity. */
  protected override prepare(value: unknown): unknown {
    const known = typeof value === 'function' ? this.ownFunctions() : undefined;
    if (known?.has(value as AnyFunction) === false) known.set(value as AnyFunction, value as AnyFunction);
    return super.prepare(value);
  }

  private isGetter(key: string | symbol): boolean {
    const { getters } = this.privacy;
    return getters.size > 0 && getters.has(key) && !Object.hasOwn(this.raw, key);
  }

  private readGetter(key: string | symbol, receiver: unknown): unknown {
    const { raw, privacy } = this;
    privacy.tryGetter(key, raw);
    this.role.watcher.catchUp(this);
    if (!privacy.isPrivate) {
      try {
        return this.present(key, Reflect.get(raw, key, receiver));
      } catch (error) {
        if (!isAboutThis(error)) throw error;
      }
    }
    const owner = inherited(raw, key)?.[1];
    const self = this.selfFor(owner);
    const value = lookAtOriginal(this, { fn: () => Reflect.get(raw, key, self), self, owner, args: [] });
    if (!privacy.isPrivate) privacy.learn(owner);
    return isObject(value) ? this.role.watcher.handOut(this, value) : value;
  }

  private callMethod(fn: AnyFunction, owner: object, args: unknown[]): unknown {
    const { watcher, traits } = this.role;
    if (watcher.call !== undefined) return watcher.call(this, fn, owner, args);
    this.privacy.tryGetters(this.raw);
    if (this.privacy.isPrivate) return callOnOriginal(this, { fn, self: this.selfFor(owner), owner, args });
    const attempt = new Attempt(this, fn, owner, args);
    return traits?.isAtomic ? attempt.runAtomically() : attempt.run();
  }

  private callOwn(fn: AnyFunction, given: unknown, args: unknown[]): unknown {
    const { watcher } = this.role;
    if (watcher.call !== undefined) return watcher.call(this, fn, undefined, args);
    this.privacy.tryGetters(this.raw);
    if (this.role.reads.run === undefined) this.original.tap.keepOpen();
    const self = given === this.proxy && this.privacy.isPrivate ? this.raw : given;
    return callOnOriginal(this, { fn, self, owner: undefined, args });
  }

  private ownFunction(fn: AnyFunction): AnyFunction {
    // A class cannot be called, so it need not lose its identity.
    if (Reflect.getOwnPropertyDescriptor(fn, 'prototype')?.writable === false) return fn;
    return standInFor(this.ownFunctions(), fn, (_, self, args) => this.callOwn(fn, self, args));
  }

  private ownFunctions(): WeakMap<AnyFunction, AnyFunction> {
    const known = ownFunctions.get(this) ?? new WeakMap();
    ownFunctions.set(this, known);
    return known;
  }
}
