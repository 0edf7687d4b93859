import type { Cascade, ChangeEvent, Node, Plugin, PluginHost, Reason } from '../plugin';
import { Computed, Phase } from '../plugin';
import { UsageError } from '../values/errors';
import { show } from '../values/show';
import { AlphaNetwork } from './alpha-network';
import { Clock } from './clock';
import type { Fact } from './fact';
import type { Tuple } from './join/join';
import type { Slot } from './join/slot';
import { justificationOf, reasonsFor } from './reasons';
import type { ChainRule, Memory } from './rules/chain-rule';
import { InferRule } from './rules/infer-rule';
import { type Inference, Inferences } from './rules/inference';
import type { Match } from './rules/match';
import { byRecency } from './rules/recency';
import { Store } from './store';

const MAX_FAILURES = 100;

/** The rules of one kind that have something to look at, and those that may have a match to run. */
class Queue {
  readonly changed = new Set<ChainRule>();
  readonly ready = new Set<ChainRule>();

  update(): void {
    for (const rule of this.changed) {
      rule.update();
      this.changed.delete(rule);
      if (rule.matcher.hasWork) this.ready.add(rule);
    }
  }

  /** The highest priority, then the most recent, then the first added. Rules of a lower priority are not even searched. */
  next(): readonly [ChainRule, Match] | undefined {
    const { ready } = this;
    while (ready.size > 0) {
      let priority = -Infinity;
      let best: readonly [ChainRule, Match] | undefined;
      for (const { node } of ready) priority = Math.max(priority, node.priority);
      for (const rule of ready) {
        if (rule.node.priority < priority) continue;
        const match = rule.matcher.next();
        if (match === undefined) ready.delete(rule);
        else if (best === undefined || (byRecency(match, best[1]) || best[0].node.id - rule.node.id) > 0)
          best = [rule, match];
      }
      best?.[0].matcher.agenda.remove(best[1]);
      if (best !== undefined) return best;
    }
    return undefined;
  }
}

/** Runs `step` in the graph's phase for plug-ins, so that conclusions are up to date before each step. */
class Derivation extends Computed {
  constructor(
    private readonly host: PluginHost,
    private readonly step: () => void,
  ) {
    super(host.graph.queueOf(Phase.plugins));
  }

  compute(): void {
    this.host.conclusions.readRules();
  }

  override accept(): void {
    this.step();
  }
}

/** The facts and the rules about them, as they take part in cascades. */
export class WorkingMemory implements Plugin, Memory {
  readonly store: Store;
  readonly alphaNetwork: AlphaNetwork;
  readonly inferences: Inferences;
  private readonly clock: Clock;
  private readonly derivation: Derivation;
  private readonly deriving = new Queue();
  private readonly acting = new Queue();
  private readonly derivingRules = new Set<ChainRule>();
  private readonly reminded = new Set<InferRule>();
  /** The version of the graph whose conclusions have been drawn for all facts. */
  private drawnAt = 0;
  /** How often deriving has failed in the repair that is under way. */
  private failures = 0;

  constructor(
    readonly host: PluginHost,
    readonly limit: number,
  ) {
    const schedule = (): void => this.derivation.invalidate();
    this.derivation = new Derivation(host, () => this.derive());
    this.clock = new Clock(host);
    this.store = new Store(host, (fact) => this.clock.entered(fact), schedule);
    this.alphaNetwork = new AlphaNetwork(host, this.store);
    this.inferences = new Inferences(host, this.store, schedule);
    host.use(this);
  }

  wake(rule: ChainRule): void {
    (rule.derives ? this.deriving : this.acting).changed.add(rule);
    if (rule.derives) this.derivation.invalidate();
    if (rule.derives) this.derivingRules[rule.node.isRemoved ? 'delete' : 'add'](rule);
    if (rule instanceof InferRule && rule.earlier.size > 0) this.reminded.add(rule);
  }

  refuseWhileReading(what: string): void {
    if (this.host.graph.running !== undefined)
      throw new UsageError(
        `${what} is not for the function of a conclusion, a requirement or infer(), which may only read. Use do().`,
      );
  }

  edited(raw: object): void {
    const fact = this.store.find(raw);
    if (fact?.isIn && fact.raw === raw) this.store.markStale(fact);
  }

  offered({ object, edit }: ChangeEvent): void {
    const fact = this.store.find(object);
    if (fact?.isIn) this.clock.changed(fact, edit?.position ?? 0);
  }

  act({ options }: Cascade): boolean {
    const { acting, host } = this;
    if (!host.graph.hasWork(Phase.getters)) acting.update();
    if (host.graph.hasWork(Phase.getters)) {
      host.flush();
      return true;
    }
    this.clock.tick();
    if (options.skipsRules) this.skipAll();
    const [rule, match] = acting.next() ?? [];
    if (rule === undefined) this.tidy();
    else rule.fire(match as Match);
    return rule !== undefined;
  }

