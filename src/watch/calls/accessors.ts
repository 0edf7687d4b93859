import { shallowCopy } from '../../values/contents';
import { WRAPPER } from '../../values/identity';
import { classNameOf } from '../../values/kinds';
import { isLibraryKey, letLibraryRedefine } from '../../values/libraries';
import { expectAccessors } from '../../values/paths';
import {
  dataDescriptor,
  defineOwn,
  divert,
  inherited,
  isDiverted,
  ownProperty,
  restore,
} from '../../values/properties';
import { showKey } from '../../values/show';
import type { Node } from '../node';

/** Node prints an accessor as `[Getter/Setter]`, unless the object says how it is to be shown. */
const INSPECT = Symbol.for('nodejs.util.inspect.custom');

export type Target = Node & Required<Pick<ProxyHandler<object>, 'get' | 'set'>>;

const byOriginal = new WeakMap<object, Accessors>();

/**
 * Lets code that holds an original be heard: its properties become accessors that do what its proxy does. This
 * serves classes that are tied to their original, arrow functions, and objects that are watched in place.
 */
export class Accessors {
  /** The nodes that want the accessors. Several engines may watch one original, and the last to use it hears. */
  private readonly nodes = new Set<Target>();
  private node: Target | undefined = undefined;
  /** Whether some attribute cannot have an accessor, as those of a sealed object cannot. */
  hasGaps = false;
  /** The keys that keep an accessor while the object has no such property. */
  private readonly reserved = new Set<string | symbol>();

  private constructor(private readonly raw: object) {
    expectAccessors();
    const asData = (): object => shallowCopy(raw);
    if (!(INSPECT in raw))
      divert(
        raw,
        INSPECT,
        () => asData,
        () => {},
      );
  }

  /** Leads the attributes that an original has now to its node. */
  static attach(node: Target): Accessors {
    if (!byOriginal.has(node.raw)) node.config.graph.untracked(() => letLibraryRedefine(node.raw));
    const accessors = byOriginal.get(node.raw) ?? new Accessors(node.raw);
    byOriginal.set(node.raw, accessors);
    accessors.nodes.add(node);
    accessors.leadTo(node);
    for (const key of [...Reflect.ownKeys(node.raw), ...accessors.reserved]) accessors.renew(key);
    return accessors;
  }

  /** Runs `fn` with the accessors of an original, if it has any, behaving as its own properties would. */
  static bypass(raw: object, fn: () => void): void {
    const accessors = byOriginal.get(raw);
    const node = accessors?.node;
    if (accessors !== undefined) accessors.node = undefined;
    try {
      fn();
    } finally {
      if (accessors !== undefined) accessors.node = node;
    }
  }

  detach(node: Target): void {
    const { nodes, raw } = this;
    nodes.delete(node);
    this.leadTo([...nodes].at(-1));
    if (nodes.size > 0) return;
    for (const key of Reflect.ownKeys(raw)) restore(raw, key);
    Reflect.deleteProperty(raw, WRAPPER);
    byOriginal.delete(raw);
  }

  /** Gives a key an accessor even if it is inherited, or is an attribute that has yet to be assigned. */
  reserve(key: string | symbol): void {
    if (key in Object.prototype) return;
    this.reserved.add(key);
    this.renew(key);
  }

  /** Gives a key its accessor, which a definition or a deletion may have taken away. */
  renew(key: string | symbol): void {
    const { raw } = this;
    const isWanted = Object.hasOwn(raw, key) || this.reserved.has(key);
    if (!isWanted || key === WRAPPER || isLibraryKey(key) || isDiverted(raw, key)) return;
    const accessors = this;
    const isDone =
      !Array.isArray(raw) &&
      divert(
        raw,
        key,
        function get() {
          return accessors.read(key, this);
        },
        function set(value) {
          if (accessors.write(key, value, this)) return;
          throw new TypeError(`Cannot assign to ${classNameOf(raw)}.${showKey(key)}, which is read-only.`);
        },
      );
    this.hasGaps ||= !isDone;
  }

  leadTo(node: Target | undefined): void {
    if (this.node !== node) Reflect.defineProperty(this.raw, WRAPPER, dataDescriptor(node, false));
    this.node = node;
  }

  private read(key: string | symbol, receiver: object): unknown {
    const { node, raw } = this;
    if (node !== undefined) return node.get(raw, key, receiver);
    const found = ownProperty(raw, key) ?? inherited(raw, key)?.[0];
    return found?.get === undefined ? found?.value : found.get.call(receiver);
  }

  private write(key: string | symbol, value: unknown, receiver: object): boolean {
    const { node, raw } = this;
    if (node !== undefined && receiver === raw) return node.set(raw, key, value, node.proxy);
    const own = ownProperty(raw, key);
    const found = own ?? inherited(raw, key)?.[0];
    found?.set?.call(receiver, value);
    if (found !== undefined && !found.writable) return found.set !== undefined;
    if (receiver === raw) return defineOwn(raw, key, own === undefined ? dataDescriptor(value) : { value });
    // The receiver inherits from the original, or is another library's proxy of it and has the same accessor.
    const isProxy = isDiverted(receiver, key) && Object.hasOwn(receiver, WRAPPER);
    return isProxy
      ? this.write(key, value, raw)
      : Reflect.defineProperty(receiver, key, dataDescriptor(value));
  }
}
