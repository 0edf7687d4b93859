import { HIDDEN } from '../reads/source';
import { mapItems, mayHoldObjects, replaceItem } from '../values/contents';
import { UsageError } from '../values/errors';
import { isWatched, unwrap } from '../values/identity';
import { classNameOf, isConstant, isInstance, isObject, isSet, type Keyed, kindOf } from '../values/kinds';
import { isWrappedArray } from '../values/libraries';
import { ownProperty } from '../values/properties';
import { thawed } from '../values/thaw';
import { comparesByValue } from '../values/value-classes';
import { link, linkInstance, refTo, reviveDeadEnds } from './links';
import { type Node, nodeOf, type Registry, type Role, type Sink, type Traits } from './node';
import { ArrayNode } from './nodes/array-node';
import { DateNode } from './nodes/date-node';
import { HeirNode } from './nodes/heir-node';
import { InstanceNode } from './nodes/instance-node';
import { KeyedNode } from './nodes/keyed-node';
import { ObjectNode } from './nodes/object-node';
import { WrappedArrayNode } from './nodes/wrapped-array-node';
import type { Trails } from './paths/trails';

/** Keeps one node for each original. It wraps what is read, and unwraps what is stored. */
export abstract class NodeStore {
  admit: Registry['admit'] = undefined;
  /** The prototypes of the classes whose instances are watched in place, wherever they are met. */
  inPlace: readonly object[] = [];
  private readonly nodes = new WeakMap<object, Node>();
  /** Instances that a reader has been handed and that none has read through, and those that have been unwatched. */
  private readonly dormant = new WeakMap<object, Node>();
  private readonly rootRoles = new WeakMap<object, Role>();
  private dataRole: Role | undefined = undefined;

  constructor(
    readonly sink: Sink,
    protected readonly trails: Trails,
  ) {}

  /** Answers whether there was anything to catch up on. */
  abstract catchUp(node: Node, meetsInstance?: boolean): boolean;
  protected abstract isBehind(role: Role): boolean;
  protected abstract welcome(node: Node): void;
  /** Has the conclusions about a watched object drawn, if they are not yet. */
  protected abstract meet(node: Node): void;
  protected abstract roleOf(
    isRoot: boolean,
    isData: boolean,
    prototype: object | null,
    traits?: Traits,
  ): Role;

  find(value: unknown): Node | undefined {
    if (!isObject(value)) return undefined;
    const node = this.nodes.get(value) ?? nodeOf(value);
    return node?.role.watcher === (this as object) ? node : undefined;
  }

  watch(raw: object, given?: Traits): Node {
    let node = this.nodes.get(raw);
    if (node?.role.isRoot && given === undefined) return node;
    const isListed = node === undefined && this.isListedInPlace(raw);
    const traits = isListed ? { isInPlace: true, ...given } : given;
    if (traits?.isInPlace) checkInPlace(raw, node);
    if (node?.role.isRoot) {
      node.role = node.role.with({ traits: { ...node.role.traits, ...traits } });
      node.noteRole?.();
      return node;
    }
    const role = this.roleForRoot(raw, traits);
    // A subclass of Array or Map can be watched as an instance, which its node as data cannot be.
    if (!role.isData || node === undefined) node = this.dormant.get(raw);
    if (node === undefined || (node.proxy === raw) !== (traits?.isInPlace === true))
      node = role.isData && !traits?.isInPlace ? new ObjectNode(raw, role) : new InstanceNode(raw, role);
    else {
      const kept = node.isUnwatched ? undefined : node.role.traits;
      node.role = kept ? role.with({ traits: { ...kept, ...traits } }) : role;
      reviveDeadEnds(node);
    }
    this.nodes.set(raw, node);
    node.noteRole?.();
    this.welcome(node);
    return node;
  }

  /** A plain object goes on as data, as another object may hold it. */
  unwatch(node: Node): void {
    const isData = node.role.isData && node.proxy !== node.raw;
    node.role = node.role.with({ isRoot: false, traits: { isUnwatched: true } });
    node.noteRole?.();
    if (isData) return;
    this.nodes.delete(node.raw);
    this.dormant.set(node.raw, node);
  }

