import type { PluginHost, RuleNode } from '../../plugin';
import type { Fact } from '../fact';
import { hashOfFacts, type Listed, TupleTable } from '../join/tuple';
import { resultOf } from '../result';
import { type ReadAttributes, Run } from './reads';

/** A run that has read more than its facts' own attributes, and so has to be kept to hear of changes. */
interface Kept extends Listed<Kept> {
  readonly run: Run;
}

/** One `where` of a rule, and what its function has read. */
export class Where {
  private readonly kept = new TupleTable<Kept>();

  /** `onChange` hears that the answer for some facts may have changed, other than by their own attributes. */
  constructor(
    private readonly host: PluginHost,
    readonly attributes: ReadAttributes,
    private readonly onChange: (facts: readonly Fact[]) => void,
  ) {}

  call(facts: readonly Fact[], test: () => boolean, rule: RuleNode): boolean {
    const run = new Run(test, facts, this.attributes, this.onChange);
    const last = this.kept.size > 0 ? this.kept.get(facts) : undefined;
    this.host.graph.track(run);
    if (last !== undefined) this.drop(last);
    if (run.hasReadMore)
      this.kept.add({
        facts,
        run,
        hash: hashOfFacts(facts),
        collision: undefined,
        older: undefined,
        newer: undefined,
      });
    return resultOf(run, rule) as boolean;
  }

  /** Forgets the runs on a fact that has left a slot, or else all runs. */
  forget(fact?: Fact, position = 0): void {
    if (this.kept.size === 0) return;
    const runs = fact ? this.kept.holdingAt(fact, position) : this.kept.all();
    for (const kept of runs) this.drop(kept);
  }

  private drop(kept: Kept): void {
    kept.run.release();
    this.kept.delete(kept);
  }
}
