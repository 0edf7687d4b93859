import { aBoolean, anObject, checkOptions, type Expectation } from '../values/checks';
import { UsageError } from '../values/errors';
import { unwrap } from '../values/identity';
import { type Class, classNameOf, isClass, isObject, kindOf, subclassesOf } from '../values/kinds';
import { show } from '../values/show';
import { type NodeOptions, nodeOf } from './node';
import type { Watcher } from './watcher';

/**
 * The options of `watchClass`. `watch` takes them too.
 *
 * @example const WatchedOrder = engine.watchClass(Order, { ignore: ['tags'], atomic: true });
 */
export interface ClassOptions<T> {
  /**
   * The only attributes whose changes run handlers and reach the streams. Writes at or beneath the others are
   * quiet, as with `setQuietly`.
   */
  readonly only?: readonly (keyof T)[];
  /**
   * Attributes whose writes are quiet, as with `setQuietly`. That includes writes to anything beneath them.
   */
  readonly ignore?: readonly (keyof T)[];
  /**
   * Also watches every class instance beneath the object, as you reach it.
   *
   * Without this option, an instance is watched only if you watch it, if a rule's path leads through it, or
   * if a named getter, a conclusion or a requirement reads one of its attributes. A watched instance comes
   * back as a proxy from wherever it is stored.
   *
   * `deep` and those reads skip frozen instances and the static members of an instance's own class. So
   * `status === Status.open` stays true.
   *
   * @example
   * isWatched(order.customer); // => false
   * isWatched(engine.watch(new Order(), { deep: true }).customer); // => true
   */
  readonly deep?: boolean;
  /**
   * Makes each call of one of the object's methods a transaction, up to its first `await`. With `deep`, that
   * goes for the instances beneath it too. Without this option, a method of an ordinary class is the
   * prototype's own function, gets the proxy as `this`, and starts a cascade with each assignment.
   */
  readonly atomic?: boolean;
  /**
   * Watches the object itself and makes no proxy. Its attributes become accessors until `unwatch` or
   * `dispose`. Nested data is still read as proxies.
   *
   * - `delete` is neither seen nor undone. Nor is an attribute that is added later, unless a rule names it.
   *   Call `watch` again to see such an attribute from then on.
   * - Add conclusions before you watch. If a later conclusion adds an attribute, `Object.keys` and
   *   `JSON.stringify` show it only after the object has been written to or the attribute has been read.
   * - An instance that the object holds directly, such as an ORM's collection, is watched in place too once a
   *   rule reads through it.
   * - An object is refused if it already has a proxy, or if another engine watches it in place. It is also
   *   refused if its attributes cannot be redefined, because it is sealed, frozen, an array, or an instance
   *   that MobX observes.
   * - If you pass this option to `watchClass`, each subclass has to go through `watchClass` too.
   *
   * @example
   * const entity = new Order();
   * engine.watch(entity, { inPlace: true }) === entity; // => true
   */
  readonly inPlace?: boolean;
  /**
   * Lets the object break its requirements, as a form does while someone types. `validate` and `useFailures`
   * list what is broken.
   *
   * @example
   * orders.require({ total: gte(0) });
   * const form = engine.watch(new Order(), { allowInvalid: true });
   * form.total = -1;
   * engine.validate(form).length; // => 1
   */
  readonly allowInvalid?: boolean;
}

/**
 * What {@link Engine.baseValues} returns. It has `null` in the place of `undefined`, so that JSON keeps the
 * attribute.
 *
 * @example
 * const baseValues: BaseValues<Order> = JSON.parse('{ "discount": 0 }');
 * engine.watch(Object.assign(new Order(), { discount: 10 }), { baseValues }).discount; // => 0
 */
export type BaseValues<T> = { -readonly [K in keyof T]?: Exclude<T[K], undefined> | null };

/**
 * The options of {@link Engine.watch}.
 *
 * @example const draft = engine.watch(new Order(), { only: ['total', 'paid'], allowInvalid: true });
 */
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
