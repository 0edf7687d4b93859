import { aBoolean, anObject, check, checkOptions, type Expectation } from '../../values/checks';
import { deepCopy } from '../../values/contents';
import { UsageError } from '../../values/errors';
import { type Fields, isObject, isPlainObject } from '../../values/kinds';
import { quote } from '../../values/show';
import type { Source } from '../files/decode';
import { documentOf, objectOf } from '../json/document';
import { at, checkLimit, LIMITS } from '../limits';
import { Almanac, awaiting, PendingFact } from './almanac';
import { type ConditionOptions, Conditions, compileOperand, type Evaluator, priorityOf } from './conditions';

export interface JsonRulesEngineOptions extends ConditionOptions {
  readonly allowUndefinedFacts?: boolean;
  readonly replaceFactsInEventParams?: boolean;
}

export interface RuleEvent {
  readonly type: string;
  readonly params?: Record<string, unknown>;
}

/** The events of the rules that hold, and of those that do not: by priority, and then in the order of the rules. */
export interface Events {
  readonly events: RuleEvent[];
  readonly failureEvents: RuleEvent[];
}

export interface RuleSet {
  run(facts?: object): Events;
  /** The same, where some facts are promises or async functions. */
  runAsync(facts?: object): Promise<Events>;
}

interface Rule {
  readonly priority: number;
  readonly holds: Evaluator;
  readonly event: (almanac: Almanac) => RuleEvent;
}

const someFunctions: Expectation = [
  'an object of functions',
  (value) => isObject(value) && Object.values(value).every((it) => typeof it === 'function'),
];

/**
 * Reads rules that were written for json-rules-engine, and gives the same events as it does.
 *
 * @example const { events } = fromJsonRulesEngine(rules).run({ age: 20 });
 */
export function fromJsonRulesEngine(rules: Source | object, options: JsonRulesEngineOptions = {}): RuleSet {
  checkOptions('fromJsonRulesEngine()', options, {
    conditions: anObject,
    operators: someFunctions,
    decorators: someFunctions,
    allowUndefinedFacts: aBoolean,
    allowUndefinedConditions: aBoolean,
    replaceFactsInEventParams: aBoolean,
  });
  const list = [documentOf('fromJsonRulesEngine()', rules)].flat();
  checkLimit('The number of rules', list.length, LIMITS.rows);
  const conditions = new Conditions(options);
  const compiled = list
    .map((rule, i) => at(`Rule ${i + 1}`, () => compileRule(objectOf('A rule', rule), conditions, options)))
    .sort((a, b) => b.priority - a.priority);

  /** Returns a function that runs the rules. After a pending fact, the next call resumes at the rule that needed it. */
  function runner(facts: object): () => Events {
    check('The facts given to run()', facts, anObject);
    const almanac = new Almanac(facts as Fields, options.allowUndefinedFacts ?? false);
    const result: Events = { events: [], failureEvents: [] };
    let next = 0;
    return () => {
      for (; next < compiled.length; next++) {
        const { holds, event } = compiled[next] as Rule;
        (holds(almanac) ? result.events : result.failureEvents).push(event(almanac));
      }
      return result;
    };
  }

  return {
    run(facts = {}) {
      try {
        return runner(facts)();
      } catch (error) {
        throw error instanceof PendingFact
          ? new UsageError(`The fact ${quote(error.fact)} gives a promise. Use runAsync().`)
          : error;
      }
    },
    runAsync: async (facts = {}) => awaiting(runner(facts)),
  };
}

function compileRule(
  rule: Fields,
  conditions: Conditions,
  { replaceFactsInEventParams }: JsonRulesEngineOptions,
): Rule {
  const priority = priorityOf(rule);
  if (priority < 0 || rule.priority === '0') throw new UsageError('Its priority must be above zero.');
  if (rule.onSuccess !== undefined || rule.onFailure !== undefined)
    throw new UsageError('onSuccess and onFailure are not supported. Act on the events that run() returns.');
  const { type, params } = deepCopy(objectOf('Its event', rule.event)) as unknown as RuleEvent;
  if (type === undefined) throw new UsageError('Its event needs a type.');
  const replaced = replaceFactsInEventParams && isPlainObject(params) ? Object.entries(params) : undefined;
  const evaluators = replaced?.map(([key, value]) => [key, compileOperand(value)] as const);
  const isFlat = isPlainObject(params) && !Object.values(params).some(isObject);
  const paramsIn = (almanac: Almanac): RuleEvent['params'] =>
    evaluators
      ? Object.fromEntries(evaluators.map(([key, read]) => [key, deepCopy(read(almanac))]))
      : isFlat
        ? { ...params }
        : deepCopy(params);
  return {
    priority,
    holds: conditions.compileRoot(rule.conditions),
    event: (almanac) => (params ? { type, params: paramsIn(almanac) } : { type }),
  };
}
