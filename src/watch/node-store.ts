import { HIDDEN, KEYS } from '../graph/atom';
import { mapItems, mayHoldObjects, replaceItem } from '../values/contents';
import { isWatched, unwrap } from '../values/identity';
import { isConstant, isInstance, isObject, isSet, type Keyed, kindOf } from '../values/kinds';
import { isWrappedArray } from '../values/libraries';
import { thawed } from '../values/thaw';
import { comparesByValue } from '../values/value-classes';
import { checkInPlace, followsInPlace } from './in-place';
import { link, linkInstance, refTo, reviveDeadEnds, sitsAt } from './links';
import { type Node, type NodeConfig, type NodeHost, type NodeOptions, nodeOf, type WriteSink } from './node';
import { ArrayNode } from './nodes/array-node';
import { DateNode } from './nodes/date-node';
import { InstanceNode } from './nodes/instance-node';
import { KeyedNode } from './nodes/keyed-node';
import { ObjectNode } from './nodes/object-node';
import { SubclassNode } from './nodes/subclass-node';
import { WrappedArrayNode } from './nodes/wrapped-array-node';
import type { PathTrie } from './paths/path-trie';

/** Keeps one node for each original. It wraps what is read, and unwraps what is stored. */
export abstract class NodeStore {
  admit: NodeHost['admit'] = undefined;
  /** The prototypes of the classes whose instances are watched in place, wherever they are met. */
  inPlace: readonly object[] = [];
  private readonly nodes = new WeakMap<object, Node>();
  /** Instances that a computed value has been handed and that none has read through, and those that have been unwatched. */
  private readonly dormant = new WeakMap<object, Node>();
  private readonly rootConfigs = new WeakMap<object, NodeConfig>();
  private dataConfig: NodeConfig | undefined = undefined;

  constructor(
    readonly kernel: WriteSink,
    readonly paths: PathTrie,
  ) {}

  /** Answers whether there was anything to catch up on. */
  abstract catchUp(node: Node, meetsInstance?: boolean): boolean;
  abstract catchUpFor(node: Node, key: unknown): void;
  protected abstract isBehind(config: NodeConfig): boolean;
  protected abstract welcome(node: Node): void;
  /** Has the conclusions about a watched object drawn, if they are not yet. */
  protected abstract meet(node: Node): void;
  protected abstract configOf(
    isRoot: boolean,
    isData: boolean,
    prototype: object | null,
    options?: NodeOptions,
  ): NodeConfig;

  find(value: unknown): Node | undefined {
    if (!isObject(value)) return undefined;
    const node = this.nodes.get(value) ?? nodeOf(value);
    return node?.config.watcher === (this as object) ? node : undefined;
  }

  watch(raw: object, given?: NodeOptions): Node {
    let node = this.nodes.get(raw);
    if (node?.config.isRoot && given === undefined) return node;
    const isListed = node === undefined && this.isListedInPlace(raw);
    const options = isListed ? { isInPlace: true, ...given } : given;
    if (options?.isInPlace) checkInPlace(raw, node);
    if (node?.config.isRoot) {
      node.config = node.config.with({ options: { ...node.config.options, ...options } });
      node.configChanged?.();
      return node;
    }
    const config = this.configForRoot(raw, options);
    // A subclass of Array or Map can be watched as an instance, which its node as data cannot be.
    if (!config.isData || node === undefined) node = this.dormant.get(raw);
    if (node === undefined || (node.proxy === raw) !== (options?.isInPlace === true))
      node =
        config.isData && !options?.isInPlace ? new ObjectNode(raw, config) : new InstanceNode(raw, config);
    else {
      // Its original may have been written to while it was unwatched.
      if (node.isUnwatched) node.atoms?.touchAll();
      const kept = node.isUnwatched ? undefined : node.config.options;
      node.config = kept ? config.with({ options: { ...kept, ...options } }) : config;
      reviveDeadEnds(node);
    }
    this.nodes.set(raw, node);
    node.configChanged?.();
    this.welcome(node);
    return node;
  }

