import type { Attribute } from '../filters/change';
import type { Reads } from '../reads/reads';
import type { Candidates } from '../rules/index/plan';
import { Pass, type Host as PassHost } from '../rules/pass';
import type { RuleNode, RuleSet } from '../rules/rule';
import { aFunction, check } from '../values/checks';
import { isDate } from '../values/kinds';
import type { ValueClasses } from '../values/value-classes';
import type { Edit, Node } from '../watch/node';
import type { Batch, Signal } from '../watch/signal';
import type { Welcomer } from '../watch/watcher';
import { areDistinctAndSimple, Netting } from './cancel-out';
import { cycleError, type Limits, runawayError } from './cycle';
import { Span } from './edges';
import type { Failures } from './failures';
import { Journal } from './journal';
import { editsAfter } from './past';
import { isTouchedBy, type Requirement } from './requirement';
import { hasMoved, rerouted } from './reroute';

/** Hears what cascades do, while a trace is being taken. */
export interface Tracer {
  wroteQuietly(edit: Edit, cause: Signal | undefined): void;
  wrote(signal: Signal): void;
  offered(signal: Signal): void;
  fired(signal: Signal, rule: RuleNode): void;
  passed(signal: Signal, pass: Pick<Pass, 'stoppedBy' | 'running'>): void;
  /** A layer's rule runs, for the objects in the fields of `cause.object`. */
  matched(rule: RuleNode, cause: Signal): void;
  derived(rule: RuleNode, objects: object): void;
  /** An object comes into a layer or leaves it, in the turn of `cause` or as `rule` has derived. */
  placed(
    kind: 'insert' | 'retract',
    object: object,
    cause: Signal | undefined,
    rule: RuleNode | undefined,
  ): void;
  /** A place in what it has heard, to name in `undid`. */
  mark(): number;
  undid(mark: number, error: unknown): void;
}

/** What cascades need from the rules that stand. */
export interface Host extends Welcomer {
  /** Draws the conclusions about any object, by all rules or by `only` one. */
  draw(object: object, only?: RuleNode): void;
  /** Whether an object has met all the rules that there are. */
  isSettled(node: Node): boolean;
  /** Brings out the base value of an attribute, so that an edit can be made to that. */
  uncover(node: Node, key: PropertyKey): void;
}

/** A layer that takes part in cascades. */
export interface Act {
  readonly isBehind: boolean;
  /** As a batch ends, and when the queue is empty. Each is called until it answers that it had nothing to do. */
  derive(): boolean;
  act(cascade: Cascade): boolean;
  /** The cascade has settled, or has been taken back. */
  end(): void;
  restore(): void;
  groundsOf(object: object): object | undefined;
  /** An object is about to be unwatched. */
  release(object: object): void;
}

/** What a cascade needs from its engine. */
export interface Surroundings {
  readonly rules: RuleSet;
  readonly limits: Limits;
  readonly reads: Reads;
  readonly values: ValueClasses;
  /** The data that has come with the assignments of this batch. */
  readonly newcomers: Node[];
  readonly unfinished: (() => void) | undefined;
  readonly tracer: Tracer | undefined;
  /** The conclusions and requirements, once there are any. */
  readonly host: Host | undefined;
  readonly acts: readonly Act[];
  readonly publisher: {
    readonly failures: Failures;
    /** Finds the scopes whose `changes$` will hear of a change. */
    noteListeners(signal: Signal): void;
  };
}

export interface Savepoint {
  readonly position: number;
  readonly effectCount: number;
  readonly last: Signal | undefined;
  readonly traceMark: number;
}

/** What sets a cascade apart from the usual one. */
export interface Particulars {
  readonly runsRules: boolean;
  /** The requirements that may end up broken without refusing it. */
  readonly excuses?: (requirement: Requirement, wasBroken: boolean) => boolean;
  /** While `apply` runs on an object that nobody watches: draws its conclusions again. */
  readonly redraw?: () => void;
  /** The requirements that it has touched, and whether each was broken before. */
  readonly touched?: Map<Requirement, boolean>;
  readonly lastFired?: ReadonlySet<string>;
  readonly traceStart?: number;
}

