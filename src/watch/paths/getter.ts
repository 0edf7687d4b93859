import { type Cause, Reader } from '../../reads/source';
import type { Fields } from '../../values/kinds';
import { showKey } from '../../values/show';
import { type Difference, GetterEdit, type GetterResult, type Observer } from '../edits/getter-edits';
import type { Node } from '../node';
import { differencesOf, snapshotOf } from './getter-snapshots';
import type { PathNode } from './path-trie';

const UNSEEN: GetterResult = { value: undefined, snapshot: undefined };

const getters = new WeakMap<Node, Map<PropertyKey, NamedGetter>>();

export function namedGetterOf(node: Node | undefined, key: PropertyKey): NamedGetter | undefined {
  return node && getters.get(node)?.get(key);
}

/** A getter that some rule names, on one object. It is read again when something that it read has changed. */
export class NamedGetter extends Reader implements Observer {
  result = UNSEEN;
  /** The paths along which the result was taken. */
  private pathNodes: readonly PathNode[] = [];
  private isStale = true;
  private isRunning = false;
  /** Whether any of the writes that it has yet to look at was announced. */
  private isLoud = false;

  /** `named` gives the paths that lead to it now, and none once it is no longer needed. */
  constructor(
    readonly node: Node,
    readonly key: PropertyKey,
    private readonly named: () => readonly PathNode[],
  ) {
    super(node);
    getters.set(node, (getters.get(node) ?? new Map()).set(key, this));
    node.config.reads.schedule(this, 'fresh');
  }

  get name(): string {
    return `the getter ${showKey(this.key)}`;
  }

  get hasLooked(): boolean {
    return this.result !== UNSEEN;
  }

  invalidate({ quiet }: Cause): void {
    // What it writes itself, such as a cache, is no reason to run again.
    if (this.isRunning || this.node.config.watcher.isClosed) return;
    this.isLoud ||= !quiet;
    if (!this.isStale) this.node.config.reads.schedule(this, 'observers');
    this.isStale = true;
  }

  /** Takes in what the getter gives now, as something that has been announced already, or need not be. */
  catchUp(): void {
    if (this.isLoud) return;
    this.isStale = true;
    this.node.config.reads.schedule(this, 'fresh');
  }

  /** Its change has been announced by other means. */
  acknowledge(): void {
    this.isLoud = false;
    this.catchUp();
  }

  refresh(): void {
    if (!this.isStale) return;
    const { node, key, result: before } = this;
    const { reads, watcher } = node.config;
    const { values } = watcher.sink;
    const pathNodes = this.named();
    if (pathNodes.length === 0) {
      getters.get(node)?.delete(key);
      this.isStale = false;
      this.release();
      return;
    }
    const isQuiet = !this.isLoud;
    this.isStale = this.isLoud = false;
    this.isRunning = true;
    const run = reads.record((): GetterResult => {
      const value = (node.proxy as Fields)[key];
      return { value, snapshot: snapshotOf(value, pathNodes, values) };
    });
    this.isRunning = false;
    this.dependOn(run.sources);
    // A getter that has no answer yet is no reason for a write to fail.
    const after = run.thrown ? { ...UNSEEN } : (run.value as GetterResult);
    const differences = this.hasLooked ? this.compare(before, after, pathNodes) : [];
    this.pathNodes = pathNodes;
    if (differences.length === 0) this.result = after;
    for (const difference of differences) {
      const edit = new GetterEdit(this, before, after, difference);
      edit.quiet = isQuiet;
      watcher.announce(edit);
    }
  }

  /** What a path shows when it first leads here is no change, as the earlier result did not look there. */
  private compare(before: GetterResult, after: GetterResult, pathNodes: readonly PathNode[]): Difference[] {
    const { values } = this.node.config;
    const shared = pathNodes.filter((pathNode) => this.pathNodes.includes(pathNode));
    if (shared.length === pathNodes.length)
      return differencesOf(before.snapshot, after.snapshot, pathNodes, values);
    if (shared.length === 0) return [];
    return differencesOf(before.snapshot, snapshotOf(after.value, shared, values), shared, values);
  }
}
