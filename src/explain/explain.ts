import type { Occurrence } from '../filters/change';
import { activeRules, type RuleNode, type RuleSet } from '../rules/rule';
import { classNameOf } from '../values/kinds';
import { withHidden } from '../values/printing';
import { show, showPath } from '../values/show';
import { examine, sum } from './failures';
import { printExplanation } from './print-explanation';
import type { Explanation, Failure, RuleExplanation } from './types';

export function explain(rules: RuleSet, occurrence: Occurrence): Explanation {
  const { object, attribute, path, previous, value } = occurrence;
  const explanation: Explanation = {
    subject:
      attribute === undefined
        ? show(object)
        : `${classNameOf(object)}.${showPath(path)}: ${show(previous)} → ${show(value)}`,
    rules: activeRules(rules)
      .filter(({ layer }) => layer === undefined)
      .map((rule) => explainRule(rule, occurrence, [])),
  };
  return withHidden(explanation, { toString: () => printExplanation(explanation) });
}

function explainRule(rule: RuleNode, occurrence: Occurrence, inherited: readonly Failure[]): RuleExplanation {
  const { claim } = rule;
  const required = claim?.kind === 'requirement' ? [{ kind: 'state', fields: claim.fields } as const] : [];
  const own = sum([...rule.filters, ...required].map((filter) => examine(filter, occurrence)));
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
