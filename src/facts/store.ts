import type { Deed, RuleNode, Stage, Token } from '../plugin';
import { unwrap } from '../values/identity';
import type { Class } from '../values/kinds';
import { Fact } from './fact';

const byId = (a: Fact, b: Fact): number => a.id - b.id;

/** Which facts there are. */
export class Store {
  /** The facts whose memberships have to be looked at again. */
  stale: Fact[] = [];
  /** Also has the inferred facts that may yet come back. */
  private readonly byRaw = new Map<object, Fact>();
  private readonly byPrototype = new Map<object | null, Set<Fact>>();
  /** For each class that something has listed, and with no class for all facts. */
  private readonly listings = new Map<Class | undefined, Token>();
  private count = 0;

  /** `onEnter` hears of each fact that comes. */
  constructor(
    private readonly stage: Stage,
    private readonly onEnter: (fact: Fact) => void,
  ) {}

  find(object: object): Fact | undefined {
    return this.byRaw.get(unwrap(object));
  }

  /** The record of an object, which it is watched for. */
  factFor(given: object): Fact {
    const object = this.stage.watch(given);
    const raw = unwrap(object);
    return this.byRaw.get(raw) ?? new Fact(object, raw, Object.getPrototypeOf(raw), ++this.count);
  }

  /** Inserts or retracts, as part of the cascade. */
  state(fact: Fact, isStated: boolean): void {
    this.stage.tell(isStated ? 'insert' : 'retract', fact.object);
    this.stage.perform(new Statement(this, fact, isStated));
  }

  /** Whether a fact is there now, which may be ahead of `isIn`. Reading it is recorded. */
  has(fact: Fact): boolean {
    if (this.stage.isReading) {
      fact.token ??= this.stage.token();
      fact.token.read();
    }
    return fact.isStated || fact.justification?.holds === true;
  }

  /** The facts of a class, or all, in the order that they came. Reading them is recorded. */
  list(type: Class | undefined): Fact[] {
    if (this.stage.isReading) {
      if (!this.listings.has(type)) this.listings.set(type, this.stage.token());
      this.listings.get(type)?.read();
    }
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
    if (!fact.isStated && this.byRaw.get(fact.raw) === fact) this.byRaw.delete(fact.raw);
  }

  markStale(fact: Fact): void {
    if (!fact.isStale) this.stale.push(fact);
    fact.isStale = true;
  }

  /** Brings a fact in or out, as its reasons say. `rule` is the one that infers it, if that is the cause. */
  place(fact: Fact, rule?: RuleNode): void {
    const { raw, prototype, isStated, justification } = fact;
    const isIn = isStated || justification?.holds === true;
    if (isIn || justification !== undefined) this.byRaw.set(raw, fact);
    else this.forget(fact);
    if (rule === undefined) fact.token?.touch();
    if (isIn === fact.isIn && rule !== undefined) return;
    for (const [type, token] of this.listings) if (type === undefined || raw instanceof type) token.touch();
    if (isIn === fact.isIn) return;
    fact.isIn = isIn;
    const siblings = this.byPrototype.get(prototype) ?? new Set<Fact>();
    if (isIn) this.byPrototype.set(prototype, siblings.add(fact));
    else if (siblings.delete(fact) && siblings.size === 0) this.byPrototype.delete(prototype);
    if (rule !== undefined) this.stage.tell(isIn ? 'insert' : 'retract', fact.object, rule);
    if (isIn) this.onEnter(fact);
    this.markStale(fact);
  }
}

class Statement implements Deed {
  constructor(
    private readonly store: Store,
    private readonly fact: Fact,
    private readonly isStated: boolean,
  ) {}

  get object(): object {
    return this.fact.object;
  }

  apply(): void {
    this.fact.isStated = this.isStated;
    this.store.place(this.fact);
  }

  inverse(): Deed {
    return new Statement(this.store, this.fact, !this.isStated);
  }
}