const USUAL: Particulars = { runsRules: true };

/** An outside write, `apply` or transaction, and all that follows from it. It is its own journal. */
export class Cascade extends Journal implements PassHost, Batch {
  fate: 'committed' | 'undone' | undefined = undefined;
  /** The queue, linked through the signals. Those that have had their pass stay in it until the commit. */
  first: Signal | undefined = undefined;
  /** The change whose pass is running. */
  cause: Signal | undefined = undefined;
  particulars: Particulars;
  private last: Signal | undefined = undefined;
  private drained: Signal | undefined = undefined;
  private writer: RuleNode | undefined = undefined;
  private beforeBatch: Signal | undefined = undefined;
  private batchStart = 0;
  private changeCount = 0;

  constructor(private readonly surroundings: Surroundings) {
    super();
    const { tracer } = surroundings;
    this.particulars = tracer === undefined ? USUAL : { ...USUAL, traceStart: tracer.mark() };
  }

  note(particulars: Partial<Particulars>): void {
    this.particulars = { ...this.particulars, ...particulars };
  }

  receive(signal: Signal): void {
    if (this.cause !== undefined) this.adopt(signal);
    signal.batch = this;
    this.append(signal);
    const { host, tracer } = this.surroundings;
    host?.reach(signal.route?.node ?? (signal.edit as Edit).node, true);
    tracer?.wrote(signal);
  }

  /** Ends a batch of writes, made in the pass of `cause`: their readers catch up, and those that cancel out go. */
  closeBatch(cancels: boolean, cause?: Signal, since?: number): void {
    const { surroundings } = this;
    surroundings.unfinished?.();
    const hasDerived =
      (surroundings.reads.isBehind || surroundings.acts.length > 0) && this.settleReaders(cause);
    const { position } = this;
    if (position === this.batchStart) return;
    // A lone write from outside, as most are, has nothing to be weighed against.
    if (cancels || position > 1 || this.first !== this.last) this.weighBatch(cancels || hasDerived, since);
    this.beforeBatch = this.last;
    this.batchStart = position;
    if (surroundings.newcomers.length > 0) surroundings.newcomers.length = 0;
  }

  /** Gives each queued change its pass, first in first out. */
  drain(): void {
    const { acts, publisher, reads, rules, tracer } = this.surroundings;
    for (
      let signal = this.drained === undefined ? this.first : this.drained.next;
      signal !== undefined;
      signal = signal.next
    ) {
      this.drained = signal;
      publisher.noteListeners(signal);
      const candidates =
        this.particulars.runsRules && rules.size > 0 && !signal.isOfUnwatched
          ? rules.select(signal)
          : undefined;
      if (candidates === undefined || candidates.rules.length === 0) {
        tracer?.offered(signal);
        continue;
      }
      const since = typeof signal.value === 'object' ? clockFor(signal) : undefined;
      this.offer(new Pass(signal, this), signal, candidates);
      if (this.position > this.batchStart || reads.isBehind || acts.length > 0)
        this.closeBatch(true, signal, since);
    }
  }

  /** Runs the requirements that have been touched, and gives those that refuse. */
  check(): Requirement[] {
    const { reads } = this.surroundings;
    const touched = this.particulars.touched ?? new Map<Requirement, boolean>();
    this.note({ touched });
    // A requirement may read through an instance that nothing has drawn conclusions about yet.
    while (reads.agenda.checks.length > 0) {
      const checks = reads.agenda.checks as Requirement[];
      for (const it of checks) if (!touched.has(it)) touched.set(it, it.isBroken);
      reads.runAll(checks);
      this.closeBatch(true);
      this.drain();
    }
    return [...touched.keys()].filter((it) => {
      const { isLate } = it;
      it.isLate = false;
      return (
        it.isBroken &&
        !this.particulars.excuses?.(it, touched.get(it) === true) &&
        (!isLate || isTouchedBy(it, editsAfter(this.latest, 0)))
      );
    });
  }

