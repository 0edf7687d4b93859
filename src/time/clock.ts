import type { SchedulerLike } from 'rxjs';
import type { Kernel } from '../cascade/kernel';
import type { Computed } from '../graph/atom';
import { Phase } from '../graph/graph';
import { millisecondsOf } from '../values/duration';
import { CycleError, UsageError } from '../values/errors';
import type { Node } from '../watch/node';
import { Deadline, Deadlines } from './deadlines';

/** So many rounds of deadlines at one instant, each set by the last, and time would never move on. */
const MAX_ROUNDS = 1000;

/** The time at which the result of a computed value will change. */
export class Expiry extends Deadline {
  private readonly ref: WeakRef<Computed>;
  /** Set only to keep the computed value alive. */
  kept: Computed | undefined = undefined;

  constructor(deadlines: Deadlines, computed: Computed) {
    super(deadlines);
    this.ref = new WeakRef(computed);
  }

  get subject(): object | undefined {
    const computed = this.ref.deref();
    return computed?.owner ?? computed;
  }

  override get group(): object | undefined {
    return this.ref.deref()?.group;
  }

  run(): void {
    this.ref.deref()?.invalidate();
  }
}

/** The time of an engine. To read it in a computed value is to depend on it, until the moment that the answer changes. */
export class Clock {
  readonly deadlines: Deadlines;
  /** While deadlines are being run, it is their time, however late they are. */
  private dueAt: number | undefined = undefined;
  /** The latest time that rules have acted on. Time stands still there if the system's clock is set back. */
  private floor = -Infinity;

  constructor(
    protected readonly kernel: Kernel,
    scheduler: SchedulerLike | undefined,
  ) {
    this.deadlines = new Deadlines(scheduler, (due, at, round) => this.runAll(due, at, round));
  }

  now(): number {
    return Math.max(this.dueAt ?? this.deadlines.now(), this.floor);
  }

  hasPassed(at: number): boolean {
    this.floor = this.now();
    this.deadlines.noteTime(this.floor);
    if (at > this.floor && at < Infinity) this.expireAt(at);
    return at <= this.floor;
  }

  /** `engine.now`. */
  tick(every: unknown): number {
    const { running } = this.kernel.graph;
    if (every === undefined && running === undefined) return this.now();
    const period = every === undefined ? 0 : millisecondsOf('The argument of engine.now()', every);
    if (period === 0)
      throw new UsageError(
        "In the function of a rule, engine.now() takes how often that is to run again, such as engine.now('1m'). To compare with the time, write lt(now()).",
      );
    // After a long sleep, the ticks that were missed are one.
    const now = Math.max(this.now(), this.deadlines.now());
    const next = (running?.cleanup as Expiry | undefined)?.at ?? 0;
    this.expireAt(next > now && next < now + period ? next : now + period);
    return now;
  }

  /** Has a computed value run again at a time, or sooner: by default the one that is running. */
  expireAt(at: number, computed: Computed | undefined = this.kernel.graph.running): void {
    const { asker } = this.kernel.graph;
    // What a what-if finds holds no longer either. Its own objects are gone by then.
    if (asker !== undefined && computed !== asker) this.expireAt(at, asker);
    if (computed === undefined || (computed.owner as Partial<Node> | undefined)?.config?.watcher.isTemporary)
      return;
    computed.cleanup ??= new Expiry(this.deadlines, computed);
    const expiry = computed.cleanup as Expiry;
    if (expiry.place >= 0 && expiry.at < at) return;
    expiry.kept = computed.hasEffects ? computed : undefined;
    expiry.set(at, computed.hasEffects);
  }

  private runAll(due: readonly Deadline[], at: number, round: number): void {
    if (round > MAX_ROUNDS) {
      const message =
        'Timeouts keep setting each other for a time that has come already, so they were stopped. Give one a duration, or a guard.';
      this.kernel.failures.report(new CycleError(message, [], []));
      return;
    }
    const justBefore = Math.max(at - 1, this.floor);
    this.dueAt = this.floor = Math.max(at, this.floor);
    try {
      for (const deadlines of split(due, (it) => it.group ?? it.subject)) {
        const bySubject = split(deadlines, ({ subject }) => subject);
        if (bySubject.length > 1 && this.tryTogether(deadlines.filter(isDue), justBefore)) continue;
        for (const ofSubject of bySubject) this.runTogether(ofSubject.filter(isDue));
      }
    } finally {
      this.dueAt = undefined;
    }
  }

  /** Answers whether it has worked. If not, all is as it was just before, so that each subject can go alone. */
  private tryTogether(deadlines: readonly Deadline[], justBefore: number): boolean {
    this.kernel.tracer?.timePassed(this.now(), undefined);
    try {
      this.attempt(deadlines, false);
      return true;
    } catch {
      const now = this.now();
      this.dueAt = this.floor = justBefore;
      for (const deadline of deadlines) if (deadline instanceof Expiry) deadline.run();
      this.kernel.repair();
      this.dueAt = this.floor = now;
      for (const deadline of deadlines) {
        deadline.stop();
        deadline.place = -2;
      }
      return false;
    } finally {
      this.kernel.tracer?.timePassed();
    }
  }

  /** Time is not undone. So if a handler throws, what time alone has done is done again, for streams to hear. */
  private runTogether(deadlines: readonly Deadline[]): void {
    const { kernel } = this;
    if (deadlines.length === 0) return;
    kernel.tracer?.timePassed(this.now(), rawOf(deadlines[0]?.subject));
    try {
      this.attempt(deadlines, false);
    } catch (error) {
      try {
        if (!deadlines[0]?.isEvent) this.attempt(deadlines, true);
      } catch {
        // A conclusion has thrown, which is the error that is reported below.
      }
      kernel.failures.report(error);
    }
    kernel.tracer?.timePassed();
  }

  private attempt(deadlines: readonly Deadline[], skipsRules: boolean): void {
    const { kernel } = this;
    const isEvent = deadlines[0]?.isEvent;
    kernel.transaction((cascade) => {
      cascade.options = { isRetried: !skipsRules && !isEvent };
      for (const deadline of deadlines) deadline.run();
      if (isEvent) return;
      kernel.graph.settle(Phase.checks);
      const excused = new Set(cascade.checked?.keys());
      cascade.options = { ...cascade.options, skipsRules, excuses: (it) => skipsRules || excused.has(it) };
    });
  }
}

const isDue = ({ place }: Deadline): boolean => place === -2;

/** Those with no key are left out. */
function split(deadlines: readonly Deadline[], keyOf: (it: Deadline) => object | undefined): Deadline[][] {
  const parts = new Map<object, Deadline[]>();
  for (const deadline of deadlines) {
    const key = keyOf(deadline);
    if (key !== undefined && !parts.get(key)?.push(deadline)) parts.set(key, [deadline]);
  }
  return [...parts.values()];
}

/** The original that a deadline is about: its subject is a node or a fact, or belongs to one. */
function rawOf(subject: { readonly raw?: object; readonly owner?: object } | undefined): object | undefined {
  return subject?.raw ?? (subject?.owner && rawOf(subject.owner));
}
