import { Computed, Phase, type PluginHost } from '../plugin';
import type { AlphaNetwork } from './alpha/alpha-network';
import type { Fact } from './fact';
import { clear } from './lists';
import { ConflictSet, type Scheduled } from './rules/conflict-set';
import type { Fixpoint } from './rules/fixpoint';
import type { Inferences } from './rules/inferences';
import { assignRanks, type Stratified } from './rules/strata';
import type { Store } from './store';

type Deriver = Scheduled & Stratified;

/** The parts of a working memory that it keeps up to date. */
interface Parts {
  readonly store: Store;
  readonly alphaNetwork: AlphaNetwork;
  readonly inferences: Inferences;
  readonly fixpoint: Fixpoint;
  /** Hears that facts have been read again. */
  rematched(): void;
}

const MAX_FAILURES = 100;

/**
 * Keeps memories, inferred facts and the conclusions of joins up to date. It is a computed value of the graph's phase for
 * plug-ins, and gives way whenever a conclusion has to run.
 */
export class Derivation extends Computed {
  readonly rules = new Set<Deriver>();
  /** How often a step has failed in the repair that is under way. */
  private failures = 0;
  private readonly pending = new ConflictSet<Deriver>();
  /** The rules that have thrown while others had work left. They may have met a half-settled state, and get one more try. */
  private postponed: Deriver[] = [];
  private isRanked = true;
  /** The version of the graph whose conclusions have been drawn for all facts. */
  private drawnAt = 0;

  constructor(
    private readonly host: PluginHost,
    private readonly parts: Parts,
  ) {
    super(host.graph.queueOf(Phase.plugins));
  }

  get hasGivenUp(): boolean {
    return this.failures >= MAX_FAILURES;
  }

  wake(rule: Deriver): void {
    if (!this.postponed.includes(rule)) this.pending.add(rule);
    this.invalidate();
  }

  /** Hears that the order of the rules may have changed. */
  reorder(): void {
    this.isRanked = false;
  }

  /** Whether some other rule with work left has to go before one, now that more is known about it. */
  mustWait(rule: Deriver): boolean {
    this.reorder();
    this.rank();
    return this.pending.lowestRank < rule.rank;
  }

  compute(): void {
    this.host.conclusions.readRules();
  }

  override accept(): void {
    const { graph, isRepairing } = this.host;
    if (this.isBehind && !(isRepairing && this.hasGivenUp)) {
      // While it is dirty, its own work does not queue it again, and an error leaves it waiting.
      this.state = 'dirty';
      this.attempt(this.catchUp);
      this.state = 'clean';
      if (this.isBehind || graph.hasWork(Phase.initial)) {
        this.invalidate();
        return;
      }
    }
    this.parts.inferences.rest();
    this.parts.fixpoint.rest();
    this.pending.current = undefined;
  }

  /** In a repair there is no cascade left to refuse, so what fails is passed by. */
  attempt(step: () => void): void {
    try {
      step();
    } catch (error) {
      if (!this.host.isRepairing) throw error;
      if (++this.failures === MAX_FAILURES) this.host.failures.report(error);
    }
  }

  resetFailures(): void {
    this.failures = 0;
  }

  private get isBehind(): boolean {
    const { store, inferences } = this.parts;
    const count = store.stale.length + this.pending.rules.length + this.postponed.length;
    return count > 0 || inferences.isBehind || this.drawnAt !== this.host.graph.version;
  }

  private readonly catchUp = (): void => {
    do this.step();
    while (this.isBehind && !this.host.graph.hasWork(Phase.initial));
  };

  /** What has changed is read before any rule is asked. */
  private step(): void {
    const { store, inferences, fixpoint } = this.parts;
    fixpoint.review();
    if (this.drawnAt !== this.host.graph.version) this.drawAll();
    else if (inferences.isBehind) inferences.place();
    else if (store.stale.length > 0) this.rematch();
    else if (this.pending.rules.length > 0) this.runRule();
    else this.retry();
  }

  private runRule(): void {
    const { pending, parts, host } = this;
    this.rank();
    const rank = pending.lowestRank;
    try {
      pending.update(rank);
      if (
        parts.inferences.isBehind ||
        parts.store.stale.length > 0 ||
        !this.isRanked ||
        host.graph.hasWork(Phase.initial)
      )
        return;
      const match = pending.next(rank);
      if (match !== undefined) pending.current?.fire(match);
    } catch (error) {
      const rule = pending.current as Deriver;
      if (rule.rank > pending.lowestRank) return;
      if (pending.rules.length === 1 && !host.isRepairing) throw error;
      if (pending.rules.length === 1) this.passBy(rule, error);
      pending.remove(rule);
      this.postponed.push(rule);
    }
  }

  /** A match whose function throws in a repair is dropped, or it would stand in the way of all others. */
  private passBy(rule: Deriver, error: unknown): never {
    rule.skip?.();
    throw error;
  }

  /** All else has settled, so an error counts now. */
  private retry(): void {
    this.pending.add(this.postponed.shift() as Deriver);
  }

  private rank(): void {
    if (this.isRanked) return;
    const recursive = [...this.rules].filter(({ isRecursive }) => isRecursive);
    this.isRanked = true;
    this.parts.fixpoint.noteProgress();
    assignRanks(this.rules);
    for (const rule of this.rules) if (rule.isRecursive && !recursive.includes(rule)) this.wake(rule);
  }

  /** Joins read originals, and so would not make a fact meet a conclusion that was added after it. */
  private drawAll(): void {
    const { host } = this;
    this.drawnAt = host.graph.version;
    for (const { raw } of this.parts.store.stored(undefined)) {
      const node = host.watcher.find(raw);
      if (node !== undefined) host.conclusions.reach(node, false);
    }
  }

  private rematch(): void {
    const { store, alphaNetwork } = this.parts;
    const facts = store.stale.slice();
    let done = 0;
    clear(store.stale);
    for (let i = 0; i < facts.length; i++) (facts[i] as Fact).isStale = false;
    try {
      for (; done < facts.length; done++) alphaNetwork.rematch(facts[done] as Fact);
    } catch (error) {
      for (const rest of facts.slice(this.host.isRepairing ? done + 1 : done)) store.markStale(rest);
      throw error;
    }
    this.parts.rematched();
  }
}
