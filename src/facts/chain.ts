import { type Field, type FilterData, isRef } from '../filters/data';
import type { Rule, RuleNode } from '../plugin';
import { parseConclusion } from '../plugin';
import { aFunction, aName, aNumber, check, checkOptions, type Expectation } from '../values/checks';
import { UsageError } from '../values/errors';
import { type Fields, isAsyncFunction } from '../values/kinds';
import { show, showKey } from '../values/show';
import { type Clause, checkRef, describeClause, type Kind, parseClause } from './join/clause';
import { compileSlots } from './join/compile';
import type { Slot } from './join/slot';
import type { KeyedQueries } from './keyed-query';
import { explainChain, resultsOf } from './query';
import type { ChainRule } from './rules/chain-rule';
import { ConcludeRule } from './rules/conclude-rule';
import { DoRule } from './rules/do-rule';
import { InferRule } from './rules/infer-rule';
import type { MatchOptions } from './types';
import type { WorkingMemory } from './working-memory';

type Handler = (match: Fields) => unknown;

/** The types of a chain are worked out from its slots, which exist here only as data. */
export function slotsAfter(
  memory: WorkingMemory,
  queries: KeyedQueries,
  clauses: readonly Clause[],
): Partial<Record<Kind, (...args: unknown[]) => object>> {
  const kinds: Kind[] = ['match', 'none', 'some', 'collect', 'aggregate'];
  const adder =
    (kind: Kind) =>
    (...args: unknown[]) =>
      chainOf(memory, queries, [...clauses, parseClause(kind, args, clauses)]);
  if (clauses.length > 0) kinds.push('where');
  return Object.fromEntries(kinds.map((kind) => [kind, adder(kind)]));
}

function chainOf(memory: WorkingMemory, queries: KeyedQueries, clauses: readonly Clause[]): object {
  const { host } = memory;
  const slots = (): Slot[] => compileSlots(clauses, host.values);

  function checkEnding(method: string, options: MatchOptions | undefined): void {
    const aRule: Expectation = [
      'a rule of this engine that is in no group',
      (rule) =>
        (rule as RuleNode | null)?.book === (host as object) && (rule as RuleNode).group === undefined,
    ];
    checkOptions(method, options, { name: aName, priority: aNumber, replaces: aRule });
    memory.checkMayChange('Adding a rule');
  }

  /** The rule meets the facts that are there in a cascade. If that is undone, so are the adding and the replacing. */
  function add(
    rule: ChainRule,
    ending: string,
    options: MatchOptions = {},
    filters = mentionsOf(clauses),
    values = new Map<Field[0], unknown>(),
  ): Rule {
    const description = [...clauses.map(describeClause), ending].join('.');
    const old = options.replaces as RuleNode | undefined;
    return host.transaction(() => {
      const layer = { description, review: () => memory.wake(rule) };
      rule.node = host.addRule(filters, { kind: 'conclusion', values, layer }, options);
      rule.priority = rule.node.priority;
      host.record({ undo: rule.node.remove });
      memory.add(rule);
      if (old !== undefined && !old.isSpent) {
        old.suspend(true);
        host.record({ undo: () => old.suspend(false), commit: old.remove });
      }
      return rule.node;
    });
  }

  return {
    ...slotsAfter(memory, queries, clauses),
    do(handler: Handler, options?: MatchOptions): Rule {
      check('The first argument of do()', handler, aFunction);
      checkEnding('do()', options);
      return add(new DoRule(memory, slots(), handler), 'do(…)', options);
    },
    infer(make: Handler, options?: MatchOptions): Rule {
      check('The first argument of infer()', make, aFunction);
      if (isAsyncFunction(make))
        throw new UsageError(
          'The function given to infer() cannot be async. Await in do(), and insert the fact there.',
        );
      checkEnding('infer()', options);
      return add(new InferRule(memory, slots(), make), 'infer(…)', options);
    },
    conclude(name: string, given: unknown, options?: MatchOptions): Rule {
      const compiled = slots();
      const slot = compiled.find(({ clause }) => clause.name === name && clause.kind === 'match');
      if (slot === undefined)
        throw new UsageError(
          `conclude() first takes the name of a slot that holds one fact, not ${show(name)}.`,
        );
      const { values } = parseConclusion(given, host.values) as {
        readonly values: ReadonlyMap<Field[0], unknown>;
      };
      for (const value of values.values()) if (isRef(value)) checkRef(String(value.path), clauses);
      checkEnding('conclude()', options);
      const rule = new ConcludeRule(memory, compiled, slot, values.keys());
      return add(
        rule,
        `conclude(${show(name)}, { ${[...values.keys()].map(showKey).join(', ')} })`,
        options,
        rule.filters,
        rule.formulasFor(values),
      );
    },
    results: (keys?: unknown) =>
      keys === undefined ? resultsOf(memory, clauses) : queries.results(clauses, keys),
    explain: () => explainChain(memory, clauses),
  };
}

/** So that `engine.rules(Order)` finds the rule. */
function mentionsOf(clauses: readonly Clause[]): FilterData[] {
  return [{ kind: 'either', filters: clauses.flatMap(({ type }) => (type ? { kind: 'class', type } : [])) }];
}
