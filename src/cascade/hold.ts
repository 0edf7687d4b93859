import { same } from '../values/equal';
import type { Fields } from '../values/kinds';
import { GetterEdit } from '../watch/edits/getter-edits';
import type { Edit } from '../watch/node';
import type { Cascade } from './cascade';
import { type Effect, revertSilently, undoEffects } from './journal';
import type { Kernel, Taker } from './kernel';
import { editsAfter } from './past';
import { type Requirement, refuseIfBroken } from './requirement';

/**
 * Keeps finished cascades from committing, for work that outlasts a synchronous call. Their writes are in
 * effect, but streams and `afterCommit` wait, and they can still be undone.
 */
export class Hold implements Taker {
  private readonly cascades: Cascade[] = [];
  private readonly broken = new Set<Requirement>();
  private isCapturing = false;

  /** Given a watched object, it also takes every cascade that changes that object. */
  constructor(
    private readonly kernel: Kernel,
    private readonly object?: object,
  ) {
    if (object !== undefined) kernel.holds.add(this);
  }

  get size(): number {
    return this.cascades.length;
  }

  get effects(): Effect[] {
    return this.cascades.flatMap(({ effects }) => effects ?? []);
  }

  /** Runs `fn` as a cascade, and holds that. */
  during<R>(fn: () => R): R {
    this.kernel.holds.add(this);
    this.isCapturing = true;
    try {
      return this.kernel.transaction(fn);
    } finally {
      this.isCapturing = false;
      if (this.object === undefined) this.kernel.holds.delete(this);
    }
  }

  /** Undoes all but the first `count` cascades. A value that others have written over since is theirs, and stays. */
  undoFrom(count: number): void {
    for (const cascade of this.cascades.splice(count).reverse()) {
      cascade.fate = 'undone';
      revertSilently(stillStanding(editsAfter(cascade.latest, 0)));
      undoEffects(cascade.effects, 0);
    }
    if (this.kernel.cascade === undefined) this.kernel.repair();
  }

  /** Requirements wait for the end of the work, so that they never see half of it. Throws if one is broken still. */
  check(): void {
    refuseIfBroken(this.broken);
  }

  /** Stops holding, and commits what has not been undone. `report` takes the failures that nobody subscribes to. */
  release(report?: (error: unknown) => void): void {
    const { holds, publisher } = this.kernel;
    holds.delete(this);
    publisher.failures.orElse(report, () => {
      for (const cascade of this.cascades.splice(0)) publisher.publish(cascade);
    });
  }

  wants(cascade: Cascade): boolean {
    let isOurs = this.isCapturing;
    for (let event = cascade.first; event !== undefined; event = event.next)
      isOurs ||= event.object === this.object;
    for (let edit = cascade.latest; edit !== undefined && !isOurs; edit = edit.earlier)
      isOurs = edit.node.proxy === this.object;
    return isOurs;
  }

  take(cascade: Cascade, broken: readonly Requirement[]): void {
    this.cascades.push(cascade);
    for (const requirement of broken) this.broken.add(requirement);
  }
}

/** Lazy, so that each edit is judged after the later ones have been taken back. */
function* stillStanding(edits: readonly Edit[]): Iterable<Edit> {
  for (const edit of edits) {
    // What follows from other writes is worked out again once those are taken back.
    if (edit instanceof GetterEdit) continue;
    if (edit.key === undefined || same((edit.node.state as Fields)[edit.key], edit.value)) yield edit;
  }
}
