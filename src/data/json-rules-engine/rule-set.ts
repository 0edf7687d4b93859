import {
  aBoolean,
  aFunction,
  aNumber,
  anObject,
  check,
  checkOptions,
  type Expectation,
} from '../../values/checks';
import { UsageError } from '../../values/errors';
import { type Fields, isObject } from '../../values/kinds';
import { quote } from '../../values/show';
import type { Source } from '../files/decode';
import { documentOf } from '../json/document';
import { at, checkLimit, LIMITS } from '../limits';
import { byPriority, Conditions } from './conditions';
import { Finding } from './finding';
import { after, allOf, inOrder, type Pending } from './pending';
import { compileRule, isRuleInstance, type Rule, type RuleOptions } from './rules';
import { Run } from './run';
import type { CustomAlmanac, RuleHandler, RuleResult, RuleSet, RunResult } from './types';

export interface JsonRulesEngineOptions extends RuleOptions {
  /** As given to `engine.on('success')`. It is called after the rule's own `onSuccess`. */
  readonly onSuccess?: RuleHandler;
  /** As given to `engine.on('failure')`. */
  readonly onFailure?: RuleHandler;
}

const objectOfAll = (description: string, test: (value: unknown) => boolean): Expectation => [
  `an object of ${description}`,
  (value) => isObject(value) && Object.values(value).every(test),
];

const OPTIONS: Record<keyof JsonRulesEngineOptions, Expectation> = {
  conditions: anObject,
  operators: objectOfAll('functions', aFunction[1]),
  decorators: objectOfAll('functions', aFunction[1]),
  facts: anObject,
  factOptions: objectOfAll('objects', anObject[1]),
  pathResolver: aFunction,
  onSuccess: aFunction,
  onFailure: aFunction,
  allowUndefinedFacts: aBoolean,
  allowUndefinedConditions: aBoolean,
  replaceFactsInEventParams: aBoolean,
};

/**
 * Reads rules that were written for json-rules-engine, and gives the same events as it does.
 *
 * @example const { events } = fromJsonRulesEngine(rules).run({ age: 20 });
 */
export function fromJsonRulesEngine(rules: Source | object, options: JsonRulesEngineOptions = {}): RuleSet {
  checkOptions('fromJsonRulesEngine()', options, OPTIONS);
  for (const [name, given] of Object.entries(options.factOptions ?? {}))
    checkOptions(`The fact ${quote(name)}`, given, { cache: aBoolean, priority: aNumber });
  const list = [isRuleInstance(rules) ? rules : documentOf('fromJsonRulesEngine()', rules)].flat();
  checkLimit('The number of rules', list.length, LIMITS.rows);
  const conditions = new Conditions(options);
  const turns = byPriority(
    list.map((rule, i) => at(`Rule ${i + 1}`, () => compileRule(rule, conditions, options))),
  );

  function start(facts: object, canWait: boolean, runOptions: unknown): Pending<RunResult> {
    check('The facts given to run()', facts, anObject);
    const custom = isObject(runOptions)
      ? ((runOptions as Fields).almanac as CustomAlmanac | undefined)
      : undefined;
    if (custom !== undefined && !canWait)
      throw new UsageError('An almanac of your own is async. Use runAsync().');
    const run = new Run(facts, options, canWait, custom);
    const done = inOrder(
      turns,
      () => run.isStopped,
      (turn) => runTurn(turn, run, options),
    );
    return after(done, () => resultOf(run));
  }

  return {
    run: (facts: object = {}, runOptions?: unknown) => start(facts, false, runOptions) as RunResult,
    runAsync: async (facts = {}, runOptions) => start(facts, true, runOptions),
  };
}

/** The rules of one priority are all tested before any of their handlers can add a fact. */
function runTurn(rules: readonly Rule[], run: Run, options: JsonRulesEngineOptions): Pending<unknown> {
  run.outcomes.clear();
  const tested = allOf(rules, (rule) =>
    after(rule.condition.evaluate(run), (outcome) =>
      after(rule.event(run), (event) => new Finding(rule, outcome, event)),
    ),
  );
  return after(tested, (findings) => {
    const handled = allOf(findings, (it) => it.notify(it.holds ? it.rule.onSuccess : it.rule.onFailure, run));
    return after(handled, () =>
      allOf(findings, (it) => {
        it.record(run);
        const handler = it.holds ? options.onSuccess : options.onFailure;
        return handler && it.notify([handler], run);
      }),
    );
  });
}

function resultOf(run: Run): RunResult {
  const lazily = (make: () => unknown): PropertyDescriptor => {
    let made: unknown;
    return {
      get() {
        made ??= make();
        return made;
      },
    };
  };
  const results = (holds: boolean): RuleResult[] =>
    run.findings.filter((it) => it.holds === holds).map(({ result }) => result);
  return Object.defineProperties({ events: run.events, failureEvents: run.failureEvents } as RunResult, {
    results: lazily(() => results(true)),
    failureResults: lazily(() => results(false)),
    almanac: lazily(() => run.almanac),
  });
}
