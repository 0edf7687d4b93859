import type { Action, AtomOwner, Atoms, Node, PluginHost, RankedQueue, RuleNode } from '../plugin';
import { identityOf, unwrap } from '../values/identity';
import { type Class, goesByPrototype } from '../values/kinds';
import { FactExpiry } from './expiry';
import { Fact, type Siblings } from './fact';
import { emptyList } from './lists';

const byId = (a: Fact, b: Fact): number => a.id - b.id;

/** An insert or a retract in the journal. */
class Statement implements Action {
  constructor(
    private readonly store: Store,
    private readonly fact: Fact,
    private readonly isStated: boolean,
  ) {}

  get object(): object {
    return this.fact.object;
  }

  undo(): void {
    this.store.setStated(this.fact, !this.isStated);
  }

  redo(): void {
    this.store.setStated(this.fact, this.isStated);
  }
}

/** Which facts there are. */
export class Store implements AtomOwner {
  /** The facts whose entries have to be looked at again. */
  readonly stale = emptyList<Fact>();
  /** Has an atom for the facts of each class that something has listed, and one with no class for all facts. */
  atoms: Atoms | undefined = undefined;
  /** The id of the newest fact. */
  lastId = 0;
  /** For each `run` under way: whether each object that has been inserted or retracted was a stated fact before. */
  readonly scopes: Map<object, boolean>[] = [];
  /** Also has the inferred facts that may yet come back. */
  private readonly byRaw = new Map<object, Fact>();
  /** Made for the first fact that expires. */
  private expiries: WeakMap<Fact, FactExpiry | undefined> | undefined = undefined;
  private readonly byPrototype = new Map<object | null, Siblings>();

  /** `onMove` hears of each fact that has come or gone, and `onStale` that there are stale ones. */
  constructor(
    private readonly host: PluginHost,
    readonly readers: RankedQueue,
    private readonly onMove: (fact: Fact) => void,
    private readonly onStale: () => void,
    /** Whether a handler may run when a fact changes. */
    readonly hasHandlers: () => boolean,
  ) {}

  find(object: object): Fact | undefined {
    return this.byRaw.get(object) ?? this.byRaw.get(identityOf(object));
  }

  /** The record of an object, which it is watched for. */
  factFor(given: object): Fact {
    const object = this.host.watch(given);
    const raw = unwrap(given);
    return this.find(raw) ?? new Fact(object, raw, ++this.lastId);
  }

  /** Inserts or retracts, as part of the cascade. */
  state(fact: Fact, isStated: boolean): void {
    const { host } = this;
    host.count();
    host.tracer?.placed(isStated ? 'insert' : 'retract', fact.object, host.cascade?.cause, undefined);
    host.record(new Statement(this, fact, isStated));
    if (this.scopes.length > 0)
      for (const scope of this.scopes) if (!scope.has(fact.raw)) scope.set(fact.raw, fact.isStated);
    this.setStated(fact, isStated);
  }

  setStated(fact: Fact, isStated: boolean): void {
    fact.isStated = isStated;
    if (this.expiries !== undefined) this.setExpiry(fact, this.expiries.get(fact));
    this.place(fact);
  }

  /** Has a stated fact retracted after some milliseconds, or else never, as part of the cascade. */
  expire(fact: Fact, ms: number | undefined): void {
    const { host } = this;
    const before = this.expiries?.get(fact);
    const after = ms === undefined ? undefined : new FactExpiry(host, fact, host.time.now() + ms, this);
    if (before === after) return;
    host.record({ undo: () => this.setExpiry(fact, before), redo: () => this.setExpiry(fact, after) });
    this.setExpiry(fact, after);
  }

  /** Hears that `hasHandlers` has another answer, which decides whether timers keep the process alive. */
  reviewTimers(): void {
    for (const fact of this.stored(undefined)) {
      this.setExpiry(fact, this.expiries?.get(fact));
      if (fact.reaction?.cleanup !== undefined) this.markStale(fact);
    }
  }

