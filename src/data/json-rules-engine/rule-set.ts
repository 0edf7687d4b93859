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
import { type CompileOptions, compileRule, isRuleInstance, type Rule } from './rules';
import { type Outcome, Run } from './run';
import { runResultOf } from './run-result';
import type { CustomAlmanac, RuleHandler, RuleSet, RunResult } from './types';

/** The options of {@link fromJsonRulesEngine}. Each stands for an option or a method of json-rules-engine. */
export interface JsonRulesEngineOptions extends CompileOptions {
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
 * Reads rules that were written for the json-rules-engine package, and returns a {@link RuleSet} that gives the same
 * events. It needs no engine. A rule's `onSuccess` and `onFailure` work as they do there, and so do instances of
 * `Rule` and `Fact`.
 *
 * | In json-rules-engine | Here |
 * | --- | --- |
 * | `setCondition`, `addOperator`, `addOperatorDecorator` | the options `conditions`, `operators` and `decorators`, each an object by name |
 * | `addFact(name, fact, { cache, priority })` | the options `facts` and `factOptions`, each an object by name, or a fact of the run |
 * | `allowUndefinedFacts`, `allowUndefinedConditions`, `replaceFactsInEventParams`, `pathResolver` | the same options |
 * | `engine.on('success')`, `engine.on('failure')` | the options `onSuccess` and `onFailure` |
 * | `await engine.run(facts)` | `run(facts)`, or `await runAsync(facts)` if anything is async |
 * | `engine.run(facts, { almanac })` | `runAsync(facts, { almanac })` |
 * | `engine.stop()` | `almanac.stop()` |
 *
 * The rules of one priority are all tested first, and then their handlers run. So a fact that a handler adds is seen
 * only by rules of a lower priority. The events of one priority come in the order of their rules.
 *
 * A `path` may have names, indexes, `*`, `..`, slices and unions. Its filters may compare `@` paths and constants, and
 * combine the comparisons with `&&`, `||` and `!`. Other scripts are refused.
 *
 * These are refused too:
 *
 * - An unknown operator or condition. It is refused when the rules are read, and not when they run.
 * - A key that looks like a misspelling of a key that the object lacks, such as `paht` or `priorty`. Other unknown
 *   keys are left alone.
 * - An async operator under `not`, `someFact` or a similar decorator, because json-rules-engine takes its promise for
 *   true.
 * - A path such as `.age` or `[0]`, in which json-rules-engine finds nothing. Write `$.age`.
 *
 * If the facts are an instance of a class, its getters are facts here, although json-rules-engine does not see them.
 * Such a getter is refused where that package would give an answer without it. That happens under
 * `allowUndefinedFacts`, or if the option `facts` has the same name.
 *
 * @example
 * const adults = fromJsonRulesEngine([
 *   {
 *     conditions: { all: [{ fact: 'age', operator: 'greaterThanInclusive', value: 18 }] },
 *     event: { type: 'adult' },
 *   },
 * ]);
 * adults.run({ age: 20 }).events; // [{ type: 'adult' }]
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
    return after(done, () => runResultOf(run));
  }

  return {
    run: (facts: object = {}, runOptions?: unknown) => start(facts, false, runOptions) as RunResult,
    runAsync: async (facts = {}, runOptions) => start(facts, true, runOptions),
  };
}

/** The rules of one priority are all tested before any of their handlers can add a fact. */
function runTurn(rules: readonly Rule[], run: Run, options: JsonRulesEngineOptions): Pending<unknown> {
  if (run.outcomes.size > 0) run.outcomes.clear();
  const record = (finding: Finding): Pending<unknown> => {
    finding.record(run);
    const handler = finding.holds ? options.onSuccess : options.onFailure;
    return handler && finding.notify([handler], run);
  };
  return after(
    allOf(rules, (rule) => findingOf(rule, run)),
    (findings) => {
      const handled = allOf(findings, (it) =>
        it.notify(it.holds ? it.rule.onSuccess : it.rule.onFailure, run),
      );
      return after(handled, () => allOf(findings, record));
    },
  );
}

function findingOf(rule: Rule, run: Run, known?: Outcome): Pending<Finding> {
  const outcome = known ?? rule.condition.evaluate(run);
  if (outcome instanceof Promise) return outcome.then((settled) => findingOf(rule, run, settled));
  const event = rule.event(run);
  return event instanceof Promise
    ? event.then((settled) => new Finding(rule, outcome, settled))
    : new Finding(rule, outcome, event);
}
