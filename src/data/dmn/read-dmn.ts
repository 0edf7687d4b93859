import { aBoolean, anArray, anObject, check, checkOptions } from '../../values/checks';
import { UsageError } from '../../values/errors';
import { quote, show } from '../../values/show';
import { normalName } from '../feel/scanner';
import type { Source } from '../files/decode';
import { at } from '../limits';
import { tableOf } from '../tables/table';
import type { Table } from '../tables/types';
import { toJs } from './convert';
import { Evaluation } from './evaluation';
import { Graph } from './graph';
import { parseModel } from './model-file';
import type { GraphNode } from './node';
import type { Problem } from './problems';
import { logicOf } from './table-logic';

export interface DmnOptions {
  /** The contents of the models that it imports, directly or not. Each is found by its namespace. */
  readonly imports?: readonly Source[];
  /** Makes a faulty decision, and any error that the standard answers with null, give null. See `problems`. */
  readonly lenient?: boolean;
}

/** A DMN model. Its methods work when destructured. */
export interface Model {
  readonly inputs: readonly string[];
  readonly decisions: readonly string[];
  readonly services: readonly string[];
  /** Its decision tables, each with the name of the decision or the knowledge model that holds it. */
  readonly tables: readonly Table<unknown>[];
  /** What a lenient model has answered with null: the faults found on reading it, and then those met in deciding. */
  readonly problems: readonly Problem[];
  /**
   * The value of a decision or a decision service, which is named by its name or its id.
   *
   * @example model.decide('Approval', { Age: 18 });
   */
  decide<Result = unknown>(decision: string, inputs?: object): Result;
}

/**
 * Reads a model of DMN 1.1 to 1.5. What is not supported is refused here, by name.
 *
 * @example const model = await readDmn(await readFile('loans.dmn'), { imports: [await readFile('taxes.dmn')] });
 */
export async function readDmn(source: Source, options?: DmnOptions): Promise<Model> {
  // As the callback of `map`, readDmn gets an index after the source.
  const given = typeof options === 'number' ? undefined : options;
  checkOptions('readDmn()', given, { imports: anArray, lenient: aBoolean });
  const root = parseModel(source);
  const imports = (given?.imports ?? []).map((it, i) => at(`imports[${i}]`, () => parseModel(it)));
  return modelOf(new Graph(root, () => imports, given?.lenient ?? false));
}

/** Finds a decision or a service. Of two with one name, the decision is meant. */
export function decisionIn({ nodes, main }: Graph, name: string): GraphNode {
  const all = nodes.filter(({ kind }) => kind === 'decision' || kind === 'decisionService');
  const wanted = typeof name === 'string' ? normalName(name) : name;
  const alike = all.filter((it) => it.qualifiedName === wanted);
  const named = alike.some(({ kind }) => kind === 'decision')
    ? alike.filter(({ kind }) => kind === 'decision')
    : alike;
  const found = named.length === 1 ? named[0] : all.find((it) => it.file === main && it.id === wanted);
  if (found !== undefined) return found;
  if (named.length > 1)
    throw new UsageError(`The model has ${named.length} decisions named ${quote(name)}. Name one by its id.`);
  const known = all.slice(0, 50).map((it) => quote(it.qualifiedName));
  throw new UsageError(`The model has no decision ${show(name)}. It has ${known.join(', ') || 'none'}.`);
}

export function decideNode(graph: Graph, node: GraphNode, inputs: object): unknown {
  const run = new Evaluation(graph.problems, inputs);
  return toJs(run.decide(node), run.budget);
}

function modelOf(graph: Graph): Model {
  const namesOf = (kind: string): string[] =>
    graph.nodes.filter((node) => node.kind === kind && node.file === graph.main).map(({ name }) => name);
  const inputs = graph.nodes.filter(({ kind }) => kind === 'inputData').map(({ name }) => name);
  const found = new Map<string, GraphNode>();
  return {
    inputs: [...new Set(inputs)],
    decisions: namesOf('decision'),
    services: namesOf('decisionService'),
    tables: graph.nodes.flatMap((node) => node.tables.map((table) => tableOf(logicOf(table, node, graph)))),
    problems: graph.problems.list,
    decide<Result>(decision: string, inputs: object = {}): Result {
      check('The inputs given to decide()', inputs, anObject);
      let node = found.get(decision);
      if (node === undefined) {
        node = decisionIn(graph, decision);
        found.set(decision, node);
      }
      return decideNode(graph, node, inputs) as Result;
    },
  };
}
