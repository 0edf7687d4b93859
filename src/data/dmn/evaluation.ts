import { UsageError } from '../../values/errors';
import { propertyOf } from '../feel/operators';
import { StepBudget } from '../feel/step-budget';
import type { Frame } from '../feel/syntax';
import { isContext, type Value } from '../feel/values';
import { readInput } from './inputs';
import type { Binding, GraphNode, Service } from './node';
import type { Problems } from './problems';

/** The errors that already name the decision at fault, so that the decisions above it do not add their names. */
const located = new WeakSet<UsageError>();

/** One evaluation of a model. Each node is evaluated once, when it is first needed. */
export class Evaluation {
  /** An input that is not given is `undefined`. */
  private readonly values = new Map<GraphNode, Value | undefined>();
  /** The input decisions of the service that is being decided. */
  private given: readonly GraphNode[] | undefined = undefined;

  constructor(
    private readonly problems: Problems,
    private readonly inputs: object,
    readonly budget: StepBudget = new StepBudget(),
  ) {}

  /** The value of a decision, or that of a service for the inputs. */
  decide(node: GraphNode): Value {
    const { service } = node;
    if (service === undefined) return this.valueOf(node) ?? null;
    this.given = service.parameters;
    return this.guarded(node, () => this.resultOf(service));
  }

  frameOf({ bindings }: GraphNode): Frame {
    const get = (name: string): Value | undefined => {
      const binding = bindings.get(name);
      return binding && this.read(binding);
    };
    return { get, budget: this.budget };
  }

  private read(first: Binding): Value {
    let { node } = first;
    for (let binding: Binding | undefined = first; binding !== undefined; binding = binding.otherwise) {
      node = binding.node;
      const whole = this.valueOf(node);
      const value = binding.output === undefined ? whole : this.outputOf(node, whole ?? null, binding.output);
      if (value !== undefined) return value;
    }
    // An undeclared name may be a typing error in the model. One that a table left unset is not.
    if (node.element === undefined && first.node === node && !node.file.vendor.absentIsNull)
      throw new UsageError(
        `It reads ${node.label}, which is not among the inputs. Give it, as null if it has no value.`,
      );
    return null;
  }

  private outputOf({ table }: GraphNode, value: Value, name: string): Value | undefined {
    if (table === undefined) return isContext(value) ? value.get(name) : null;
    return table.outputs.length === 1 ? value : propertyOf(value, name, this.budget);
  }

  private valueOf(node: GraphNode): Value | undefined {
    let value = this.values.get(node);
    if (value !== undefined || this.values.has(node)) return value;
    value =
      node.kind === 'inputData' || this.given?.includes(node)
        ? readInput(this.inputs, node, this.budget)
        : this.budget.nest(() => this.evaluate(node));
    this.values.set(node, value);
    return value;
  }

  private evaluate(node: GraphNode): Value {
    const { evaluate, service } = node;
    if (evaluate !== undefined) return this.guarded(node, evaluate);
    if (service !== undefined) return this.functionOf(service);
    const given = readInput(this.inputs, node, this.budget);
    if (given !== undefined) return given;
    if (this.problems.isLenient)
      return this.problems.report(node, 'It has no logic, and is not among the inputs.');
    throw new UsageError(`${node.title} has no logic. Give its value among the inputs.`);
  }

  /** A service as a function. Each call is an evaluation of its own, in which the arguments stand for nodes. */
  private functionOf(service: Service): Value {
    return service.functionOf((args, budget) => {
      const call = new Evaluation(this.problems, this.inputs, budget);
      for (const node of service.parameters) call.values.set(node, args.get(node.name) ?? null);
      return call.resultOf(service);
    });
  }

  private resultOf({ outputs, result }: Service): Value {
    return result(
      outputs.map((node) => this.valueOf(node) ?? null),
      this.budget,
    );
  }

  /** Runs the logic of a node. An error in it gets the node's name, or in a lenient model makes the node null. */
  private guarded(node: GraphNode, evaluate: (frame: Frame) => Value): Value {
    try {
      return evaluate(this.frameOf(node));
    } catch (error) {
      if (!(error instanceof UsageError) || located.has(error)) throw error;
      if (this.problems.isLenient && !this.budget.isExhausted)
        return this.problems.report(node, error.message);
      const named = new UsageError(`${node.title}: ${error.message}`);
      located.add(named);
      throw named;
    }
  }
}