  /** A plain object goes on as data, as another object may hold it. */
  unwatch(node: Node): void {
    const isData = node.config.isData && node.proxy !== node.raw;
    node.config = node.config.with({ isRoot: false, options: { isUnwatched: true } });
    node.configChanged?.();
    if (isData) return;
    this.nodes.delete(node.raw);
    this.dormant.set(node.raw, node);
  }

  /** Watches an instance that the constructors of subclasses have yet to complete. */
  watchUnfinished(raw: object, base: object, options?: NodeOptions): Node {
    const node = new SubclassNode(
      raw,
      this.configForRoot(raw, options).with({ version: -1, drawnAt: -1 }),
      base,
    );
    this.nodes.set(raw, node);
    node.configChanged();
    return node;
  }

  read(holder: Node, key: unknown, value: unknown): unknown {
    if (!isObject(value)) return value;
    const node = this.nodes.get(value);
    const { config } = holder;
    if (node === undefined || config.passesOn || this.admit !== undefined || this.isBehind(config))
      return this.introduce(holder, key, value);
    const { isData, isRoot } = node.config;
    return isData && !isRoot && sitsAt(node, holder, key) ? node.proxy : this.introduce(holder, key, value);
  }

  /** A read that has more to do than to give a proxy: it makes the node, links it, or has it meet new rules. */
  private introduce(holder: Node, key: unknown, value: object): unknown {
    // A write to an instance does not lead back to its holder, so late rules have to meet the holder first.
    if (!holder.config.hasMetRules && holder.config.drawnAt >= 0 && kindOf(value) === undefined)
      this.catchUpFor(holder, KEYS);
    let node = this.nodes.get(value);
    if (
      this.isBehind(holder.config) &&
      this.catchUp(holder, !holder.config.isData || kindOf(value) === undefined)
    )
      node = this.nodes.get(value);
    if (node === undefined) {
      const stored = this.toStored(value);
      node = this.nodeFor(stored) ?? this.instanceAt(holder, key, stored);
    }
    if (node === undefined) return value;
    if (node.raw !== value && !isSet(holder.raw)) replaceItem(holder.raw, key, node.raw);
    link(node, holder, key);
    if (!node.config.hasMetRules && node.config.graph.running?.mode === 'refuses writes') this.meet(node);
    if (this.isPassedOn(holder, key)) passOn(optionsBeneath(holder), node);
    return this.admit === undefined ? node.proxy : this.admit(node);
  }

  view(value: unknown): unknown {
    if (!isObject(value)) return value;
    return (this.nodes.get(value) ?? this.nodeFor(this.toStored(value)))?.proxy ?? value;
  }

  /** Writes to it have to be seen only if something depends on the private state of its keeper. */
  handOut(keeper: Node, value: unknown): unknown {
    if (!isObject(value) || !keeper.atoms?.has(HIDDEN)) return value;
    const isWanted = this.kernel.graph.running === undefined && !comparesByValue(value);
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
    return node.config.watcher !== (this as object) && node.config.isRoot ? value : node.raw;
  }

  protected nodeFor(stored: object): Node | undefined {
    const known = this.nodes.get(stored);
    if (known !== undefined) return known;
    const kind = kindOf(stored);
    if (kind === undefined || isWatched(stored) || this.kernel.values.has(stored)) return undefined;
    const config = this.dataConfig?.at(this.paths.version) ?? this.configOf(false, true, null);
    let node: Node;
    if (kind === 'object') node = new ObjectNode(stored, config);
    else if (kind === 'array')
      node = new (isWrappedArray(stored as unknown[]) ? WrappedArrayNode : ArrayNode)(
        stored as unknown[],
        config,
      );
    else
      node = kind === 'date' ? new DateNode(stored as Date, config) : new KeyedNode(stored as Keyed, config);
    this.dataConfig = config;
    this.nodes.set(stored, node);
    return node;
  }