  /** Has another object stand for a fact, and tells all that has read the first. */
  substitute(fact: Fact, from: Node, to: Node): void {
    fact.object = to.proxy;
    fact.raw = to.raw;
    fact.plainFor = undefined;
    fact.atoms?.touchAll();
    from.atoms?.touchAll();
    this.markStale(fact);
  }

  /** Whether a fact is there now, which may be ahead of `isIn`. Reading it is recorded. */
  has(fact: Fact): boolean {
    this.host.graph.read(fact, undefined);
    return fact.isStated || fact.justification?.holds === true;
  }

  /** The facts of a class, or all, in the order that they came. Reading them is recorded. */
  list(type: Class | undefined): Fact[] {
    this.host.graph.settleValues();
    this.host.graph.read(this, type);
    return this.stored(type)
      .filter((fact) => fact.isStated || this.has(fact))
      .sort(byId);
  }

  /** The same as they were last placed, in any order. */
  stored(type: Class | undefined): Fact[] {
    const isOfType = (fact: Fact | undefined): boolean => type === undefined || fact?.raw instanceof type;
    const found: Fact[] = [];
    for (const { newest } of [...this.byPrototype.values()].reverse()) {
      if (goesByPrototype(type) && !isOfType(newest)) continue;
      for (let fact = newest; fact !== undefined; fact = fact.older) if (isOfType(fact)) found.push(fact);
    }
    return found.reverse();
  }

  /** Lets go of a fact that has no reason left to be here. */
  forget(fact: Fact): void {
    if (!fact.isStated && this.find(fact.raw) === fact) this.byRaw.delete(identityOf(fact.raw));
  }

  markStale(fact: Fact): void {
    if (fact.isStale) return;
    this.stale.push(fact);
    fact.isStale = true;
    this.onStale();
  }

  /** Brings a fact in or out, as its reasons say. `rule` is the one that infers it, if that is the cause. */
  place(fact: Fact, rule?: RuleNode): void {
    const { raw, isStated, justification } = fact;
    const isIn = isStated || justification?.holds === true;
    if (isIn || justification !== undefined) this.byRaw.set(identityOf(raw), fact);
    else this.forget(fact);
    if (rule === undefined) fact.atoms?.touchAll();
    if (isIn === fact.isIn && rule !== undefined) return;
    if (this.atoms !== undefined) this.touchLists(this.atoms, raw);
    if (isIn === fact.isIn) return;
    fact.isIn = isIn;
    if (isIn) this.file(fact);
    else this.unfile(fact);
    if (rule !== undefined)
      this.host.tracer?.placed(isIn ? 'insert' : 'retract', fact.object, this.host.cascade?.cause, rule);
    this.onMove(fact);
    this.markStale(fact);
  }

  private setExpiry(fact: Fact, expiry: FactExpiry | undefined): void {
    const before = this.expiries?.get(fact);
    before?.stop();
    if (before !== expiry) this.expiries = (this.expiries ?? new WeakMap()).set(fact, expiry);
    if (fact.isStated) expiry?.set(expiry.expiresAt, this.hasHandlers());
  }

  private touchLists(atoms: Atoms, raw: object): void {
    for (const type of atoms.keys())
      if (type === undefined || raw instanceof (type as Class)) atoms.touch(type);
  }

  private file(fact: Fact): void {
    const prototype: object | null = Object.getPrototypeOf(fact.raw);
    const siblings = this.byPrototype.get(prototype) ?? { prototype, newest: undefined };
    if (siblings.newest === undefined) this.byPrototype.set(prototype, siblings);
    else siblings.newest.newer = fact;
    fact.older = siblings.newest;
    fact.siblings = siblings;
    siblings.newest = fact;
  }

  private unfile(fact: Fact): void {
    const { older, newer } = fact;
    const siblings = fact.siblings as Siblings;
    if (older !== undefined) older.newer = newer;
    if (newer !== undefined) newer.older = older;
    else siblings.newest = older;
    if (siblings.newest === undefined) this.byPrototype.delete(siblings.prototype);
    // Writes go unheard from now on.
    fact.siblings = fact.older = fact.newer = fact.plainFor = undefined;
  }
}
