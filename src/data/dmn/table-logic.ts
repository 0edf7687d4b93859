import { brand } from '../../filters/data';
import { hostWatching } from '../../plugin';
import { type Fields, isObject } from '../../values/kinds';
import { withClock } from '../feel/functions/times';
import { StepBudget } from '../feel/step-budget';
import type { Frame } from '../feel/syntax';
import type { Value } from '../feel/values';
import type { Group, Logic } from '../tables/table';
import type { Table } from '../tables/types';
import { fromJs, hasAttribute, toJs } from './convert';
import { GIVEN } from './dmn-column';
import type { DmnRow, DmnTable } from './dmn-table';
import { Evaluation } from './evaluation';
import type { Graph } from './graph';
import type { GraphNode } from './node';

/** Adapts a table of a model, so that it can be decided, explained, checked and attached by itself. */
export function logicOf(table: DmnTable, node: GraphNode, graph: Graph): Logic<Frame, DmnRow, unknown> {
  const { grid, policy, aggregation } = table;
  const outputs = table.outputs.map(({ name }) => name);
  const winnersOf = (facts: object): readonly DmnRow[] => table.winners(contextOf(facts));

  /** Facts may supply what the model would compute: a required decision, a parameter, or a whole input expression. */
  function contextOf(facts: object): Frame {
    const frame = new Evaluation(graph.problems, facts).frameOf(node);
    const get = (name: string): Value | undefined => {
      const key = name.startsWith(GIVEN) ? name.slice(GIVEN.length) : name;
      const isInput = node.bindings.get(key)?.node.kind === 'inputData';
      return !isInput && hasAttribute(facts, key) ? fromJs(Reflect.get(facts, key)) : frame.get(name);
    };
    return { get, budget: frame.budget };
  }

  function conclude(group: Group, { decide }: Table<unknown>): void {
    const pick = (result: unknown, name: string): unknown =>
      Array.isArray(result)
        ? result.map((item) => pick(item, name))
        : isObject(result)
          ? (result as Fields)[name]
          : result;
    const formulaFor = (name: string) => (object: object) =>
      onEngineTime(object, () => (outputs.length > 1 ? pick(decide(object), name) : decide(object)));
    const hasWinners = ({ object }: { readonly object: object }): boolean =>
      onEngineTime(object, () => winnersOf(object).length > 0);
    const alwaysHolds = !table.isSingle || table.outputs.some(({ fallback }) => fallback);
    const scope = alwaysHolds ? group : group.when(brand('filter', { kind: 'where', test: hasWinners }));
    scope.conclude(Object.fromEntries(outputs.map((name) => [name, formulaFor(name)])), {
      name: `the table of ${node.name}`,
    });
  }

  return {
    name: node.qualifiedName,
    outputs,
    hitPolicy: aggregation === undefined ? policy : `${policy} ${aggregation}`,
    grid,
    contextOf,
    winners: (frame) => table.winners(frame),
    resultOf: (winners, frame) => toJs(table.resultOf(winners, frame), frame.budget),
    shown: (value) => toJs(value as Value, new StepBudget()),
    ranking() {
      if (policy === 'priority' && grid.rows.every(({ isFixed }) => isFixed))
        return table.ranked(grid.rows, contextOf({}));
      return policy === 'first' ? grid.rows : undefined;
    },
    conclude,
  };
}

/** An attached table takes the time from its engine, and is asked again when that has moved on. */
function onEngineTime<R>(object: object, decide: () => R): R {
  const time = hostWatching(object)?.time;
  return time === undefined
    ? decide()
    : withClock((validFor) => time.tick(validFor(new Date(time.now()))), decide);
}
