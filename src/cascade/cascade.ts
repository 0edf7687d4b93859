import type { Attribute } from '../filters/change';
import type { Reads } from '../reads/reads';
import type { Candidates } from '../rules/index/plan';
import { Pass, type Host as PassHost } from '../rules/pass';
import type { RuleNode, RuleSet } from '../rules/rule';
import type { Failures } from '../streams/failures';
import { aFunction, check } from '../values/checks';
import { isDate } from '../values/kinds';
import type { ValueClasses } from '../values/value-classes';
import type { Batch, ChangeEvent } from '../watch/change-event';
import type { Edit, Node } from '../watch/node';
import type { Welcomer } from '../watch/watcher';
import { WriteBatch } from './batch';
import { areDistinctAndSimple, Coalescer } from './coalesce';
import { cycleError, type Limits, runawayError } from './cycle';
import { Journal } from './journal';
import { editsAfter } from './past';
import { isTouchedBy, type Requirement } from './requirement';
import { hasMoved, rerouted } from './reroute';

/** Hears what cascades do, while a trace is being taken. */
export interface Tracer {
  wroteQuietly(edit: Edit, cause: ChangeEvent | undefined): void;
  wrote(event: ChangeEvent): void;
  offered(event: ChangeEvent): void;
  fired(event: ChangeEvent, rule: RuleNode): void;
  passed(event: ChangeEvent, pass: Pick<Pass, 'stoppedBy' | 'running'>): void;
  /** A layer's rule runs, for the objects in the fields of `cause.object`. */
  matched(rule: RuleNode, cause: ChangeEvent): void;
  derived(rule: RuleNode, objects: object): void;
  /** An object comes into a layer or leaves it, in the turn of `cause` or as `rule` has derived. */
  placed(
    kind: 'insert' | 'retract',
    object: object,
    cause: ChangeEvent | undefined,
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
  justificationOf(object: object): object | undefined;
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
  readonly newData: Node[];
  readonly unfinished: (() => void) | undefined;
  readonly tracer: Tracer | undefined;
  /** The conclusions and requirements, once there are any. */
  readonly host: Host | undefined;
  readonly acts: readonly Act[];
  readonly publisher: {
    readonly failures: Failures;
    /** Finds the scopes whose `changes$` will hear of a change. */
    noteListeners(event: ChangeEvent): void;
  };
}

export interface Savepoint {
  readonly position: number;
  readonly effectCount: number;
  readonly last: ChangeEvent | undefined;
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
  /** The queue, linked through the events. Those that have had their pass stay in it until the commit. */
  first: ChangeEvent | undefined = undefined;
  /** The change whose pass is running. */
  cause: ChangeEvent | undefined = undefined;
  particulars: Particulars;
  private last: ChangeEvent | undefined = undefined;
  private drained: ChangeEvent | undefined = undefined;
  private writer: RuleNode | undefined = undefined;
  private beforeBatch: ChangeEvent | undefined = undefined;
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

  receive(event: ChangeEvent): void {
    if (this.cause !== undefined) this.adopt(event);
    event.batch = this;
    this.append(event);
    const { host, tracer } = this.surroundings;
    host?.reach(event.route?.node ?? (event.edit as Edit).node, true);
    tracer?.wrote(event);
  }

  /** Ends a batch of writes, made in the pass of `cause`: their readers catch up, and those that cancel out go. */
  closeBatch(cancels: boolean, cause?: ChangeEvent, since?: number): void {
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
    if (surroundings.newData.length > 0) surroundings.newData.length = 0;
  }

