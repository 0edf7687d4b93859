import { Observable, type Subscriber } from 'rxjs';
import { Reads } from '../reads/reads';
import { RuleIndex } from '../rules/index/rule-index';
import type { RuleNode, RuleSet } from '../rules/rule';
import { loopError } from '../streams/commit-queue';
import type { ValueClasses } from '../values/value-classes';
import { ChangeEvent } from '../watch/change-event';
import type { Edit, Node } from '../watch/node';
import { PathTrie } from '../watch/paths/path-trie';
import type { Outlet } from '../watch/watcher';
import { type Act, Cascade, type Host, type Surroundings, type Tracer } from './cascade';
import type { Limits } from './cycle';
import { Interceptors } from './interceptors';
import { Publisher } from './publisher';
import { type Requirement, refuseIfBroken } from './requirement';

export type { Host };

/** May take over a finished cascade, to publish or undo it later. It then answers for what that has broken. */
export interface Taker {
  wants(cascade: Cascade): boolean;
  take(cascade: Cascade, broken: readonly Requirement[]): void;
}

const NONE: readonly never[] = [];

/** Runs one cascade at a time, to its commit or its rollback. */
export class Kernel implements Outlet, Surroundings {
  /** The proxies' end of the stream. With one subscriber it needs no Subject, whose fan-out costs on each write. */
  events$!: Subscriber<ChangeEvent>;
  readonly rules: RuleSet;
  readonly paths = new PathTrie();
  readonly reads: Reads = new Reads((fn) => this.unrefused(fn));
  readonly interceptors = new Interceptors();
  readonly publisher: Publisher;
  readonly holds = new Set<Taker>();
  newData: Node[] = [];
  unfinished: (() => void) | undefined = undefined;
  host: Host | undefined = undefined;
  acts: readonly Act[] = NONE;
  isRepairing = false;
  tracer: Tracer | undefined = undefined;
  cascade: Cascade | undefined = undefined;

  constructor(
    readonly limits: Limits,
    readonly values: ValueClasses,
    private readonly announceUnchanged: boolean,
  ) {
    this.rules = new RuleIndex(values);
    this.publisher = new Publisher(values, this.paths);
    // The one subscriber only queues. Rules run in `settle`, outside RxJS, which would report their
    // errors on a timer and reorder the changes that they make.
    new Observable<ChangeEvent>((subscriber) => {
      this.events$ = subscriber;
    }).subscribe((event) => this.cascade?.receive(event));
  }

  record(edit: Edit): boolean {
    const isFirst = this.cascade === undefined;
    this.cascade ??= new Cascade(this);
    this.cascade.record(edit);
    if (this.tracer !== undefined && edit.quiet) this.tracer.wroteQuietly(edit, this.cascade.cause);
    return isFirst;
  }

  settle(): void {
    this.complete(this.cascade as Cascade, false);
  }

  abort(error: unknown): void {
    this.cascade?.rollBack(error);
    this.cascade = undefined;
    this.repair();
  }

  guards(node: Node, key: PropertyKey): boolean {
    return this.interceptors.size > 0 && this.interceptors.has(key) && node.config.isRoot;
  }

  guard(node: Node, key: PropertyKey, value: unknown, write: () => boolean): boolean {
    return this.interceptors.run(node, key, value, write);
  }

  mayHear({ proxy, state, config }: Node, key: PropertyKey): boolean {
    if (this.isOfGetter) return true;
    const change = new ChangeEvent(proxy, state, config.prototype, [key], undefined, undefined, this.values);
    return this.rules.mayMatch(change);
  }

  get isInCascade(): boolean {
    return this.cascade !== undefined;
  }

  get isIdle(): boolean {
    return this.cascade === undefined && this.acts.length === 0 && this.holds.size === 0 && !this.isOfGetter;
  }

  ignores(owner: Node, attribute: unknown): boolean {
    const { host, reads, rules } = this;
    if (!rules.isKnownToIgnore(owner.config.prototype, attribute) || !this.isIdle || reads.isBehind)
      return false;
    return host === undefined || (reads.agenda.checks.length === 0 && host.isSettled(owner));
  }

  announcesUnchanged(): boolean {
    return this.announceUnchanged && this.cascade?.cause === undefined;
  }

  noteNew(node: Node): void {
    this.newData.push(node);
  }

