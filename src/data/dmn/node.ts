import { quote } from '../../values/show';
import type { StepBudget } from '../feel/step-budget';
import type { Evaluator } from '../feel/syntax';
import { ANY, type Type } from '../feel/types';
import { Uses } from '../feel/uses';
import type { Callable, Context, Value } from '../feel/values';
import type { Element } from '../files/xml';
import type { DmnTable } from './dmn-table';
import { nameOf } from './expression-text';
import type { ModelFile } from './model-file';

/** The kinds of element that are nodes, with the words for them. */
export const NODE_KINDS: ReadonlyMap<string, string> = new Map([
  ['inputData', 'input'],
  ['decision', 'decision'],
  ['businessKnowledgeModel', 'knowledge model'],
  ['decisionService', 'decision service'],
]);

/** What a name refers to: a node, or one entry of its value. */
export interface Binding {
  readonly node: GraphNode;
  readonly output?: string;
  /** What the name refers to if the inputs or the node's value do not have it. */
  readonly otherwise?: Binding;
}

export interface Service {
  /** The inputs, and then the input decisions, as the standard orders a service's parameters. */
  readonly parameters: readonly GraphNode[];
  readonly outputs: readonly GraphNode[];
  /** The service's value, from those of its outputs. */
  result(values: readonly Value[], budget: StepBudget): Value;
  functionOf(body: (values: Context, budget: StepBudget) => Value): Callable;
}

/** A node of the decision requirements graph: an input, a decision, a knowledge model or a decision service. */
export class GraphNode {
  readonly kind: string;
  readonly variable: string;
  /** Its name in quotes, and the words by which a message names it. */
  readonly label: string;
  readonly title: string;
  type: Type = ANY;
  readonly uses: Uses = new Uses();
  readonly required: GraphNode[] = [];
  evaluate: Evaluator | undefined = undefined;
  service: Service | undefined = undefined;
  /** The node's logic, if that is a table. `tables` also has those nested in its logic. */
  table: DmnTable | undefined = undefined;
  readonly tables: DmnTable[] = [];
  /** For a table of Camunda 7: a node whose value has the variables that the table sets. */
  variables: GraphNode | undefined = undefined;

  constructor(
    readonly name: string,
    readonly file: ModelFile,
    /** `undefined` for an input that the model uses without declaring it. */
    readonly element?: Element,
    /** What the names in its logic stand for. */
    readonly bindings: Map<string, Binding> = new Map(),
  ) {
    this.kind = element?.name ?? 'inputData';
    this.variable = nameOf(element?.child('variable')) || name;
    this.label = quote(name);
    this.title = `The ${NODE_KINDS.get(this.kind)} ${quote(this.qualifiedName)}`;
  }

  /** Its name, after that of the import that it comes from. */
  get qualifiedName(): string {
    return [...(this.file.paths[0] ?? []), this.name].join('.');
  }

  get id(): string | undefined {
    return this.element?.attributes.id;
  }

  get typeRef(): string | undefined {
    return this.element?.child('variable')?.attributes.typeRef;
  }
}
