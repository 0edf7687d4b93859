import { anObject, check } from '../../values/checks';
import { UsageError } from '../../values/errors';
import { quote, show } from '../../values/show';
import { normalName } from '../feel/scanner';
import { contentsOf, type Source, textOf } from '../files/decode';
import { parseXml } from '../files/xml';
import { tableOf } from '../tables/table';
import type { Table } from '../tables/types';
import { toJs } from './convert';
import { Evaluation } from './evaluation';
import { Graph, type GraphNode } from './graph';
import { logicOf } from './table-logic';

/** A DMN model. Its methods work when destructured. */
export interface Model {
  readonly inputs: readonly string[];
  readonly decisions: readonly string[];
  /** Its decision tables, each with the name of the decision or the knowledge model that holds it. */
  readonly tables: readonly Table<unknown>[];
  /**
   * The value of a decision, which is named by its name or its id.
   *
   * @example model.decide('Approval', { Age: 18 });
   */
  decide<Result = unknown>(decision: string, inputs?: object): Result;
}

/**
 * Reads a model of DMN 1.1 to 1.5. What is not supported is refused here, by name.
 *
 * @example const model = await readDmn(await readFile('loans.dmn'));
 */
export async function readDmn(source: Source): Promise<Model> {
  return modelOf(graphOf(source));
}

export function graphOf(source: Source): Graph {
  const contents = contentsOf('readDmn()', source);
  const start = typeof contents === 'string' ? '' : String.fromCharCode(...contents.subarray(0, 200));
  const declared = /^\s*<\?xml[^>]* encoding=["'](?!utf)([\w-]+)/i.exec(start)?.[1];
  const text = textOf(contents, declared);
  if (!text.trimStart().startsWith('<'))
    throw new UsageError(
      'This is not a DMN model, which is XML. Give the contents of the file, not its path.',
    );
  return new Graph(parseXml(text));
}

export function decisionIn({ nodes }: Graph, name: string): GraphNode {
  const decisions = nodes.filter(({ kind }) => kind === 'decision');
  const wanted = typeof name === 'string' ? normalName(name) : name;
  const named = decisions.filter((it) => it.name === wanted);
  const found = named.length === 1 ? named[0] : decisions.find((it) => it.element?.attributes.id === wanted);
  if (found !== undefined) return found;
  if (named.length > 1)
    throw new UsageError(`The model has ${named.length} decisions named ${quote(name)}. Name one by its id.`);
  throw new UsageError(
    `The model has no decision ${show(name)}. It has ${
      decisions
        .slice(0, 50)
        .map((it) => quote(it.name))
        .join(', ') || 'none'
    }.`,
  );
}

export function modelOf(graph: Graph): Model {
  const namesOf = (kind: string): string[] =>
    graph.nodes.filter((node) => node.kind === kind).map(({ name }) => name);
  const found = new Map<string, GraphNode>();
  return {
    inputs: namesOf('inputData'),
    decisions: namesOf('decision'),
    tables: graph.nodes.flatMap((node) => node.tables.map((table) => tableOf(logicOf(table, node, graph)))),
    decide<Result>(decision: string, inputs: object = {}): Result {
      check('The inputs given to decide()', inputs, anObject);
      const node = found.get(decision) ?? decisionIn(graph, decision);
      found.set(decision, node);
      const run = new Evaluation(graph.types, inputs);
      return toJs(run.valueOf(node), run.budget) as Result;
    },
  };
}
