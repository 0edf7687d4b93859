import type { Atom } from '../../graph/atom';
import { classInfoOf } from '../../values/classes';
import { WRAPPER, wrapperAround } from '../../values/identity';
import { type AnyFunction, isObject, isPrimitive, isRootPrototype } from '../../values/kinds';
import { isLibraryKey } from '../../values/libraries';
import { hasOwn, inherited, isDiverted, ownProperty } from '../../values/properties';
import { callOnOriginal, type Instance, readOnOriginal } from '../calls/call';
import { Original } from '../calls/original';
import type { NodeConfig } from '../node';
import { standInFor } from './methods';
import { ObjectNode } from './object-node';

const methods = new WeakMap<AnyFunction, AnyFunction>();
/** The stand-ins of the functions that are an instance's own attributes. They work when detached. */
const ownFunctions = new WeakMap<InstanceNode, WeakMap<AnyFunction, AnyFunction>>();

/**
 * A watched instance of a class, or any object that is watched in place. Its methods and accessors get the proxy for
 * `this`, unless its class is tied to the original. A function among its own attributes may be tied too.
 */
export class InstanceNode extends ObjectNode implements Instance {
  isTied: boolean;
  private known: Original | undefined = undefined;

  constructor(raw: object, config: NodeConfig) {
    super(raw, config, config.options?.isInPlace);
    this.isTied = classInfoOf(config.prototype).isTied;
    // A trap is looked up anew for each operation, and is found sooner on the handler than on its prototype.
    const { get, set } = this;
    this.get = get;
    this.set = set;
  }

  get original(): Original {
    this.known ??= new Original(this);
    return this.known;
  }

  get isChanging(): boolean {
    return this.known?.changes !== undefined;
  }

  override get(raw: object, key: string | symbol, receiver: unknown): unknown {
    if (key === WRAPPER) return this;
    const { config } = this;
    if (config.notesReads) this.noteRead(key);
    if (this.isTied || this.known !== undefined || config.graph.running !== undefined)
      return this.lookUp(key, receiver);
    return this.present(key, Reflect.get(raw, key, receiver));
  }

  /** What a pending call has done to private state is announced together with the next write. */
  override set(raw: object, key: string | symbol, value: unknown, receiver: unknown): boolean {
    const isPending = this.isChanging && !this.config.watcher.kernel.isInCascade;
    return isPending ? this.setAfterChanges(key, value, receiver) : super.set(raw, key, value, receiver);
  }

  override setPrototypeOf(raw: object, prototype: object | null): boolean {
    if (!super.setPrototypeOf(raw, prototype)) return false;
    this.isTied = classInfoOf(prototype).isTied;
    this.configChanged();
    return true;
  }

  /** Freezing and sealing have to meet the attributes themselves. */
  preventExtensions(raw: object): boolean {
    this.known?.detach();
    return Reflect.preventExtensions(raw);
  }

  override itemAt(key: unknown): unknown {
    return ownProperty(this.raw, key as PropertyKey)?.value;
  }

  selfFor(_owner: object | undefined): object {
    return this.raw;
  }

  /** Gives the original the accessors that it needs now, or takes them away. */
  configChanged(): void {
    const { raw, proxy, isTied } = this;
    const { isRoot, prototype, options, watcher } = this.config;
    if (!isRoot || watcher.isTemporary) return void this.known?.detach();
    const { members, passedMembers } = classInfoOf(prototype);
    const isListener = (key: PropertyKey): boolean => typeof this.itemAt(key) === 'function';
    if (!isTied && proxy !== raw && (passedMembers.size === 0 || ![...passedMembers].some(isListener)))
      return;
    const accessors = this.original.attach();
    for (const [key, { get, set, value }] of members) {
      const isMethod = typeof value === 'function';
      if (set || (isTied && (get || isMethod)) || (isMethod && options?.isAtomic)) accessors.reserve(key);
    }
  }

  reserve(key: string | symbol): void {
    this.known?.accessors?.reserve(key);
  }

  noteWrite(key: PropertyKey, value: unknown, isGone: boolean): void {
    this.known?.changes?.noteWrite(key, value, isGone);
    this.known?.accessors?.renew(key as string | symbol);
  }

  /** An instance that was only handed to a computed value is watched once that reads through it. */
  protected override noteRead(key: string | symbol): Atom | undefined {
    const { isRoot, graph, watcher } = this.config;
    if (!isRoot && !this.isUnwatched && graph.running !== undefined) watcher.watch(this.raw);
    graph.running?.unused?.delete(this.raw);
    return super.noteRead(key);
  }

