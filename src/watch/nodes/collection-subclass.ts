import { classInfoOf } from '../../values/classes';
import { mapItems } from '../../values/contents';
import { type AnyFunction, isObject, subclassesOf } from '../../values/kinds';
import { inherited, ownProperty } from '../../values/properties';
import { fieldEdits, fieldsOf } from '../calls/changes';
import { type Node, watchedFormOf } from '../node';
import { standInFor } from './methods';

// The methods that a subclass adds to Array, Map, Set or Date may call those of `super`, or use private members.
// Both need the original, so they run there, and we compare before and after.

/** A collection or a Date. */
export interface Container<T extends object = object> extends Node<T> {
  /** Runs a function that changes the original directly, and announces that as a method call. */
  compareAround(change: () => void): void;
  /** The form of an argument that the original can find among its keys. */
  keyIn?(key: unknown): unknown;
}

const methods = new WeakMap<AnyFunction, AnyFunction>();

/** The members that subclasses add, the nearest definition of each. */
export function addedMembers(raw: object): Map<string | symbol, PropertyDescriptor> {
  const members = new Map<string | symbol, PropertyDescriptor>();
  for (const prototype of subclassesOf(raw).toReversed()) {
    for (const key of Reflect.ownKeys(prototype)) {
      if (key !== 'constructor') members.set(key, ownProperty(prototype, key) as PropertyDescriptor);
    }
  }
  return members;
}

export function addedMember(raw: object, key: string | symbol): PropertyDescriptor | undefined {
  const [descriptor, owner] = inherited(raw, key) ?? [];
  return subclassesOf(raw).includes(owner as object) ? descriptor : undefined;
}

export function subclassMethod(fn: AnyFunction): AnyFunction {
  return standInFor(methods, fn, (node, self, args) =>
    node !== undefined && 'compareAround' in node
      ? callOnContainer(node as Container, fn, args)
      : fn.apply(self, args),
  );
}

export function readOnContainer(node: Container, key: string | symbol): unknown {
  const { raw, proxy } = node;
  const needsOriginal =
    subclassesOf(raw).some((prototype) => classInfoOf(prototype).isTiedItself) &&
    classInfoOf(Object.getPrototypeOf(raw)).privateMembers.has(key);
  return needsOriginal
    ? callOnContainer(node, () => Reflect.get(raw, key), [])
    : Reflect.get(raw, key, proxy);
}

export function callOnContainer(node: Container, fn: AnyFunction, args: unknown[]): unknown {
  const { raw, config } = node;
  const { watcher } = config;
  const fields = (): Map<PropertyKey, unknown> =>
    new Map([...fieldsOf(raw)].filter(([key]) => !Array.isArray(raw) || !isSlot(key)));
  let outcome: { value: unknown } | { error: unknown } = { value: undefined };
  // The collection's items are proxies meanwhile, so that what the method does to them is seen.
  const call = (): void => {
    mapItems(raw, (item, key) => watcher.read(node, key, item));
    try {
      outcome = {
        value: fn.apply(
          raw,
          args.map((arg) => node.keyIn?.(arg) ?? watchedFormOf(node, arg)),
        ),
      };
    } catch (error) {
      outcome = { error };
    }
    const store = (item: unknown): unknown => watcher.store(item);
    mapItems(raw, store, (key) => (watcher.find(key) ? store(key) : key));
  };
  watcher.kernel.transaction(() => {
    const before = fields();
    node.compareAround(call);
    for (const edit of fieldEdits(node, before, fields())) watcher.announce(edit);
  });
  if ('error' in outcome) throw outcome.error;
  return isObject(outcome.value) ? watchedFormOf(node, outcome.value) : outcome.value;
}

function isSlot(key: PropertyKey): boolean {
  return key === 'length' || (typeof key === 'string' && String(Number(key) >>> 0) === key);
}
