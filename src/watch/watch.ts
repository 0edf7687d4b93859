import { aBoolean, checkOptions, type Expectation } from '../values/checks';
import { UsageError } from '../values/errors';
import { unwrap } from '../values/identity';
import { type Class, classNameOf, isClass, isObject, kindOf, subclassesOf } from '../values/kinds';
import { show } from '../values/show';
import type { Traits } from './node';
import type { Watcher } from './watcher';

export interface WatchOptions<T> {
  /** The attributes that announce their changes. The others, and anything beneath them, are quiet. */
  readonly only?: readonly (keyof T)[];
  /** The attributes that are quiet, with anything beneath them. */
  readonly ignore?: readonly (keyof T)[];
  /** Also watches every instance beneath the object, as it is reached. */
  readonly deep?: boolean;
  /** Makes each call of one of its methods a transaction. */
  readonly atomic?: boolean;
}

const aNameList: Expectation = [
  "a list of attribute names, such as ['cache']",
  (value) =>
    Array.isArray(value) && value.every((name) => ['string', 'number', 'symbol'].includes(typeof name)),
];
const WATCH_OPTIONS = { only: aNameList, ignore: aNameList, deep: aBoolean, atomic: aBoolean };

const watchedClasses = new WeakSet<object>();

export function watch<T extends object>(watcher: Watcher, object: T, options?: WatchOptions<T>): T {
  if (isClass(object))
    throw new UsageError(
      `watch() takes an object. For every instance of ${show(object)}, write watchClass(${show(object)}).`,
    );
  if (!isObject(object) || ((kindOf(object) ?? 'object') !== 'object' && subclassesOf(object).length === 0)) {
    throw new UsageError(
      `watch() takes an object with attributes, not ${show(object)}. Put it in one: watch({ value }).`,
    );
  }
  if (watcher.sink.values.has(object)) {
    throw new UsageError(
      `watch() cannot watch a ${classNameOf(object)}, which this engine takes for an immutable value. Put it in an object: watch({ value }).`,
    );
  }
  const { host, reads } = watcher.sink;
  const node = watcher.watch(unwrap(object), traitsFrom('watch()', options));
  // It may have been watched already, by a call that failed.
  if (host !== undefined) reads.uninterrupted(() => host.reach(node, false));
  return node.proxy as T;
}

/** A later call changes only what it gives options for. */
function traitsFrom<T>(method: string, options: WatchOptions<T> | undefined): Traits | undefined {
  if (options === undefined) return undefined;
  checkOptions(method, options, WATCH_OPTIONS);
  const { only, ignore, deep, atomic } = options;
  const saysWhatIsQuiet = only !== undefined || ignore !== undefined || (deep ?? atomic) === undefined;
  return {
    ...(saysWhatIsQuiet && { isQuiet: quietTest(options) }),
    ...(deep !== undefined && { isDeep: deep }),
    ...(atomic !== undefined && { isAtomic: atomic }),
  };
}

function quietTest<T>({ only, ignore }: WatchOptions<T>): (attribute: unknown) => boolean {
  const asSet = (names: readonly PropertyKey[]): Set<unknown> =>
    new Set(names.map((name) => (typeof name === 'number' ? String(name) : name)));
  const [loud, quiet] = [only && asSet(only), asSet(ignore ?? [])];
  return (attribute) => quiet.has(attribute) || loud?.has(attribute) === false;
}

export function watchClass<C extends Class>(
  watcher: Watcher,
  type: C,
  options?: WatchOptions<InstanceType<C>>,
): C {
  if (!isClass(type))
    throw new UsageError(
      `watchClass() takes a class, not ${show(type)}. For one object, write watch(object).`,
    );
  const traits = traitsFrom('watchClass()', options);
  const watched: C = new Proxy(type, {
    construct(target, args, newTarget) {
      const instance = unwrap(Reflect.construct(target, args, newTarget));
      if (newTarget === watched) return watcher.watch(instance, traits).proxy;
      // A subclass that went through watchClass itself wraps the instance when it is complete.
      if (watchedClasses.has(newTarget)) return instance;
      const known = watcher.find(instance) && watcher.watch(instance, traits);
      return (known ?? watcher.watchUnfinished(instance, type.prototype, traits)).proxy;
    },
  });
  watchedClasses.add(watched);
  return watched;
}
