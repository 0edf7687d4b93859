import { Observable, type Subscriber } from 'rxjs';
import { Graph, Phase } from '../graph/graph';
import { RuleIndex } from '../rules/index/rule-index';
import type { Outcome, RuleNode, RuleSet } from '../rules/rule';
import { loopError } from '../streams/commit-queue';
import type { Failures } from '../streams/failures';
import { isDate } from '../values/kinds';
import type { ValueClasses } from '../values/value-classes';
import { ChangeEvent } from '../watch/change-event';
import { Interceptors } from '../watch/interceptors';
import type { Edit, Node, WriteSink } from '../watch/node';
import { PathTrie } from '../watch/paths/path-trie';
import { Watcher } from '../watch/watcher';
import { Cascade } from './cascade';
import { countChange, type Limits } from './limits';
import { AppliedPass, Pass } from './pass';
import type { Plugin, Tracer } from './plugin';
import { Publisher } from './publisher';
import { refuseIfBroken } from './requirement';
import { Signals } from './signals';

const MAX_EXTRA_ROUNDS = 10_000;

const isLasting = (owner: object): boolean => !(owner as Partial<Node>).config?.watcher.isTemporary;

/** Runs one cascade at a time, to its commit or its rollback. */
export abstract class Kernel implements WriteSink {
  abstract readonly conclusions: WriteSink['conclusions'] & {
    /** Draws the conclusions about any object, by all rules or by `only` one. */
    draw(object: object, only?: RuleNode): void;
  };
  readonly rules: RuleSet;
  readonly paths = new PathTrie();
  readonly interceptors = new Interceptors<Node>();
  readonly graph: Graph;
  readonly watcher: Watcher;
  readonly publisher: Publisher;
  readonly failures: Failures;
  readonly signals = new Signals();
  plugins: readonly Plugin[] = [];
  tracer: Tracer | undefined = undefined;
  cascade: Cascade | undefined = undefined;
  newData: Node[] = [];
  unfinished: (() => void) | undefined = undefined;
  isRepairing = false;
  /** Tells the tracer that the running cascade was undone. */
  private traceUndo: ((error: unknown) => void) | undefined = undefined;

  constructor(
    readonly limits: Limits,
    readonly values: ValueClasses,
    private readonly announceUnchanged: boolean,
  ) {
    this.rules = new RuleIndex(values);
    this.graph = new Graph(this, Math.min(limits.depth, MAX_EXTRA_ROUNDS));
    this.publisher = new Publisher(values, this.paths);
    this.failures = this.publisher.failures;
    // The stream has one subscriber, and so needs no Subject. That only queues: rules run outside RxJS, which would
    // report their errors on a timer and reorder the changes that they make.
    let events$!: Subscriber<ChangeEvent>;
    new Observable<ChangeEvent>((subscriber) => {
      events$ = subscriber;
    }).subscribe((event) => this.receive(event));
    this.watcher = new Watcher(this, this.paths, events$);
  }

  get isInCascade(): boolean {
    return this.cascade !== undefined;
  }

  use(plugin: Plugin): () => void {
    this.plugins = [...this.plugins, plugin];
    return () => {
      this.plugins = this.plugins.filter((other) => other !== plugin);
    };
  }

  mayHear({ proxy, state, config }: Node, key: PropertyKey): boolean {
    if (this.tracer !== undefined || this.publisher.isHeard() || this.plugins.some((it) => it.committed))
      return true;
    return this.rules.mayMatch(
      new ChangeEvent(proxy, state, config.prototype, [key], undefined, undefined, this.values),
    );
  }

  announcesUnchanged(): boolean {
    return this.announceUnchanged && this.cascade?.cause === undefined;
  }

  recordEdit(edit: Edit): boolean {
    const isFirst = this.cascade === undefined;
    const cascade = this.cascade ?? this.begin();
    cascade.add(edit);
    if (edit.quiet) this.tracer?.wroteQuietly(edit, cascade.cause);
    return isFirst;
  }

  /** Takes the running cascade through its phases, and commits it. With `coalesces`, its writes so far may cancel out. */
  finish(coalesces = false): void {
    const cascade = this.cascade as Cascade;
    let isHeld = false;
    try {
      if (this.publisher.isLooping) throw loopError(cascade.first?.attribute);
      this.closeBatch(cascade, coalesces);
      this.drain(cascade);
      if (this.plugins.length > 0 || cascade.checked !== undefined || this.graph.hasWork(Phase.checks))
        isHeld = this.settle(cascade, true);
    } catch (error) {
      this.abort(error);
      throw error;
    }
    this.cascade = undefined;
    if (!isHeld) this.commit(cascade);
  }

