import { supposedChange } from '../engine/supposed-change';
import type { Occurrence } from '../filters/change';
import type { PluginHost } from '../plugin';
import type { ChangeArguments } from '../rules/rule';
import { activeRules, type RuleNode } from '../rules/rule';
import { classNameOf } from '../values/kinds';
import { withHidden } from '../values/printing';
import { show, showPath } from '../values/show';
import { examine, examineRequired, sum } from './failures';
import { printExplanation } from './print-explanation';
import type { Explanation, Failure, RuleExplanation } from './types';

export function explain(host: PluginHost, object: object, change: ChangeArguments): Explanation {
  const node = host.watcher.find(object);
  if (node !== undefined) host.conclusions.drawNow(node);
  host.graph.settlePrivate();
  const occurrence = supposedChange('explain()', host.values, object, change);
  const { attribute, path, previous, value } = occurrence;
  const explanation: Explanation = {
    subject:
      attribute === undefined
        ? show(object)
        : `${classNameOf(object)}.${showPath(path)}: ${show(previous)} → ${show(value)}`,
    rules: activeRules(host.rules)
      .filter(({ layer }) => layer === undefined)
      .map((rule) => explainRule(rule, occurrence, [])),
  };
  return withHidden(explanation, { toString: () => printExplanation(explanation) });
}

function explainRule(rule: RuleNode, occurrence: Occurrence, inherited: readonly Failure[]): RuleExplanation {
  const { claim } = rule;
  const required = claim?.kind === 'requirement' ? [examineRequired(claim.fields, occurrence)] : [];
  const own = sum([...rule.filters.map((filter) => examine(filter, occurrence)), ...required]);
  const failures = [...inherited, ...own.failures];
  return {
    name: rule.name,
    filters: rule.description,
    matches: failures.length === 0,
    failures,
    held: own.held,
    ...(rule.children && { rules: rule.rules.map((child) => explainRule(child, occurrence, failures)) }),
  };
}