  /** Runs a pass at once, for a change that is not in the queue. */
  apply(signal: Signal, fired: RuleNode[], only?: RuleNode): RuleNode | undefined {
    this.adopt(signal);
    this.checkLimits(signal, 0);
    const { redraw } = this.particulars;
    const { host } = this.surroundings;
    if (host !== undefined) this.note({ redraw: () => host.draw(signal.object, only) });
    try {
      const pass = new Pass(signal, this, fired);
      this.offer(pass, signal, undefined, only);
      return pass.stoppedBy;
    } finally {
      if (host !== undefined) this.note({ redraw });
    }
  }

  /** Runs the handler of a layer's rule. `cause` stands for the change that it would be the pass of. */
  actFor(rule: RuleNode, cause: Signal, handler: () => void): void {
    const { tracer } = this.surroundings;
    this.count(rule);
    tracer?.matched(rule, cause);
    this.cause = cause;
    this.writer = rule;
    try {
      handler();
    } catch (error) {
      tracer?.passed(cause, { stoppedBy: undefined, running: rule });
      throw error;
    } finally {
      this.cause = this.writer = undefined;
    }
  }

  /** Counts a firing of a layer's rule against the limit, or else what the handler that is running has done to a layer. */
  count(rule = this.writer): void {
    const { limits } = this.surroundings;
    if (rule === undefined) return;
    // The last few tell which rules take turns.
    if (++this.changeCount + 8 > limits.changes)
      this.note({ lastFired: new Set(this.particulars.lastFired).add(rule.name) });
    if (this.changeCount > limits.changes)
      throw runawayError([...(this.particulars.lastFired ?? [])], limits);
  }

  savepoint(): Savepoint {
    const traceMark = this.surroundings.tracer?.mark() ?? 0;
    return {
      position: this.position,
      effectCount: this.effects?.length ?? 0,
      last: this.last,
      traceMark,
    };
  }

  rollBackTo({ position, effectCount, last, traceMark }: Savepoint, error: unknown): void {
    this.surroundings.unfinished?.();
    this.rewind(position, effectCount);
    this.truncateAfter(last);
    this.surroundings.tracer?.undid(traceMark, error);
  }

  rollBack(error: unknown): void {
    this.fate = 'undone';
    this.rollBackTo(
      { position: 0, effectCount: 0, last: undefined, traceMark: this.particulars.traceStart ?? 0 },
      error,
    );
  }

  enter(rule: RuleNode): void {
    this.writer = rule;
    this.surroundings.tracer?.fired(this.cause as Signal, rule);
  }

  provide(): void {
    if (this.particulars.redraw !== undefined) this.particulars.redraw();
    else if (this.surroundings.reads.isAlert) this.surroundings.reads.provide();
  }

  spend(rule: RuleNode): void {
    rule.isSpent = true;
    this.addEffect({
      commit: rule.remove,
      undo: () => {
        rule.isSpent = false;
      },
    });
  }

  /** An async handler may ask when the fate of its cascade is already known. */
  afterCommit(callback: () => unknown, rule: RuleNode): void {
    check('The argument of afterCommit()', callback, aFunction);
    if (this.fate === undefined) this.addEffect({ commit: callback, isCallback: true, rule });
    else if (this.fate === 'committed') this.surroundings.publisher.failures.runSafely(callback, rule);
  }

  follow(pending: PromiseLike<unknown>, rule: RuleNode): void {
    this.surroundings.publisher.failures.follow(pending, rule);
  }

  completes(signal: Signal, attributes: readonly Attribute[], holds: (state: object) => boolean): boolean {
    return this.spanOf(signal).completes(signal, attributes, holds);
  }

  isAlone(signal: Signal): boolean {
    return signal.isObserved;
  }

  asItWas(signal: Signal, value: unknown): unknown {
    return this.spanOf(signal).asItWas(signal, value);
  }

  justBefore(signal: Signal, value: unknown): unknown {
    return this.asItWas(signal, value);
  }

  objectAsItWas(signal: Signal): unknown {
    return this.spanOf(signal).objectAsItWas(signal);
  }

  itemAfter(signal: Signal, index: number): unknown {
    return this.spanOf(signal).itemAfter(signal, index);
  }