  commit(cascade: Cascade): void {
    cascade.fate = 'committed';
    if (this.plugins.length > 0) this.tellCommitted(cascade);
    this.publisher.publish(cascade);
  }

  abort(error: unknown): void {
    const cascade = this.cascade as Cascade;
    cascade.fate = 'undone';
    this.rollBack(cascade, 0, undefined);
    this.traceUndo?.(error);
    this.cascade = undefined;
    if (!cascade.options.isRetried) this.repair();
    this.signals.abortUndone();
  }

  /** Runs `fn` as a cascade, or as a savepoint in the one that is running. */
  transaction<R>(fn: (cascade: Cascade) => R): R {
    this.unfinished?.();
    if (this.cascade !== undefined) return this.savepoint(this.cascade, fn);
    let result: R;
    try {
      result = fn(this.begin());
    } catch (error) {
      this.abort(error);
      throw error;
    }
    this.finish(true);
    return result;
  }

  /** Runs `fn` as part of the cascade that is running, or else as one that no requirement refuses. */
  unrefused(fn: () => void): void {
    if (this.cascade !== undefined) fn();
    else {
      this.transaction((cascade) => {
        cascade.options = { excuses: () => true };
        fn();
      });
    }
  }

  /** Runs a pass at once, for a change that is not in the queue: for all rules, or for `only` one. */
  apply(event: ChangeEvent, only?: RuleNode, entered?: Set<RuleNode>): Outcome {
    return this.transaction((cascade) => {
      const pass = new AppliedPass(event, cascade, this);
      if (this.graph.version > 0) pass.draw = () => this.conclusions.draw(event.object, only);
      if (cascade.cause !== undefined) cascade.noteOrigin(event, cascade.cause);
      countChange(cascade, event, this.limits);
      this.tracer?.offered(event);
      pass.only = only;
      pass.entered = entered;
      pass.run();
      return { fired: pass.fired, stoppedBy: pass.stoppedBy };
    });
  }

  /** Ends the open batch, which was made in the pass of `cause`, and runs the rules that it reaches. */
  flush(cause?: ChangeEvent): void {
    this.closeBatch(this.cascade as Cascade, true, cause);
    this.drain(this.cascade as Cascade);
  }

  /** Runs `fn` in a cascade of its own, whatever else is running, and takes that back. `settle` runs its rules. */
  suppose<R>(fn: (cascade: Cascade, settle: () => void) => R): R {
    this.graph.settleValues();
    const { cascade: outer, newData, traceUndo } = this;
    const play = (): R => {
      const cascade = this.begin();
      cascade.options = { isNested: outer !== undefined };
      try {
        return fn(cascade, () => {
          this.flush();
          this.settle(cascade, false);
        });
      } catch (error) {
        this.traceUndo?.(error);
        throw error;
      } finally {
        cascade.fate = 'undone';
        this.rollBack(cascade, 0, undefined);
        this.cascade = outer;
        this.repair();
      }
    };
    this.newData = [];
    try {
      return this.graph.isolated(play, isLasting);
    } finally {
      Object.assign(this, { newData, traceUndo });
      this.signals.abortUndone();
    }
  }

  /** Runs `fn` apart from the cascade that is running, so that its writes stay. They have to be writes that nobody hears. */
  apart<R>(fn: () => R): R {
    const { cascade, graph, newData } = this;
    if (cascade === undefined) return fn();
    graph.settleValues();
    Object.assign(this, { cascade: new Cascade(), newData: [] });
    try {
      return graph.isolated(fn, isLasting);
    } finally {
      Object.assign(this, { cascade, newData });
    }
  }

  /** Once writes have been taken back, computed values catch up. Nobody hears of that, and nothing can refuse it. */
  repair(): void {
    const { cascade, graph, tracer, isRepairing } = this;
    if (!graph.hasWork(Phase.checks) && this.plugins.length === 0) return;
    Object.assign(this, { cascade: new Cascade(), tracer: undefined, isRepairing: true });
    try {
      if (cascade === undefined) for (const plugin of this.plugins) plugin.rolledBack?.();
      graph.settle(Phase.checks);
    } finally {
      Object.assign(this, { cascade, tracer, isRepairing });
    }
  }

