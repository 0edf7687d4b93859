import type { Field } from '../filters/data';
import type { PluginHost } from '../plugin';
import { Finder, Reaction } from '../plugin';
import { isObject } from '../values/kinds';
import type { AlphaMemory, Fact, Membership } from './fact';
import type { Store } from './store';
import { track } from './track';

type Names = readonly Field[0][] | undefined;

/** Keeps each fact in the slots that it may fill. */
export class AlphaNetwork {
  private readonly finder: Finder<AlphaMemory>;
  private readonly removers = new Map<AlphaMemory, () => void>();
  /** The attributes that the slots for a prototype read, if that is all they do. */
  private names = new Map<object | null, Names>();

  /** How many facts have been read again, and what is to be done at which count. */
  private work = 0;
  private readonly alarms = new Map<object, readonly [work: number, ring: () => void]>();
  private nextAlarm = Infinity;

  constructor(
    private readonly host: PluginHost,
    private readonly store: Store,
  ) {
    this.finder = new Finder(host.values);
  }

  /** Fills a slot with the facts that are there, and keeps it filled. It answers how many it looked at. */
  open(alpha: AlphaMemory): number {
    this.removers.set(alpha, this.finder.add(alpha, alpha.slot.filters));
    this.names = new Map();
    const { slot } = alpha;
    const { attributes } = slot;
    const facts = this.store.stored(slot.clause.type);
    for (const fact of facts) {
      if (fact.isStale) continue;
      const look = (source: object): Membership[] =>
        slot.admits(source) ? [{ alpha, entry: slot.entryOf(fact, source) }] : [];
      const [membership] = isPlain(fact, attributes) ? look(fact.raw) : this.record(fact, look, true);
      if (membership === undefined) continue;
      fact.memberships = [...fact.memberships, membership];
      alpha.replace(undefined, membership.entry);
    }
    return facts.length;
  }

  close(alpha: AlphaMemory, facts: Iterable<Fact>): void {
    this.removers.get(alpha)?.();
    this.removers.delete(alpha);
    this.names = new Map();
    for (const fact of [...facts]) {
      alpha.replace(fact.memberships.find((membership) => membership.alpha === alpha)?.entry, undefined);
      fact.memberships = fact.memberships.filter((membership) => membership.alpha !== alpha);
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
  rematch(fact: Fact): void {
    if (++this.work >= this.nextAlarm) this.ringAlarms();
    const look = (source: object): Membership[] =>
      this.finder
        .find(source, Infinity, fact.prototype)
        .map((alpha) => ({ alpha, entry: alpha.slot.entryOf(fact, source) }));
    const needsRecord = fact.isIn && !isPlain(fact, this.namesFor(fact));
    const memberships = needsRecord ? this.record(fact, look, false) : fact.isIn ? look(fact.raw) : [];
    if (!needsRecord) {
      fact.reaction?.release();
      fact.reaction = undefined;
    }
    // Both lists are in the order that their slots were opened.
    const old = fact.memberships;
    const staying = old.length > 8 ? new Set(memberships.map(({ alpha }) => alpha)) : undefined;
    const stays = (alpha: AlphaMemory): boolean =>
      staying?.has(alpha) ?? memberships.some((membership) => membership.alpha === alpha);
    let next = 0;
    for (const { alpha, entry } of old) if (!stays(alpha)) alpha.replace(entry, undefined);
    fact.memberships = memberships.map((membership) => {
      while (next < old.length && !stays((old[next] as Membership).alpha)) next++;
      const before = old[next]?.alpha === membership.alpha ? old[next++] : undefined;
      if (before !== undefined && membership.alpha.slot.isSame(before.entry, membership.entry)) return before;
      membership.alpha.replace(before?.entry, membership.entry);
      return membership;
    });
  }

  private ringAlarms(): void {
    this.nextAlarm = Infinity;
    for (const [owner, [work, ring]] of this.alarms) {
      if (work > this.work) this.nextAlarm = Math.min(this.nextAlarm, work);
      else if (this.alarms.delete(owner)) ring();
    }
  }

  private record(fact: Fact, look: (source: object) => Membership[], keepsReads: boolean): Membership[] {
    fact.reaction ??= new Reaction(
      () => {},
      () => this.store.markStale(fact),
    );
    return track(this.host, fact.reaction, () => look(fact.object), undefined, keepsReads);
  }

  private namesFor({ prototype, raw }: Fact): Names {
    if (!this.names.has(prototype)) {
      const isAbout = ({ slot: { clause } }: AlphaMemory): boolean =>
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
