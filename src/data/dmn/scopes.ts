import { parseTemporal } from '../feel/parse-temporal';
import { normalName } from '../feel/scanner';
import type { Names } from '../feel/syntax';
import { ANY, resolved, simpleNameOf } from '../feel/types';
import type { ModelFile } from './model-file';
import { type Binding, GraphNode } from './node';

/** The names in scope in a node's logic, and in the input expressions of its tables. */
export interface Scope {
  readonly names: Names;
  inputNames(names: Names): Names;
}

/** The decisions that a node requires, directly or not, in the order in which Camunda 7 evaluates them. */
function evaluatedBefore(node: GraphNode): GraphNode[] {
  const [seen, order] = [new Set([node]), [] as GraphNode[]];
  const stack = [{ node, rest: node.required.values() }];
  for (let top = stack.at(-1); top !== undefined; top = stack.at(-1)) {
    const next = top.rest.next().value;
    if (next === undefined) {
      stack.pop();
      if (top.node !== node) order.push(top.node);
    } else if (next.kind === 'decision' && !seen.has(next)) {
      seen.add(next);
      stack.push({ node: next, rest: next.required.values() });
    }
  }
  return order;
}

const hasOutput = ({ table }: GraphNode, name: string): boolean =>
  table?.outputs.some((output) => output.name === name) ?? false;

/** Binds the names in the logic of nodes to other nodes. */
export class Scopes {
  /** The inputs that nodes read without requiring them. */
  readonly inputs = new Set<GraphNode>();
  /** The inputs of each file by name, those that it does not declare included. */
  private readonly inputsByFile = new Map<ModelFile, Map<string, GraphNode>>();

  constructor(private readonly declared: readonly GraphNode[]) {}

  of(node: GraphNode): Scope {
    const { bindings, file } = node;
    const { camunda, allowsUndeclared } = file.vendor;
    for (const other of node.kind === 'decision' ? node.required : [node, ...node.required]) {
      if (camunda && other.kind === 'decision' && other.file === file) continue;
      const prefixes = file.imports.flatMap(({ name, file: it }) =>
        it === other.file ? [name && `${name}.`] : [],
      );
      for (const prefix of other.file === file ? [''] : prefixes)
        bindings.set(prefix + other.name, { node: other }).set(prefix + other.variable, { node: other });
    }
    const isBound = (name: string): boolean => bindings.has(name);
    const declared: Names = {
      has: isBound,
      hasFunction: isBound,
      isImport: (name) => file.imports.some((it) => it.name === name),
      shapeOf(name) {
        const { node: other, output } = bindings.get(name) ?? {};
        if (other === undefined || output !== undefined) return undefined;
        // Camunda does not look at structures, and many tools declare a function with the type of its result.
        const isValue = other.kind === 'inputData' || other.kind === 'decision';
        const isKept = isValue && (!camunda || simpleNameOf(other.type) !== undefined);
        return { type: isKept ? other.type : ANY, uses: other.uses };
      },
      textReader(name) {
        const input = bindings.get(name)?.node;
        const isUntyped = input?.kind === 'inputData' && resolved(input.type).kind === 'any';
        return isUntyped && !camunda ? parseTemporal : undefined;
      },
      dialect: file.dialectFor(node),
    };
    // In Camunda 7 a table may set a variable that is also a declared input, so those are bound anew.
    const bound = new Set<string>();
    let earlier: GraphNode[] | undefined;
    const bind = (name: string): boolean => {
      if (bindings.has(name) && (camunda !== 7 || bound.has(name))) return true;
      if (camunda === 7) earlier ??= evaluatedBefore(node);
      bound.add(name);
      bindings.set(name, this.variable(node, name, earlier ?? []));
      return true;
    };
    if (allowsUndeclared) return { names: { ...declared, has: bind }, inputNames: (names) => names };
    // Some tools declare no inputs at all, and name them only above the columns of a table.
    const hasInputs = [...this.inputsOf(file).values()].some(({ element }) => element);
    const withUndeclared = (names: Names): Names => ({ ...names, has: (it) => names.has(it) || bind(it) });
    return { names: declared, inputNames: hasInputs ? (names) => names : withUndeclared };
  }

  /** What a name means to a process engine. `earlier` has the decisions that set variables in Camunda 7. */
  private variable(node: GraphNode, name: string, earlier: readonly GraphNode[]): Binding {
    const { camunda, allowsUndeclared } = node.file.vendor;
    const decisions = allowsUndeclared ? node.required.filter(({ kind }) => kind === 'decision') : [];
    const named = decisions.findLast((it) => [it.name, it.variable, normalName(it.id ?? '')].includes(name));
    const withOutput = decisions.findLast((it) => hasOutput(it, name));
    const result = named ? { node: named } : withOutput && { node: withOutput, output: name };
    // Camunda 8 sets a variable for each required decision: the decision's own, or else one named by its id.
    const isSet = named && name === (named.element?.child('variable') ? named.variable : named.id);
    if (result !== undefined && (camunda === undefined || (camunda === 8 && isSet))) return result;
    const setters = earlier.filter((it) => (it.variables ? hasOutput(it, name) : it.variable === name));
    const input = node.bindings.get(name)?.node ?? this.input(node, name, !result && setters.length === 0);
    return setters.reduce<Binding>(
      (otherwise, it) => (it.variables ? { node: it.variables, output: name, otherwise } : { node: it }),
      { node: input, otherwise: setters.length === 0 ? result : undefined },
    );
  }

  /** `isListed` is false for an input that only stands in for a decision, and so is none that users need to know of. */
  private input(node: GraphNode, name: string, isListed: boolean): GraphNode {
    const known = this.inputsOf(node.file);
    const input = known.get(name) ?? new GraphNode(name, node.file);
    known.set(name, input);
    if (isListed) {
      this.inputs.add(input);
      node.required.push(input);
    }
    return input;
  }

  private inputsOf(file: ModelFile): Map<string, GraphNode> {
    let known = this.inputsByFile.get(file);
    if (known === undefined) {
      const inputs = this.declared.filter((node) => node.file === file && node.kind === 'inputData');
      known = new Map(inputs.map((node) => [node.name, node]));
      this.inputsByFile.set(file, known);
    }
    return known;
  }
}
