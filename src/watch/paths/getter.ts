import type { Cause } from '../../graph/atom';
import { Computed } from '../../graph/atom';
import { Phase } from '../../graph/graph';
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

export function namedGettersOf(node: Node): Iterable<NamedGetter> {
  return getters.get(node)?.values() ?? [];
}

/** A getter that some rule names, on one object. It is read again when something that it read has changed. */
export class NamedGetter extends Computed implements Observer {
  last = UNSEEN;
  /** The paths along which the last result was taken, and those of the run under way. */
  private lastPaths: readonly PathNode[] = [];
  private paths: readonly PathNode[] = [];
  /** Whether any of the writes that it has yet to look at was announced. */
  private isLoud = false;

  /** `named` gives the paths that lead to it now, and none once it is no longer needed. */
  constructor(
    readonly node: Node,
    readonly key: PropertyKey,
    private readonly named: () => readonly PathNode[],
  ) {
    super(node.config.graph.queueOf(Phase.getters), node);
    getters.set(node, (getters.get(node) ?? new Map()).set(key, this));
    this.catchUp();
  }

  get name(): string {
    return `the getter ${showKey(this.key)}`;
  }

  override get mode(): Computed['mode'] {
    return 'mutes writes';
  }

  override invalidate(cause?: Cause): void {
    if (this.node.config.watcher.isClosed) return;
    this.isLoud ||= !cause?.quiet;
    super.invalidate();
  }

  /** Takes in what the getter gives now, as something that has been announced already, or need not be. */
  catchUp(): void {
    if (this.isLoud) return;
    this.state = 'dirty';
    this.node.config.graph.schedule(this, Phase.initial);
  }

  /** Hears that the getter's change has been announced by other means. */
  acknowledge(): void {
    this.isLoud = false;
    this.catchUp();
  }

  compute(): GetterResult | undefined {
    const { node, key, isLoud } = this;
    this.paths = this.named();
    if (this.paths.length === 0) return undefined;
    try {
      const value = (node.proxy as Fields)[key];
      return { value, snapshot: snapshotOf(value, this.paths, node.config.values) };
    } finally {
      // What the run itself has set off, such as a conclusion that it read, is no further change.
      this.isLoud = isLoud;
    }
  }

  override accept(): void {
    const { node, key, last: before, paths, isLoud } = this;
    this.isLoud = false;
    if (paths.length === 0) return void getters.get(node)?.delete(key);
    // A getter that has no answer yet is no reason for a write to fail.
    const after = this.thrown ? { ...UNSEEN } : (this.result as GetterResult);
    const differences = before === UNSEEN ? [] : this.compare(before, after, paths);
    this.lastPaths = paths;
    if (differences.length === 0) this.last = after;
    for (const difference of differences) {
      const edit = new GetterEdit(this, before, after, difference);
      edit.quiet = !isLoud;
      node.config.watcher.announce(edit);
    }
  }

  /** What a path shows when it first leads here is no change, as the earlier result did not look there. */
  private compare(before: GetterResult, after: GetterResult, pathNodes: readonly PathNode[]): Difference[] {
    const { values } = this.node.config;
    const shared = pathNodes.filter((pathNode) => this.lastPaths.includes(pathNode));
    if (shared.length === pathNodes.length)
      return differencesOf(before.snapshot, after.snapshot, pathNodes, values);
    if (shared.length === 0) return [];
    return differencesOf(before.snapshot, snapshotOf(after.value, shared, values), shared, values);
  }
}
