import { Finder, type PluginHost, type RankedQueue, Reaction } from '../../plugin';
import { type Class, goesByPrototype, isObject } from '../../values/kinds';
import { type Entry, type Fact, NO_ENTRIES } from '../fact';
import type { Name } from '../join/columns';
import type { Slot } from '../join/slot';
import { resultOf } from '../result';
import type { Store } from '../store';
import { AlphaMemory, type Subscription } from './alpha-memory';

/** The memories that are kept filled, and that the facts of one prototype may go into. */
interface Route {
  readonly memories: readonly AlphaMemory[];
  /** The attributes that those read, if that is all they do. */
  readonly names: readonly Name[] | undefined;
}

/** With more memories than this, an index is quicker than trying each. */
const FEW = 16;

/** What was read of a fact that is not plain, perhaps with the time. */
class Reading extends Reaction {
  constructor(
    look: () => unknown,
    fact: Fact,
    private readonly store: Store,
  ) {
    super(look, () => store.markStale(fact));
  }

  override get group(): object {
    return this.store;
  }

  override get hasEffects(): boolean {
    return this.store.hasHandlers();
  }
}

/** Keeps each fact in the alpha memories that it fits. */
export class AlphaNetwork {
  /** How many times a fact has been read because it came, went or changed. */
  work = 0;
  private readonly shared = new Map<Class | undefined, Map<string, AlphaMemory[]>>();
  private readonly finder: Finder<AlphaMemory>;
  /** The memories that are kept filled, each with the way to take it out of the finder. */
  private readonly filled = new Map<AlphaMemory, () => void>();
  private routes = new Map<object | null, Route>();

  /** `onNews` hears that a memory has had its first fact, or its first from some rule. */
  constructor(
    private readonly host: PluginHost,
    private readonly store: Store,
    private readonly readers: RankedQueue,
    private readonly onNews: () => void,
  ) {
    this.finder = new Finder(host.values);
  }

  /** The memory for a slot, whose columns are moved to their places in that. It stays empty until something subscribes. */
  acquire(slot: Slot): AlphaMemory {
    const { signature, clause, columns } = slot;
    const ofType = this.shared.get(clause.type) ?? new Map<string, AlphaMemory[]>();
    const alike = (signature !== undefined && ofType.get(signature)) || [];
    // A memory can gain columns only while it has no entries, and none is being read for it.
    const mayGrow = ({ size }: AlphaMemory): boolean => size === 0 && this.host.graph.running === undefined;
    const memory =
      alike.find((it) => it.columns.covers(columns)) ??
      alike.find(mayGrow) ??
      new AlphaMemory(slot, this.readers);
    if (memory.users++ === 0 && signature !== undefined)
      this.shared.set(clause.type, ofType.set(signature, [...alike, memory]));
    columns.moveInto(memory.columns);
    this.routes = new Map();
    return memory;
  }

  release(memory: AlphaMemory): void {
    const { signature, clause } = memory.slot;
    const ofType = this.shared.get(clause.type);
    if (--memory.users > 0 || signature === undefined || ofType === undefined) return;
    const others = ofType.get(signature)?.filter((other) => other !== memory) ?? [];
    if (others.length > 0) ofType.set(signature, others);
    else if (ofType.delete(signature) && ofType.size === 0) this.shared.delete(clause.type);
  }

  /** The chain does not hear of the facts that are there already. Gives how many of those had to be read. */
  subscribe(subscription: Subscription): number {
    const { memory } = subscription;
    const work = this.filled.has(memory) ? 0 : this.fill(memory);
    memory.subscriptions = memory.subscriptions.concat(subscription);
    return work;
  }

  unsubscribe(subscription: Subscription): void {
    const { memory } = subscription;
    memory.subscriptions = memory.subscriptions.filter((other) => other !== subscription);
    if (memory.subscriptions.length === 0) this.empty(memory);
  }

  /** Hears of a write to a fact: to an attribute, or with no key, to anything. It is stale if that can change its entries. */
  written(fact: Fact, key: PropertyKey | undefined): void {
    const isRead =
      key === undefined ||
      fact.reaction !== undefined ||
      this.routeFor(fact).names?.includes(key as Name) !== false;
    if (!isRead) return;
    if (key === undefined || !isPlainAt(fact.raw, key)) fact.plainFor = undefined;
    this.store.markStale(fact);
  }

  /** Reads a fact again, and tells the memories in which it has changed. */
  rematch(fact: Fact): void {
    this.work++;
    const old = fact.entries;
    const entries = this.read(fact) as Entry[];
    fact.entries = entries;
    if (old.length > 0) replace(old, entries);
    for (let i = 0; i < entries.length; i++) {
      const entry = entries[i] as Entry;
      if (!entry.isStored) this.enter(entry);
    }
  }

  /** Notes that a rule infers a fact which is there already. */
  noteProducer({ entries }: Fact, rule: object): void {
    for (let i = 0; i < entries.length; i++) this.learn((entries[i] as Entry).memory as AlphaMemory, rule);
  }

  forgetProducer(rule: object): void {
    const known = [...this.shared.values()].flatMap((ofType) => [...ofType.values()].flat());
    for (const { producers } of [...known, ...this.filled.keys()]) producers.delete(rule);
  }

  private enter(entry: Entry): void {
    const memory = entry.memory as AlphaMemory;
    const { justification } = entry.fact;
    if (!memory.hasHadFacts) this.onNews();
    memory.hasHadFacts = true;
    const producers = justification?.producers;
    for (let i = 0; producers !== undefined && i < producers.length; i++)
      this.learn(memory, producers[i] as object);
    memory.add(entry);
  }

