import type { Observer } from 'rxjs';
import { HIDDEN } from '../reads/source';
import { mapItems, mayHoldObjects, replaceItem } from '../values/contents';
import { isWatched, unwrap } from '../values/identity';
import {
  type AnyFunction,
  isConstant,
  isInstance,
  isObject,
  isSet,
  type Keyed,
  kindOf,
} from '../values/kinds';
import { showPath } from '../values/show';
import { comparesByValue } from '../values/value-classes';
import { Observation } from './edits/getter-edits';
import { link, linkInstance, placesOf, refTo, reviveDeadEnds } from './links';
import { type Edit, type Node, nodeOf, type Registry, Role, type Sink, type Traits } from './node';
import { ArrayNode } from './nodes/array-node';
import { DateNode } from './nodes/date-node';
import { HeirNode } from './nodes/heir-node';
import { InstanceNode } from './nodes/instance-node';
import { KeyedNode } from './nodes/keyed-node';
import { ObjectNode } from './nodes/object-node';
import { Follower } from './paths/follower';
import type { Trails } from './paths/trails';
import { type Route, routesTo, soleRouteTo } from './routes';
import { pathOf, type Signal, signalOf } from './signal';

/** What a watcher needs of the sink, beside what its nodes do. */
export interface Outlet extends Sink {
  readonly signals$: Pick<Observer<Signal>, 'next'>;
  /** Takes an edit, and answers whether that began a cascade. If so, `settle` or `abort` has to end it. */
  record(edit: Edit): boolean;
  settle(): void;
  abort(error: unknown): void;
  /** Hears of data that came with an assignment, and that nothing held before. */
  noteNew(node: Node): void;
  /** Hears of each object that becomes watched. */
  welcome(node: Node): void;
  expect(node: Node, key: PropertyKey): void;
}

const NOTHING: readonly never[] = [];

/** Keeps one node for each original, and turns their edits into signals. */
export class Watcher implements Registry {
  /** Hears of each original that changes, quiet writes and rollbacks included. */
  onEdit: ((raw: object) => void) | undefined = undefined;
  attempt: Registry['attempt'] = undefined;
  admit: Registry['admit'] = undefined;
  isMuted = false;
  isClosed = false;
  private readonly nodes = new WeakMap<object, Node>();
  /** Instances that a reader has been handed, and that none has read through. */
  private readonly dormant = new WeakMap<object, Node>();
  private readonly rootRoles = new WeakMap<object, Role>();
  private dataRole: Role;
  private readonly follower: Follower;

  constructor(
    readonly sink: Outlet,
    private readonly trails: Trails,
  ) {
    this.dataRole = new Role(this, false, true, null, 0);
    this.follower = new Follower(trails, (holder, key, value) => this.reach(holder, key, value));
  }

  find(value: unknown): Node | undefined {
    if (!isObject(value)) return undefined;
    const node = this.nodes.get(value) ?? nodeOf(value);
    return node?.role.watcher === this ? node : undefined;
  }

  watch(raw: object, traits?: Traits): Node {
    let node = this.nodes.get(raw);
    if (node?.role.isRoot) {
      if (traits !== undefined) node.role = node.role.with({ traits: { ...node.role.traits, ...traits } });
      return node;
    }
    const role = this.roleForRoot(raw, traits && { ...node?.role.traits, ...traits });
    // A subclass of Array or Map can be watched as an instance, which its node as data cannot be.
    if (!role.isData) node = this.dormant.get(raw);
    if (node === undefined) node = role.isData ? new ObjectNode(raw, role) : new InstanceNode(raw, role);
    else {
      node.role = node.role.traits && !traits ? role.with({ traits: node.role.traits }) : role;
      reviveDeadEnds(node);
    }
    this.nodes.set(raw, node);
    this.welcome(node);
    return node;
  }

  /** Watches an instance that the constructors of subclasses have yet to complete. */
  watchUnfinished(raw: object, base: object, traits?: Traits): Node {
    const node = new HeirNode(raw, this.roleForRoot(raw, traits).with({ version: -1 }), base);
    this.nodes.set(raw, node);
    return node;
  }

