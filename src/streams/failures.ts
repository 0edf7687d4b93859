import { Subject, throwError } from 'rxjs';
import { VoluteError } from '../values/errors';
import { isObject, isThenable } from '../values/kinds';
import { show } from '../values/show';

type Report = (error: unknown) => void;
type Named = { readonly name: string };

/** The error with the name of its rule in `rule`. One that cannot take that becomes the `cause` of one that can. */
export function fromRule(error: unknown, rule: Named | undefined): unknown {
  if (rule === undefined) return error;
  const label = { value: rule.name, configurable: true, writable: true };
  const isTaken = isObject(error) && 'rule' in error && !labelled.has(error);
  if (isObject(error) && (isTaken || Reflect.defineProperty(error, 'rule', label))) {
    if (!isTaken) labelled.add(error);
    return error;
  }
  return fromRule(
    new VoluteError(`The rule ${rule.name} failed with ${show(error)}`, { cause: error }),
    rule,
  );
}

/** One error may be thrown by several rules in turn. A `rule` that it has of its own is left alone. */
const labelled = new WeakSet<object>();

/** Takes the failures that have no caller to go back to, and knows what work is still under way. */
export class Failures {
  readonly errors$ = new Subject<unknown>();
  private readonly pending = new Set<Promise<void>>();

  private fallback: Report | undefined = undefined;

  /** With no subscriber and no fallback, RxJS reports the error as unhandled. */
  readonly report = (error: unknown, fallback: Report | undefined = this.fallback): void => {
    if (this.errors$.observed) this.errors$.next(error);
    else if (fallback !== undefined) fallback(error);
    else throwError(() => error).subscribe();
  };

  /** Gives the work that `fn` starts a fallback. */
  orElse(fallback: Report | undefined, fn: () => void): void {
    const outer = this.fallback;
    this.fallback = fallback ?? outer;
    try {
      fn();
    } finally {
      this.fallback = outer;
    }
  }

  follow(work: PromiseLike<unknown>, rule?: Named): void {
    const { fallback } = this;
    const done: Promise<void> = Promise.resolve(work)
      .then(undefined, (error) => this.report(fromRule(error, rule), fallback))
      .then(() => void this.pending.delete(done));
    this.pending.add(done);
  }

  runSafely(callback: () => unknown, rule?: Named): void {
    try {
      const result = callback();
      if (isThenable(result)) this.follow(result, rule);
    } catch (error) {
      this.report(fromRule(error, rule));
    }
  }

  async settled(): Promise<void> {
    while (this.pending.size > 0) await Promise.all(this.pending);
  }
}