  private begin(): Cascade {
    this.traceUndo = this.tracer?.began();
    this.cascade = new Cascade();
    return this.cascade;
  }

  private receive(event: ChangeEvent): void {
    const cascade = this.cascade as Cascade;
    const owner = event.owner as Node;
    if (cascade.cause !== undefined) cascade.noteOrigin(event, cascade.cause);
    cascade.enqueue(event);
    if (!owner.config.hasMetRules) this.conclusions.reach(owner, true);
    this.tracer?.wrote(event);
  }

  /** Ends a batch of writes: computed values catch up, and then the writes that cancel out go. */
  private closeBatch(cascade: Cascade, coalesces: boolean, cause?: ChangeEvent, since?: number): void {
    this.unfinished?.();
    const hasConcluded = this.graph.hasWork(Phase.getters) && this.recompute(cascade, cause);
    if (cascade.position === cascade.batchStart) return;
    let event = cascade.closeBatch(this, coalesces || hasConcluded, since);
    for (; event !== undefined; event = event.next)
      if (event.origin !== undefined) countChange(cascade, event, this.limits);
    if (this.newData.length > 0) this.newData = [];
  }

  /** Answers whether conclusions have written anything. */
  private recompute(cascade: Cascade, cause: ChangeEvent | undefined): boolean {
    const { position } = cascade;
    cascade.cause = cause;
    try {
      this.graph.settleValues();
      const hasConcluded = cascade.position > position;
      this.graph.settle(Phase.getters);
      return hasConcluded;
    } finally {
      cascade.cause = undefined;
    }
  }

  /** Gives each queued change its pass, first in first out. */
  private drain(cascade: Cascade): void {
    const { graph, publisher, rules } = this;
    for (let event = cascade.dequeue(); event !== undefined; event = cascade.dequeue()) {
      publisher.noteListeners(event);
      if (this.plugins.length > 0) this.tellOffered(cascade, event);
      this.tracer?.offered(event);
      if (cascade.options.skipsRules || rules.size === 0 || event.isOfUnwatched) continue;
      const candidates = rules.select(event);
      if (candidates.rules.length === 0) continue;
      const since = typeof event.value === 'object' ? timeIfStamp(event) : undefined;
      new Pass(event, cascade, this, candidates).run();
      if (
        cascade.position > cascade.batchStart ||
        graph.hasWork(Phase.getters) ||
        this.unfinished !== undefined
      )
        this.closeBatch(cascade, true, event, since);
    }
  }

  private tellCommitted(cascade: Cascade): void {
    for (const plugin of this.plugins) plugin.committed?.(cascade);
  }

  private tellOffered({ options }: Cascade, event: ChangeEvent): void {
    if (!options.isNested) for (const plugin of this.plugins) plugin.offered?.(event);
  }

  /** Lets plug-ins act and requirements run until neither has work. Unless a plug-in then holds the cascade, they may refuse it. */
  private settle(cascade: Cascade, mayBeHeld: boolean): boolean {
    for (;;) {
      while (!cascade.options.isNested && this.plugins.some((plugin) => plugin.act?.(cascade)));
      if (!this.graph.hasWork(Phase.checks)) break;
      // A requirement may read through an instance that nothing has drawn conclusions about yet.
      this.graph.settle(Phase.checks);
      this.flush();
    }
    const { broken } = cascade;
    if (mayBeHeld && this.plugins.some((plugin) => plugin.hold?.(cascade, broken))) return true;
    refuseIfBroken(broken);
    return false;
  }

  private savepoint<R>(cascade: Cascade, fn: (cascade: Cascade) => R): R {
    const { position, last } = cascade;
    const traceUndo = this.tracer?.began();
    try {
      return fn(cascade);
    } catch (error) {
      this.rollBack(cascade, position, last);
      traceUndo?.(error);
      this.signals.abortUndone();
      throw error;
    }
  }

  private rollBack(cascade: Cascade, position: number, last: ChangeEvent | undefined): void {
    this.unfinished?.();
    this.graph.paused(() => cascade.rewind(position));
    cascade.truncateAfter(last);
  }
}

/** If a change has put a Date in place, the time now. Its pass may write a new one, which has to count as a change. */
function timeIfStamp({ splice, value }: ChangeEvent): number | undefined {
  return splice === undefined && isDate(value) ? Date.now() : undefined;
}
