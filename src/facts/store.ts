import type { AtomOwner, Atoms, Node, PluginHost, RuleNode } from '../plugin';
import { identityOf, unwrap } from '../values/identity';
import type { Class } from '../values/kinds';
import { Fact } from './fact';

const byId = (a: Fact, b: Fact): number => a.id - b.id;

/** Which facts there are. */
export class Store implements AtomOwner {
  /** The facts whose memberships have to be looked at again. */
  stale: Fact[] = [];
  /** Has an atom for the facts of each class that something has listed, and one with no class for all facts. */
  atoms: Atoms | undefined = undefined;
  /** Also has the inferred facts that may yet come back. */
  private readonly byRaw = new Map<object, Fact>();
  private readonly byPrototype = new Map<object | null, Set<Fact>>();
  private count = 0;

  /** `onEnter` hears of each fact that comes, and `onStale` that there are stale ones. */
  constructor(
    private readonly host: PluginHost,
    private readonly onEnter: (fact: Fact) => void,
    private readonly onStale: () => void,
  ) {}

  find(object: object): Fact | undefined {
    return this.byRaw.get(identityOf(object));
  }

  /** The record of an object, which it is watched for. */
  factFor(given: object): Fact {
    const object = this.host.watch(given);
    const raw = unwrap(object);
    return this.find(raw) ?? new Fact(object, raw, Object.getPrototypeOf(raw), ++this.count);
  }

  /** Inserts or retracts, as part of the cascade. */
  state(fact: Fact, isStated: boolean): void {
    const { host } = this;
    const setter = (value: boolean) => (): void => {
      fact.isStated = value;
      this.place(fact);
    };
    host.count();
    host.tracer?.placed(isStated ? 'insert' : 'retract', fact.object, host.cascade?.cause, undefined);
    host.record({ undo: setter(!isStated), redo: setter(isStated), object: fact.object });
    setter(isStated)();
  }

  /** Has another object stand for a fact, and tells all that has read the first. */
  substitute(fact: Fact, from: Node, to: Node): void {
    fact.object = to.proxy;
    fact.raw = to.raw;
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
    const goesByPrototype = type?.[Symbol.hasInstance] === Function.prototype[Symbol.hasInstance];
    const isOfType = (fact: Fact | undefined): boolean => type === undefined || fact?.raw instanceof type;
    const groups = [...this.byPrototype.values()].filter(
      (facts) => !goesByPrototype || isOfType(facts.values().next().value),
    );
    return groups.flatMap((facts) => (goesByPrototype ? [...facts] : [...facts].filter(isOfType)));
  }

  /** Lets go of a fact that has no reason left to be here. */
  forget(fact: Fact): void {
    if (!fact.isStated && this.find(fact.raw) === fact) this.byRaw.delete(identityOf(fact.raw));
  }

  markStale(fact: Fact): void {
    if (!fact.isStale) this.stale.push(fact);
    fact.isStale = true;
    this.onStale();
  }

  /** Brings a fact in or out, as its reasons say. `rule` is the one that infers it, if that is the cause. */
  place(fact: Fact, rule?: RuleNode): void {
    const { raw, prototype, isStated, justification } = fact;
    const isIn = isStated || justification?.holds === true;
    if (isIn || justification !== undefined) this.byRaw.set(identityOf(raw), fact);
    else this.forget(fact);
    if (rule === undefined) fact.atoms?.touchAll();
    if (isIn === fact.isIn && rule !== undefined) return;
    for (const type of this.atoms?.keys() ?? [])
      if (type === undefined || raw instanceof (type as Class)) this.atoms?.touch(type);
    if (isIn === fact.isIn) return;
    fact.isIn = isIn;
    const siblings = this.byPrototype.get(prototype) ?? new Set<Fact>();
    if (isIn) this.byPrototype.set(prototype, siblings.add(fact));
    else if (siblings.delete(fact) && siblings.size === 0) this.byPrototype.delete(prototype);
    if (rule !== undefined)
      this.host.tracer?.placed(isIn ? 'insert' : 'retract', fact.object, this.host.cascade?.cause, rule);
    if (isIn) this.onEnter(fact);
    this.markStale(fact);
  }
}
