import { UsageError } from '../../values/errors';
import { quote } from '../../values/show';
import type { Element } from '../files/xml';
import { compileNode } from './compile-node';
import { nameOf } from './expression-text';
import { type FindImports, loadFiles, type ModelFile } from './model-file';
import { GraphNode, NODE_KINDS } from './node';
import { Problems } from './problems';
import { Scopes } from './scopes';
import { serviceOf } from './service';

/** The decision requirements graph of a model. Each node is checked and compiled after those that it requires. */
export class Graph {
  /** The nodes of the main file, and the imported ones that they need. */
  readonly nodes: readonly GraphNode[];
  readonly main: ModelFile;
  readonly problems: Problems;
  private readonly byId = new Map<ModelFile, Map<string | undefined, GraphNode>>();

  constructor(root: Element, findImports: FindImports, isLenient: boolean) {
    const problems = new Problems(isLenient);
    const files = loadFiles(root, findImports, problems);
    const declared = files.flatMap((file) => this.nodesOf(file));
    this.problems = problems;
    this.main = files[0] as ModelFile;
    const needed = new Set(declared.filter(({ file }) => file === this.main));
    const faulty = new Set<GraphNode>();
    for (const node of needed) {
      if (!problems.attempt(node, () => this.link(node))) faulty.add(node);
      for (const other of node.required) needed.add(other);
    }
    const ordered = inOrder([...needed]);
    for (const node of this.refuseCycles([...needed], ordered)) faulty.add(node);
    const scopes = new Scopes(declared);
    for (const node of ordered) {
      const isSound = !faulty.has(node) && problems.attempt(node, () => compileNode(node, scopes));
      if (!isSound) faulty.add(node);
    }
    for (const node of faulty) {
      [node.evaluate, node.table, node.service] = [() => null, undefined, undefined];
      node.tables.length = 0;
    }
    problems.endReading();
    this.nodes = [...new Set([...needed, ...scopes.inputs])];
  }

  private nodesOf(file: ModelFile): GraphNode[] {
    const nodes = file.root.children
      .filter(({ name }) => NODE_KINDS.has(name))
      .map((element) => new GraphNode(nameOf(element) || (element.attributes.id ?? ''), file, element));
    this.byId.set(file, new Map(nodes.map((node) => [node.id, node])));
    return nodes;
  }

  private link(node: GraphNode): void {
    const { element, file, kind, required } = node;
    const find = (reference: Element): GraphNode => this.find(reference.attributes.href ?? '', file);
    node.type = file.types.of(node.typeRef);
    if (kind === 'decisionService') {
      const nodesIn = (name: string): GraphNode[] => element?.all(name).map(find) ?? [];
      const parameters = [...nodesIn('inputData'), ...nodesIn('inputDecision')];
      const outputs = nodesIn('outputDecision');
      // A parameter may come later in the file, and so not be linked yet.
      for (const other of parameters) other.type = other.file.types.of(other.typeRef);
      node.service = serviceOf(node, parameters, outputs);
      required.push(...outputs, ...parameters);
    }
    for (const { name, children } of element?.children ?? []) {
      if (name !== 'informationRequirement' && name !== 'knowledgeRequirement') continue;
      for (const other of children.filter((child) => child.name.startsWith('required')).map(find))
        if (other !== node || kind === 'decision') required.push(other);
    }
  }

  /** The node that an `href` names: `#id`, or `namespace#id` for one of another file. */
  private find(href: string, from: ModelFile): GraphNode {
    const split = href.lastIndexOf('#');
    const [place, id] = [href.slice(0, Math.max(split, 0)), href.slice(split + 1)];
    const imported = from.imports.find(
      ({ element: { attributes } }) =>
        place !== '' && [attributes.namespace, attributes.locationURI].includes(place),
    );
    const file = imported === undefined ? from : imported.file;
    const found = file && this.byId.get(file)?.get(id);
    if (found !== undefined) return found;
    const other = file?.root.children.find(({ attributes }) => attributes.id === id);
    if (other)
      throw new UsageError(`It requires the ${other.name} ${quote(nameOf(other))}, which is not supported.`);
    throw new UsageError(
      `It requires ${quote(id)}, which the ${imported ? `import ${quote(imported.name)}` : 'model'} does not have.`,
    );
  }

  /** Reports the nodes that have no place in the order, and returns them. */
  private refuseCycles(nodes: readonly GraphNode[], ordered: readonly GraphNode[]): GraphNode[] {
    const placed = new Set(ordered);
    const cycle = nodes.filter((node) => !placed.has(node));
    const labels = cycle.slice(0, 10).map(({ label }) => label);
    for (const node of cycle)
      this.problems.report(
        node,
        `These decisions require each other, or one that does: ${labels.join(', ')}.`,
      );
    return cycle;
  }
}

/** Sorts nodes topologically, and leaves out those that wait for a cycle of decisions. Knowledge models may call each other. */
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
  return ordered;
}
