import { createEngine } from 'volute';

export const SEED = 20100;

/** Everything that an Observable emits from now on. */
export function collect(source$) {
  const items = [];
  source$.subscribe((item) => items.push(item));
  return items;
}

/** A watched object, with its committed changes as `[path, previous, value]`. */
export function watched(object, options?) {
  const engine = createEngine(options);
  const changes = collect(engine.changes$);
  return {
    engine,
    object: engine.watch(object),
    changes,
    paths: () => changes.map(({ path }) => path.map(String).join('.')),
    log: () => changes.map(({ path, previous, value }) => [path.map(String).join('.'), previous, value]),
  };
}

/** Counts the runs of a new rule. */
export function counter(scope, options?) {
  const count = { runs: 0 };
  scope.do(() => count.runs++, options);
  return count;
}

export function fail(message = 'refused'): never {
  throw new Error(message);
}

export function thrownBy(fn) {
  try {
    fn();
  } catch (error) {
    return error;
  }
  return fail('Expected a throw');
}

/** Makes some writes in a transaction that is then undone. */
export function undone(engine, write) {
  const stop = new Error('undo');
  const error = thrownBy(() =>
    engine.transaction(() => {
      write();
      throw stop;
    }),
  );
  if (error !== stop) throw error;
}

export const tick = () => new Promise((resolve) => setTimeout(resolve));

export async function isCollected(ref: WeakRef<object>) {
  for (let attempt = 0; attempt < 10; attempt++) {
    await tick();
    globalThis.gc();
    if (ref.deref() === undefined) return true;
  }
  return false;
}

/** What a new rule hears, as `[path, previous, value]`. */
export function heardBy(scope) {
  const heard = [];
  scope.do(({ path, previous, value }) => heard.push([path.map(String).join('.'), previous, value]));
  return heard;
}

/** Whether this is `npm run test:long`. */
export const isLong = import.meta.env?.MODE === 'long';

/** How many programs a property test tries: all in the long run, and else a tenth. `RUNS=100000` sets the number. */
export const runs = (all: number) => Number(process.env.RUNS ?? (isLong ? all : Math.ceil(all / 10)));

/** A source of whole numbers below a bound, for inputs that are too large to shrink. */
export function seeded(seed) {
  let state = seed;
  return (bound) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return Math.floor((state / 2 ** 32) * bound);
  };
}