  /** A lone write is its own batch, and needs no object for that until a filter asks. */
  private spanOf(signal: Signal): Span {
    const { position } = signal.edit as Edit;
    return new Span(this, position - 1, position, [signal]);
  }

  private weighBatch(cancels: boolean, since: number | undefined): void {
    const { batchStart, beforeBatch, latest, position } = this;
    const first = beforeBatch === undefined ? this.first : beforeBatch.next;
    const needsNetting = cancels && first !== undefined && !areDistinctAndSimple(latest, batchStart);
    if (needsNetting || first !== this.last || position > batchStart + 1)
      this.regroup(first, needsNetting, since);
    else if (first?.origin !== undefined) this.checkLimits(first, 1);
  }

  /** Answers whether conclusions have written anything. */
  private settleReaders(cause: Signal | undefined): boolean {
    const { acts, reads } = this.surroundings;
    const { position } = this;
    this.cause = cause;
    try {
      do reads.provide();
      while (acts.some((act) => act.derive()));
      const hasConcluded = this.position > position;
      reads.settle();
      return hasConcluded;
    } finally {
      this.cause = undefined;
    }
  }

  private adopt(signal: Signal): void {
    const { cause } = this;
    if (cause === undefined) return;
    const writer = signal.edit?.derivedBy ?? this.writer;
    signal.origin = { cause, writer, depth: (cause.origin?.depth ?? 0) + 1 };
  }

  private offer(pass: Pass, signal: Signal, to?: Candidates<RuleNode>, only?: RuleNode): void {
    const { cause, writer } = this;
    const { tracer } = this.surroundings;
    tracer?.offered(signal);
    this.cause = signal;
    try {
      if (to === undefined) this.offerAfresh(pass, only);
      else pass.offerTo(to);
    } finally {
      this.cause = cause;
      this.writer = writer;
      tracer?.passed(signal, pass);
    }
  }

  private offerAfresh(pass: Pass, only: RuleNode | undefined): void {
    const { rules } = this.surroundings;
    this.provide();
    if (only === undefined) pass.offerTo(rules.select(pass.occurrence));
    else pass.offerToOnly(only);
  }

  private append(signal: Signal): void {
    if (this.last === undefined) this.first = signal;
    else this.last.next = signal;
    this.last = signal;
  }

  private truncateAfter(last: Signal | undefined): void {
    if (last === undefined) this.first = undefined;
    else last.next = undefined;
    this.last = last;
  }

  private regroup(first: Signal | undefined, needsNetting: boolean, since: number | undefined): void {
    const { batchStart } = this;
    let signals: Signal[] = [];
    for (let signal = first; signal !== undefined; signal = signal.next) signals.push(signal);
    if (needsNetting) {
      const { values, newcomers } = this.surroundings;
      const edits = editsAfter(this.latest, batchStart).reverse();
      const asItWas = (data: object): object => this.past().at(data, batchStart);
      signals = new Netting(edits, { values, asItWas, newcomers, since }).net(signals);
    }
    if (this.position > batchStart + 1 && signals.some(hasMoved)) signals = rerouted(signals);
    const batch = new Span(this, batchStart, this.position, signals);
    this.truncateAfter(this.beforeBatch);
    for (const signal of signals) {
      signal.batch = batch;
      signal.next = undefined;
      this.append(signal);
      if (signal.origin !== undefined) this.checkLimits(signal, 1);
    }
  }

  private checkLimits(signal: Signal, changes: number): void {
    const { limits } = this.surroundings;
    if (signal.edit?.derivedBy === undefined) this.changeCount += changes;
    if ((signal.origin?.depth ?? 0) > limits.depth) throw cycleError(signal, 'depth', limits);
    if (this.changeCount <= limits.changes) return;
    const { lastFired } = this.particulars;
    throw lastFired ? runawayError([...lastFired], limits) : cycleError(signal, 'changes', limits);
  }
}

/** The clock is read only where a stamp may be feeding on itself. */
function clockFor({ splice, value }: Signal): number | undefined {
  return splice === undefined && isDate(value) ? Date.now() : undefined;
}
