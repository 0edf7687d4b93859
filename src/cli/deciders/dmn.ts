import type { Graph, Part } from '../../data/dmn/graph';
import { decisionIn, graphOf, modelOf } from '../../data/dmn/read-dmn';
import { logicOf } from '../../data/dmn/table-logic';
import { linesOf } from '../../data/tables/explain';
import { tableOf } from '../../data/tables/table';
import { type Fields, isObject } from '../../values/kinds';
import type { Decider, Input, Reading } from '../decider';

const READINGS: Readonly<Record<string, Reading>> = {
  number: 'number',
  boolean: 'boolean',
  date: 'date',
  'date and time': 'date',
};

/** An input with components is read from a column for each. One with no type goes by the tables that test it. */
function inputsOf(input: Part, { types, parts }: Graph): Input[] {
  const columns = parts.flatMap(({ tables }) => tables.flatMap((table) => table.columns));
  const paths = types.pathsIn(input.typeRef);
  return paths.map((path) => {
    const name = [input.name, ...path].join('.');
    const type =
      types.baseOf(input.typeRef, path) ?? columns.find((column) => column.name === name)?.expected;
    const reading = type === undefined ? 'guess' : (READINGS[type] ?? 'text');
    return { name, reading, isOptional: type === undefined || paths.length > 1 };
  });
}

export function dmnDecider(bytes: Uint8Array, name: string | undefined): Decider {
  const graph = graphOf(bytes);
  const { decide } = modelOf(graph);
  const required = new Set(graph.parts.flatMap((part) => part.required));
  const decisions =
    name === undefined
      ? graph.parts.filter((part) => part.kind === 'decision' && !required.has(part))
      : [decisionIn(graph, name)];
  const needed = new Set(decisions);
  for (const part of needed) for (const other of part.required) needed.add(other);
  const parts = name === undefined ? graph.parts : graph.parts.filter((part) => needed.has(part));
  const tables = parts.flatMap((part) =>
    part.tables.map((table) => ({ part, table: tableOf(logicOf(table, part, graph)) })),
  );
  // A table that gives one row of several outputs fills a column for each.
  const entriesOf = ({ table }: Part): string[] | undefined =>
    table?.isSingle && table.outputs.length > 1 ? table.outputs.map((output) => output.name) : undefined;
  return {
    inputs: [...needed].filter(({ kind }) => kind === 'inputData').flatMap((input) => inputsOf(input, graph)),
    outputs: decisions.flatMap(
      (part) =>
        entriesOf(part)?.map((entry) => (decisions.length > 1 ? `${part.name} ${entry}` : entry)) ??
        part.name,
    ),
    tables: tables.map(({ table }) => table),
    others: 'guess',
    decide: (facts) =>
      decisions.flatMap((part) => {
        const value = decide(part.element?.attributes.id ?? part.name, facts);
        return (
          entriesOf(part)?.map((entry) => (isObject(value) ? (value as Fields)[entry] : null)) ?? [value]
        );
      }),
    explain: (facts) =>
      tables
        .filter(({ part }) => part.kind === 'decision' && part.table !== undefined && needed.has(part))
        .map(({ table }) => `${table.name}: ${linesOf(table.explain(facts)).join('; ')}`)
        .join('. '),
  };
}