  read(holder: Node, key: unknown, value: unknown): unknown {
    if (!isObject(value)) return value;
    let node = this.nodes.get(value);
    if (this.isBehind(holder) && this.catchUp(holder, !holder.role.isData || kindOf(value) === undefined))
      node = this.nodes.get(value);
    node ??= this.nodeFor(this.toStored(value)) ?? this.instanceFor(value, this.isPassedOn(holder, key));
    if (node === undefined) return value;
    if (node.raw !== value && !isSet(holder.raw)) replaceItem(holder.raw, key, node.raw);
    link(node, holder, key);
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

  call(
    _node: Node,
    _fn: AnyFunction,
    _owner: object | undefined,
    _args: unknown[],
    usual: () => unknown,
  ): unknown {
    return usual();
  }

  expect(node: Node, key: PropertyKey): void {
    this.sink.expect(node, key);
  }

  catchUp(start: Node, meetsInstance = !start.role.isData): boolean {
    const { follower, trails } = this;
    if (start.role.version === trails.version && !(meetsInstance && follower.postponed.size > 0))
      return false;
    const behind = new Set([start]);
    for (const node of behind) {
      for (const [holder] of placesOf(node)) if (holder.role.version !== trails.version) behind.add(holder);
    }
    const renew = (): void => {
      if (meetsInstance) follower.resume();
      for (const node of behind) {
        if (node.role.isRoot) follower.start(node, node.role.version);
        node.role = node.role.at(trails.version);
      }
    };
    this.sink.reads.uninterrupted(() => follower.walk(renew, !meetsInstance));
    return true;
  }

  announce(edit: Edit): void {
    const { sink, attempt } = this;
    const { node } = edit;
    sink.unfinished?.();
    if (this.isBehind(node)) this.catchUpBefore(edit);
    edit.quiet ||= this.isMuted;
    if (sink.reads.run !== undefined) noteWriteByReader(sink.reads.run, edit);
    const isFirst = sink.record(edit);
    if (attempt?.reactions === sink.reactions && edit.derivedBy === undefined) attempt.note(edit);
    try {
      edit.track();
      if (!edit.quiet) {
        if (node.role.isRoot && !node.places?.isHeld) this.emit(edit, node);
        else this.emitToOwners(edit);
      }
      this.spread(edit);
    } catch (error) {
      if (isFirst) sink.abort(error);
      throw error;
    }
    if (isFirst) sink.settle();
  }

  track(edit: Edit): void {
    edit.track();
    this.spread(edit);
  }

  stir(start: Node): void {
    const stirred = new Set([start]);
    for (const node of stirred) {
      this.onEdit?.(node.raw);
      node.sources?.touch(HIDDEN, { quiet: this.isMuted });
      const keeper = node.role.traits?.keeper?.deref();
      if (keeper !== undefined) stirred.add(keeper);
    }
  }

  /** Runs `fn` with its writes recorded, so that they can be undone, but not announced. */
  quietly<R>(fn: () => R): R {
    return this.sink.transaction(() => {
      const wasMuted = this.isMuted;
      this.isMuted = true;
      try {
        return fn();
      } finally {
        this.isMuted = wasMuted;
      }
    });
  }

  /** Each way from a watched object to an edit, as things stand now. */
  routesOf(edit: Edit): Route[] {
    const sole = soleRouteTo(edit.node, edit.key);
    const routes = sole === undefined ? routesTo(edit.node, edit.key) : [sole];
    return routes.filter(isHeard).flatMap((route) => [route, ...this.routesAbove(route, edit)]);
  }

  /** An object that another engine watches is stored as its proxy, and so stays watched there. */
  protected toStored(value: object, _isAssigned = false): object {
    const node = nodeOf(value);
    if (node === undefined) return value;
    return node.role.watcher !== this && node.role.isRoot ? value : node.raw;
  }

  protected nodeFor(stored: object): Node | undefined {
    const known = this.nodes.get(stored);
    if (known !== undefined) return known;
    const kind = kindOf(stored);
    if (kind === undefined || isWatched(stored) || this.sink.values.has(stored)) return undefined;
    const role = this.dataRole.at(this.trails.version);
    let node: Node;
    if (kind === 'object') node = new ObjectNode(stored, role);
    else if (kind === 'array') node = new ArrayNode(stored as unknown[], role);
    else node = kind === 'date' ? new DateNode(stored as Date, role) : new KeyedNode(stored as Keyed, role);
    this.dataRole = role;
    this.nodes.set(stored, node);
    return node;
  }

  protected welcome(node: Node): void {
    const { sink, follower } = this;
    sink.reads.uninterrupted(() => {
      sink.welcome(node);
      if (this.trails.version > 0) follower.walk(() => follower.start(node));
    });
  }

  private roleForRoot(raw: object, traits: Traits | undefined): Role {
    const prototype: object | null = Object.getPrototypeOf(raw);
    const { version } = this.trails;
    const shared = traits === undefined && prototype !== null ? this.rootRoles.get(prototype) : undefined;
    if (shared?.version === version) return shared;
    const role =
      shared?.at(version) ?? new Role(this, true, kindOf(raw) === 'object', prototype, version, traits);
    if (traits === undefined && prototype !== null) this.rootRoles.set(prototype, role);
    return role;
  }

  private mayWatch(value: object): boolean {
    return isInstance(value) && !isWatched(value) && !this.sink.values.has(value);
  }

  /**
   * The node for an instance that nobody watches, if it `isWanted` or a reader is running. One that cannot change,
   * or that its class offers as a constant, is left to be compared with `===`.
   */
  private instanceFor(value: object, isWanted: boolean): Node | undefined {
    const { run } = this.sink.reads;
    if (!isWanted && (run === undefined || run.bare?.has(value))) return undefined;
    if (!this.mayWatch(value) || Object.isFrozen(value) || isConstant(value)) return undefined;
    if (isWanted || run === undefined) return this.watch(value);
    const node =
      this.dormant.get(value) ??
      new InstanceNode(value, this.roleForRoot(value, undefined).with({ isRoot: false }));
    this.dormant.set(value, node);
    run.unused = (run.unused ?? new Set()).add(value);
    return node;
  }

  /** What a named path finds at a key. */
  private reach(holder: Node, key: unknown, value: object): Node | undefined {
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

  private isBehind({ role }: Node): boolean {
    return role.version !== this.trails.version || this.follower.postponed.size > 0;
  }

  /** A getter has to be read as it was before the write, for its change to be known. */
  private catchUpBefore(edit: Edit): void {
    const { role, raw } = edit.node;
    if (role.isData && role.version === this.trails.version) return;
    edit.inverse().applyTo(raw);
    this.catchUp(edit.node);
    edit.applyTo(raw);
  }

  /** Tells all that depends on an original that it has changed. */
  private spread(edit: Edit): void {
    const { node } = edit;
    const { follower } = this;
    this.onEdit?.(node.raw);
    if (node.sources !== undefined) edit.touch(node.sources);
    if (node.role.traits?.keeper !== undefined && !(edit instanceof Observation)) this.stir(node);
    if (follower.concerns(edit)) this.follow(edit);
  }

  private follow(edit: Edit): void {
    this.sink.reads.uninterrupted(() => this.follower.walk(() => this.follower.followEdit(edit)));
  }

  private emitToOwners(edit: Edit): void {
    const route = soleRouteTo(edit.node, edit.key);
    if (route !== undefined && !route.node.places?.isHeld) this.emit(edit, route.node, route);
    else for (const each of this.routesOf(edit)) this.emit(edit, each.node, each);
  }

  private routesAbove(route: Route, edit: Edit): readonly Route[] {
    if (route.node.role.isData || !route.node.places?.isHeld) return NOTHING;
    return this.follower
      .routesAbove(route, edit instanceof Observation ? edit.beyond : NOTHING)
      .filter(isHeard);
  }

  private emit(edit: Edit, owner: Node, route?: Route): void {
    if (!owner.role.traits?.isQuiet?.((route ?? edit).key))
      this.sink.signals$.next(signalOf(edit, owner, route));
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

function isHeard({ node, key }: Route): boolean {
  return !node.role.traits?.isQuiet?.(key);
}

function passOn({ isDeep, isAtomic, keeper }: Traits, node: Node): void {
  const own = node.role.traits;
  if ((!isDeep || own?.isDeep) && (keeper === undefined || own?.keeper === keeper)) return;
  const traits = {
    ...own,
    ...(isDeep && { isDeep, isAtomic: own?.isAtomic ?? isAtomic }),
    ...(keeper && { keeper }),
  };
  node.role = node.role.with({ traits });
}

/** What a getter caches is nobody's news. Whoever forbids writes finds it in the run. */
function noteWriteByReader(run: { wrote: string | undefined }, edit: Edit): void {
  edit.quiet = true;
  const [route] = routesTo(edit.node, edit.key);
  run.wrote ??= showPath(route === undefined ? [edit.key ?? 'a collection'] : pathOf(route));
}
