import type { Action, Cascade, Plugin, PluginHost } from '../../plugin';
import { type Requirement, refuseIfBroken } from '../../plugin';

/**
 * Keeps finished cascades from committing, for work that outlasts a synchronous call. Their writes are in
 * effect, but streams and `afterCommit` wait, and they can still be undone.
 */
export class Hold implements Plugin {
  private readonly cascades: Cascade[] = [];
  private readonly broken = new Set<Requirement>();
  private isCapturing = false;
  private stop: (() => void) | undefined = undefined;

  /** Given a watched object, it also takes every cascade that changes that object. */
  constructor(
    private readonly host: PluginHost,
    private readonly object?: object,
  ) {
    if (object !== undefined) this.stop = host.use(this);
  }

  get size(): number {
    return this.cascades.length;
  }

  get actions(): Action[] {
    return this.cascades.flatMap(({ actions }) => actions);
  }

  /** Runs `fn` as a cascade, and holds that. */
  during<R>(fn: () => R): R {
    const stop = this.object === undefined ? this.host.use(this) : undefined;
    this.isCapturing = true;
    try {
      return this.host.transaction(fn);
    } finally {
      this.isCapturing = false;
      stop?.();
    }
  }

  /** Undoes all but the first `count` cascades. A value that others have written over since is theirs, and stays. */
  undoFrom(count: number): void {
    for (const cascade of this.cascades.splice(count).reverse()) {
      cascade.fate = 'undone';
      this.host.graph.paused(() => cascade.revertStanding());
    }
    if (this.host.cascade === undefined) this.host.repair();
  }

  /** Requirements wait for the end of the work, so that they never see half of it. Throws if one is broken still. */
  check(): void {
    refuseIfBroken(this.broken);
  }

  /** Stops holding, and commits what has not been undone. `report` takes the failures that nobody subscribes to. */
  release(report?: (error: unknown) => void): void {
    this.stop?.();
    this.host.failures.orElse(report, () => {
      for (const cascade of this.cascades.splice(0)) this.host.commit(cascade);
    });
  }

  hold(cascade: Cascade, broken: readonly Requirement[]): boolean {
    if (!this.isCapturing && !cascade.concerns(this.object)) return false;
    this.cascades.push(cascade);
    for (const requirement of broken) this.broken.add(requirement);
    return true;
  }
}
