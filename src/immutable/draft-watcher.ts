import type { Plugin } from '../plugin';
import { codeOf, mayUsePrivate } from '../values/class-source';
import { classInfoOf } from '../values/classes';
import { forEachField, replaceItem } from '../values/contents';
import { UsageError } from '../values/errors';
import { noteOrigin, WRAPPER } from '../values/identity';
import {
  type AnyFunction,
  classNameOf,
  isConstant,
  isInstance,
  isObject,
  isSet,
  kindOf,
} from '../values/kinds';
import { divert, restore } from '../values/properties';
import { showKey } from '../values/show';
import { mayBeInvalid } from '../watch/allow-invalid';
import { placesOf } from '../watch/links';
import { type Edit, type Node, type NodeOptions, nodeOf } from '../watch/node';
import { Watcher } from '../watch/watcher';
import type { WorkingCopies } from './drafts';
import { showToImmer } from './immer-state';
import type { Edge } from './sharing';

/**
 * A watcher whose originals are copies, taken as the data is read. It leaves the data itself alone. The copy of a
 * watched object is watched as that is. In any other base, every instance counts as watched.
 */
export class DraftWatcher extends Watcher {
  override readonly isTemporary = true;
  private readonly shown = new WeakSet<Node>();
  /** Constants are not drafted, so that `===` holds for them. They refuse writes for the time being. */
  private readonly constants = new Set<object>();
  private isMerelyReading = false;
  /** Kept, as the method that made the refused call may catch the error. */
  refusal: UsageError | undefined = undefined;

  constructor(
    private readonly copies: WorkingCopies,
    private readonly live: Watcher,
  ) {
    super(live.kernel, live.paths, live.events$);
  }

  /** Drafts the base, and the edges that lead to what it shares. */
  open(base: object, edges: readonly Edge[]): unknown {
    const { copies } = this;
    const root = copies.copyOf(base, false, true);
    const pairs = edges.map(
      ([holder, key, item]) => [copies.copyOf(holder, false), key, copies.copyOf(item, false)] as const,
    );
    for (const [holder, key, item] of pairs) if (!isSet(holder)) replaceItem(holder, key, item);
    const draft = (kindOf(root) ?? 'object') === 'object' ? this.watch(root).proxy : this.view(root);
    for (const [holder, key, item] of pairs) {
      const node = this.isKnownPlace(holder, item) ? nodeOf(this.view(holder)) : undefined;
      if (node !== undefined) this.read(node, isSet(holder) ? item : key, item);
    }
    return draft;
  }

  close(): void {
    this.isClosed = true;
    for (const constant of this.constants) forEachField(constant, (_, key) => restore(constant, key));
  }

  override watch(raw: object, options?: NodeOptions): Node {
    const live = this.liveNodeOf(raw);
    const { keeper: _, isInPlace: __, form, ...kept } = live?.config.options ?? {};
    const own = form && mayBeInvalid(live as Node) ? { ...kept, allowsInvalid: true } : kept;
    const isNew = !this.find(raw)?.config.isRoot;
    if (isNew && live?.config.isRoot) noteOrigin(raw, live.raw);
    return this.kernel.graph.deferring(() => {
      const node = super.watch(raw, isNew && Object.keys(own).length > 0 ? { ...own, ...options } : options);
      if (isNew && live?.config.isRoot) {
        for (const plugin of this.kernel.plugins as readonly Plugin[]) plugin.drafted?.(live, node);
      }
      return this.shownToImmer(node);
    });
  }

  /** What an original holds unread is given a draft before it is compared, moved or handed out. */
  override find(value: unknown): Node | undefined {
    return super.find(value) ?? (isObject(value) ? super.find(this.copies.knownCopyOf(value)) : undefined);
  }

  override view(value: unknown): unknown {
    if (!isObject(value)) return value;
    const stored = this.toStored(value);
    return (this.nodeFor(stored) ?? this.instanceFor(stored, false))?.proxy ?? stored;
  }

  override aliasesOf(value: unknown): unknown[] {
    const aliases = super.aliasesOf(value);
    const [copy] = aliases as [object];
    return isObject(value)
      ? [...new Set([this.copies.originOf(copy), this.copies.originalOf(copy), ...aliases])]
      : aliases;
  }

  override announce(edit: Edit): void {
    if (this.isClosed) {
      throw new UsageError(
        'A draft was written to after produce() had returned, so the write is in no result. Only the part of an async handler before its first await takes part in produce().',
      );
    }
    super.announce(edit);
  }

