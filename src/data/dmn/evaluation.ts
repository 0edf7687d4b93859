import { UsageError } from '../../values/errors';
import { readerOf } from '../../values/paths';
import { quote } from '../../values/show';
import { propertyOf } from '../feel/operators';
import { StepBudget } from '../feel/step-budget';
import type { Frame } from '../feel/syntax';
import type { Value } from '../feel/values';
import { otherSpellingOf } from '../tables/paths';
import { hasAttribute } from './convert';
import type { GraphNode } from './graph';
import type { ItemTypes } from './item-types';

/** One evaluation of a model. Each node is evaluated once, when it is first needed. */
export class Evaluation {
  readonly budget = new StepBudget();
  private readonly values = new Map<GraphNode, Value>();
  /** The error that already names the decision at fault, so that the decisions above it do not add their names. */
  private locatedError: unknown = undefined;

  constructor(
    private readonly types: ItemTypes,
    private readonly inputs: object,
  ) {}

  valueOf(node: GraphNode): Value {
    if (!this.values.has(node))
      this.values.set(
        node,
        node.kind === 'inputData' ? this.input(node) : this.budget.nest(() => this.evaluateNode(node)),
      );
    return this.values.get(node) ?? null;
  }

  frameOf({ bindings }: GraphNode): Frame {
    const get = (name: string): Value | undefined => {
      const { node, output } = bindings.get(name) ?? {};
      const value = node && this.valueOf(node);
      const isEntry = output !== undefined && value !== undefined && node?.table?.outputs.length !== 1;
      return isEntry ? propertyOf(value, output, this.budget) : value;
    };
    return { get, budget: this.budget };
  }

  private evaluateNode(node: GraphNode): Value {
    const { evaluate, title } = node;
    if (evaluate === undefined) {
      if (hasAttribute(this.inputs, node.name)) return this.input(node);
      throw new UsageError(`${title} has no logic. Give its value among the inputs.`);
    }
    try {
      return evaluate(this.frameOf(node));
    } catch (error) {
      if (error instanceof UsageError && error !== this.locatedError)
        this.locatedError = new UsageError(`${title}: ${error.message}`);
      throw error instanceof UsageError ? this.locatedError : error;
    }
  }

  private input(node: GraphNode): Value {
    const { inputs } = this;
    const key =
      [node.variable, node.name].find((name) => hasAttribute(inputs, name)) ??
      otherSpellingOf(inputs, node.name);
    // An undeclared name may be a typing error in the model, so it does not default to null.
    if (key === undefined && node.element === undefined)
      throw new UsageError(
        `It reads ${quote(node.name)}, which is not among the inputs. Give it, as null if it has no value.`,
      );
    return key === undefined
      ? null
      : this.types.convert(readerOf(key)(inputs), node.typeRef, quote(node.name));
  }
}
