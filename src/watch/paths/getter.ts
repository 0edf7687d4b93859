import { type Cause, Reader } from '../../reads/source';
import type { Fields } from '../../values/kinds';
import { showKey } from '../../values/show';
import { type Difference, Observation, type Observer, type Sighting } from '../edits/getter-edits';
import type { Node } from '../node';
import { differencesOf, pictureOf } from './pictures';
import type { Trail } from './trails';

const UNSEEN: Sighting = { value: undefined, picture: undefined };

const getters = new WeakMap<Node, Map<PropertyKey, NamedGetter>>();

export function namedGetterOf(node: Node | undefined, key: PropertyKey): NamedGetter | undefined {
  return node && getters.get(node)?.get(key);
}

/** A getter that some rule names, on one object. It is read again when something that it read has changed. */
export class NamedGetter extends Reader implements Observer {
  sighting = UNSEEN;
  /** The paths along which the sighting was taken. */
  private trails: readonly Trail[] = [];
  private isStale = true;
  private isRunning = false;
  /** Whether any of the writes that it has yet to look at was announced. */
  private isLoud = false;

  /** `named` gives the paths that lead to it now, and none once it is no longer needed. */
  constructor(
    readonly node: Node,
    readonly key: PropertyKey,
    private readonly named: () => readonly Trail[],
  ) {
    super(node);
    getters.set(node, (getters.get(node) ?? new Map()).set(key, this));
    node.role.reads.schedule(this, 'fresh');
  }

  get name(): string {
    return `the getter ${showKey(this.key)}`;
  }

  get hasLooked(): boolean {
    return this.sighting !== UNSEEN;
  }

  invalidate({ quiet }: Cause): void {
    // What it writes itself, such as a cache, is no reason to run again.
    if (this.isRunning || this.node.role.watcher.isClosed) return;
    this.isLoud ||= !quiet;
    if (!this.isStale) this.node.role.reads.schedule(this, 'observers');
    this.isStale = true;
  }

  /** Takes in what the getter gives now, as something that has been announced already, or need not be. */
  catchUp(): void {
    if (this.isLoud) return;
    this.isStale = true;
    this.node.role.reads.schedule(this, 'fresh');
  }

  /** Its change has been announced by other means. */
  acknowledge(): void {
    this.isLoud = false;
    this.catchUp();
  }

  refresh(): void {
    if (!this.isStale) return;
    const { node, key, sighting: before } = this;
    const { reads, watcher } = node.role;
    const { values } = watcher.sink;
    const trails = this.named();
    if (trails.length === 0) {
      getters.get(node)?.delete(key);
      this.isStale = false;
      this.release();
      return;
    }
    const isQuiet = !this.isLoud;
    this.isStale = this.isLoud = false;
    this.isRunning = true;
    const run = reads.record((): Sighting => {
      const value = (node.proxy as Fields)[key];
      return { value, picture: pictureOf(value, trails, values) };
    });
    this.isRunning = false;
    this.dependOn(run.sources);
    // A getter that has no answer yet is no reason for a write to fail.
    const after = run.thrown ? { ...UNSEEN } : (run.value as Sighting);
    const differences = this.hasLooked ? this.compare(before, after, trails) : [];
    this.trails = trails;
    if (differences.length === 0) this.sighting = after;
    for (const difference of differences) {
      const edit = new Observation(this, before, after, difference);
      edit.quiet = isQuiet;
      watcher.announce(edit);
    }
  }

  /** What a path shows when it first leads here is no change, as the earlier sighting did not look there. */
  private compare(before: Sighting, after: Sighting, trails: readonly Trail[]): Difference[] {
    const { values } = this.node.role;
    const shared = trails.filter((trail) => this.trails.includes(trail));
    if (shared.length === trails.length) return differencesOf(before.picture, after.picture, trails, values);
    if (shared.length === 0) return [];
    return differencesOf(before.picture, pictureOf(after.value, shared, values), shared, values);
  }
}