  /** A copy has no private members, and the arrow functions among its attributes would write to the base. */
  call(node: Node, fn: AnyFunction, key: PropertyKey | undefined, args: unknown[]): unknown {
    const { prototype, options } = node.config;
    const refuse = (reason: string, cause?: unknown): never => {
      this.refusal = new UsageError(
        `${classNameOf(node.raw)}.${fn.name} ${reason}, so it cannot run on a draft. Assign to the draft's attributes instead.`,
        { cause },
      );
      throw this.refusal;
    };
    const refuseTie = (): never => refuse('is tied to the original object');
    const { isTied } = classInfoOf(prototype);
    if (key === undefined && isTied) refuseTie();
    // A private member that a copy lacks is a TypeError. Code that could catch that, or get nil instead, must not run.
    const code = isTied ? codeOf(fn) : '';
    const isPrivate = code === undefined || mayUsePrivate(code);
    if (isPrivate && /^async| catch | finally |\( this [,)]/.test(code ?? ''))
      refuse('needs private members');
    const origin = key === undefined ? this.copies.originOf(node.raw) : {};
    // The original may have accessors already, so its attributes are swapped whole, and put back as they were.
    const tied = Object.getOwnPropertyDescriptors(origin);
    for (const name of Reflect.ownKeys(tied))
      if (name !== WRAPPER) Reflect.defineProperty(origin, name, { get: refuseTie, set: refuseTie });
    try {
      const call = (): unknown => fn.apply(node.proxy, args);
      return options?.isAtomic ? this.kernel.transaction(call) : call();
    } catch (error) {
      throw isPrivate && error instanceof TypeError ? refuse('needs private members', error) : error;
    } finally {
      Object.defineProperties(origin, tied);
    }
  }

  protected override toStored(value: object, isAssigned = false): object {
    const node = nodeOf(value);
    if (node?.config.watcher === this) return node.raw;
    const stored = this.copies.copyOf(value, isAssigned);
    if (!this.copies.has(stored) && isInstance(stored) && isConstant(stored)) this.protect(stored);
    return stored;
  }

  protected override nodeFor(stored: object): Node | undefined {
    if (!this.copies.has(stored)) return undefined;
    const isWatchedLive = kindOf(stored) === 'object' && this.liveNodeOf(stored)?.config.isRoot;
    const node = isWatchedLive && !super.find(stored) ? this.watch(stored) : super.nodeFor(stored);
    return node && this.shownToImmer(node);
  }

  /** The copy of an instance always needs a proxy, or what it holds would be the base's. */
  protected override instanceFor(stored: object, isWanted: boolean): Node | undefined {
    if (!this.copies.has(stored)) return undefined;
    if (isWanted || this.liveNodeOf(stored)) return this.watch(stored);
    if (this.copies.isLive) return this.shownToImmer(this.dormantNodeFor(stored));
    // The instance's conclusions wait until it changes or a rule reads through it, or a read would change the result.
    this.isMerelyReading = true;
    try {
      return this.watch(stored);
    } finally {
      this.isMerelyReading = false;
    }
  }

  protected override mayWatch(value: object): boolean {
    return this.copies.has(value) && super.mayWatch(value);
  }

  protected override meet(node: Node): void {
    if (!this.isMerelyReading) super.meet(node);
  }

  private liveNodeOf(copy: object): Node | undefined {
    return this.copies.isLive ? this.live.find(this.copies.originOf(copy)) : undefined;
  }

  /** Shared data is heard at the places where the live data is. */
  private isKnownPlace(holder: object, item: object): boolean {
    const [above, child] = [this.liveNodeOf(holder), this.liveNodeOf(item)];
    return !this.copies.isLive || (child !== undefined && placesOf(child).some(([node]) => node === above));
  }

  private shownToImmer(node: Node): Node {
    const { copies, shown } = this;
    if (!shown.has(node))
      showToImmer(node, copies.originalOf(node.raw), () => copies.finish(node.raw, false) as object);
    shown.add(node);
    return node;
  }

  private protect(constant: object): void {
    if (this.constants.has(constant) || this.isClosed) return;
    this.constants.add(constant);
    forEachField(constant, (value, key) => {
      divert(
        constant,
        key,
        () => value,
        () => {
          throw new UsageError(
            `${classNameOf(constant)}.${showKey(key)} belongs to a constant of its class, which a recipe cannot change. Assign a new instance instead.`,
          );
        },
      );
    });
  }
}
