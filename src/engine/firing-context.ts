import type { Cascade } from '../cascade/cascade';
import type { Kernel } from '../cascade/kernel';
import { afterCommit } from '../cascade/pass';
import type { Run, Subjects } from '../cascade/signals';
import type { RuleNode } from '../rules/rule';
import { isThenable } from '../values/kinds';

/** What the handler of a plug-in's rule may do, beside writing. */
export class FiringContext {
  /** Runs a side effect once the cascade has committed, and never if it is undone. */
  readonly afterCommit: (callback: () => unknown) => void;
  readonly #record: () => Run;

  private constructor(kernel: Kernel, rule: RuleNode, facts: Subjects) {
    const cascade = kernel.cascade as Cascade;
    this.afterCommit = (callback) => afterCommit(cascade, kernel, this, callback, rule);
    this.#record = () => kernel.signals.record(this, rule, cascade, facts);
  }

  static run<T>(
    handler: (objects: T, context: FiringContext) => unknown,
    objects: T,
    kernel: Kernel,
    rule: RuleNode,
    facts: Subjects,
  ): void {
    const context = new FiringContext(kernel, rule, facts);
    if (rule.needsSignals) context.#record();
    const result = handler(objects, context);
    if (!isThenable(result)) return;
    context.#record();
    kernel.failures.follow(kernel.signals.excusing(context, result), rule);
  }

  get signal(): AbortSignal {
    return this.#record().signal;
  }
}