  /** Gives each queued change its pass, first in first out. */
  drain(): void {
    const { acts, publisher, reads, rules, tracer } = this.surroundings;
    for (
      let event = this.drained === undefined ? this.first : this.drained.next;
      event !== undefined;
      event = event.next
    ) {
      this.drained = event;
      publisher.noteListeners(event);
      const candidates =
        this.particulars.runsRules && rules.size > 0 && !event.isOfUnwatched
          ? rules.select(event)
          : undefined;
      if (candidates === undefined || candidates.rules.length === 0) {
        tracer?.offered(event);
        continue;
      }
      const since = typeof event.value === 'object' ? clockFor(event) : undefined;
      this.offer(new Pass(event, this), event, candidates);
      if (this.position > this.batchStart || reads.isBehind || acts.length > 0)
        this.closeBatch(true, event, since);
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
  apply(event: ChangeEvent, fired: RuleNode[], only?: RuleNode): RuleNode | undefined {
    this.adopt(event);
    this.checkLimits(event, 0);
    const { redraw } = this.particulars;
    const { host } = this.surroundings;
    if (host !== undefined) this.note({ redraw: () => host.draw(event.object, only) });
    try {
      const pass = new Pass(event, this, fired);
      this.offer(pass, event, undefined, only);
      return pass.stoppedBy;
    } finally {
      if (host !== undefined) this.note({ redraw });
    }
  }

  /** Runs the handler of a layer's rule. `cause` stands for the change that it would be the pass of. */
  actFor(rule: RuleNode, cause: ChangeEvent, handler: () => void): void {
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
    this.surroundings.tracer?.fired(this.cause as ChangeEvent, rule);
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

  completes(
    event: ChangeEvent,
    attributes: readonly Attribute[],
    holds: (state: object) => boolean,
  ): boolean {
    return this.spanOf(event).completes(event, attributes, holds);
  }

  isAlone(event: ChangeEvent): boolean {
    return event.isOfGetter;
  }

  asItWas(event: ChangeEvent, value: unknown): unknown {
    return this.spanOf(event).asItWas(event, value);
  }

  justBefore(event: ChangeEvent, value: unknown): unknown {
    return this.asItWas(event, value);
  }

  objectAsItWas(event: ChangeEvent): unknown {
    return this.spanOf(event).objectAsItWas(event);
  }

  itemAfter(event: ChangeEvent, index: number): unknown {
    return this.spanOf(event).itemAfter(event, index);
  }

  /** A lone write is its own batch, and needs no object for that until a filter asks. */
  private spanOf(event: ChangeEvent): WriteBatch {
    const { position } = event.edit as Edit;
    return new WriteBatch(this, position - 1, position, [event]);
  }

  private weighBatch(cancels: boolean, since: number | undefined): void {
    const { batchStart, beforeBatch, latest, position } = this;
    const first = beforeBatch === undefined ? this.first : beforeBatch.next;
    const needsCoalescing = cancels && first !== undefined && !areDistinctAndSimple(latest, batchStart);
    if (needsCoalescing || first !== this.last || position > batchStart + 1)
      this.regroup(first, needsCoalescing, since);
    else if (first?.origin !== undefined) this.checkLimits(first, 1);
  }

  /** Answers whether conclusions have written anything. */
  private settleReaders(cause: ChangeEvent | undefined): boolean {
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

  private adopt(event: ChangeEvent): void {
    const { cause } = this;
    if (cause === undefined) return;
    const writer = event.edit?.derivedBy ?? this.writer;
    event.origin = { cause, writer, depth: (cause.origin?.depth ?? 0) + 1 };
  }

  private offer(pass: Pass, event: ChangeEvent, to?: Candidates<RuleNode>, only?: RuleNode): void {
    const { cause, writer } = this;
    const { tracer } = this.surroundings;
    tracer?.offered(event);
    this.cause = event;
    try {
      if (to === undefined) this.offerAfresh(pass, only);
      else pass.offerTo(to);
    } finally {
      this.cause = cause;
      this.writer = writer;
      tracer?.passed(event, pass);
    }
  }

  private offerAfresh(pass: Pass, only: RuleNode | undefined): void {
    const { rules } = this.surroundings;
    this.provide();
    if (only === undefined) pass.offerTo(rules.select(pass.occurrence));
    else pass.offerToOnly(only);
  }

  private append(event: ChangeEvent): void {
    if (this.last === undefined) this.first = event;
    else this.last.next = event;
    this.last = event;
  }

  private truncateAfter(last: ChangeEvent | undefined): void {
    if (last === undefined) this.first = undefined;
    else last.next = undefined;
    this.last = last;
  }

  private regroup(first: ChangeEvent | undefined, needsCoalescing: boolean, since: number | undefined): void {
    const { batchStart } = this;
    let events: ChangeEvent[] = [];
    for (let event = first; event !== undefined; event = event.next) events.push(event);
    if (needsCoalescing) {
      const { values, newData } = this.surroundings;
      const edits = editsAfter(this.latest, batchStart).reverse();
      const asItWas = (data: object): object => this.past().at(data, batchStart);
      events = new Coalescer(edits, { values, asItWas, newData, since }).coalesce(events);
    }
    if (this.position > batchStart + 1 && events.some(hasMoved)) events = rerouted(events);
    const batch = new WriteBatch(this, batchStart, this.position, events);
    this.truncateAfter(this.beforeBatch);
    for (const event of events) {
      event.batch = batch;
      event.next = undefined;
      this.append(event);
      if (event.origin !== undefined) this.checkLimits(event, 1);
    }
  }

  private checkLimits(event: ChangeEvent, changes: number): void {
    const { limits } = this.surroundings;
    if (event.edit?.derivedBy === undefined) this.changeCount += changes;
    if ((event.origin?.depth ?? 0) > limits.depth) throw cycleError(event, 'depth', limits);
    if (this.changeCount <= limits.changes) return;
    const { lastFired } = this.particulars;
    throw lastFired ? runawayError([...lastFired], limits) : cycleError(event, 'changes', limits);
  }
}

/** The clock is read only where a stamp may be feeding on itself. */
function clockFor({ splice, value }: ChangeEvent): number | undefined {
  return splice === undefined && isDate(value) ? Date.now() : undefined;
}
