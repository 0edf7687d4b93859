import { type Field, type FilterData, isRef } from '../filters/data';
import type { Rule } from '../plugin';
import { parseConclusion } from '../plugin';
import { aFunction, aName, aNumber, check, checkOptions } from '../values/checks';
import { UsageError } from '../values/errors';
import { type Fields, isAsyncFunction } from '../values/kinds';
import { show, showKey } from '../values/show';
import { type Clause, checkRef, describeClause, type Kind, parseClause } from './join/clause';
import { compileSlots } from './join/compile';
import type { Slot } from './join/slot';
import { explainChain, resultsOf } from './query';
import { type ChainRule, DoRule } from './rules/chain-rule';
import { ConcludeRule } from './rules/conclude-rule';
import { InferRule } from './rules/infer-rule';
import type { MatchOptions } from './types';
import type { WorkingMemory } from './working-memory';

type Handler = (match: Fields) => unknown;

/** The types of a chain are worked out from its slots, which exist here only as data. */
export function slotsAfter(
  memory: WorkingMemory,
  clauses: readonly Clause[],
): Record<Kind, (...args: unknown[]) => object> {
  const adder =
    (kind: Kind) =>
    (...args: unknown[]) =>
      chainOf(memory, [...clauses, parseClause(kind, args, clauses)]);
  return { match: adder('match'), none: adder('none'), some: adder('some'), collect: adder('collect') };
}

function chainOf(memory: WorkingMemory, clauses: readonly Clause[]): object {
  const { host } = memory;
  const slots = (): Slot[] => compileSlots(clauses, host.values);

  /** The rule meets the facts that are there in a cascade. If that is undone, so is the adding. */
  function add(
    rule: ChainRule,
    ending: string,
    options: MatchOptions = {},
    filters = mentionsOf(clauses),
    values = new Map<Field[0], unknown>(),
  ): Rule {
    checkOptions(`${ending.split('(')[0]}()`, options, { name: aName, priority: aNumber });
    memory.refuseWhileReading('Adding a rule');
    const description = [...clauses.map(describeClause), ending].join('.');
    return host.transaction(() => {
      rule.node = host.addRule(
        filters,
        { kind: 'conclusion', values, layer: { description, review: () => memory.wake(rule) } },
        options,
      );
      host.record({ undo: rule.node.remove });
      memory.wake(rule);
      return rule.node;
    });
  }

  return {
    ...slotsAfter(memory, clauses),
    do(handler: Handler, options?: MatchOptions): Rule {
      check('The first argument of do()', handler, aFunction);
      return add(new DoRule(memory, slots(), handler), 'do(…)', options);
    },
    infer(make: Handler, options?: MatchOptions): Rule {
      check('The first argument of infer()', make, aFunction);
      if (isAsyncFunction(make))
        throw new UsageError(
          'The function given to infer() cannot be async. Await in do(), and insert the fact there.',
        );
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
      const rule = new ConcludeRule(memory, compiled, slot);
      return add(
        rule,
        `conclude(${show(name)}, { ${[...values.keys()].map(showKey).join(', ')} })`,
        options,
        rule.filters,
        rule.formulasFor(values),
      );
    },
    results: () => resultsOf(memory, clauses),
    explain: () => explainChain(memory, clauses),
  };
}

/** So that `engine.rules(Order)` finds the rule. */
function mentionsOf(clauses: readonly Clause[]): FilterData[] {
  return [{ kind: 'either', filters: clauses.flatMap(({ type }) => (type ? { kind: 'class', type } : [])) }];
}
