import { type Backstage, type Player, type Reason, Stage } from '../plugin';
import { UsageError } from '../values/errors';
import { show } from '../values/show';
import { AlphaNetwork } from './alpha-network';
import { Clock } from './clock';
import type { Fact } from './fact';
import type { Tuple } from './join/join';
import type { Slot } from './join/slot';
import { justificationOf, reasonsFor } from './reasons';
import type { ChainRule, Setting } from './rules/chain-rule';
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

/** The facts and the rules about them, as they take part in cascades. */
export class WorkingMemory implements Player, Setting {
  readonly stage: Stage;
  readonly store: Store;
  readonly alphaNetwork: AlphaNetwork;
  readonly inferences: Inferences;
  isRestoring = false;
  private readonly clock: Clock;
  private readonly deriving = new Queue();
  private readonly acting = new Queue();
  private readonly reminded = new Set<InferRule>();

  constructor(
    backstage: Backstage,
    readonly limit: number,
  ) {
    this.stage = new Stage(backstage, this);
    this.clock = new Clock(this.stage);
    this.store = new Store(this.stage, (fact) => this.clock.entered(fact));
    this.alphaNetwork = new AlphaNetwork(this.stage, this.store);
    this.inferences = new Inferences(this.stage, this.store);
  }

  get isBehind(): boolean {
    return this.isDerivingBehind || this.acting.changed.size + this.acting.ready.size > 0;
  }

  wake(rule: ChainRule): void {
    (rule.derives ? this.deriving : this.acting).changed.add(rule);
    if (rule instanceof InferRule && rule.earlier.size > 0) this.reminded.add(rule);
  }

  refuseWhileReading(what: string): void {
    if (this.stage.isReading)
      throw new UsageError(
        `${what} is not for the function of a conclusion, a requirement or infer(), which may only read. Use do().`,
      );
  }

  touched(raw: object): void {
    const fact = this.store.find(raw);
    if (fact?.isIn) this.store.markStale(fact);
  }

  changed(object: object, position: number): void {
    const fact = this.store.find(object);
    if (fact?.isIn) this.clock.changed(fact, position);
  }

  /** One step: what has changed is read before any rule is asked. */
  derive(): boolean {
    const { deriving, inferences, store } = this;
    if (inferences.isBehind) inferences.place();
    else if (store.stale.length > 0) this.rematch();
    else if (deriving.changed.size > 0) deriving.update();
    else {
      const [rule, match] = deriving.next() ?? [];
      if (rule === undefined) inferences.rest();
      else rule.fire(match as Match);
      return rule !== undefined;
    }
    return true;
  }

  act(runsRules: boolean): boolean {
    const { acting } = this;
    if (!this.isDerivingBehind) acting.update();
    if (this.isDerivingBehind || !this.stage.isSettled) {
      this.stage.settle();
      return true;
    }
    this.clock.tick();
    if (!runsRules) this.skipAll();
    const [rule, match] = acting.next() ?? [];
    if (rule === undefined) this.tidy();
    else rule.fire(match as Match);
    return rule !== undefined;
  }

  /** Before the cascade, every match had run. So the matches of the state that has come back all count as run. */
  restore(): void {
    const { acting, stage } = this;
    this.isRestoring = true;
    for (let failures = 0; ; ) {
      try {
        do stage.provide();
        while (this.derive());
        acting.update();
        if (!this.isDerivingBehind) this.skipAll();
        if (!this.isBehind) break;
      } catch (error) {
        // What failed has been passed by, and nobody is left to refuse.
        if (++failures < MAX_FAILURES) continue;
        stage.report(error);
        break;
      }
    }
    this.clock.forget();
    this.tidy();
    this.isRestoring = false;
  }

  justificationOf(object: object): ReturnType<Player['justificationOf']> {
    return justificationOf(this.store.find(object));
  }

  release(object: object): void {
    // A fact that is inferred too is still there after the first, and the second refuses.
    if (this.retract(object)) this.retract(object);
  }

  /** Answers whether the object was a fact. */
  retract(object: object): boolean {
    const { stage, store } = this;
    const fact = store.find(object);
    if (fact === undefined || !store.has(fact)) return false;
    if (!fact.isStated) {
      const { rule } = fact.justification as Inference;
      throw new UsageError(
        `${show(object)} is inferred by the rule ${rule.name}, and goes when its match ends. Change what that rests on.`,
      );
    }
    stage.transaction(() => store.state(fact, false));
    return true;
  }

  reasonsFor(slots: readonly Slot[], tuple: Tuple<Fact>): Reason[] {
    return reasonsFor(slots, tuple);
  }

  private get isDerivingBehind(): boolean {
    const { deriving, inferences, store } = this;
    return store.stale.length + deriving.changed.size + deriving.ready.size > 0 || inferences.isBehind;
  }

  private rematch(): void {
    const { store } = this;
    const facts = store.stale;
    store.stale = [];
    for (const fact of facts) fact.isStale = false;
    const again = (): void => {
      for (const fact of facts) store.markStale(fact);
    };
    if (!this.isRestoring) this.stage.onRollback(again);
    for (const [i, fact] of facts.entries()) {
      try {
        this.alphaNetwork.rematch(fact);
      } catch (error) {
        if (this.isRestoring) for (const rest of facts.slice(i + 1)) store.markStale(rest);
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
