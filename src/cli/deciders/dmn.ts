import { readdirSync, readFileSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { Graph } from '../../data/dmn/graph';
import { type FindImports, parseModel } from '../../data/dmn/model-file';
import type { GraphNode } from '../../data/dmn/node';
import { decideNode, decisionIn } from '../../data/dmn/read-dmn';
import { logicOf } from '../../data/dmn/table-logic';
import type { Element } from '../../data/files/xml';
import { LIMITS } from '../../data/limits';
import { linesOf } from '../../data/tables/explain';
import { tableOf } from '../../data/tables/table';
import { UsageError } from '../../values/errors';
import { type Fields, isObject } from '../../values/kinds';
import { quote } from '../../values/show';
import type { Decider } from '../decider';
import { inputsOf } from './dmn-inputs';

/** The model in a file, or `undefined` if there is none that can be read. */
function modelAt(path: string): Element | undefined {
  try {
    const stats = statSync(path);
    return stats.isFile() && stats.size <= LIMITS.bytes ? parseModel(readFileSync(path)) : undefined;
  } catch {
    return undefined;
  }
}

/** Looks for an import among the models given, then at its `locationURI`, then beside the model that imports it. */
function importsBeside(main: Element, mainPath: string, given: readonly Element[]): FindImports {
  const paths = new Map([[main, resolve(mainPath)]]);
  const models = new Map<string, Element | undefined>([[resolve(mainPath), main]]);
  const load = (path: string): Element[] => {
    const model = models.has(path) ? models.get(path) : modelAt(path);
    models.set(path, model);
    if (model !== undefined) paths.set(model, path);
    return model === undefined ? [] : [model];
  };
  return ({ attributes: { locationURI = '', namespace = '' } }, importer) => {
    const named = given.filter((it) => it !== importer && it.attributes.namespace === namespace);
    if (named.length > 0) return named;
    const folder = dirname(paths.get(importer) ?? resolve(mainPath));
    const matching = (candidates: string[]): Element[] =>
      candidates.flatMap(load).filter((it) => it !== importer && it.attributes.namespace === namespace);
    // Only a relative path is followed, and so nothing is fetched from another machine.
    const located = matching(/^(?![\\/])[^:]+$/.test(locationURI) ? [resolve(folder, locationURI)] : []);
    if (located.length > 0) return located;
    const beside = readdirSync(folder).filter((name) => /\.dmn$/i.test(name));
    const found = matching(beside.map((name) => join(folder, name)));
    if (found.length > 0) return found;
    throw new UsageError(
      `No readable .dmn file in ${quote(folder)} has its namespace ${quote(namespace)}. Give it with --import.`,
    );
  };
}

/** `path` is that of the model's file. The imports of one from standard input are looked for in the current folder. */
export function dmnDecider(
  bytes: Uint8Array,
  name: string | undefined,
  path = '-',
  imports: readonly Uint8Array[] = [],
): Decider {
  const root = parseModel(bytes);
  const graph = new Graph(
    root,
    importsBeside(
      root,
      path,
      imports.map((it) => parseModel(it)),
    ),
    false,
  );
  // A service only offers its decisions, unless something calls it.
  const users = graph.nodes.filter(({ kind }) => kind !== 'decisionService');
  const required = new Set(users.flatMap((node) => node.required));
  for (const { service } of required) for (const output of service?.outputs ?? []) required.add(output);
  const decisions =
    name === undefined
      ? graph.nodes.filter(
          (node) => node.kind === 'decision' && node.file === graph.main && !required.has(node),
        )
      : [decisionIn(graph, name)];
  const given = new Set(decisions.flatMap(({ service }) => service?.parameters ?? []));
  const needed = new Set(decisions);
  // A service that is called gets its inputs from the call.
  for (const node of needed) {
    if (given.has(node) || (node.service && !decisions.includes(node))) continue;
    for (const other of node.required) needed.add(other);
  }
  const parts =
    name === undefined ? graph.nodes : graph.nodes.filter((node) => needed.has(node) && !given.has(node));
  const tables = parts.flatMap((node) =>
    node.tables.map((table) => ({ node, table: tableOf(logicOf(table, node, graph)) })),
  );
  // A table that gives one row of several outputs fills a column for each, and so does a service.
  const entriesOf = ({ table, service }: GraphNode): string[] | undefined => {
    const outputs = service?.outputs ?? (table?.isSingle ? table.outputs : []);
    return outputs.length > 1 ? outputs.map((output) => output.name) : undefined;
  };
  const inputs = inputsOf(
    [...needed].filter((node) => node.kind === 'inputData' || given.has(node)),
    graph.nodes,
  );
  return {
    inputs: [...new Map(inputs.map((input) => [input.name, input])).values()],
    outputs: decisions.flatMap(
      (node) =>
        entriesOf(node)?.map((entry) => (decisions.length > 1 ? `${node.name} ${entry}` : entry)) ??
        node.name,
    ),
    tables: tables.map(({ table }) => table),
    others: 'guess',
    decide: (facts) =>
      decisions.flatMap((node) => {
        const value = decideNode(graph, node, facts);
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