  /** Watches an instance that the constructors of subclasses have yet to complete. */
  watchUnfinished(raw: object, base: object, traits?: Traits): Node {
    const node = new HeirNode(raw, this.roleForRoot(raw, traits).with({ version: -1 }), base);
    this.nodes.set(raw, node);
    node.noteRole();
    return node;
  }

  read(holder: Node, key: unknown, value: unknown): unknown {
    if (!isObject(value)) return value;
    let node = this.nodes.get(value);
    if (
      this.isBehind(holder.role) &&
      this.catchUp(holder, !holder.role.isData || kindOf(value) === undefined)
    )
      node = this.nodes.get(value);
    if (node === undefined) {
      const stored = this.toStored(value);
      node = this.nodeFor(stored) ?? this.instanceAt(holder, key, stored);
    }
    if (node === undefined) return value;
    if (node.raw !== value && !isSet(holder.raw)) replaceItem(holder.raw, key, node.raw);
    link(node, holder, key);
    if (node.role.isRoot && node.role.reads.run?.manner.isReadOnly) this.meet(node);
    if (this.isPassedOn(holder, key)) passOn(holder.role.traits as Traits, node);
    return this.admit === undefined ? node.proxy : this.admit(node);
  }

  view(value: unknown): unknown {
    if (!isObject(value)) return value;
    return (this.nodes.get(value) ?? this.nodeFor(this.toStored(value)))?.proxy ?? value;
  }

  /** Writes to it have to be seen only if some reader depends on the private state of its keeper. */
  handOut(keeper: Node, value: unknown): unknown {
    if (!isObject(value) || !keeper.sources?.has(HIDDEN)) return value;
    const isWanted = this.sink.reads.run === undefined && !comparesByValue(value);
    const node = this.find(value) ?? this.nodeFor(value) ?? this.instanceFor(value, isWanted);
    if (node === undefined) return value;
    // What the keeper holds in public is heard as it is.
    if (node !== keeper && !node.places?.isHeld) passOn({ keeper: refTo(keeper) }, node);
    return node.proxy;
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
    const proxy = this.nodes.get(stored)?.proxy;
    return proxy === undefined ? [stored] : [stored, proxy];
  }

  /** An object that another engine watches is stored as its proxy, and so stays watched there. */
  protected toStored(value: object, isAssigned = false): object {
    const node = nodeOf(value);
    if (node === undefined) return isAssigned && Object.isFrozen(value) ? thawed(value) : value;
    return node.role.watcher !== (this as object) && node.role.isRoot ? value : node.raw;
  }

  protected nodeFor(stored: object): Node | undefined {
    const known = this.nodes.get(stored);
    if (known !== undefined) return known;
    const kind = kindOf(stored);
    if (kind === undefined || isWatched(stored) || this.sink.values.has(stored)) return undefined;
    const role = this.dataRole?.at(this.trails.version) ?? this.roleOf(false, true, null);
    let node: Node;
    if (kind === 'object') node = new ObjectNode(stored, role);
    else if (kind === 'array')
      node = new (isWrappedArray(stored as unknown[]) ? WrappedArrayNode : ArrayNode)(
        stored as unknown[],
        role,
      );
    else node = kind === 'date' ? new DateNode(stored as Date, role) : new KeyedNode(stored as Keyed, role);
    this.dataRole = role;
    this.nodes.set(stored, node);
    return node;
  }

  private roleForRoot(raw: object, traits: Traits | undefined): Role {
    const prototype: object | null = Object.getPrototypeOf(raw);
    const { version } = this.trails;
    const shared = traits === undefined && prototype !== null ? this.rootRoles.get(prototype) : undefined;
    if (shared?.version === version) return shared;
    const role = shared?.at(version) ?? this.roleOf(true, kindOf(raw) === 'object', prototype, traits);
    if (traits === undefined && prototype !== null) this.rootRoles.set(prototype, role);
    return role;
  }

  protected mayWatch(value: object): boolean {
    return (
      isInstance(value) &&
      !isWatched(value) &&
      !this.sink.values.has(value) &&
      !this.dormant.get(value)?.isUnwatched
    );
  }

  isListedInPlace(raw: object): boolean {
    return this.inPlace.length > 0 && this.inPlace.some((it) => Object.prototype.isPrototypeOf.call(it, raw));
  }

