import { UsageError } from '../../values/errors';
import { isThenable } from '../../values/kinds';

// One evaluator serves `run` and `runAsync`. It makes a promise only where a user's function has made one.

export type Pending<T> = T | Promise<T>;

export function after<T, R>(value: Pending<T>, next: (value: T) => Pending<R>): Pending<R> {
  return value instanceof Promise ? value.then(next) : next(value);
}

/** Starts the work on all items at once, and gives the results in their order. */
export function allOf<T, R>(items: readonly T[], start: (item: T) => Pending<R>): Pending<R[]> {
  const results = new Array<Pending<R>>(items.length);
  let isPending = false;
  try {
    for (let i = 0; i < items.length; i++) {
      const result = start(items[i] as T);
      isPending ||= result instanceof Promise;
      results[i] = result;
    }
  } catch (error) {
    for (const result of results) abandon(result);
    throw error;
  }
  return isPending ? Promise.all(results) : (results as R[]);
}

/** Keeps the failure of a promise that nobody will wait for from ending the process. */
export function abandon(value: unknown): void {
  if (isThenable(value)) Promise.resolve(value).catch(() => {});
}

/** What a user's function gave, as a value or a promise. `source` names it, if it is a promise that cannot be awaited. */
export function received(value: unknown, canWait: boolean, source: () => string): Pending<unknown> {
  if (!isThenable(value)) return value;
  if (canWait) return Promise.resolve(value);
  abandon(value);
  throw new UsageError(`${source()} gives a promise. Use runAsync().`);
}

/** Works on one item after the other, until they end or `isOver` says so. */
export function inOrder<T>(
  items: readonly T[],
  isOver: () => boolean,
  work: (item: T) => Pending<unknown>,
  from = 0,
): Pending<void> {
  for (let i = from; i < items.length && !isOver(); i++) {
    const done = work(items[i] as T);
    if (done instanceof Promise) return done.then(() => inOrder(items, isOver, work, i + 1));
  }
}
