import { aFunction, check } from '../../values/checks';
import { deepCopy } from '../../values/contents';
import { UsageError } from '../../values/errors';
import { type Fields, isObject, isPlainObject } from '../../values/kinds';
import { documentOf, objectOf } from '../json/document';
import { type Condition, type ConditionOptions, type Conditions, priorityOf } from './conditions';
import { compileOperand } from './operands';
import { after, allOf, type Pending } from './pending';
import type { Run } from './run';
import { refuseSlips } from './slips';
import type { RuleEvent, RuleHandler } from './types';

export interface CompileOptions extends ConditionOptions {
  /** Replaces each `{ fact }` in the `params` of an event with the value of that fact. */
  readonly replaceFactsInEventParams?: boolean;
}

export interface Rule {
  readonly name: unknown;
  readonly priority: number;
  readonly condition: Condition;
  readonly event: (run: Run) => Pending<RuleEvent>;
  readonly onSuccess: readonly RuleHandler[];
  readonly onFailure: readonly RuleHandler[];
}

/** An instance of json-rules-engine's class `Rule`. */
interface RuleInstance {
  toJSON(stringify: boolean): Fields;
  listeners(event: string): RuleHandler[];
}

export const isRuleInstance = (value: unknown): value is RuleInstance =>
  isObject(value) && 'setConditions' in value && 'listeners' in value;

function handlersOf(rule: Fields, key: string): RuleHandler[] {
  if (!rule[key]) return [];
  check(key, rule[key], aFunction);
  return [rule[key] as RuleHandler];
}

/** A rule is data, the text of `rule.toJSON()`, or an instance. */
export function compileRule(given: unknown, conditions: Conditions, options: CompileOptions): Rule {
  if (isRuleInstance(given)) {
    const [onSuccess, onFailure] = [[...given.listeners('success')], [...given.listeners('failure')]];
    return { ...compileRule(given.toJSON(false), conditions, options), onSuccess, onFailure };
  }
  const rule = objectOf('A rule', typeof given === 'string' ? documentOf('A rule', given) : given);
  refuseSlips(rule, ['conditions', 'event', 'name', 'priority', 'onSuccess', 'onFailure']);
  const priority = priorityOf(rule);
  if (priority <= 0) throw new UsageError('Its priority must be above zero.');
  return {
    name: rule.name || rule.name === 0 ? deepCopy(rule.name) : undefined,
    priority,
    event: compileEvent(objectOf('Its event', rule.event), options),
    condition: conditions.compileRoot(rule.conditions),
    onSuccess: handlersOf(rule, 'onSuccess'),
    onFailure: handlersOf(rule, 'onFailure'),
  };
}

/** Each run gets an event of its own, which its handlers may change. */
function compileEvent(
  event: Fields,
  { replaceFactsInEventParams, pathResolver }: CompileOptions,
): Rule['event'] {
  refuseSlips(event, ['type', 'params']);
  const { type, params } = deepCopy(event) as unknown as RuleEvent;
  if (type === undefined) throw new UsageError('Its event needs a type.');
  if (!params) return () => ({ type });
  if (isPlainObject(params) && !Object.values(params).some(isObject))
    return () => ({ type, params: { ...params } });
  if (!replaceFactsInEventParams || !isObject(params)) return () => ({ type, params: deepCopy(params) });
  const operands = Object.entries(params).map(
    ([key, value]) => [key, compileOperand(value, pathResolver)] as const,
  );
  return (run) =>
    after(
      allOf(operands, ([key, read]) => after(read(run), (value) => [key, deepCopy(value)] as const)),
      (entries) =>
        ({
          type,
          params: Array.isArray(params) ? entries.map(([, value]) => value) : Object.fromEntries(entries),
        }) as RuleEvent,
    );
}
