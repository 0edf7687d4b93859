import { deepCopy } from '../../values/contents';
import type { Fields } from '../../values/kinds';
import { withHidden } from '../../values/printing';
import type { Condition } from './conditions';
import type { Outcome } from './run';
import type { ConditionResult, RuleResult } from './types';

// Results have the shape that they have in json-rules-engine.

/** A named condition may be used many times, at each of many levels. Its result is made once for each outcome. */
type Made = Map<Outcome, ConditionResult>;

function resultOf(
  condition: Condition,
  outcome: Outcome | undefined,
  made: Made,
  isRoot = false,
): ConditionResult {
  const { kind, written, parts } = condition;
  const own = deepCopy(written);
  if (kind === 'reference') {
    const [named] = parts;
    if (outcome === undefined) return own;
    if (named === undefined) return { ...own, result: false };
    if (!made.has(outcome)) made.set(outcome, resultOf(named, outcome.parts?.[0], made));
    const { condition: _, ...rest } = own;
    return { ...rest, ...made.get(outcome) };
  }
  if (kind === 'comparison') return { ...own, ...outcome };
  const results = parts.map((part, i) => resultOf(part, outcome?.parts?.[i], made));
  return {
    ...own,
    [kind]: kind === 'not' ? results[0] : results,
    operator: kind,
    priority: condition.priority,
    ...(outcome && !isRoot && { result: outcome.result === true }),
  };
}

const KEYS = ['operator', 'value', 'fact', 'factResult', 'valueResult', 'result', 'params', 'path'];

function jsonOf(result: ConditionResult): Fields {
  const { priority, name, any, all, not, condition } = result;
  const start = { ...(priority ? { priority } : {}), ...(name ? { name } : {}) };
  if (any ?? all) return { ...start, [any ? 'any' : 'all']: (any ?? all)?.map(jsonOf) };
  if (not) return { ...start, not: jsonOf(not) };
  if (condition !== undefined) return { ...start, condition };
  return {
    ...start,
    ...Object.fromEntries(KEYS.flatMap((key) => (result[key] === undefined ? [] : [[key, result[key]]]))),
  };
}

export function ruleResultOf(
  root: Condition,
  outcome: Outcome,
  rest: Pick<RuleResult, 'name' | 'priority' | 'event' | 'result'>,
): RuleResult {
  const result = { conditions: resultOf(root, outcome, new Map(), true), ...rest };
  return withHidden(result, {
    // JSON.stringify calls this with a key, and is given data.
    toJSON(stringify: unknown = true): string | object {
      const data = { ...result, conditions: jsonOf(result.conditions) };
      return stringify === true ? JSON.stringify(data) : data;
    },
  });
}
