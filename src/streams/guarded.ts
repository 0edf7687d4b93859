import {
  isObservable,
  Observable,
  type Observer,
  type Operator,
  type Subscriber,
  type Subscription,
  type TeardownLogic,
} from 'rxjs';
import { isObject } from '../values/kinds';
import type { Failures } from './failures';

/** RxJS ends each chain of Subscribers in one of these, which would report what its observer throws as unhandled. */
interface Consumer {
  partialObserver: Partial<Observer<unknown>>;
}

const guardedConsumers = new WeakSet<Consumer>();

/** RxJS has no public way to this. If a later version has no such chain, errors are unhandled, as is usual there. */
function consumerOf(subscriber: Subscriber<unknown>): Consumer | undefined {
  let link: unknown = subscriber;
  while (isObject(link) && !('partialObserver' in link)) link = Reflect.get(link, 'destination');
  return link as Consumer | undefined;
}

/** As RxJS itself tells, so that those of an application's own copy count too. */
function isSubscriber(observer: object): boolean {
  return 'closed' in observer && ['next', 'add', 'unsubscribe'].every((name) => name in observer);
}

/** An Observable whose subscribers' failures go to `errors$`, also from the far end of a `pipe` or a `merge`. */
export class GuardedObservable<T> extends Observable<T> {
  constructor(
    private readonly failures: Failures,
    subscribe?: (subscriber: Subscriber<T>) => TeardownLogic,
  ) {
    super(subscribe);
    // `publishReplay` and its kin lend this function to an Observable that is none of ours.
    this.lift = function lift<R>(this: Observable<T>, operator?: Operator<T, R>): Observable<R> {
      return Object.assign(new GuardedObservable<R>(failures), { source: this, operator });
    };
  }

  override subscribe(
    observer?: Partial<Observer<T>> | ((value: T) => void) | null,
    error?: ((error: unknown) => void) | null,
    complete?: (() => void) | null,
  ): Subscription {
    if (typeof observer === 'function' || !observer)
      return super.subscribe(
        this.guarded({
          next: observer ?? undefined,
          error: error ?? undefined,
          complete: complete ?? undefined,
        }),
      );
    // Operators subscribe with a Subscriber, and pass their failures down the pipe themselves.
    if (!isSubscriber(observer)) return super.subscribe(this.guarded(observer));
    const consumer = consumerOf(observer as Subscriber<unknown>);
    if (consumer !== undefined && !guardedConsumers.has(consumer)) {
      guardedConsumers.add(consumer);
      consumer.partialObserver = this.guarded(
        consumer.partialObserver as Partial<Observer<T>>,
      ) as Observer<unknown>;
    }
    return super.subscribe(observer);
  }

  private guarded(given: Partial<Observer<T>>): Observer<T> {
    const { failures } = this;
    return {
      next: (value) => failures.runSafely(() => given.next?.(this.guardedGroup(value))),
      error: (failure) =>
        failures.runSafely(() => (given.error ? given.error(failure) : failures.report(failure))),
      complete: () => failures.runSafely(() => given.complete?.()),
    };
  }

  /** What `groupBy` emits is subscribed to in its turn. */
  private guardedGroup(value: T): T {
    if (!(isObservable(value) && 'key' in value)) return value;
    const group = new GuardedObservable(this.failures, (subscriber) => value.subscribe(subscriber));
    return Object.assign(group, { key: value.key }) as T;
  }
}