  private configForRoot(raw: object, options: NodeOptions | undefined): NodeConfig {
    const prototype: object | null = Object.getPrototypeOf(raw);
    const { version } = this.paths;
    const shared = options === undefined && prototype !== null ? this.rootConfigs.get(prototype) : undefined;
    if (shared?.version === version) return shared;
    const config = shared?.at(version) ?? this.configOf(true, kindOf(raw) === 'object', prototype, options);
    if (options === undefined && prototype !== null) this.rootConfigs.set(prototype, config);
    return config;
  }

  protected mayWatch(value: object): boolean {
    return (
      isInstance(value) &&
      !isWatched(value) &&
      !this.kernel.values.has(value) &&
      !this.dormant.get(value)?.isUnwatched
    );
  }

  isListedInPlace(raw: object): boolean {
    return this.inPlace.length > 0 && this.inPlace.some((it) => Object.prototype.isPrototypeOf.call(it, raw));
  }

  private instanceAt(holder: Node, key: unknown, value: object): Node | undefined {
    const isPassedOn = this.isPassedOn(holder, key);
    const { isDeep, isInPlace } = holder.config.options ?? {};
    const isWanted =
      isPassedOn || (this.kernel.graph.running?.mode ?? 'watches nothing') !== 'watches nothing';
    const goesInPlace =
      this.isListedInPlace(value) ||
      (isPassedOn && isDeep && isInPlace) ||
      (isWanted && followsInPlace(holder, value));
    if (!goesInPlace) return this.instanceFor(value, isPassedOn);
    return this.mayWatch(value) && !Object.isFrozen(value)
      ? this.watch(value, { isInPlace: true })
      : undefined;
  }

  /**
   * The node for an instance that nobody watches, if it `isWanted` or a computed value is running. One that cannot change,
   * or that its class offers as a constant, is left to be compared with `===`.
   */
  protected instanceFor(value: object, isWanted: boolean): Node | undefined {
    const run = this.kernel.graph.running;
    if (!isWanted && (run === undefined || run.mode === 'watches nothing' || run.bare?.has(value)))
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
      new InstanceNode(raw, this.configForRoot(raw, undefined).with({ isRoot: false }));
    this.dormant.set(raw, node);
    return node;
  }

  /** What a named path finds at a key. */
  protected reach(holder: Node, key: unknown, value: object): Node | undefined {
    const stored = this.toStored(value);
    const node =
      this.nodeFor(stored) ??
      (this.mayWatch(stored)
        ? this.watch(stored, followsInPlace(holder, stored) ? { isInPlace: true } : undefined)
        : undefined);
    if (node !== undefined && node.raw !== value && !isSet(holder.raw))
      replaceItem(holder.raw, key, node.raw);
    if (node !== undefined) (node.config.isData ? link : linkInstance)(node, holder, key);
    if (node?.config.hasMetRules === false) this.meet(node);
    return node;
  }

  private isPassedOn({ config }: Node, key: unknown): boolean {
    return config.passesOn && !config.options?.isQuiet?.(key);
  }

  /** Walks newly assigned data once: takes our proxies out of it, and links what it holds. */
  private adopt(data: object): void {
    const pending = [this.nodeFor(data)];
    const storeKey = (key: unknown): unknown => (this.find(key) ? unwrap(key) : key);
    for (const holder of pending) {
      if (!holder?.config.isData) continue;
      this.kernel.newData.push(holder);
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

function optionsBeneath(holder: Node): NodeOptions {
  const options = holder.config.options as NodeOptions;
  return options.allowsInvalid === undefined ? options : { ...options, form: refTo(holder) };
}

function passOn({ isDeep, isAtomic, isInPlace, form, keeper }: NodeOptions, node: Node): void {
  const own = node.config.options;
  const deep = isDeep && !own?.isDeep && { isDeep, isAtomic: own?.isAtomic ?? isAtomic, isInPlace };
  const hasNewForm = isDeep && form !== undefined && own?.form !== form;
  const hasNewKeeper = keeper !== undefined && own?.keeper !== keeper;
  if (!deep && !hasNewForm && !hasNewKeeper) return;
  const options = { ...own, ...deep, ...(hasNewForm && { form }), ...(keeper && { keeper }) };
  node.config = node.config.with({ options });
  node.configChanged?.();
}
