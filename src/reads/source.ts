// The record of reads has two sides. A source is one thing that can be read: an attribute, an entry, the
// items of a list. A reader is a computation, which depends on the sources that its last run read.

/** Which keys an object or a collection has. */
export const KEYS: unique symbol = Symbol('keys');
/** All that an object, a collection or a Date holds. */
export const ITEMS: unique symbol = Symbol('items');
/** What no trap can see: private members, and the variables of closures. */
export const HIDDEN: unique symbol = Symbol('hidden');

/** Anything that has sources. They are made when something first reads them. */
export interface Readable {
  sources: Sources | undefined;
  /** Whether its `HIDDEN` state may be changing right now, as one of its methods is running or pending. */
  readonly isChanging?: boolean;
}

/** What made a source change. */
export interface Cause {
  readonly quiet: boolean;
}

const NO_SOURCES: readonly Source[] = [];

export abstract class Reader {
  sources: readonly Source[] = NO_SOURCES;
  private weak: WeakRef<Reader> | undefined = undefined;

  /** Only the sources of its `owner` keep a reader alive, so that shared data keeps no object alive. */
  constructor(readonly owner: Readable) {}

  /** Something that it read has changed. It must not run yet, as the change may be half made. */
  abstract invalidate(cause: Cause): void;

  /** Runs again, if it has to. */
  abstract refresh(): void;

  dependOn(sources: readonly Source[]): void {
    const last = this.sources;
    if (last.length === sources.length && last.every((source, i) => source === sources[i])) return;
    this.sources = sources.map((source) => source.add(this.handleFor(source)));
    if (last.length === 0) return;
    const kept = new Set(this.sources);
    for (const source of last) if (!kept.has(source)) source.remove(this.handleFor(source));
  }

  release(): void {
    this.dependOn(NO_SOURCES);
  }

  private handleFor(source: Source): Handle {
    if (source.home === this.owner.sources) return this;
    this.weak ??= new WeakRef(this);
    return this.weak;
  }
}

type Handle = Reader | WeakRef<Reader>;

export class Source {
  /** Works out what it holds, and may have fallen behind. */
  provider: Reader | undefined = undefined;
  /** The run that read it last, which need not note it again. */
  readIn = 0;
  private readers: Set<Handle> | undefined = undefined;
  private sweepAt = 16;

  constructor(
    readonly home: Sources,
    readonly key: unknown,
  ) {}

  forEachReader(visit: (reader: Reader) => void): void {
    if (this.readers === undefined) return;
    for (const handle of this.readers) {
      const reader = handle instanceof WeakRef ? handle.deref() : handle;
      if (reader === undefined) this.readers.delete(handle);
      else visit(reader);
    }
  }

  /** Gives the source that took the reader, as this one may have been dropped since it was read. */
  add(handle: Handle): Source {
    const source = this.home.at(this.key);
    source.readers ??= new Set();
    if (source.readers.add(handle).size >= source.sweepAt) {
      source.forEachReader(() => {});
      source.sweepAt = 2 * source.readers.size + 16;
    }
    return source;
  }

  remove(handle: Handle): void {
    this.readers?.delete(handle);
    if (!this.readers?.size && this.provider === undefined) this.home.delete(this.key);
  }
}

/** The sources of one object, by key. */
export class Sources extends Map<unknown, Source> {
  constructor(readonly readable: Readable) {
    super();
  }

  at(key: unknown): Source {
    let source = this.get(key);
    if (source === undefined) {
      source = new Source(this, key);
      this.set(key, source);
    }
    return source;
  }

  touch(key: unknown, cause: Cause): void {
    this.get(key)?.forEachReader((reader) => reader.invalidate(cause));
  }
}

export function sourceAt(readable: Readable, key: unknown): Source {
  readable.sources ??= new Sources(readable);
  return readable.sources.at(key);
}
