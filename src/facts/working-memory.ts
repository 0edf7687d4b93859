import {
  type Cascade,
  type ChangeEvent,
  type Edit,
  type Node,
  Phase,
  type Plugin,
  type PluginHost,
  type Reason,
} from '../plugin';
import { UsageError } from '../values/errors';
import { show } from '../values/show';
import { AlphaNetwork } from './alpha/alpha-network';
import { Clock } from './clock';
import { Derivation } from './derivation';
import type { Fact } from './fact';
import type { Slot } from './join/slot';
import type { Tuple } from './join/tuple';
import { justificationOf, reasonsFor } from './reasons';
import type { ChainRule, Memory } from './rules/chain-rule';
import { ConflictSet } from './rules/conflict-set';
import { checkDepth, depthAfter } from './rules/depth';
import { Fixpoint } from './rules/fixpoint';
import { InferRule } from './rules/infer-rule';
import type { Inference } from './rules/inference';
import { Inferences } from './rules/inferences';
import type { Match } from './rules/match';
import { Readers } from './rules/readers';
import { Store } from './store';

/** The facts and the rules about them, as they take part in cascades. */
export class WorkingMemory implements Plugin, Memory {
  readonly store: Store;
  readonly alphaNetwork: AlphaNetwork;
  readonly inferences: Inferences;
  readonly fixpoint: Fixpoint;
  readonly rules = new Set<ChainRule>();
  /** Takes the working memory out of the engine. */
  readonly unplug: () => void;
  isDisposed = false;
  private readonly clock: Clock;
  private readonly derivation: Derivation;
  private readonly acting = new ConflictSet<ChainRule>();
  /** By attribute: the rules whose functions read it of their facts. */
  private readonly readersOf = new Map<PropertyKey, Set<ChainRule>>();
  private readonly reminded = new Set<InferRule>();
  /** The idle rules that still keep memories filled, each with the count of work at which it gives them up. */
  private readonly relaxing = new Map<ChainRule, number>();
  private handlerCount = 0;
  private relaxAt = Infinity;
  /** The match whose handler is running, and the id of the last fact from before the first handler of the cascade. */
  private firing: Match | undefined = undefined;
  private firstId: number | undefined = undefined;

  constructor(
    readonly host: PluginHost,
    readonly limit: number,
  ) {
    this.fixpoint = new Fixpoint(host.values);
    const derivation = new Derivation(host, this);
    const schedule = (): void => derivation.invalidate();
    const readers: Readers = new Readers(host, (isNews) => {
      if (isNews) derivation.reorder();
      derivation.wake(readers);
    });
    derivation.rules.add(readers);
    this.derivation = derivation;
    this.clock = new Clock(host);
    this.store = new Store(
      host,
      readers.queue,
      (fact) => {
        this.fixpoint.noteProgress();
        if (fact.isIn) this.clock.enter(fact);
      },
      schedule,
      () => this.handlerCount > 0,
    );
    this.alphaNetwork = new AlphaNetwork(host, this.store, readers.queue, () => derivation.reorder());
    this.inferences = new Inferences(host, this.store, schedule);
    this.unplug = host.use(this);
  }

  add(rule: ChainRule): void {
    this.rules.add(rule);
    if (rule.derives) this.derivation.rules.add(rule);
    if (rule.derives) this.reorder();
    else if (this.handlerCount++ === 0) this.store.reviewTimers();
    this.wake(rule);
  }

  forget(rule: ChainRule): void {
    this.rules.delete(rule);
    this.relaxing.delete(rule);
    for (const [key, rules] of this.readersOf)
      if (rules.delete(rule) && rules.size === 0) this.readersOf.delete(key);
    if (!rule.derives && --this.handlerCount === 0) this.store.reviewTimers();
    if (!this.derivation.rules.delete(rule)) return;
    this.alphaNetwork.forgetProducer(rule);
    this.reorder();
  }

  wake(rule: ChainRule): void {
    if (rule.derives) this.derivation.wake(rule);
    else this.acting.add(rule);
    if (rule.derives && rule instanceof InferRule && rule.earlier.size > 0) this.reminded.add(rule);
  }

  reorder(): void {
    this.derivation.reorder();
  }

  /** The first read of something that another rule has yet to settle ends the run, which is made again after that rule. */
  noteRead(rule: ChainRule, key: string | undefined): void {
    if (key !== undefined)
      this.readersOf.set(key, (this.readersOf.get(key) ?? new Set<ChainRule>()).add(rule));
    const { running } = this.host.graph;
    if (!rule.derives || running === undefined || !this.derivation.mustWait(rule)) return;
    running.thrown = [new UsageError('This function is run again when what it reads has settled.')];
    throw running.thrown[0];
  }

  relaxLater(rule: ChainRule, work: number): void {
    const at = this.alphaNetwork.work + work;
    this.relaxing.set(rule, at);
    this.relaxAt = Math.min(this.relaxAt, at);
  }

  rematched(): void {
    const { work } = this.alphaNetwork;
    if (work < this.relaxAt) return;
    this.relaxAt = Infinity;
    for (const [rule, at] of this.relaxing) {
      if (at > work) this.relaxAt = Math.min(this.relaxAt, at);
      else if (this.relaxing.delete(rule)) rule.relax();
    }
  }

  /** `what` names the call, for the error. */
  checkMayChange(what: string): void {
    if (this.isDisposed)
      throw new UsageError(`${what} is not for facts that have been disposed. Create new ones.`);
    if (this.host.graph.running !== undefined)
      throw new UsageError(
        `${what} is not for the function of a conclusion, a requirement, where() or infer(), which may only read. Use do().`,
      );
  }

