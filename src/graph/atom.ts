import { Weak } from '../values/weak';

// The two kinds of node in the dependency graph. An atom is one thing that can be read, such as an attribute. A
// computed value depends on the atoms that its last run read.

/** The key of the atom for which keys an object or a collection has. */
export const KEYS: unique symbol = Symbol('keys');
/** The key of the atom for all that an object, a collection or a Date holds. */
export const ITEMS: unique symbol = Symbol('items');
/** The key of the atom for what no trap can see: private members, and the variables of closures. */
export const HIDDEN: unique symbol = Symbol('hidden');

/** Anything that has atoms. They are made when something first reads them. */
export interface AtomOwner {
  atoms: Atoms | undefined;
  /** Whether its private state may be changing right now, as one of its methods is running or pending. */
  readonly isChanging?: boolean;
  /** For what a plug-in works out: the queue in which conclusions that rest on it wait, until it has settled. */
  readonly readers?: RankedQueue;
}

/** The write that has changed an atom. */
export interface Cause {
  readonly quiet: boolean;
}

type Subscriber = Computed | Weak<Computed>;

export class Atom {
  /** The computed value that writes this atom, and has to be up to date before the atom is read. */
  producer: Computed | undefined = undefined;
  /** The run that read the atom last, and need not record it again. */
  readIn = 0;
  /** Whether the atom is known to stand for a data property, so that a read need not look at its descriptor. */
  isData = false;
  /** Most atoms have one subscriber, and so need no Set. */
  private first: Subscriber | undefined = undefined;
  private others: Set<Subscriber> | undefined = undefined;
  private sweepAt = 16;

  constructor(
    readonly owner: AtomOwner,
    readonly key: unknown,
  ) {}

  forEachSubscriber<A>(visit: (computed: Computed, argument: A) => void, argument: A): void {
    const first = this.first?.deref();
    if (first !== undefined) visit(first, argument);
    if (this.others === undefined) return;
    for (const subscriber of this.others) {
      const computed = subscriber.deref();
      if (computed === undefined) this.others.delete(subscriber);
      else visit(computed, argument);
    }
  }

  subscribe(subscriber: Subscriber): void {
    if (this.first === undefined && !this.others?.size) this.first = subscriber;
    if (this.first === subscriber) return;
    this.others ??= new Set();
    if (this.others.add(subscriber).size < this.sweepAt) return;
    this.forEachSubscriber(() => {}, undefined);
    this.sweepAt = 2 * this.others.size + 16;
  }

  unsubscribe(subscriber: Subscriber): void {
    if (this.first === subscriber) this.first = undefined;
    else this.others?.delete(subscriber);
    const isUnused = this.first === undefined && !this.others?.size && this.producer === undefined;
    if (isUnused) this.owner.atoms?.delete(this.key);
  }
}

const invalidate = (computed: Computed, cause: Cause | undefined): void => computed.invalidate(cause);

/** The atoms of one owner, by key. */
export class Atoms extends Map<unknown, Atom> {
  /** Invalidates whatever has read an atom. */
  touch(key: unknown, cause?: Cause): void {
    this.get(key)?.forEachSubscriber(invalidate, cause);
  }

  touchAll(cause?: Cause): void {
    for (const atom of this.values()) atom.forEachSubscriber(invalidate, cause);
  }
}

export function atomAt(owner: AtomOwner, key: unknown): Atom {
  owner.atoms ??= new Atoms();
  let atom = owner.atoms.get(key);
  if (atom === undefined) {
    atom = new Atom(owner, key);
    owner.atoms.set(key, atom);
  }
  return atom;
}

/** Computed values that read each other, while they are being solved together. */
export class Cycle {
  readonly members = new Set<Computed>();
  dirty: Computed[] = [];
  /** Where the member that is running stands on the solver's stack. */
  floor = 0;
}

/** Where a computed value waits for its turn to run. */
export interface Queue {
  push(computed: Computed): void;
}

/** A plug-in's queue. A value that could wait in several takes that of the highest rank, which is emptied last. */
export interface RankedQueue extends Queue {
  readonly rank: number;
}

const NO_ATOMS: readonly Atom[] = [];

/**
 * A function's result, which is kept up to date. There is one rule for that: a write to one of its `sources` makes it
 * `dirty`, and whatever is computed from its `output` has to `check` whether that has then changed.
 */
export abstract class Computed {
  state: 'clean' | 'check' | 'dirty' = 'clean';
  sources: readonly Atom[] = NO_ATOMS;
  /** Whether some source had a producer when it became one. */
  readsComputed = false;
  /** The atom that it writes, if other computed values can read its result. */
  output: Atom | undefined = undefined;
  /** What the last run returned or threw, and the path of the first write that it was refused. */
  result: unknown = undefined;
  thrown: [error: unknown] | undefined = undefined;
  refusedWrite: string | undefined = undefined;

  /** While it runs: how many of its sources it has read again in order, and what it has read after those. */
  runId = 0;
  private cursor = 0;
  private added: Atom[] | undefined = undefined;
  /** While it runs: the unwatched instances that it got as proxies and has not read through, and those to get bare. */
  unused: Set<object> | undefined = undefined;
  bare: ReadonlySet<object> | undefined = undefined;

  /** What its last run has set going beside its sources, such as a timer. The next run or a release stops that. */
  cleanup: { stop(): void } | undefined = undefined;

