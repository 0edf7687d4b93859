import type { Observer } from 'rxjs';
import type { Computed } from '../graph/atom';
import { HIDDEN } from '../graph/atom';
import { UsageError } from '../values/errors';
import { showPath } from '../values/show';
import { WeakLinks } from '../values/weak';
import { type ChangeEvent, eventOf, pathOf } from './change-event';
import { GetterEdit } from './edits/getter-edits';
import { placesOf, refTo } from './links';
import {
  type Deriver,
  type Edit,
  type Node,
  NodeConfig,
  type NodeHost,
  type NodeOptions,
  type WriteSink,
} from './node';
import { NodeStore } from './node-store';
import { PathTracker } from './paths/path-tracker';
import type { PathTrie } from './paths/path-trie';
import { type Route, routesTo, soleRouteTo } from './routes';

const NOTHING: readonly never[] = [];

/** Turns the edits of its nodes into events, and tells all that depends on them. */
export class Watcher extends NodeStore implements NodeHost {
  readonly isTemporary: boolean = false;
  isMuted = false;
  deriver: Deriver | undefined = undefined;
  isClosed = false;
  readonly tracker: PathTracker;
  private readonly withAccessors = new WeakLinks<Node, true>();

  constructor(
    kernel: WriteSink,
    paths: PathTrie,
    readonly events$: Pick<Observer<ChangeEvent>, 'next'>,
  ) {
    super(kernel, paths);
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

  catchUpFor(node: Node, key: unknown): void {
    const isPlainRead = this.kernel.graph.running === undefined;
    // A constructor may still be running, and a draft must not change by being looked at.
    if (this.isMuted || (isPlainRead && this.isTemporary)) return;
    this.kernel.conclusions.reachFor(node, key);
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
    this.kernel.graph.deferring(() => tracker.walk(renew, !meetsInstance));
    return true;
  }

  /** Every write comes through here, once it is made. The first of a cascade returns when that has ended. */
  announce(edit: Edit): void {
    const { kernel } = this;
    if (this.needsPreparing(edit.node.config)) this.prepare(edit);
    const isFirst = kernel.recordEdit(edit);
    try {
      edit.track();
      if (!edit.quiet) this.emitToOwners(edit);
      this.propagate(edit);
    } catch (error) {
      if (isFirst) kernel.abort(error);
      throw error;
    }
    if (isFirst) kernel.finish();
  }

  track(edit: Edit): void {
    edit.track();
    this.propagate(edit);
  }

  invalidatePrivate(start: Node): void {
    const reached = new Set([start]);
    for (const node of reached) {
      this.tellPlugins(node);
      node.atoms?.touch(HIDDEN, { quiet: this.isMuted });
      const keeper = node.config.options?.keeper?.deref();
      if (keeper !== undefined) reached.add(keeper);
    }
  }

  /** Runs `fn` with its writes recorded, so that they can be undone, but not announced. New rules still reach `changed`. */
  quietly<R>(fn: () => R, changed?: Node): R {
    return this.kernel.transaction(() => {
      if (changed !== undefined) this.kernel.conclusions.reach(changed, true);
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
      return this.kernel.graph.untracked(fn);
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
    const hasSteps = this.paths.version > 0 && this.tracker.hasStepsFrom(node);
    if (hasSteps || !node.config.hasMetRules) this.introduceToRules(node, hasSteps);
  }

  protected meet(node: Node): void {
    this.kernel.conclusions.reach(node, false);
  }

  protected isBehind(config: NodeConfig): boolean {
    return config.version !== this.paths.version || this.tracker.hasPostponed;
  }

  private introduceToRules(node: Node, hasSteps: boolean): void {
    this.kernel.graph.deferring(() => {
      this.meet(node);
      if (hasSteps) this.tracker.walk(() => this.tracker.start(node));
    });
  }

  private needsPreparing(config: NodeConfig): boolean {
    const { graph, unfinished } = this.kernel;
    return (
      this.isMuted ||
      this.deriver !== undefined ||
      graph.running !== undefined ||
      unfinished !== undefined ||
      this.isBehind(config)
    );
  }

  /** What has to be done before an edit is recorded, which is seldom anything. */
  private prepare(edit: Edit): void {
    const { graph, unfinished } = this.kernel;
    unfinished?.();
    if (this.isBehind(edit.node.config)) this.catchUpBefore(edit);
    edit.derivedBy ??= this.deriver;
    edit.quiet ||= this.isMuted && this.deriver === undefined;
    if (graph.running !== undefined) noteWriteByComputed(graph.running, edit);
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
  private propagate(edit: Edit): void {
    const { node } = edit;
    if (this.kernel.plugins.length > 0) this.tellPlugins(node, edit);
    if (node.atoms !== undefined) edit.touch(node.atoms);
    if (node.config.options?.keeper !== undefined && !(edit instanceof GetterEdit))
      this.invalidatePrivate(node);
    if (mayLead(edit) && this.tracker.concerns(edit)) this.follow(edit);
  }

  private tellPlugins({ raw }: Node, edit?: Edit): void {
    for (const plugin of this.kernel.plugins) plugin.edited?.(raw, edit);
  }

  private follow(edit: Edit): void {
    this.kernel.graph.deferring(() => this.tracker.walk(() => this.tracker.followEdit(edit)));
  }

  private emitToOwners(edit: Edit): void {
    const { node } = edit;
    if (node.config.isRoot && (node.places === undefined || !node.places.isHeld)) {
      this.emit(edit, node, undefined);
      return;
    }
    const route = soleRouteTo(node, edit.key);
    if (route === undefined) this.emitToEach(edit);
    else this.emit(edit, route.node, route);
  }

  private emitToEach(edit: Edit): void {
    for (const route of this.routesOf(edit)) this.emit(edit, route.node, route);
  }

  private routesAbove(route: Route, edit: Edit): readonly Route[] {
    if (route.node.config.isData || !route.node.places?.isHeld) return NOTHING;
    return this.tracker.routesAbove(route, edit).filter(isHeard);
  }

  private emit(edit: Edit, owner: Node, route: Route | undefined): void {
    const { options } = owner.config;
    if (options === undefined || !options.isQuiet?.((route ?? edit).key))
      this.events$.next(eventOf(edit, owner, route));
  }
}

/** Whether a path could go on from what an edit has put in place. Most often it is plain that none can. */
function mayLead({ value }: Edit): boolean {
  return typeof value === 'object' || value === undefined;
}

function isHeard({ node, key }: Route): boolean {
  return !node.config.options?.isQuiet?.(key);
}

/** What a getter caches is not announced. A refused write is noted too, as the function may catch the error. */
function noteWriteByComputed(computed: Computed, edit: Edit): void {
  edit.quiet = true;
  if (computed.mode !== 'refuses writes') return;
  const [route] = routesTo(edit.node, edit.key);
  computed.refusedWrite ??= showPath(route === undefined ? [edit.key ?? 'a collection'] : pathOf(route));
  edit.inverse().applyTo(edit.node.raw);
  throw new UsageError(`A conclusion or a requirement cannot write to ${computed.refusedWrite}.`);
}
