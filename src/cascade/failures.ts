import {
  Observable,
  type Observer,
  type Operator,
  Subject,
  Subscriber,
  type Subscription,
  type TeardownLogic,
  throwError,
} from 'rxjs';
import { isThenable } from '../values/kinds';

/** Takes the failures that have no caller to go back to, and knows what work is still under way. */
export class Failures {
  readonly errors$ = new Subject<unknown>();
  private readonly pending = new Set<Promise<void>>();

  /** With no subscriber, RxJS reports the error as unhandled. */
  readonly report = (error: unknown): void => {
    if (this.errors$.observed) this.errors$.next(error);
    else throwError(() => error).subscribe();
  };

  follow(work: PromiseLike<unknown>): void {
    const done: Promise<void> = Promise.resolve(work)
      .then(undefined, this.report)
      .then(() => void this.pending.delete(done));
    this.pending.add(done);
  }

  runSafely(callback: () => unknown): void {
    try {
      const result = callback();
      if (isThenable(result)) this.follow(result);
    } catch (error) {
      this.report(error);
    }
  }

  async settled(): Promise<void> {
    while (this.pending.size > 0) await Promise.all(this.pending);
  }
}

/** An Observable whose subscribers' failures go to `errors$`, also from the far end of a `pipe`. */
export class GuardedObservable<T> extends Observable<T> {
  constructor(
    private readonly failures: Failures,
    subscribe?: (subscriber: Subscriber<T>) => TeardownLogic,
  ) {
    super(subscribe);
  }

  override lift<R>(operator?: Operator<T, R>): Observable<R> {
    return Object.assign(new GuardedObservable<R>(this.failures), { source: this, operator });
  }

  override subscribe(
    observer?: Partial<Observer<T>> | ((value: T) => void) | null,
    error?: ((error: unknown) => void) | null,
    complete?: (() => void) | null,
  ): Subscription {
    // Operators subscribe with a Subscriber, and pass their failures down the pipe themselves.
    if (observer instanceof Subscriber) return super.subscribe(observer);
    const given =
      typeof observer === 'function' || !observer ? { next: observer, error, complete } : observer;
    const { failures } = this;
    return super.subscribe({
      next: (value) => failures.runSafely(() => given.next?.(value)),
      error: (failure) =>
        failures.runSafely(() => (given.error ? given.error(failure) : failures.report(failure))),
      complete: () => failures.runSafely(() => given.complete?.()),
    });
  }
}
