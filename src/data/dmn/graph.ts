import { UsageError } from '../../values/errors';
import { quote } from '../../values/show';
import { compile, TYPES } from '../feel/compile';
import { BUILT_INS } from '../feel/functions/index';
import { PROPERTIES } from '../feel/operators';
import { normalName, Vocabulary } from '../feel/scanner';
import type { Evaluator, Names } from '../feel/syntax';
import { isList } from '../feel/values';
import type { Element } from '../files/xml';
import { at } from '../limits';
import { checkLanguage, expressionsIn, nameOf, readBoxed } from './boxed';
import { DmnTable } from './dmn-table';
import { ItemTypes } from './item-types';

/** A node of the decision requirements graph: an input, a decision or a knowledge model. */
export class GraphNode {
  /** What the names in its logic stand for. */
  readonly bindings = new Map<string, Binding>();
  readonly required: GraphNode[] = [];
  evaluate: Evaluator | undefined = undefined;
  /** The node's logic, if that is a table. `tables` also has those nested in its logic. */
  table: DmnTable | undefined = undefined;
  readonly tables: DmnTable[] = [];

  constructor(
    readonly name: string,
    /** `undefined` for an input that the model uses without declaring it. */
    readonly element?: Element,
  ) {}

  get kind(): string {
    return this.element?.name ?? 'inputData';
  }

  get typeRef(): string | undefined {
    return this.element?.child('variable')?.attributes.typeRef;
  }

  get variable(): string {
    return nameOf(this.element?.child('variable')) || this.name;
  }

  get title(): string {
    return `The ${this.kind === 'decision' ? 'decision' : 'knowledge model'} ${quote(this.name)}`;
  }
}

/** What a name refers to: a node, or one output of its table. */
export interface Binding {
  readonly node: GraphNode;
  readonly output?: string;
}

const KINDS = ['inputData', 'decision', 'businessKnowledgeModel'];

function namesIn(root: Element): string[] {
  const elements = [root];
  for (const { name, children } of elements)
    if (name !== 'rule' && name !== 'DMNDI') for (const child of children) elements.push(child);
  return elements.slice(1).flatMap((element) => nameOf(element) || []);
}

/** The decision requirements graph of a model. Each node is checked and compiled after those that it requires. */
export class Graph {
  readonly nodes: readonly GraphNode[];
  readonly types: ItemTypes;
  private readonly vocabulary: Vocabulary;
  private readonly byId = new Map<string | undefined, GraphNode>();
  private readonly undeclared = new Map<string, GraphNode>();
  /** Camunda's models read the variables of a process, which they do not declare. */
  private readonly allowsUndeclared: boolean;

  constructor(private readonly root: Element) {
    const namespaces = Object.values(root.attributes).join(' ');
    if (root.name !== 'definitions' || !/omg\.org\/spec\/DMN/i.test(namespaces))
      throw new UsageError(
        `This is not a DMN model: it starts with the element ${quote(root.name)}, and not with the definitions of DMN.`,
      );
    const imported = root.child('import')?.attributes;
    if (imported)
      throw new UsageError(
        `The import of ${quote(imported.name ?? imported.namespace ?? '')} is not supported. Put all in one model.`,
      );
    checkLanguage(root);
    this.allowsUndeclared = /camunda|flowable|activiti/i.test(namespaces);
    this.vocabulary = new Vocabulary([...BUILT_INS.keys(), ...TYPES, ...PROPERTIES, ...namesIn(root)]);
    this.types = new ItemTypes(root, this.vocabulary);
    const nodes = root.children
      .filter(({ name }) => KINDS.includes(name))
      .map((it) => new GraphNode(nameOf(it) || (it.attributes.id ?? ''), it));
    for (const node of nodes) this.byId.set(node.element?.attributes.id, node);
    for (const node of nodes) at(node.title, () => this.link(node));
    for (const node of inOrder(nodes))
      if (node.kind !== 'inputData') at(node.title, () => this.compile(node));
    this.nodes = [...nodes, ...this.undeclared.values()];
  }

