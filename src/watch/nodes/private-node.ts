import { WRAPPER } from '../../values/identity';
import type { AnyFunction } from '../../values/kinds';
import { declaresPrivate, inherited } from '../classes';
import { type Node, nodeOf, watchedFormOf } from '../node';
import { callOnOriginal, withDataLent } from '../original-calls';
import { ObjectNode } from './object-node';

/** For an instance whose subclass constructors got its proxy from `super()`: the prototype of that base class. */
export const proxiedBases = new WeakMap<Node, object>();

/** Each method has one wrapper, so that `a.method === b.method` as ever. */
const wrappers = new WeakMap<AnyFunction, AnyFunction>();

/** A watched instance of a class with private members. Its methods and accessors run against the original. */
export class PrivateNode extends ObjectNode {
  override get(raw: object, key: string | symbol, receiver: unknown): unknown {
    const found = key === WRAPPER || Object.hasOwn(raw, key) ? undefined : inherited(raw, key);
    if (found === undefined || found[1] === Object.prototype || key === 'constructor')
      return super.get(raw, key, receiver);
    const [{ get, value }, prototype] = found;
    if (get !== undefined)
      return watchedFormOf(
        this,
        withDataLent(this, () => get.call(this.selfFor(prototype))),
      );
    return typeof value === 'function' ? PrivateNode.wrapperOf(value, prototype) : value;
  }

  protected override callSetter(
    key: string | symbol,
    setter: (value: unknown) => void,
    value: unknown,
  ): boolean {
    const prototype = Object.hasOwn(this.raw, key) ? undefined : inherited(this.raw, key)?.[1];
    callOnOriginal(this, setter, this.selfFor(prototype), [value]);
    return true;
  }

  /** The object that holds the private members which the code of a class uses. */
  private selfFor(prototype: object | undefined): object {
    const base = proxiedBases.get(this);
    if (
      base === undefined ||
      prototype === undefined ||
      !Object.prototype.isPrototypeOf.call(base, prototype)
    )
      return this.raw;
    return declaresPrivate(prototype) ? this.proxy : this.raw;
  }

  private static wrapperOf(method: AnyFunction, prototype: object): AnyFunction {
    const wrapper =
      wrappers.get(method) ??
      new Proxy(method, {
        apply(_, self, args) {
          const node = nodeOf(self);
          return node instanceof PrivateNode
            ? callOnOriginal(node, method, node.selfFor(prototype), args)
            : method.apply(self, args);
        },
      });
    wrappers.set(method, wrapper);
    return wrapper;
  }
}
