import type { Observer } from 'rxjs';
import type { Run } from '../reads/reads';
import { HIDDEN } from '../reads/source';
import { UsageError } from '../values/errors';
import { showPath } from '../values/show';
import { WeakLinks } from '../values/weak-links';
import { ChangeEvent, eventOf, pathOf } from './change-event';
import { GetterEdit } from './edits/getter-edits';
import { PropertyEdit } from './edits/property-edit';
import { placesOf, refTo } from './links';
import {
  type Deriver,
  type Edit,
  type Node,
  NodeConfig,
  type NodeHost,
  type NodeOptions,
  type Sink,
} from './node';
import { NodeStore } from './node-store';
import { PathTracker } from './paths/path-tracker';
import type { PathTrie } from './paths/path-trie';
import { type Route, routesTo, soleRouteTo } from './routes';

/** Wants to hear of each object that becomes watched. */
export interface Welcomer {
  reach(node: Node, isLate: boolean): void;
  /** Hears of a read from an object that was watched before it was complete. */
  expect(node: Node, key: PropertyKey): void;
}

/** What a watcher needs of the sink, beside what its nodes do. */
export interface Outlet extends Sink {
  readonly events$: Pick<Observer<ChangeEvent>, 'next'>;
  /** Takes an edit, and answers whether that began a cascade. If so, `settle` or `abort` has to end it. */
  record(edit: Edit): boolean;
  settle(): void;
  abort(error: unknown): void;
  readonly host: Welcomer | undefined;
  /** Whether no cascade is running, and nothing listens to all of them. */
  readonly isIdle: boolean;
  /** Whether a cascade for a change at or beneath an attribute would do nothing at all. */
  ignores(owner: Node, attribute: unknown): boolean;
}

const NOTHING: readonly never[] = [];

/** Turns the edits of its nodes into events, and tells all that depends on them. */
export class Watcher extends NodeStore implements NodeHost {
  /** Hears of each original that changes, quiet writes and rollbacks included. */
  onEdit: ((raw: object) => void) | undefined = undefined;
  readonly isTemporary: boolean = false;
  isMuted = false;
  deriver: Deriver | undefined = undefined;
  isClosed = false;
  private readonly tracker: PathTracker;
  private readonly withAccessors = new WeakLinks<Node, true>();

  constructor(
    override readonly sink: Outlet,
    paths: PathTrie,
  ) {
    super(sink, paths);
    this.tracker = new PathTracker(paths, (holder, key, value) => this.reach(holder, key, value));
  }

  noteAccessors(node: Node): void {
    if (node.config.isRoot && !this.isTemporary) this.withAccessors.set(refTo(node), true);
  }

  /** The watched objects whose originals have accessors. */
  nodesWithAccessors(): Node[] {
    return [...this.withAccessors.keys()]
      .flatMap((ref) => ref.deref() ?? [])
      .filter(({ config }) => config.isRoot);
  }

  override unwatch(node: Node): void {
    super.unwatch(node);
    this.tracker.forget(node);
  }

  expect(node: Node, key: PropertyKey): void {
    this.sink.host?.expect(node, key);
  }

  catchUp(start: Node, meetsInstance = !start.config.isData): boolean {
    const { tracker, paths } = this;
    if (start.config.version === paths.version && !(meetsInstance && tracker.hasPostponed)) return false;
    const behind = new Set([start]);
    for (const node of behind) {
      for (const [holder] of placesOf(node)) if (holder.config.version !== paths.version) behind.add(holder);
    }
    const renew = (): void => {
      if (meetsInstance) tracker.resume();
      for (const node of behind) {
        if (node.config.isRoot) tracker.start(node, node.config.version);
        node.config = node.config.at(paths.version);
      }
    };
    this.sink.reads.uninterrupted(() => tracker.walk(renew, !meetsInstance));
    return true;
  }