  private link(node: GraphNode): void {
    const requirements = node.element?.children.filter(
      ({ name }) => name === 'informationRequirement' || name === 'knowledgeRequirement',
    );
    for (const { attributes } of requirements?.flatMap(({ children }) =>
      children.filter(({ name }) => name.startsWith('required')),
    ) ?? []) {
      const id = attributes.href?.slice(attributes.href.indexOf('#') + 1) ?? '';
      const required = this.byId.get(id);
      const other = required ? undefined : this.root.children.find((element) => element.attributes.id === id);
      if (other)
        throw new UsageError(
          `It requires the ${other.name} ${quote(nameOf(other))}, which is not supported.`,
        );
      if (required === undefined)
        throw new UsageError(`It requires ${quote(id)}, which the model does not have.`);
      if (required !== node || node.kind === 'decision') node.required.push(required);
    }
  }

  private compile(node: GraphNode): void {
    const { bindings, element, name, typeRef } = node;
    const { vocabulary, types } = this;
    // Camunda names a required decision by its id, or by the outputs of its table.
    for (const other of this.allowsUndeclared ? node.required : []) {
      for (const { name: output } of other.table?.outputs ?? [])
        bindings.set(output, { node: other, output });
      bindings.set(normalName(other.element?.attributes.id ?? ''), { node: other });
    }
    for (const other of node.kind === 'decision' ? node.required : [node, ...node.required])
      bindings.set(other.name, { node: other }).set(other.variable, { node: other });
    const declared: Names = { has: (it) => bindings.has(it), hasFunction: (it) => bindings.has(it) };
    const withUndeclared = (names: Names): Names => ({
      ...names,
      has: (it) => names.has(it) || this.takeAsInput(node, it),
    });
    const hasInputs = [...this.byId.values()].some(({ kind }) => kind === 'inputData');
    const inputNames = hasInputs ? (names: Names) => names : withUndeclared;
    const [logic] = expressionsIn(element);
    if (logic === undefined) return;
    const compileTable = (source: Element, names: Names): Evaluator => {
      const table = new DmnTable(source, names, { vocabulary, types, name, typeRef, inputNames });
      node.tables.push(table);
      if (source === logic) node.table = table;
      return (frame) => table.resultOf(table.winners(frame), frame);
    };
    const evaluate = compile(
      readBoxed(logic, { vocabulary, compileTable }),
      this.allowsUndeclared ? withUndeclared(declared) : declared,
    );
    const isScalar = node.table === undefined && types.baseOf(typeRef) !== undefined;
    node.evaluate = (frame) => {
      const value = evaluate(frame);
      // FEEL converts a list of one item to that item, where the declared type is a scalar.
      return isScalar && isList(value) && value.length === 1 ? (value[0] ?? null) : value;
    };
  }

  private takeAsInput(node: GraphNode, name: string): boolean {
    const input = this.undeclared.get(name) ?? new GraphNode(name);
    this.undeclared.set(name, input);
    node.bindings.set(name, { node: input });
    return node.required.push(input) > 0;
  }
}

/** Sorts nodes topologically. Knowledge models may call each other, but a cycle of decisions is refused. */
function inOrder(nodes: readonly GraphNode[]): GraphNode[] {
  const waiting = new Map(
    nodes.map((node) => [node, new Set(node.required.filter(({ kind }) => kind === 'decision'))]),
  );
  const users = new Map(nodes.map((node): [GraphNode, GraphNode[]] => [node, []]));
  for (const [node, awaited] of waiting) for (const other of awaited) users.get(other)?.push(node);
  const ordered = nodes.filter((node) => waiting.get(node)?.size === 0);
  for (const node of ordered) {
    for (const user of users.get(node) ?? [])
      if (waiting.get(user)?.delete(node) && waiting.get(user)?.size === 0) ordered.push(user);
  }
  if (ordered.length === nodes.length) return ordered;
  const cycle = nodes.filter((node) => waiting.get(node)?.size).slice(0, 10);
  throw new UsageError(
    `These decisions require each other, or one that does: ${cycle.map(({ name }) => quote(name)).join(', ')}.`,
  );
}
