import { failuresIn, Phase, type PluginHost, validate } from '../plugin';
import { equal } from '../values/equal';
import type { BrokenRequirement } from '../values/errors';
import { isError } from '../values/kinds';

type Failures = readonly BrokenRequirement[];

/** The failures of one watched object. The list and each failure stay the same objects for as long as they are equal. */
export class FailureList {
  private failures: Failures = Object.freeze([]);
  private version = -1;

  constructor(
    private readonly host: PluginHost,
    private readonly object: object,
  ) {}

  at(version: number): Failures {
    if (version === this.version) return this.failures;
    const earlier = new Map(this.failures.map((failure) => [keyOf(failure), failure]));
    const failures = this.find().map((failure, i) => {
      const known = [this.failures[i], earlier.get(keyOf(failure))].find(
        (it) => it && this.isSame(it, failure),
      );
      return known ?? Object.freeze(failure);
    });
    if (failures.length !== this.failures.length || failures.some((it, i) => it !== this.failures[i]))
      this.failures = Object.freeze(failures);
    this.version = version;
    return this.failures;
  }

  /** The checks of a watched object are kept up to date by its writes, so none has to run again here. */
  private find(): Failures {
    const { conclusions, graph, watcher } = this.host;
    const node = watcher.find(this.object);
    if (!node?.config.isRoot) return validate(conclusions, this.object);
    try {
      conclusions.drawNow(node);
      if (this.host.cascade === undefined) graph.settle(Phase.checks);
    } catch {
      // A conclusion that was added late has thrown, which `validate` lists as a failure.
      return validate(conclusions, this.object);
    }
    return failuresIn(conclusions.stateOf(node));
  }

  private isSame(a: BrokenRequirement, b: BrokenRequirement): boolean {
    if (a === b) return true;
    if (keyOf(a) !== keyOf(b) || a.expected !== b.expected) return false;
    return (
      (isError(a.actual) && isError(b.actual)) || equal(a.actual, b.actual, { values: this.host.values })
    );
  }
}

const keyOf = ({ rule, path, message }: BrokenRequirement): string => JSON.stringify([rule, path, message]);
