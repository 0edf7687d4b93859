import { deepCopy } from '../../values/contents';
import { show } from '../../values/show';
import { allOf, type Pending, received } from './pending';
import { ruleResultOf } from './results';
import type { Rule } from './rules';
import type { Outcome, Run } from './run';
import type { RuleEvent, RuleHandler, RuleResult } from './types';

/** How one rule came out in one run. */
export class Finding {
  private made: RuleResult | undefined = undefined;

  constructor(
    readonly rule: Rule,
    private readonly outcome: Outcome,
    private readonly event: RuleEvent,
  ) {}

  get holds(): boolean {
    return Boolean(this.outcome.result);
  }

  get result(): RuleResult {
    const { rule, outcome, event } = this;
    const rest = { event, priority: rule.priority, name: deepCopy(rule.name), result: outcome.result };
    this.made ??= ruleResultOf(rule.condition, outcome, rest);
    return this.made;
  }

  notify(handlers: readonly RuleHandler[], run: Run): Pending<unknown> {
    if (handlers.length === 0) return undefined;
    const source = (): string => `The ${this.holds ? 'onSuccess' : 'onFailure'} of ${show(this.event.type)}`;
    return allOf(handlers, (handler) =>
      received(handler(this.event, run.almanac, this.result), run.canWait, source),
    );
  }

  record(run: Run): void {
    (this.holds ? run.events : run.failureEvents).push(this.event);
    run.findings.push(this);
    const custom = run.custom as
      | Partial<Record<'addResult' | 'addEvent', (...args: unknown[]) => void>>
      | undefined;
    custom?.addResult?.(this.result);
    custom?.addEvent?.(this.event, this.holds ? 'success' : 'failure');
  }
}
