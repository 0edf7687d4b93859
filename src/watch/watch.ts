import { anObject, check, checkOptions, type Expectation } from '../values/checks';
import { dataDescriptor } from '../values/contents';
import { UsageError } from '../values/errors';
import { unwrap } from '../values/identity';
import { type Class, type Fields, isClass, isObject, kindOf, prototypesOf } from '../values/kinds';
import { show } from '../values/show';
import { declaresPrivate } from './classes';
import { followConstruction } from './construction';
import { type Node, nodeOf, rareTies } from './node';
import { proxiedBases } from './nodes/private-node';
import type { Watcher } from './watcher';

/** Which attributes announce their changes. The others, and anything beneath them, are quiet. */
export interface WatchOptions<T> {
  readonly only?: readonly (keyof T)[];
  readonly ignore?: readonly (keyof T)[];
}

const aNameList: Expectation = [
  "a list of attribute names, such as ['cache']",
  (value) =>
    Array.isArray(value) && value.every((name) => ['string', 'number', 'symbol'].includes(typeof name)),
];
const WATCH_OPTIONS = { only: aNameList, ignore: aNameList };

const watchedClasses = new WeakSet<object>();

export function watch<T extends object>(watcher: Watcher, object: T, options?: WatchOptions<T>): T {
  if (isClass(object))
    throw new UsageError(
      `watch() takes an object. For every instance of ${show(object)}, write watchClass(${show(object)}).`,
    );
  if (!isObject(object) || (kindOf(object) ?? 'object') !== 'object') {
    throw new UsageError(
      `watch() takes an object with attributes, not ${show(object)}. Put it in one: watch({ value }).`,
    );
  }
  checkOptions('watch()', options, WATCH_OPTIONS);
  const node = watcher.watch(unwrap(object));
  if (options !== undefined) rareTies(node).isQuiet = quietTest(options);
  return node.proxy as T;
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
  checkOptions('watchClass()', options, WATCH_OPTIONS);
  const isQuiet = options && quietTest(options);
  const watched: C = new Proxy(type, {
    construct(target, args, newTarget) {
      const instance = Reflect.construct(target, args, newTarget);
      const isSubclass = newTarget !== watched;
      // A subclass that went through watchClass itself wraps the instance when it is complete.
      if (isSubclass && watchedClasses.has(newTarget)) return instance;
      const proxy = watch(watcher, instance);
      if (isQuiet !== undefined) rareTies(nodeOf(proxy) as Node).isQuiet = isQuiet;
      if (isSubclass) handToSubclass(nodeOf(proxy) as Node, type, newTarget.name);
      return proxy;
    },
  });
  watchedClasses.add(watched);
  return watched;
}

function handToSubclass(node: Node, base: Class, subclassName: string): void {
  const rare = rareTies(node);
  const isBeingBuilt = followConstruction(subclassName);
  rare.isBeingBuilt = () => {
    if (isBeingBuilt?.()) return true;
    rare.isBeingBuilt = undefined;
    return false;
  };
  proxiedBases.set(node, base.prototype);
  rare.hasFieldsOnProxy = prototypesOf(node.raw).some(
    (prototype) => prototype instanceof base && declaresPrivate(prototype),
  );
}

export function setQuietly(watcher: Watcher | undefined, object: object, values: object): void {
  if (!isObject(object))
    throw new UsageError(`setQuietly() takes an object to write to, not ${show(object)}.`);
  check('The second argument of setQuietly(object, { attribute: value })', values, anObject);
  const node = nodeOf(object) ?? watcher?.find(object);
  const target = (node?.proxy ?? object) as Fields;
  const assign = (): void => {
    const given: Fields = { ...values };
    for (const key of Reflect.ownKeys(given)) {
      if (key === '__proto__') Object.defineProperty(target, key, dataDescriptor(given[key]));
      else target[key] = given[key];
    }
  };
  if (node === undefined) assign();
  else (node.ties.watcher as Watcher).quietly(assign);
}