  /** Before the cascade, every match had run. So the matches of the state that has come back all count as run. */
  rolledBack(): void {
    const { acting, host } = this;
    this.failures = 0;
    do {
      host.graph.settleValues();
      this.attempt(() => {
        acting.update();
        if (!host.graph.hasWork(Phase.plugins)) this.skipAll();
      });
    } while (acting.changed.size + acting.ready.size > 0 && this.failures < MAX_FAILURES);
    this.clock.forget();
    this.tidy();
    this.failures = 0;
  }

  drafted(original: Node, draft: Node): void {
    const { host, store } = this;
    const fact = store.find(original.raw);
    if (fact?.raw !== original.raw) return;
    if (host.graph.isComputing) {
      this.refuseIfDerivedFrom(fact);
      return;
    }
    store.substitute(fact, original, draft);
    host.record({ undo: () => store.substitute(fact, draft, original) });
  }

  justificationOf(object: object): object | undefined {
    return justificationOf(this.store.find(object));
  }

  unwatched(object: object): void {
    // A fact that is inferred too is still there after the first, and the second refuses.
    if (this.retract(object)) this.retract(object);
  }

  /** Answers whether the object was a fact. */
  retract(object: object): boolean {
    const { host, store } = this;
    host.graph.settleValues();
    const fact = store.find(object);
    if (fact === undefined || !store.has(fact)) return false;
    if (!fact.isStated) {
      const { rule } = fact.justification as Inference;
      throw new UsageError(
        `${show(object)} is inferred by the rule ${rule.name}, and goes when its match ends. Change what that rests on.`,
      );
    }
    host.transaction(() => store.state(fact, false));
    return true;
  }

  reasonsFor(slots: readonly Slot[], tuple: Tuple<Fact>): Reason[] {
    return reasonsFor(slots, tuple);
  }

  /** A computed value may run while joins are half updated, and a what-if cannot start from there. */
  private refuseIfDerivedFrom({ raw, object }: Fact): void {
    for (const { slots, name } of this.derivingRules) {
      if (!slots.some(({ clause: { type } }) => type === undefined || raw instanceof type)) continue;
      throw new UsageError(
        `produce() cannot draft the fact ${show(object)} in the function of a conclusion or a requirement, as the rule ${name} joins it. Call it from do(), or from outside the rules.`,
      );
    }
  }

  /** One step, which asks for the next. What has changed is read before any rule is asked. */
  private derive(): void {
    const { deriving, host, inferences, store } = this;
    const hasNewRules = this.drawnAt !== host.graph.version;
    const isBehind =
      store.stale.length + deriving.changed.size + deriving.ready.size > 0 || inferences.isBehind;
    if (!(hasNewRules || isBehind) || (host.isRepairing && this.failures >= MAX_FAILURES)) {
      inferences.rest();
      return;
    }
    this.derivation.invalidate();
    this.attempt(() => {
      if (hasNewRules) this.drawAll();
      else if (inferences.isBehind) inferences.place();
      else if (store.stale.length > 0) this.rematch();
      else if (deriving.changed.size > 0) deriving.update();
      else {
        const [rule, match] = deriving.next() ?? [];
        rule?.fire(match as Match);
      }
    });
  }

  /** In a repair there is no cascade left to refuse, so what fails is passed by. */
  private attempt(step: () => void): void {
    try {
      step();
    } catch (error) {
      if (!this.host.isRepairing) throw error;
      if (++this.failures === MAX_FAILURES) this.host.failures.report(error);
    }
  }

  /** Joins read originals, and so would not make a fact meet a conclusion that was added after it. */
  private drawAll(): void {
    const { host, store } = this;
    this.drawnAt = host.graph.version;
    for (const { raw } of store.stored(undefined)) {
      const node = host.watcher.find(raw);
      if (node !== undefined) host.conclusions.reach(node, false);
    }
  }

  private rematch(): void {
    const { store } = this;
    const facts = store.stale;
    store.stale = [];
    for (const fact of facts) fact.isStale = false;
    for (const [i, fact] of facts.entries()) {
      try {
        this.alphaNetwork.rematch(fact);
      } catch (error) {
        for (const rest of facts.slice(this.host.isRepairing ? i + 1 : i)) store.markStale(rest);
        throw error;
      }
    }
  }

  private skipAll(): void {
    for (const rule of this.acting.ready) {
      this.acting.ready.delete(rule);
      rule.matcher.skipAll();
    }
  }

  private tidy(): void {
    this.inferences.sweep();
    for (const { earlier } of this.reminded) earlier.clear();
    if (this.reminded.size > 0) this.reminded.clear();
  }
}