  protected override readFunction(key: string | symbol, fn: AnyFunction, isOutside = true): unknown {
    const { prototype, options, watcher } = this.config;
    const isOwn = hasOwn(this.raw, key);
    if ((!isOwn && !this.isTied && !options?.isAtomic) || key === 'constructor') return fn;
    // A listener has to be the function that the class once passed, or the class could not remove it again.
    const needsStandIn = isOutside && (this.isTied || options?.isAtomic || watcher.call !== undefined);
    if (!needsStandIn && classInfoOf(prototype).passedMembers.has(key) && (this.isTied || isOwn)) return fn;
    if (isOwn) return this.mayStandIn(key) ? this.ownFunction(fn) : fn;
    return methods.get(fn) ?? this.methodAt(key, fn);
  }

  protected override callSetter(key: string | symbol, setter: AnyFunction, value: unknown): void {
    const owner = hasOwn(this.raw, key) ? undefined : inherited(this.raw, key)?.[1];
    const call = { fn: setter, self: this.raw, owner, args: [value] };
    if (owner === undefined) this.callOwn(setter, this.proxy, [value]);
    else if (this.proxy === this.raw)
      this.config.watcher.kernel.transaction(() => callOnOriginal(this, call));
    else this.config.watcher.kernel.transaction(() => this.callMethod(key, setter, owner, [value]));
  }

  /** A function assigned from outside cannot have the original for its `this`, and keeps its identity. */
  protected override prepare(value: unknown): unknown {
    const known = typeof value === 'function' ? this.ownFunctions() : undefined;
    if (known?.has(value as AnyFunction) === false) known.set(value as AnyFunction, value as AnyFunction);
    return super.prepare(value);
  }

  /** A read that goes by descriptors, as reading the original itself may lead back here. */
  private lookUp(key: string | symbol, receiver: unknown): unknown {
    const { raw, config } = this;
    const own = ownProperty(raw, key);
    if (own?.writable && isPrimitive(own.value)) return own.value;
    const [found, owner] = own === undefined ? (inherited(raw, key) ?? []) : [own];
    if (found === undefined) return isDiverted(raw, key) ? undefined : Reflect.get(raw, key, receiver);
    const { get, value } = found;
    if (typeof value === 'function') {
      const isInside = receiver === raw && (this.proxy !== raw || this.isChanging);
      return this.readFunction(key, value, !isInside);
    }
    if (get === undefined)
      return own?.writable && own.enumerable && !isLibraryKey(key)
        ? this.presentOwn(key, value)
        : this.present(key, value);
    config.watcher.catchUp(this);
    if (own !== undefined) this.noteOwnGetter();
    // A getter that the constructor has made may be tied to the original, as an arrow function is.
    const isTied = this.isTied
      ? config.watcher.call === undefined
      : own !== undefined && config.graph.running !== undefined;
    if (!isTied) return this.present(key, get.call(receiver));
    const result = readOnOriginal(this, { fn: get, self: this.selfFor(owner), owner, args: [] });
    return isObject(result) ? config.watcher.handOut(this, result) : result;
  }

  private setAfterChanges(key: string | symbol, value: unknown, receiver: unknown): boolean {
    return this.config.watcher.kernel.transaction(() => {
      this.original.announce();
      return super.set(this.raw, key, value, receiver);
    });
  }

  private methodAt(key: string | symbol, fn: AnyFunction): AnyFunction {
    const [{ value }, owner] = inherited(this.raw, key) ?? [{}];
    if (value !== fn || owner === undefined || isRootPrototype(owner)) return fn;
    return standInFor(methods, fn, (_, self, args) => {
      const node = wrapperAround(self);
      return node instanceof InstanceNode ? node.callMethod(key, fn, owner, args) : fn.apply(self, args);
    });
  }

  private callMethod(key: PropertyKey, fn: AnyFunction, owner: object, args: unknown[]): unknown {
    const { watcher, options } = this.config;
    if (watcher.call !== undefined) return watcher.call(this, fn, key, args);
    if (this.isTied) return callOnOriginal(this, { fn, self: this.selfFor(owner), owner, args });
    const call = (): unknown => fn.apply(this.proxy, args);
    return options?.isAtomic ? watcher.kernel.transaction(call) : call();
  }

  private callOwn(fn: AnyFunction, given: unknown, args: unknown[]): unknown {
    const { watcher } = this.config;
    if (watcher.call !== undefined) return watcher.call(this, fn, undefined, args);
    const self = given === this.proxy && this.isTied ? this.raw : given;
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
