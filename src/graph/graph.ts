import type { Weak } from '../values/weak';
import { type Atom, type AtomOwner, atomAt, type Cause, Computed, HIDDEN, type Queue } from './atom';
import { Solver } from './solver';

/** When a computed value that is out of date runs. Earlier phases go first. */
export const Phase = {
  /** Conclusions, which run before anything can read what they write. */
  values: 0,
  /** Whatever has never run. It starts as soon as nothing else is running. */
  initial: 1,
  /** What plug-ins work out from settled conclusions, such as the matches of a join. */
  plugins: 2,
  /** Named getters, which announce their changes when a batch of writes ends. */
  getters: 3,
  /** Requirements, which run when a cascade has settled. */
  checks: 4,
} as const;

export type Phase = (typeof Phase)[keyof typeof Phase];

/** First in, first out. It keeps its array, as most cascades put in one or two. */
class Fifo {
  readonly items: (Computed | undefined)[] = [];
  head = 0;
  tail = 0;
}

const MAX_KEPT = 1024;
const makeFifos = (): Fifo[] => Object.values(Phase).map(() => new Fifo());
const upTo = (phase: Phase): number => (2 << phase) - 1;

/** What the graph needs of the kernel. Computed values write, so they run only in a cascade. */
interface Cascades {
  readonly isInCascade: boolean;
  unrefused(fn: () => void): void;
}

/** Records what computed values read, and runs those that are out of date. */
export class Graph {
  /** Whether a read needs any attention. A trap looks no further while nothing depends on it. */
  needsReads = false;
  /** Goes up when a conclusion or a requirement is added, so that each object can tell if it has met them all. */
  version = 0;
  running: Computed | undefined = undefined;
  /** The computed value that has asked for the what-if which is under way. */
  asker: Computed | undefined = undefined;
  private readonly queues: readonly Queue[] = Object.values(Phase).map((phase) => ({
    push: (computed) => this.schedule(computed, phase),
  }));
  /** The objects with a method that is running or pending. Weak, as a promise may never settle. */
  readonly changing = new Set<Weak<AtomOwner>>();
  private fifos = makeFifos();
  /** A bit for each phase whose queue is not empty. */
  private waiting = 0;
  /** While above zero, queues are left to whoever is further out. */
  private depth = 0;
  private lastRunId = 0;
  /** What has been read inside `isolated`, for the computed value that is running around it. */
  private overheard: Set<Atom> | undefined = undefined;
  private readonly solver: Solver;

  constructor(
    private readonly cascades: Cascades,
    extraRounds: number,
  ) {
    this.solver = new Solver((computed) => this.track(computed, computed.cycle !== undefined), extraRounds);
  }

  queueOf(phase: Phase): Queue {
    return this.queues[phase] as Queue;
  }

  hasWork(last: Phase): boolean {
    return (this.waiting & upTo(last)) !== 0;
  }

  schedule(computed: Computed, phase: Phase): void {
    const fifo = this.fifos[phase] as Fifo;
    fifo.items[fifo.tail++] = computed;
    this.waiting |= 1 << phase;
    this.needsReads ||= phase <= Phase.plugins;
  }

  /** Call it before a read is made. It records the read, and brings a computed value up to date. */
  read(owner: AtomOwner, key: unknown): Atom | undefined {
    const { running } = this;
    if (this.overheard !== undefined) this.overheard.add(atomAt(owner, key));
    const atom = running === undefined ? owner.atoms?.get(key) : running.record(owner, key);
    if (atom !== undefined && atom.producer !== undefined) this.pull(atom.producer);
    return atom;
  }

  hasRead(owner: AtomOwner, key: unknown): boolean {
    return this.running !== undefined && owner.atoms?.get(key)?.readIn === this.running.runId;
  }

  /**
   * Runs a computed value's function, and makes it depend on what that reads. An instance has to be a proxy for reads
   * through it to be seen, but is then not `===` its original. So if the function only held one, it runs again with
   * the original.
   */
  track(computed: Computed, keepsSources = false): void {
    const outer = this.running;
    if (!keepsSources) computed.cleanup?.stop();
    this.enter(computed);
    for (;;) {
      computed.beginRun(++this.lastRunId);
      try {
        computed.result = computed.compute();
      } catch (error) {
        computed.thrown = [error];
      }
      if (!computed.unused?.size) break;
      computed.bare = new Set([...(computed.bare ?? []), ...computed.unused]);
    }
    this.enter(outer);
    computed.endRun(keepsSources);
  }

  untracked<R>(fn: () => R): R {
    const outer = this.running;
    this.enter(undefined);
    try {
      return fn();
    } finally {
      this.enter(outer);
    }
  }

  /** Runs `fn`, and nothing that is waiting in a queue. */
  paused<R>(fn: () => R): R {
    this.depth++;
    try {
      return fn();
    } finally {
      this.depth--;
    }
  }

  /** Runs `fn`, and only then the computed values that it has made. */
  deferring<R>(fn: () => R): R {
    const result = this.paused(fn);
    this.startNew();
    return result;
  }

  /** Runs what is waiting in the phases up to `last`. Inside a run, reads do that for what they need. */
  settle(last: Phase): void {
    if (this.depth > 0 || !this.hasWork(last)) return;
    if (this.cascades.isInCascade) this.runQueues(upTo(last));
    else this.runInCascade(upTo(last));
  }