  /** Runs `fn` as a cascade, or as a savepoint in the one that is running. */
  transaction<R>(fn: (cascade: Cascade) => R): R {
    this.unfinished?.();
    const outer = this.cascade;
    const cascade = outer ?? new Cascade(this);
    const savepoint = outer?.savepoint();
    this.cascade = cascade;
    let result: R;
    try {
      result = fn(cascade);
    } catch (error) {
      if (savepoint === undefined) this.abort(error);
      else cascade.rollBackTo(savepoint, error);
      throw error;
    }
    if (outer === undefined) this.complete(cascade, true);
    return result;
  }

  /** Runs a pass at once, for all rules or for `only` one. */
  apply(event: ChangeEvent, only?: RuleNode): { fired: RuleNode[]; stoppedBy: RuleNode | undefined } {
    const fired: RuleNode[] = [];
    const stoppedBy = this.transaction((cascade) => cascade.apply(event, fired, only));
    return { fired, stoppedBy };
  }

  /** Runs `write` and the rules, lets `read` look at the outcome, and leaves nothing of it behind. */
  rehearse<R>(write: (cascade: Cascade) => void, read: () => R): R {
    return this.suppose((cascade) => {
      write(cascade);
      cascade.closeBatch(true);
      cascade.drain();
      refuseIfBroken(cascade.check());
      return read();
    });
  }

  /** Runs `fn` in a cascade of its own, whatever else is running, and takes that back. */
  suppose<R>(fn: (cascade: Cascade) => R): R {
    this.reads.provide();
    const { cascade: outer, newData, acts } = this;
    const cascade = new Cascade(this);
    const play = (): R => {
      try {
        const result = fn(cascade);
        cascade.fate = 'undone';
        cascade.rewind(0, 0);
        return result;
      } catch (error) {
        cascade.rollBack(error);
        throw error;
      } finally {
        this.repair();
      }
    };
    Object.assign(this, { cascade, newData: [], acts: NONE });
    try {
      return this.reads.apart(play);
    } finally {
      Object.assign(this, { cascade: outer, newData, acts });
    }
  }

  /** Once writes have been taken back, their readers catch up. Nobody hears of that, and nothing can refuse it. */
  repair(): void {
    const { acts, cascade, tracer, reads } = this;
    if (!reads.isBehind && reads.agenda.checks.length === 0 && acts.length === 0) return;
    Object.assign(this, { cascade: new Cascade(this), tracer: undefined, isRepairing: true });
    try {
      for (const act of acts) act.restore();
      for (reads.settle(); reads.agenda.checks.length > 0; reads.settle()) reads.runAll(reads.agenda.checks);
    } finally {
      Object.assign(this, { cascade, tracer, isRepairing: false });
    }
  }

  /** Runs `fn` as part of the cascade that is running, or else as one that no requirement refuses. */
  unrefused(fn: () => void): void {
    if (this.cascade !== undefined) fn();
    else {
      this.transaction((cascade) => {
        cascade.note({ excuses: () => true });
        fn();
      });
    }
  }

  /** Whether something hears of every change, whatever the rules are. */
  private get isOfGetter(): boolean {
    return this.tracer !== undefined || this.publisher.isHeard() || this.publisher.onCommit !== undefined;
  }

  /** A write's time depends on this being small enough to inline what it calls, so the rare work is apart. */
  private complete(cascade: Cascade, cancels: boolean): void {
    let handOver: (() => void) | undefined;
    try {
      if (this.publisher.isLooping) throw loopError(cascade.first?.attribute);
      cascade.closeBatch(cancels);
      cascade.drain();
      if (this.host !== undefined || this.holds.size > 0 || this.acts.length > 0)
        handOver = this.judge(cascade);
    } catch (error) {
      this.abort(error);
      throw error;
    }
    this.cascade = undefined;
    if (handOver === undefined) this.publisher.publish(cascade);
    else handOver();
  }

  /** Refuses a cascade that has broken a requirement, unless a taker wants it. Then it gives the way to hand it over. */
  private judge(cascade: Cascade): (() => void) | undefined {
    const { acts, reads } = this;
    let broken: readonly Requirement[] = NONE;
    do {
      while (acts.some((act) => act.act(cascade)));
      if (reads.agenda.checks.length > 0) broken = cascade.check();
    } while (acts.some(({ isBehind }) => isBehind));
    for (const act of acts) act.end();
    for (const taker of this.holds) if (taker.wants(cascade)) return () => taker.take(cascade, broken);
    if (broken.length > 0) refuseIfBroken(broken);
    return undefined;
  }
}