  private instanceAt(holder: Node, key: unknown, value: object): Node | undefined {
    const isPassedOn = this.isPassedOn(holder, key);
    const { isDeep, isInPlace } = holder.role.traits ?? {};
    if (!this.isListedInPlace(value) && !(isPassedOn && isDeep && isInPlace))
      return this.instanceFor(value, isPassedOn);
    return this.mayWatch(value) && !Object.isFrozen(value)
      ? this.watch(value, { isInPlace: true })
      : undefined;
  }

  /**
   * The node for an instance that nobody watches, if it `isWanted` or a reader is running. One that cannot change,
   * or that its class offers as a constant, is left to be compared with `===`.
   */
  protected instanceFor(value: object, isWanted: boolean): Node | undefined {
    const { run } = this.sink.reads;
    if (!isWanted && (run === undefined || run.manner.watchesNothing || run.bare?.has(value)))
      return undefined;
    if (!this.mayWatch(value) || Object.isFrozen(value) || isConstant(value)) return undefined;
    if (isWanted || run === undefined) return this.watch(value);
    run.unused = (run.unused ?? new Set()).add(value);
    return this.dormantNodeFor(value);
  }

  /** A node that announces nothing until its instance is watched. */
  protected dormantNodeFor(raw: object): Node {
    const node =
      this.dormant.get(raw) ??
      new InstanceNode(raw, this.roleForRoot(raw, undefined).with({ isRoot: false }));
    this.dormant.set(raw, node);
    return node;
  }

  /** What a named path finds at a key. */
  protected reach(holder: Node, key: unknown, value: object): Node | undefined {
    const stored = this.toStored(value);
    const node = this.nodeFor(stored) ?? (this.mayWatch(stored) ? this.watch(stored) : undefined);
    if (node !== undefined && node.raw !== value && !isSet(holder.raw))
      replaceItem(holder.raw, key, node.raw);
    if (node !== undefined) (node.role.isData ? link : linkInstance)(node, holder, key);
    return node;
  }

  private isPassedOn({ role }: Node, key: unknown): boolean {
    return role.passesOn && !role.traits?.isQuiet?.(key);
  }

  /** Walks newly assigned data once: takes our proxies out of it, and links what it holds. */
  private adopt(data: object): void {
    const pending = [this.nodeFor(data)];
    const storeKey = (key: unknown): unknown => (this.find(key) ? unwrap(key) : key);
    for (const holder of pending) {
      if (!holder?.role.isData) continue;
      this.sink.noteNew(holder);
      if (!mayHoldObjects(holder.raw)) continue;
      const storeItem = (item: unknown, key: unknown): unknown => {
        if (!isObject(item)) return item;
        const stored = this.toStored(item, true);
        const isNew = !this.nodes.has(stored);
        const child = this.nodeFor(stored);
        if (child !== undefined) link(child, holder, isSet(holder.raw) ? stored : key);
        if (isNew) pending.push(child);
        return stored;
      };
      mapItems(holder.raw, storeItem, storeKey);
    }
  }
}

function passOn({ isDeep, isAtomic, isInPlace, keeper }: Traits, node: Node): void {
  const own = node.role.traits;
  if ((!isDeep || own?.isDeep) && (keeper === undefined || own?.keeper === keeper)) return;
  const traits = {
    ...own,
    ...(isDeep && { isDeep, isAtomic: own?.isAtomic ?? isAtomic, isInPlace }),
    ...(keeper && { keeper }),
  };
  node.role = node.role.with({ traits });
  node.noteRole?.();
}

function checkInPlace(raw: object, node: Node | undefined): void {
  const subject = `This ${classNameOf(raw)} cannot be watched in place`;
  if (node !== undefined && node.proxy !== raw) {
    throw new UsageError(
      `${subject}, as it already has a proxy. Watch it before anything leads to it, or name its class in createEngine({ inPlace }).`,
    );
  }
  const isFixed = (key: string): boolean =>
    !Reflect.getOwnPropertyDescriptor(raw, key)?.configurable && ownProperty(raw, key)?.writable === true;
  if (!Object.isExtensible(raw) || Array.isArray(raw) || Object.keys(raw).some(isFixed)) {
    throw new UsageError(
      `${subject}, as its attributes cannot be redefined: it is sealed, frozen, an array or an instance that MobX observes. Leave inPlace out.`,
    );
  }
}
