import { type Field, Finder, isObject, type Stage } from '../layer';
import type { Fact, Post, Seat } from './fact';
import type { Store } from './store';

type Names = readonly Field[0][] | undefined;

/** Keeps each fact in the slots that it may fill. */
export class Seating {
  private readonly finder: Finder<Post>;
  private readonly removers = new Map<Post, () => void>();
  /** The attributes that the slots for a prototype read, if that is all they do. */
  private names = new Map<object | null, Names>();

  /** How many facts have been read again, and what is to be done at which count. */
  private work = 0;
  private readonly alarms = new Map<object, readonly [work: number, ring: () => void]>();
  private nextAlarm = Infinity;

  constructor(
    private readonly stage: Stage,
    private readonly store: Store,
  ) {
    this.finder = new Finder(stage.values);
  }

  /** Fills a slot with the facts that are there, and keeps it filled. It answers how many it looked at. */
  open(post: Post): number {
    this.removers.set(post, this.finder.add(post, post.slot.filters));
    this.names = new Map();
    const { slot } = post;
    const { attributes } = slot;
    const facts = this.store.stored(slot.clause.type);
    for (const fact of facts) {
      if (fact.isStale) continue;
      const look = (source: object): Seat[] =>
        slot.admits(source) ? [{ post, entry: slot.entryOf(fact, source) }] : [];
      const [seat] = isPlain(fact, attributes) ? look(fact.raw) : this.record(fact, look, true);
      if (seat === undefined) continue;
      fact.seats = [...fact.seats, seat];
      post.replace(undefined, seat.entry);
    }
    return facts.length;
  }

  close(post: Post, facts: Iterable<Fact>): void {
    this.removers.get(post)?.();
    this.removers.delete(post);
    this.names = new Map();
    for (const fact of [...facts]) {
      post.replace(fact.seats.find((seat) => seat.post === post)?.entry, undefined);
      fact.seats = fact.seats.filter((seat) => seat.post !== post);
    }
  }

  /** Calls `ring` once so many facts have been read again, unless the owner has an alarm already. */
  after(owner: object, work: number, ring: () => void): void {
    if (this.alarms.has(owner)) return;
    this.alarms.set(owner, [this.work + work, ring]);
    this.nextAlarm = Math.min(this.nextAlarm, this.work + work);
  }

  cancel(owner: object): void {
    if (this.alarms.size > 0) this.alarms.delete(owner);
  }

  /** Reads a fact again, and tells the slots for which it has changed. */
  reseat(fact: Fact): void {
    if (++this.work >= this.nextAlarm) this.ringAlarms();
    const look = (source: object): Seat[] =>
      this.finder
        .find(source, Infinity, fact.prototype)
        .map((post) => ({ post, entry: post.slot.entryOf(fact, source) }));
    const needsRecord = fact.isIn && !isPlain(fact, this.namesFor(fact));
    const seats = needsRecord ? this.record(fact, look, false) : fact.isIn ? look(fact.raw) : [];
    if (!needsRecord) {
      fact.reader?.release();
      fact.reader = undefined;
    }
    // Both lists are in the order that their slots were opened.
    const old = fact.seats;
    const staying = old.length > 8 ? new Set(seats.map(({ post }) => post)) : undefined;
    const stays = (post: Post): boolean => staying?.has(post) ?? seats.some((seat) => seat.post === post);
    let next = 0;
    for (const { post, entry } of old) if (!stays(post)) post.replace(entry, undefined);
    fact.seats = seats.map((seat) => {
      while (next < old.length && !stays((old[next] as Seat).post)) next++;
      const before = old[next]?.post === seat.post ? old[next++] : undefined;
      if (before !== undefined && seat.post.slot.isSame(before.entry, seat.entry)) return before;
      seat.post.replace(before?.entry, seat.entry);
      return seat;
    });
  }

  private ringAlarms(): void {
    this.nextAlarm = Infinity;
    for (const [owner, [work, ring]] of this.alarms) {
      if (work > this.work) this.nextAlarm = Math.min(this.nextAlarm, work);
      else if (this.alarms.delete(owner)) ring();
    }
  }

  private record(fact: Fact, look: (source: object) => Seat[], keepsReads: boolean): Seat[] {
    fact.reader ??= this.stage.dependent(() => this.store.markStale(fact));
    return this.stage.read(
      fact.reader,
      undefined,
      () => look(fact.object),
      keepsReads ? fact.reader.sources : [],
    );
  }

  private namesFor({ prototype, raw }: Fact): Names {
    if (!this.names.has(prototype)) {
      const isAbout = ({ slot: { clause } }: Post): boolean =>
        clause.type === undefined ||
        raw instanceof clause.type ||
        clause.type[Symbol.hasInstance] !== Function.prototype[Symbol.hasInstance];
      const lists = [...this.removers.keys()].filter(isAbout).map(({ slot }) => slot.attributes);
      this.names.set(
        prototype,
        lists.includes(undefined) ? undefined : [...new Set(lists.flat() as Field[0][])],
      );
    }
    return this.names.get(prototype);
  }
}

/** Most facts hold primitives in all that is read of them. A write to the object itself is then all that can matter. */
function isPlain({ raw }: Fact, names: Names): boolean {
  if (names === undefined) return false;
  for (const name of names) {
    const own = Reflect.getOwnPropertyDescriptor(raw, name);
    if (own === undefined ? name in raw : own.get !== undefined || isObject(own.value)) return false;
  }
  return true;
}