  /** Brings conclusions, and what plug-ins make of them, up to date. */
  settleValues(): void {
    this.settle(Phase.plugins);
  }

  /** The same, also for the values that rest on private state which a call may be changing. */
  settlePrivate(): void {
    const producers: Computed[] = [];
    for (const ref of this.changing) {
      const owner = ref.deref();
      if (owner === undefined) this.noteChanging(ref, false);
      owner?.atoms?.get(HIDDEN)?.forEachSubscriber((it) => it.output && producers.push(it), undefined);
    }
    this.recheck(producers);
    this.settleValues();
  }

  noteChanging(ref: Weak<AtomOwner>, isChanging: boolean): void {
    if (isChanging) this.changing.add(ref);
    else this.changing.delete(ref);
    this.enter(this.running);
  }

  /** Runs `fn` as if nothing were running or waiting. What is running then depends on what `fn` read of `lasting` owners. */
  isolated<R>(fn: () => R, isLasting: (owner: AtomOwner) => boolean): R {
    const { fifos, waiting, depth, running, overheard, asker } = this;
    const read = running === undefined ? overheard : new Set<Atom>();
    Object.assign(this, {
      fifos: makeFifos(),
      waiting: 0,
      depth: 0,
      overheard: read,
      asker: asker ?? running,
    });
    try {
      return this.untracked(fn);
    } finally {
      Object.assign(this, { fifos, waiting, depth, overheard, asker });
      this.enter(running);
      for (const atom of (running && read) ?? []) {
        if (!isLasting(atom.owner)) continue;
        running?.record(atom.owner, atom.key);
        overheard?.add(atom);
      }
    }
  }

  private pull(producer: Computed): void {
    if (this.running === undefined && this.depth === 0) {
      if (this.changing.size > 0) this.recheck([producer]);
      if (this.waiting & (1 << Phase.plugins)) this.settleValues();
    }
    if (producer.state === 'clean' && producer.cycle === undefined) return;
    if (!this.cascades.isInCascade) this.settleValues();
    this.depth++;
    try {
      this.solver.solve(producer);
    } finally {
      this.depth--;
    }
    this.startNew();
  }

  private startNew(): void {
    if (this.depth === 0 && this.waiting & (1 << Phase.initial)) this.runInCascade(1 << Phase.initial);
  }

  private runInCascade(phases: number): void {
    this.untracked(() => this.cascades.unrefused(() => this.runQueues(phases)));
  }

  /** A computed value that throws stays in its queue, with those behind it. */
  private runQueues(phases: number): void {
    const outer = this.running;
    this.running = undefined;
    this.depth++;
    try {
      for (let due = this.waiting & phases; due !== 0; due = this.waiting & phases) {
        const earliest = due & -due;
        const fifo = this.fifos[31 - Math.clz32(earliest)] as Fifo;
        this.refresh(fifo.items[fifo.head] as Computed);
        fifo.items[fifo.head++] = undefined;
        if (fifo.head < fifo.tail) continue;
        if (fifo.tail > MAX_KEPT) fifo.items.length = 0;
        fifo.head = fifo.tail = 0;
        this.waiting &= ~earliest;
      }
    } finally {
      this.depth--;
      this.enter(outer);
    }
  }

  private refresh(computed: Computed): void {
    if (computed.output !== undefined) this.solver.solve(computed);
    else if (computed.state !== 'clean') {
      this.track(computed);
      computed.state = 'clean';
      computed.accept();
    }
  }

  /** Works some values out again if they rest on private state that a call may have changed. */
  private recheck(producers: readonly Computed[]): void {
    if (this.running !== undefined || this.depth > 0) return;
    const upstream = new Set(producers);
    const doubted: Computed[] = [];
    for (const computed of upstream) {
      for (const { key, owner, producer } of computed.sources) {
        if (key === HIDDEN && owner.isChanging) doubted.push(computed);
        if (producer !== undefined) upstream.add(producer);
      }
    }
    if (doubted.length === 0) return;
    this.cascades.unrefused(() => {
      for (const computed of doubted) computed.invalidate();
      this.settleValues();
    });
  }

  private enter(computed: Computed | undefined): void {
    this.running = computed;
    this.needsReads =
      computed !== undefined ||
      this.hasWork(Phase.plugins) ||
      this.changing.size > 0 ||
      this.overheard !== undefined;
  }
}

const NO_QUEUE: Queue = { push() {} };

/** A computed value that its owner runs, with `graph.track`. It calls `notify` when something that it read changes. */
export class Reaction extends Computed {
  constructor(
    public compute: () => unknown,
    private readonly notify?: (cause: Cause | undefined) => void,
    private readonly givenMode: Computed['mode'] = 'refuses writes',
  ) {
    super(NO_QUEUE);
  }

  override get mode(): Computed['mode'] {
    return this.givenMode;
  }

  override invalidate(cause?: Cause): void {
    this.notify?.(cause);
  }
}

/** Runs `fn` once, and gives its result and the atoms that it read. */
export function readsOf<R>(
  graph: Graph,
  fn: () => R,
  mode: Computed['mode'],
): [result: R, atoms: readonly Atom[]] {
  const reaction = new Reaction(fn, undefined, mode);
  graph.track(reaction);
  const { result, sources, thrown } = reaction;
  reaction.release();
  if (thrown !== undefined) throw thrown[0];
  return [result as R, sources];
}