  /** For the solver. It is `waiting` for the first `checked` of its sources, or has `begun` to run. */
  stage: 'idle' | 'waiting' | 'begun' = 'idle';
  checked = 0;
  cycle: Cycle | undefined = undefined;
  /** Takes the place of `queue` once the value rests on what a plug-in works out, however indirectly. */
  private laterQueue: RankedQueue | undefined = undefined;
  private weak: Weak<Computed> | undefined = undefined;

  /** Only the atoms of its `owner` keep a computed value alive, so that shared data keeps no object alive. */
  constructor(
    private readonly queue: Queue,
    readonly owner?: AtomOwner,
  ) {}

  /** What becomes of a write by `compute`, and whether the instances that it reads through become watched. */
  get mode(): 'refuses writes' | 'mutes writes' | 'watches nothing' {
    return 'refuses writes';
  }

  /** What it belongs to, if time has to change all the values of that in one cascade. */
  get group(): object | undefined {
    return undefined;
  }

  /** Whether a handler may run when its result changes, so that a timer for it has to keep it and the process alive. */
  get hasEffects(): boolean {
    return false;
  }

  /** For an error about a cycle: what is computed, and by which rules. */
  describe(): [subject: string, rules: readonly string[]] {
    return ['', []];
  }

  /** The function. All that it reads is recorded. */
  abstract compute(): unknown;

  /** Acts on the last run. */
  accept(): void {}

  /** Gives the output the value that it has with no result, from which a cycle starts. */
  reset(): void {}

  /** The error of the last run, for one that has an output. */
  failure(): [error: unknown] | undefined {
    return this.thrown;
  }

  /** Throws that error, or that of its cycle, or else puts up with it. */
  fail(error: unknown): void {
    throw error;
  }

  /** Marks the value dirty and queues it. Nothing runs yet, as the write may be half made. */
  invalidate(_cause?: Cause): void {
    const { state, cycle } = this;
    if (state === 'dirty') return;
    this.state = 'dirty';
    if (cycle !== undefined) cycle.dirty.push(this);
    else if (state === 'clean') Computed.enqueue(this);
  }

  /** Stops depending on anything. */
  release(): void {
    this.state = 'clean';
    this.cleanup?.stop();
    this.dependOn(NO_ATOMS);
  }

  beginRun(id: number): void {
    this.runId = id;
    this.cursor = 0;
    this.added = this.unused = this.result = this.thrown = this.refusedWrite = undefined;
  }

  /** A run that reads what the last one read, in the same order, looks nothing up and allocates nothing. */
  record(owner: AtomOwner, key: unknown): Atom | undefined {
    const { cursor, sources } = this;
    if (this.added === undefined && cursor < sources.length) {
      const expected = sources[cursor] as Atom;
      if (expected.owner === owner && expected.key === key) {
        this.cursor = cursor + 1;
        expected.readIn = this.runId;
        return expected;
      }
    }
    const atom = atomAt(owner, key);
    if (atom.readIn === this.runId) return atom;
    this.added ??= [];
    this.added.push(atom);
    atom.readIn = this.runId;
    return atom;
  }

  endRun(keepsSources: boolean): void {
    const { sources, cursor, added } = this;
    this.added = this.bare = undefined;
    if (added === undefined && (keepsSources || cursor === sources.length)) return;
    this.dependOn([...new Set([...(keepsSources ? sources : sources.slice(0, cursor)), ...(added ?? [])])]);
  }

  dependOn(atoms: readonly Atom[]): void {
    const last = this.sources;
    // An atom may have been dropped since it was read, when its last subscriber left.
    this.sources = atoms.map(({ owner, key }) => atomAt(owner, key));
    this.readsComputed = this.sources.some(({ producer }) => producer !== undefined);
    for (const atom of this.sources) {
      atom.subscribe(this.subscriberFor(atom));
      const queue = atom.owner.readers ?? atom.producer?.laterQueue;
      if (queue !== undefined) this.waitIn(queue);
    }
    if (last.length === 0) return;
    const kept = new Set(this.sources);
    for (const atom of last) if (!kept.has(atom)) atom.unsubscribe(this.subscriberFor(atom));
  }

  /** Lets a computed value stand where a weak reference to one may. */
  deref(): Computed {
    return this;
  }

  private waitIn(queue: RankedQueue): void {
    const reached: Computed[] = [this];
    for (const computed of reached) {
      if (computed.output === undefined || (computed.laterQueue?.rank ?? -1) >= queue.rank) continue;
      computed.laterQueue = queue;
      computed.output.forEachSubscriber((reader) => reached.push(reader), undefined);
    }
  }

  private subscriberFor(atom: Atom): Subscriber {
    if (atom.owner === this.owner) return this;
    this.weak ??= new Weak(this);
    return this.weak;
  }

  /** Queues a dirty value, and marks all that lies downstream of it for a check. */
  private static enqueue(dirty: Computed): void {
    for (let next: Computed | undefined = dirty, i = 0; next !== undefined; next = downstream[i++]) {
      (next.laterQueue ?? next.queue).push(next);
      next.output?.forEachSubscriber(markForCheck, undefined);
    }
    while (downstream.length > 0) downstream.pop();
  }
}

/** A chain of conclusions may be too long to recurse into. */
const downstream: Computed[] = [];

/** One with no output cannot be read, and so waits until a source has really changed. */
function markForCheck(computed: Computed): void {
  if (computed.state !== 'clean' || computed.output === undefined || computed.cycle !== undefined) return;
  computed.state = 'check';
  downstream.push(computed);
}
