import type { Graph, GraphNode } from '../../data/dmn/graph';
import { decisionIn, graphOf, modelOf } from '../../data/dmn/read-dmn';
import { logicOf } from '../../data/dmn/table-logic';
import { linesOf } from '../../data/tables/explain';
import { tableOf } from '../../data/tables/table';
import { type Fields, isObject } from '../../values/kinds';
import type { Decider, Input, InputType } from '../decider';

const INPUT_TYPES: Readonly<Record<string, InputType>> = {
  number: 'number',
  boolean: 'boolean',
  date: 'date',
  'date and time': 'date',
};

/**
 * A structured input is read from one column for each component. An untyped one takes its type from the tables that
 * test it.
 */
function inputsOf(input: GraphNode, { types, nodes }: Graph): Input[] {
  const columns = nodes.flatMap(({ tables }) => tables.flatMap((table) => table.columns));
  const paths = types.pathsIn(input.typeRef);
  return paths.map((path) => {
    const name = [input.name, ...path].join('.');
    const type =
      types.baseOf(input.typeRef, path) ?? columns.find((column) => column.name === name)?.expected;
    const inputType = type === undefined ? 'guess' : (INPUT_TYPES[type] ?? 'text');
    return { name, type: inputType, isOptional: type === undefined || paths.length > 1 };
  });
}

export function dmnDecider(
  bytes: Uint8Array,
  name: string | undefined,
  _path: string,
  _imports: readonly Uint8Array[],
): Decider {
  const graph = graphOf(bytes);
  const { decide } = modelOf(graph);
  const required = new Set(graph.nodes.flatMap((node) => node.required));
  const decisions =
    name === undefined
      ? graph.nodes.filter((node) => node.kind === 'decision' && !required.has(node))
      : [decisionIn(graph, name)];
  const needed = new Set(decisions);
  for (const node of needed) for (const other of node.required) needed.add(other);
  const parts = name === undefined ? graph.nodes : graph.nodes.filter((node) => needed.has(node));
  const tables = parts.flatMap((node) =>
    node.tables.map((table) => ({ node, table: tableOf(logicOf(table, node, graph)) })),
  );
  // A table that gives one row of several outputs fills a column for each.
  const entriesOf = ({ table }: GraphNode): string[] | undefined =>
    table?.isSingle && table.outputs.length > 1 ? table.outputs.map((output) => output.name) : undefined;
  return {
    inputs: [...needed].filter(({ kind }) => kind === 'inputData').flatMap((input) => inputsOf(input, graph)),
    outputs: decisions.flatMap(
      (node) =>
        entriesOf(node)?.map((entry) => (decisions.length > 1 ? `${node.name} ${entry}` : entry)) ??
        node.name,
    ),
    tables: tables.map(({ table }) => table),
    others: 'guess',
    decide: (facts) =>
      decisions.flatMap((node) => {
        const value = decide(node.element?.attributes.id ?? node.name, facts);
        return (
          entriesOf(node)?.map((entry) => (isObject(value) ? (value as Fields)[entry] : null)) ?? [value]
        );
      }),
    explain: (facts) =>
      tables
        .filter(({ node }) => node.kind === 'decision' && node.table !== undefined && needed.has(node))
        .map(({ table }) => `${table.name}: ${linesOf(table.explain(facts)).join('; ')}`)
        .join('. '),
  };
}