  announce(edit: Edit): void {
    const { sink } = this;
    const { node } = edit;
    if (this.isWary(node.config)) this.lookAhead(edit);
    const isFirst = sink.record(edit);
    try {
      edit.track();
      if (!edit.quiet) this.emitToOwners(edit);
      if (node.sources !== undefined || node.config.passesOn || this.onEdit !== undefined || mayLead(edit))
        this.spread(edit);
    } catch (error) {
      if (isFirst) sink.abort(error);
      throw error;
    }
    if (isFirst) sink.settle();
  }

  /** Most writes are of this kind, with one owner and no reader. Their code sees one class of edit. */
  announcePlain(node: Node, key: PropertyKey, previous: unknown, value: unknown): void {
    const { sink } = this;
    const route = node.config.isRoot ? undefined : soleRouteTo(node, key);
    const owner = route?.node ?? node;
    if (!this.isOnlyFor(owner, node)) {
      this.announce(new PropertyEdit(node, key, previous, value));
      return;
    }
    node.noteWrite?.(key, value, false);
    if (sink.ignores(owner, route === undefined ? key : route.key)) return;
    const { proxy, state, config } = owner;
    const path = route === undefined ? [key] : pathOf(route);
    const event = new ChangeEvent(proxy, state, config.prototype, path, previous, value, config.values);
    event.edit = new PropertyEdit(node, key, previous, value);
    event.route = route;
    const isFirst = sink.record(event.edit);
    sink.events$.next(event);
    if (isFirst) sink.settle();
  }

  isUnheard(node: Node): boolean {
    const route = this.sink.isIdle ? soleRouteTo(node, undefined) : undefined;
    return (
      route !== undefined && this.isOnlyFor(route.node, node) && this.sink.ignores(route.node, route.key)
    );
  }

  track(edit: Edit): void {
    edit.track();
    this.spread(edit);
  }

  invalidatePrivate(start: Node): void {
    const reached = new Set([start]);
    for (const node of reached) {
      this.onEdit?.(node.raw);
      node.sources?.touch(HIDDEN, { quiet: this.isMuted });
      const keeper = node.config.options?.keeper?.deref();
      if (keeper !== undefined) reached.add(keeper);
    }
  }

  /** Runs `fn` with its writes recorded, so that they can be undone, but not announced. New rules still reach `changed`. */
  quietly<R>(fn: () => R, changed?: Node): R {
    return this.sink.transaction(() => {
      if (changed?.config.isRoot) this.sink.host?.reach(changed, true);
      const wasMuted = this.isMuted;
      this.isMuted = true;
      try {
        return fn();
      } finally {
        this.isMuted = wasMuted;
      }
    });
  }

  derive<R>(deriver: Deriver, fn: () => R): R {
    const outer = this.deriver;
    this.deriver = deriver;
    try {
      return this.sink.reads.unrecorded(fn);
    } finally {
      this.deriver = outer;
    }
  }

  /** Each way from a watched object to an edit, as things stand now. */
  routesOf(edit: Edit): Route[] {
    const sole = soleRouteTo(edit.node, edit.key);
    const routes = sole === undefined ? routesTo(edit.node, edit.key) : [sole];
    return routes.filter(isHeard).flatMap((route) => [route, ...this.routesAbove(route, edit)]);
  }

  protected configOf(
    isRoot: boolean,
    isData: boolean,
    prototype: object | null,
    options?: NodeOptions,
  ): NodeConfig {
    return new NodeConfig(this, isRoot, isData, prototype, this.paths.version, options);
  }

  protected welcome(node: Node): void {
    const { sink, tracker } = this;
    const hasSteps = this.paths.version > 0 && tracker.hasStepsFrom(node);
    if (!hasSteps && sink.host === undefined) return;
    sink.reads.uninterrupted(() => {
      this.meet(node);
      if (hasSteps) tracker.walk(() => tracker.start(node));
    });
  }

  protected meet(node: Node): void {
    this.sink.host?.reach(node, false);
  }

