import { aBoolean, anObject, checkOptions, type Expectation } from '../values/checks';
import { UsageError } from '../values/errors';
import { unwrap } from '../values/identity';
import { type Class, classNameOf, isClass, isObject, kindOf, subclassesOf } from '../values/kinds';
import { show } from '../values/show';
import { type NodeOptions, nodeOf } from './node';
import type { Watcher } from './watcher';

export interface ClassOptions<T> {
  /** The attributes that announce their changes. The others, and anything beneath them, are quiet. */
  readonly only?: readonly (keyof T)[];
  /** The attributes that are quiet, with anything beneath them. */
  readonly ignore?: readonly (keyof T)[];
  /** Also watches every instance beneath the object, as it is reached. */
  readonly deep?: boolean;
  /** Makes each call of one of its methods a transaction. */
  readonly atomic?: boolean;
  /** Watches the object itself, through accessors, so that there is no proxy and one identity. */
  readonly inPlace?: boolean;
  /**
   * Lets it break its requirements, as a form does while someone types. `validate` and `useFailures` report them.
   *
   * @example const form = engine.watch(new Booking(), { allowInvalid: true });
   */
  readonly allowInvalid?: boolean;
}

/** The base value of each attribute that a conclusion covers. Nil is `null`, so that JSON keeps it. */
export type BaseValues<T> = { -readonly [K in keyof T]?: Exclude<T[K], undefined> | null };

export interface WatchOptions<T> extends ClassOptions<T> {
  /** What `engine.baseValues` gave when the object was stored. */
  readonly baseValues?: BaseValues<T>;
}

const aNameList: Expectation = [
  "a list of attribute names, such as ['cache']",
  (value) =>
    Array.isArray(value) && value.every((name) => ['string', 'number', 'symbol'].includes(typeof name)),
];
const CLASS_OPTIONS = {
  only: aNameList,
  ignore: aNameList,
  deep: aBoolean,
  atomic: aBoolean,
  inPlace: aBoolean,
  allowInvalid: aBoolean,
};
const WATCH_OPTIONS = { ...CLASS_OPTIONS, baseValues: anObject };

const watchedClasses = new WeakSet<object>();

export function checkWatchable(watcher: Watcher, object: object, options: unknown): void {
  checkOptions('watch()', options, WATCH_OPTIONS);
  if (isClass(object))
    throw new UsageError(
      `watch() takes an object. For every instance of ${show(object)}, write watchClass(${show(object)}).`,
    );
  if (!isObject(object) || ((kindOf(object) ?? 'object') !== 'object' && subclassesOf(object).length === 0)) {
    throw new UsageError(
      `watch() takes an object with attributes, not ${show(object)}. Put it in one: watch({ value }).`,
    );
  }
  if (watcher.kernel.values.has(object)) {
    throw new UsageError(
      `watch() cannot watch a ${classNameOf(object)}, which this engine takes for an immutable value. Put it in an object: watch({ value }).`,
    );
  }
  const other = nodeOf(unwrap(object));
  if (other !== undefined && other.config.watcher !== watcher)
    throw new UsageError(
      `Another engine watches this ${classNameOf(object)} in place. Unwatch it there first.`,
    );
  if (Reflect.get(unwrap(object), '__v_isReadonly') === true)
    throw new UsageError(
      "watch() cannot watch what Vue's readonly() gave, which ignores writes. Pass the reactive object.",
    );
}

export function watch<T extends object>(watcher: Watcher, object: T, options?: WatchOptions<T>): T {
  checkWatchable(watcher, object, options);
  const { conclusions, graph } = watcher.kernel;
  const node = watcher.watch(unwrap(object), nodeOptionsFrom(options));
  // An attribute that was deleted or redefined in place has lost its accessor.
  if (node.proxy === node.raw) node.configChanged?.();
  // The object may have been watched already, by a call that failed.
  if (!node.config.hasMetRules) graph.deferring(() => conclusions.reach(node, false));
  if (node.atoms !== undefined && !watcher.kernel.isInCascade) graph.settleValues();
  return node.proxy as T;
}

/** A later call changes only what it gives options for. */
function nodeOptionsFrom<T>(options: WatchOptions<T> | undefined): NodeOptions | undefined {
  if (options === undefined) return undefined;
  const { only, ignore, deep, atomic, inPlace, allowInvalid, baseValues } = options;
  const saysWhatIsQuiet =
    only !== undefined ||
    ignore !== undefined ||
    (deep ?? atomic ?? inPlace ?? allowInvalid ?? baseValues) === undefined;
  return {
    ...(saysWhatIsQuiet && { isQuiet: quietTest(options) }),
    ...(deep !== undefined && { isDeep: deep }),
    ...(atomic !== undefined && { isAtomic: atomic }),
    ...(inPlace !== undefined && { isInPlace: inPlace }),
    ...(allowInvalid !== undefined && { allowsInvalid: allowInvalid }),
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
  given?: ClassOptions<InstanceType<C>>,
): C {
  if (!isClass(type))
    throw new UsageError(
      `watchClass() takes a class, not ${show(type)}. For one object, write watch(object).`,
    );
  checkOptions('watchClass()', given, CLASS_OPTIONS);
  const options = nodeOptionsFrom(given);
  const watched: C = new Proxy(type, {
    construct(target, args, newTarget) {
      const instance = unwrap(Reflect.construct(target, args, newTarget));
      if (newTarget === watched) return watcher.watch(instance, options).proxy;
      // A subclass that went through watchClass itself wraps the instance when it is complete.
      if (watchedClasses.has(newTarget)) return instance;
      if (options?.isInPlace ?? watcher.isListedInPlace(instance)) {
        throw new UsageError(
          `${show(newTarget)} extends a class that is watched in place, where nothing would hear of the fields that it adds. Pass it through watchClass too.`,
        );
      }
      const known = watcher.find(instance) && watcher.watch(instance, options);
      return (known ?? watcher.watchUnfinished(instance, type.prototype, options)).proxy;
    },
  });
  watchedClasses.add(watched);
  return watched;
}