  edited(raw: object, edit: Edit | undefined): void {
    const key = edit?.key;
    if (this.derivation.state !== 'clean') this.fixpoint.noteWrite(edit);
    const fact = this.store.find(raw);
    if (fact?.raw !== raw) return;
    if (fact.isIn) this.alphaNetwork.written(fact, key);
    const rules = key === undefined ? undefined : this.readersOf.get(key);
    if (rules !== undefined) for (const rule of rules) rule.written(fact, key);
  }

  offered({ state, edit }: ChangeEvent): void {
    const fact = this.store.find(state);
    if (fact?.isIn) this.clock.changed(fact, edit?.position ?? 0);
  }

  act({ options }: Cascade): boolean {
    const { acting, host } = this;
    if (!host.graph.hasWork(Phase.getters)) acting.update(0);
    if (host.graph.hasWork(Phase.getters)) {
      host.flush();
      return true;
    }
    this.clock.tick();
    if (options.skipsRules) this.skipAll();
    const match = acting.next(0);
    // A `where` may have read through an object that had yet to meet its conclusions.
    if (host.graph.hasWork(Phase.getters) || (match === undefined && acting.rules.length > 0)) return true;
    if (match === undefined) this.tidy();
    else this.fire(acting.current as ChainRule, match);
    return match !== undefined;
  }

  /** Before the cascade, every match had run. So the matches of the state that has come back all count as run. */
  rolledBack(): void {
    const { acting, derivation, host } = this;
    derivation.resetFailures();
    do {
      host.graph.settleValues();
      derivation.attempt(() => {
        acting.update(0);
        if (!host.graph.hasWork(Phase.plugins)) this.skipAll();
      });
    } while (acting.rules.length > 0 && !derivation.hasGivenUp);
    this.tidy();
    derivation.resetFailures();
  }

  drafted(original: Node, draft: Node): void {
    const { host, store } = this;
    const fact = store.find(original.raw);
    if (fact?.raw !== original.raw) return;
    if (host.graph.asker !== undefined) {
      this.refuseIfDerivedFrom(fact);
      return;
    }
    const substitute = (from: Node, to: Node): void => {
      store.substitute(fact, from, to);
      for (const rule of this.rules) rule.written(fact, undefined);
    };
    substitute(original, draft);
    host.record({ undo: () => substitute(draft, original) });
  }

  justificationOf(object: object): object | undefined {
    return justificationOf(this.store.find(object));
  }

  /** Nothing is settled here, so that the object keeps what joins have concluded about it. */
  unwatched(object: object): void {
    const fact = this.store.find(object);
    if (fact === undefined || !this.store.has(fact)) return;
    if (fact.justification?.holds) throw inferredError(fact);
    this.store.state(fact, false);
  }

  /** Call it as part of a cascade. */
  insert(object: object, expires?: number): object {
    const { store, firing, host } = this;
    const fact = store.factFor(object);
    if (expires !== undefined || (!fact.isStated && fact.stamp > 0)) store.expire(fact, expires);
    if (fact.isStated) return fact.object;
    if (firing !== undefined) {
      fact.depth = depthAfter(firing, this.isOfCascade);
      checkDepth(fact.depth, 'inserted', (this.acting.current as ChainRule).node, host);
    }
    store.state(fact, true);
    return fact.object;
  }

  /** Answers whether the object was a fact. */
  retract(object: object): boolean {
    const { host, store } = this;
    // Whether a stated fact is there does not depend on the rules.
    if (!store.find(object)?.isStated) host.graph.settleValues();
    const fact = store.find(object);
    if (fact === undefined || !store.has(fact)) return false;
    if (!fact.isStated) throw inferredError(fact);
    host.transaction(() => store.state(fact, false));
    return true;
  }

  reasonsFor(slots: readonly Slot[], tuple: Tuple): Reason[] {
    return reasonsFor(slots, tuple);
  }

  private readonly isOfCascade = ({ id }: Fact): boolean => id > (this.firstId ?? 0);

  private fire(rule: ChainRule, match: Match): void {
    const outer = this.firing;
    this.firstId ??= this.store.lastId;
    this.firing = match;
    try {
      rule.fire(match);
    } finally {
      this.firing = outer;
    }
  }

  /** A computed value may run while joins are half updated, and a what-if cannot start from there. */
  private refuseIfDerivedFrom({ raw, object }: Fact): void {
    const mayTake = ({ kind, clause: { type } }: Slot): boolean =>
      kind !== 'where' && (!type || raw instanceof type);
    for (const { slots, name, derives } of this.rules) {
      if (!derives || !slots.some(mayTake)) continue;
      throw new UsageError(
        `produce() cannot draft the fact ${show(object)} in the function of a conclusion or a requirement, as the rule ${name} joins it. Call it from do(), or from outside the rules.`,
      );
    }
  }

  private skipAll(): void {
    for (const rule of this.acting.rules.filter(({ isChanged }) => !isChanged)) {
      this.acting.remove(rule);
      if (!rule.node.isSpent) rule.matcher.skipAll();
    }
  }

  private tidy(): void {
    this.firstId = this.acting.current = undefined;
    this.clock.rest();
    this.inferences.sweep();
    for (const { earlier } of this.reminded) earlier.clear();
    if (this.reminded.size > 0) this.reminded.clear();
  }
}

function inferredError({ object, justification }: Fact): UsageError {
  return new UsageError(
    `${show(object)} is inferred by the rule ${(justification as Inference).rule.node.name}, and goes when its match ends. Change what that rests on.`,
  );
}