  private learn({ producers }: AlphaMemory, rule: object): void {
    if (producers.has(rule)) return;
    producers.add(rule);
    this.onNews();
  }

  private read(fact: Fact): readonly Entry[] {
    const route = fact.isIn ? this.routeFor(fact) : undefined;
    if (route !== undefined && !isPlain(fact, route.names)) return this.recordEntries(fact, route);
    fact.plainFor = route?.names;
    fact.reaction?.release();
    fact.reaction = undefined;
    return route === undefined ? NO_ENTRIES : this.entriesOf(fact, fact.raw, route);
  }

  private recordEntries(fact: Fact, route: Route): readonly Entry[] {
    fact.plainFor = undefined;
    return this.record(fact, () => this.entriesOf(fact, fact.object, route), false);
  }

  private entriesOf(fact: Fact, source: object, { memories }: Route): readonly Entry[] {
    const isFew = memories.length <= FEW;
    const candidates = isFew ? memories : this.finder.find(source, Infinity, Object.getPrototypeOf(fact.raw));
    let entries = NO_ENTRIES;
    for (let i = 0; i < candidates.length; i++) {
      const memory = candidates[i] as AlphaMemory;
      if (isFew && !memory.slot.admits(source)) continue;
      const entry = memory.columns.entryOf(fact, memory, source);
      if (entries === NO_ENTRIES) entries = [entry];
      else (entries as Entry[]).push(entry);
    }
    // A list that has been pushed to keeps room for sixteen more.
    return entries.length > 1 ? entries.slice() : entries;
  }

  private fill(memory: AlphaMemory): number {
    const { slot, attributes } = memory;
    this.filled.set(memory, this.finder.add(memory, slot.filters));
    this.routes = new Map();
    try {
      const facts = this.store.stored(slot.clause.type).sort((a, b) => a.stamp - b.stamp);
      facts.forEach((fact) => {
        if (!fact.isStale) this.offer(fact, memory, attributes);
      });
      return facts.length;
    } catch (error) {
      this.empty(memory);
      throw error;
    }
  }

  /** Reads a fact for one more memory. */
  private offer(fact: Fact, memory: AlphaMemory, attributes: readonly Name[] | undefined): void {
    const entry = isPlain(fact, attributes)
      ? memory.entryOf(fact, fact.raw)
      : this.record(fact, () => memory.entryOf(fact, fact.object), true);
    if (entry === undefined) return;
    // A list that has been spread into would keep room for sixteen more.
    fact.entries = fact.entries.concat(entry);
    this.enter(entry);
  }

  private empty(memory: AlphaMemory): void {
    this.filled.get(memory)?.();
    this.filled.delete(memory);
    this.routes = new Map();
    for (const entry of memory.entries) {
      memory.remove(entry);
      entry.fact.entries = entry.fact.entries.filter((other) => other !== entry);
    }
    memory.atoms?.touchAll();
  }

  private record<R>(fact: Fact, look: () => R, keepsSources: boolean): R {
    fact.reaction ??= new Reading(look, fact, this.store);
    fact.reaction.compute = look;
    this.host.graph.track(fact.reaction, keepsSources);
    return resultOf(fact.reaction) as R;
  }

  private routeFor({ raw }: Fact): Route {
    const prototype: object | null = Object.getPrototypeOf(raw);
    return this.routes.get(prototype) ?? this.makeRoute(raw, prototype);
  }

  private makeRoute(raw: object, prototype: object | null): Route {
    const mayTake = (type: Class | undefined): boolean => !goesByPrototype(type) || raw instanceof type;
    const memories = [...this.filled.keys()].filter(({ slot }) => mayTake(slot.clause.type));
    const lists = memories.map(({ attributes }) => attributes);
    const isKnown =
      !lists.includes(undefined) &&
      memories.every(({ slot: { clause } }) => !clause.type || goesByPrototype(clause.type));
    const route = { memories, names: isKnown ? [...new Set(lists.flat() as Name[])] : undefined };
    this.routes.set(prototype, route);
    return route;
  }
}

/** Takes a fact's old entries out of their memories. One that is the same as its new entry stays, in the place of that. */
function replace(old: readonly Entry[], entries: Entry[]): void {
  for (let i = 0; i < old.length; i++) ((old[i] as Entry).memory as AlphaMemory).replaced = old[i];
  for (let i = 0; i < entries.length; i++) {
    const entry = entries[i] as Entry;
    const memory = entry.memory as AlphaMemory;
    const { replaced } = memory;
    if (replaced === undefined) continue;
    const changed = memory.columns.differences(replaced.values, entry.values);
    memory.replaced = undefined;
    if (changed === 0) entries[i] = replaced;
    else memory.replace(replaced, entry, changed);
  }
  for (let i = 0; i < old.length; i++) {
    const entry = old[i] as Entry;
    const memory = entry.memory as AlphaMemory;
    if (memory.replaced === entry) memory.remove(entry);
    memory.replaced = undefined;
  }
}

/** Most facts hold primitives in all that is read of them. A write to the object itself is then all that can matter. */
function isPlain({ raw, plainFor }: Fact, names: readonly Name[] | undefined): boolean {
  if (names === undefined) return false;
  if (names !== plainFor)
    for (let i = 0; i < names.length; i++) if (!isPlainAt(raw, names[i] as Name)) return false;
  return true;
}

function isPlainAt(raw: object, name: PropertyKey): boolean {
  const own = Reflect.getOwnPropertyDescriptor(raw, name);
  return own === undefined ? !(name in raw) : own.get === undefined && !isObject(own.value);
}
