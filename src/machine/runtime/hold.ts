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
  /** The cascades of other code that have written over ours. They wait so that streams keep the order of the writes. */
  private readonly waiting = new Set<Cascade>();
  /** Whether other code has seen our writes in a cascade of its own. */
  private hasBeenSeen = false;
  private stop: (() => void) | undefined = undefined;

  /** Given a watched object, it also takes every cascade that changes that object. */
  constructor(
    private readonly host: PluginHost,
    private readonly object?: object,
  ) {
    if (object !== undefined) this.join();
  }

  get size(): number {
    return this.cascades.length;
  }

  get actions(): Action[] {
    return this.cascades.flatMap((cascade) => (this.waiting.has(cascade) ? [] : cascade.actions));
  }

  /** Runs `fn` as a cascade, and holds that. */
  during<R>(fn: () => R): R {
    this.join();
    this.isCapturing = true;
    try {
      return this.host.transaction(fn);
    } finally {
      this.isCapturing = false;
    }
  }

  /** Undoes all but the first `count` cascades. A value that others have written over since is theirs, and stays. */
  undoFrom(count: number): void {
    const later = this.cascades.splice(count);
    this.cascades.push(...later.filter((cascade) => this.waiting.has(cascade)));
    for (const cascade of later.filter((it) => !this.waiting.has(it)).reverse()) {
      cascade.fate = 'undone';
      const overwritten = this.host.graph.paused(() => cascade.revertStanding());
      if (overwritten.length > 0) for (const rival of this.rivals) rival.noteOverwritten(overwritten);
    }
    if (this.host.cascade === undefined) {
      if (this.hasBeenSeen) this.announceCorrections();
      this.host.repair();
    }
    this.host.signals.abortUndone();
  }

  /** Requirements wait for the end of the work, so that they never see half of it. Throws if one is broken still. */
  check(): void {
    refuseIfBroken(this.broken);
  }

  /** Stops holding, and commits what has not been undone. `report` takes the failures that nobody subscribes to. */
  release(report?: (error: unknown) => void): void {
    this.stop?.();
    this.stop = undefined;
    this.host.failures.orElse(report, () => {
      for (const cascade of this.cascades.splice(0)) this.host.commit(cascade);
    });
  }

  hold(cascade: Cascade, broken: readonly Requirement[]): boolean {
    if (this.owns(cascade)) {
      for (const requirement of broken) this.broken.add(requirement);
    } else {
      this.hasBeenSeen ||= this.cascades.length > 0;
      const isOwned = this.host.plugins.some((other) => (other as Partial<Hold>).owns?.(cascade));
      if (isOwned || !this.cascades.some((held) => held.overlaps(cascade))) return false;
      refuseIfBroken(broken);
      this.waiting.add(cascade);
    }
    this.cascades.push(cascade);
    return true;
  }

  owns(cascade: Cascade): boolean {
    return this.isCapturing || (this.object !== undefined && cascade.concerns(this.object));
  }

  /** The cascades that other work holds, and may yet undo. */
  private get rivals(): Cascade[] {
    return this.host.plugins.flatMap((other) => (other !== this && (other as Hold).cascades) || []);
  }

  private join(): void {
    this.stop ??= this.host.use(this);
  }

  /** What other cascades have concluded from the undone writes has been heard, so streams hear how it ends up. */
  private announceCorrections(): void {
    const { host } = this;
    const broken = new Set<Requirement>();
    const excuses = (requirement: Requirement, wasBroken: boolean): boolean =>
      wasBroken || broken.add(requirement).size > 0;
    host.failures.runSafely(() => {
      host.transaction((cascade) => Object.assign(cascade, { options: { skipsRules: true, excuses } }));
      refuseIfBroken(broken);
    });
  }
}
