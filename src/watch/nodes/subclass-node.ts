import { classInfoOf } from '../../values/classes';
import { hasProperty } from '../../values/properties';
import type { NodeConfig } from '../node';
import { InstanceNode } from './instance-node';

// `super()` must hand a subclass its proxy, or `new` would not return one, and nothing in the language tells
// when the constructors of the subclass have finished. So we go by what constructors do: they add attributes.

/** The instances made in this synchronous run, which no constructor outlasts, and the last one of them. */
let young: Set<SubclassNode> | undefined;
let youngest: SubclassNode | undefined;

/** An instance of a subclass of a watched class, which was watched before it was complete. */
export class SubclassNode extends InstanceNode {
  /** `base` is the prototype of the watched class. */
  constructor(
    raw: object,
    config: NodeConfig,
    private readonly base: object,
  ) {
    super(raw, config);
    if (young === undefined) {
      void Promise.resolve().then(() => {
        const made = young ?? [];
        young = youngest = undefined;
        for (const node of made) node.config.watcher.kernel.conclusions.completed(node);
      });
    }
    young = (young ?? new Set<SubclassNode>()).add(this);
    youngest = this;
  }

  /** The private members of the subclass sit on the proxy. */
  override get state(): object {
    return this.proxy;
  }

  override selfFor(owner: object | undefined): object {
    const isOfSubclass = owner !== undefined && Object.prototype.isPrototypeOf.call(this.base, owner);
    const needsOriginal =
      !isOfSubclass || (!classInfoOf(owner).isTiedItself && classInfoOf(this.base).isTied);
    return needsOriginal ? this.raw : this.proxy;
  }

  /** An assignment is a constructor's if it adds an attribute, and only such ones have come before it. */
  override set(raw: object, key: string | symbol, value: unknown, receiver: unknown): boolean {
    const write = (): boolean => super.set(raw, key, value, receiver);
    if (youngest !== this) return write();
    if (!hasProperty(raw, key)) return this.config.watcher.quietly(write);
    youngest = undefined;
    return write();
  }

  /** Fields are defined, not assigned. */
  override defineProperty(raw: object, key: string | symbol, descriptor: PropertyDescriptor): boolean {
    const write = (): boolean => super.defineProperty(raw, key, descriptor);
    return young?.has(this) ? this.config.watcher.quietly(write) : write();
  }
}
