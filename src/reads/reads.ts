import { HIDDEN, type Readable, type Reader, type Source, sourceAt } from './source';

let lastRunId = 0;

export interface Manner {
  /** Whether a write is refused. Otherwise it is quiet. */
  readonly isReadOnly?: boolean;
  /** Whether it gets every unwatched instance as it is. */
  readonly watchesNothing?: boolean;
}

export const READ_ONLY: Manner = { isReadOnly: true };
const ANYHOW: Manner = {};

/** One run of a reader's function. */
export class Run {
  readonly id = ++lastRunId;
  readonly sources: Source[] = [];
  /** The unwatched instances that it was handed as proxies, and has not read through. */
  unused: Set<object> | undefined = undefined;
  /** The path of the first write that it was refused. */
  wrote: string | undefined = undefined;
  value: unknown = undefined;
  thrown: [error: unknown] | undefined = undefined;

  /** It gets the unwatched instances in `bare` as they are. */
  constructor(
    readonly manner: Manner,
    readonly bare: ReadonlySet<object> | undefined,
  ) {}
}

/** The readers that have to run again, by when they do. */
export class Agenda {
  /** Those that have never run. They start as soon as nothing else is running. */
  readonly fresh: Reader[] = [];
  /** Those that write values. They run before anything can read those values. */
  readonly providers: Reader[] = [];
  /** Those that announce changes. They run when a batch of writes ends. */
  readonly observers: Reader[] = [];
  /** Those that may refuse. They run when a cascade has settled. */
  readonly checks: Reader[] = [];
}

/** Records what is read while a reader runs, and keeps the readers that have fallen behind. */
export class Reads {
  /** Whether a read needs any attention. It is all that a trap looks at while nothing depends on it. */
  isAlert = false;
  /** Whether the end of a batch has readers to run. It is kept, not worked out, as each write asks. */
  isBehind = false;
  run: Run | undefined = undefined;
  agenda = new Agenda();
  /** The objects that `isChanging`. Weak, as a promise may never settle. */
  readonly changing = new Set<WeakRef<Readable>>();
  private depth = 0;

  /** `within` runs a function as part of a cascade, starting one if need be. */
  constructor(private readonly within: (fn: () => void) => void) {}

  schedule(reader: Reader, when: Exclude<keyof Agenda, 'providers'>): void {
    this.agenda[when].push(reader);
    this.takeStock();
  }

  /** Call it before the read is made. */
  note(readable: Readable, key: unknown): void {
    const { run } = this;
    const source = run === undefined ? readable.sources?.get(key) : sourceAt(readable, key);
    if (run !== undefined && source !== undefined && source.readIn !== run.id) {
      source.readIn = run.id;
      run.sources.push(source);
    }
    if (source?.provider === undefined) return;
    if (this.changing.size > 0) this.recheck([source.provider]);
    source.provider.refresh();
  }

  noteChanging(ref: WeakRef<Readable>, isChanging: boolean): void {
    if (isChanging) this.changing.add(ref);
    else this.changing.delete(ref);
    this.enter(this.run);
  }

  /** `provide`, and also for the values that rest on state which is changing unseen. */
  provideAll(): void {
    const readers: Reader[] = [];
    for (const ref of this.changing) {
      if (ref.deref() === undefined) this.noteChanging(ref, false);
      ref
        .deref()
        ?.sources?.get(HIDDEN)
        ?.forEachReader((reader) => 'own' in reader && readers.push(reader));
    }
    this.recheck(readers);
    this.provide();
  }

  /** Works some provided values out again if they rest on private state that a call may have changed. */
  private recheck(providers: readonly Reader[]): void {
    if (this.run !== undefined || this.depth > 0) return;
    const behind = new Set(providers);
    const doubted: Reader[] = [];
    for (const reader of behind) {
      for (const { key, home, provider } of reader.sources) {
        if (key === HIDDEN && home.readable.isChanging) doubted.push(reader);
        if (provider !== undefined) behind.add(provider);
      }
    }
    if (doubted.length === 0) return;
    this.within(() => {
      for (const reader of doubted) reader.invalidate({ quiet: false });
      this.provide();
    });
  }

  hasNoted(readable: Readable, key: unknown): boolean {
    return this.run !== undefined && readable.sources?.get(key)?.readIn === this.run.id;
  }

  /**
   * Runs `fn`, and gives what it read and what came of it. An instance has to be a proxy for reads through it
   * to be seen, but is then not `===` its original. So if `fn` only held one, it runs again with the original.
   */
  record(fn: () => unknown, manner: Manner = ANYHOW): Run {
    const outer = this.run;
    let run = new Run(manner, undefined);
    for (; ; run = new Run(manner, new Set([...(run.bare ?? []), ...run.unused]))) {
      this.enter(run);
      try {
        run.value = fn();
      } catch (error) {
        run.thrown = [error];
      }
      this.enter(outer);
      if (run.unused === undefined || run.unused.size === 0) return run;
    }
  }

  unrecorded<R>(fn: () => R): R {
    const outer = this.run;
    this.enter(undefined);
    try {
      return fn();
    } finally {
      this.enter(outer);
    }
  }

  /** Runs `fn`, and only then the readers that it has made. */
  uninterrupted<R>(fn: () => R): R {
    this.depth++;
    let result: R;
    try {
      result = fn();
    } finally {
      this.depth--;
    }
    if (this.depth === 0 && this.agenda.fresh.length > 0) this.within(() => this.runAll(this.agenda.fresh));
    return result;
  }

  awaitProvider(provider: Reader): void {
    this.agenda.providers.push(provider);
    this.isAlert = true;
    this.isBehind = true;
  }

  /** Brings every provided value up to date. Inside a reader, reads do that for what they need. */
  provide(): void {
    if (this.depth > 0) return;
    const { fresh, providers } = this.agenda;
    while (providers.length + fresh.length > 0) this.runAll(providers.length > 0 ? providers : fresh);
    this.enter(this.run);
  }

  /** Brings all readers up to date but the checks. */
  settle(): void {
    const { observers } = this.agenda;
    for (this.provide(); observers.length > 0; this.provide()) this.runAll(observers);
  }

  /** Runs `fn` as if nothing were running or waiting. */
  apart<R>(fn: () => R): R {
    const { agenda, depth } = this;
    this.agenda = new Agenda();
    this.depth = 0;
    try {
      return this.unrecorded(fn);
    } finally {
      this.agenda = agenda;
      this.depth = depth;
      this.enter(this.run);
    }
  }

  /** A reader that throws stays on its list, with those behind it. */
  runAll(readers: Reader[]): void {
    let done = 0;
    this.depth++;
    try {
      for (; done < readers.length; done++) (readers[done] as Reader).refresh();
    } finally {
      this.depth--;
      if (done === readers.length) readers.length = 0;
      else readers.splice(0, done);
      this.takeStock();
    }
  }

  private enter(run: Run | undefined): void {
    this.run = run;
    this.isAlert = run !== undefined || this.agenda.providers.length > 0 || this.changing.size > 0;
    this.takeStock();
  }

  private takeStock(): void {
    const { fresh, observers, providers } = this.agenda;
    this.isBehind = this.run !== undefined || providers.length + fresh.length + observers.length > 0;
  }
}