  protected isBehind(config: NodeConfig): boolean {
    return config.version !== this.paths.version || this.tracker.hasPostponed;
  }

  /** Whether a change of a node's primitives concerns one watched object, and nothing else. */
  protected isOnlyFor(owner: Node, { config, sources }: Node): boolean {
    return (
      owner.config.isRoot &&
      owner.config.options === undefined &&
      !owner.places?.isHeld &&
      config.options === undefined &&
      sources === undefined &&
      this.onEdit === undefined &&
      !this.isWary(config)
    );
  }

  private isWary(config: NodeConfig): boolean {
    const { reads, unfinished } = this.sink;
    return (
      this.isMuted ||
      this.deriver !== undefined ||
      reads.isAlert ||
      unfinished !== undefined ||
      this.isBehind(config)
    );
  }

  /** What has to be done before an edit is recorded, which is seldom anything. */
  private lookAhead(edit: Edit): void {
    const { reads, unfinished } = this.sink;
    unfinished?.();
    if (this.isBehind(edit.node.config)) this.catchUpBefore(edit);
    edit.derivedBy ??= this.deriver;
    edit.quiet ||= this.isMuted && this.deriver === undefined;
    if (reads.run !== undefined) noteWriteByReader(reads.run, edit);
  }

  /** A getter has to be read as it was before the write, for its change to be known. */
  private catchUpBefore(edit: Edit): void {
    const { config, raw } = edit.node;
    if (edit instanceof GetterEdit || (config.isData && config.version === this.paths.version)) return;
    edit.inverse().applyTo(raw);
    this.catchUp(edit.node);
    edit.applyTo(raw);
  }

  /** Tells all that depends on an original that it has changed. */
  private spread(edit: Edit): void {
    const { node } = edit;
    const { tracker } = this;
    this.onEdit?.(node.raw);
    if (node.sources !== undefined) edit.touch(node.sources);
    if (node.config.options?.keeper !== undefined && !(edit instanceof GetterEdit))
      this.invalidatePrivate(node);
    if (tracker.concerns(edit)) this.follow(edit);
  }

  private follow(edit: Edit): void {
    this.sink.reads.uninterrupted(() => this.tracker.walk(() => this.tracker.followEdit(edit)));
  }

  private emitToOwners(edit: Edit): void {
    const { node } = edit;
    if (node.config.isRoot && !node.places?.isHeld) {
      this.emit(edit, node);
      return;
    }
    const route = soleRouteTo(node, edit.key);
    if (route !== undefined && !route.node.places?.isHeld) this.emit(edit, route.node, route);
    else for (const each of this.routesOf(edit)) this.emit(edit, each.node, each);
  }

  private routesAbove(route: Route, edit: Edit): readonly Route[] {
    if (route.node.config.isData || !route.node.places?.isHeld) return NOTHING;
    return this.tracker.routesAbove(route, edit).filter(isHeard);
  }

  private emit(edit: Edit, owner: Node, route?: Route): void {
    if (!owner.config.options?.isQuiet?.((route ?? edit).key))
      this.sink.events$.next(eventOf(edit, owner, route));
  }
}

/** Whether a path could go on from what an edit has put in place. Most often it is plain that none can. */
function mayLead({ value }: Edit): boolean {
  return typeof value === 'object' || value === undefined;
}

function isHeard({ node, key }: Route): boolean {
  return !node.config.options?.isQuiet?.(key);
}

/** What a getter caches is nobody's news. A refusal is noted in the run too, as the reader may catch it. */
function noteWriteByReader(run: Run, edit: Edit): void {
  edit.quiet = true;
  if (!run.manner.isReadOnly) return;
  const [route] = routesTo(edit.node, edit.key);
  run.wrote ??= showPath(route === undefined ? [edit.key ?? 'a collection'] : pathOf(route));
  edit.inverse().applyTo(edit.node.raw);
  throw new UsageError(`A conclusion or a requirement cannot write to ${run.wrote}.`);
}
