import { HIDDEN, KEYS } from '../../graph/atom';
import { forEachField } from '../../values/contents';
import { isObject } from '../../values/kinds';
import { defineOwn, isDiverted, ownDescriptor } from '../../values/properties';
import { refTo } from '../links';
import { Accessors, type Target } from './accessors';
import { UnseenChanges } from './changes';

/** The original of an instance, for code that has it for `this`. */
export class Original {
  accessors: Accessors | undefined = undefined;
  /** Set while some call is running or pending. */
  changes: UnseenChanges | undefined = undefined;
  /** How many of its methods and getters are on the stack. */
  depth = 0;
  private calls = 0;
  private users = 0;
  private isComparing = false;

  constructor(private readonly node: Target) {}

  attach(): Accessors {
    if (this.accessors === undefined) this.node.config.watcher.noteAccessors(this.node);
    this.accessors = Accessors.attach(this.node);
    return this.accessors;
  }

  detach(): void {
    this.accessors?.detach(this.node);
    this.accessors = undefined;
  }

  /** Code is about to run against the original. */
  open(): void {
    const { node } = this;
    const { raw, config } = node;
    this.users++;
    (this.accessors ?? this.attach()).leadTo(node);
    config.graph.read(node, HIDDEN);
    config.graph.read(node, KEYS);
    // An attribute of a sealed object cannot become an accessor, but can hold a proxy for a while.
    this.mapSealed((key) => node.get(raw, key, node.proxy));
  }

  close(): void {
    if (--this.users > 0) return;
    const { isRoot, watcher } = this.node.config;
    this.mapSealed((_, value) => (watcher.find(value)?.proxy === value ? watcher.store(value) : value));
    if (!isRoot || watcher.isTemporary) this.detach();
  }

  /** The same for code that may change private state. */
  begin(): void {
    const { node } = this;
    node.config.watcher.catchUp(node);
    if (this.calls++ === 0) {
      // An earlier call, or a `this` that escaped, may have added attributes.
      this.attach();
      this.changes = new UnseenChanges(node);
      node.config.graph.noteChanging(refTo(node), true);
    }
    this.open();
  }

  announce(): void {
    // Comparing reads getters, which may call methods.
    if (this.isComparing) return;
    this.isComparing = true;
    try {
      this.changes?.announce();
    } finally {
      this.isComparing = false;
    }
  }

  end(): void {
    this.close();
    if (--this.calls > 0) return;
    this.changes = undefined;
    this.node.config.graph.noteChanging(refTo(this.node), false);
  }

  private mapSealed(map: (key: string | symbol, value: unknown) => unknown): void {
    const { raw } = this.node;
    if (!this.accessors?.hasGaps) return;
    forEachField(raw, (value, key) => {
      const mapped = isDiverted(raw, key) ? value : map(key, value);
      if (isObject(value) && mapped !== value && ownDescriptor(raw, key)?.writable)
        defineOwn(raw, key, { value: mapped });
    });
  }
}
