import { dataDescriptor, forEachItem, replaceItem, shallowCopy } from '../values/contents';
import { equal } from '../values/equal';
import { UsageError } from '../values/errors';
import { unwrap } from '../values/identity';
import { type AnyFunction, classNameOf, type Fields, isObject, kindOf } from '../values/kinds';
import { gettersOf, hasFixedThis, privacyOf } from './classes';
import { GetterEdit, PropertyEdit } from './edits/property-edit';
import { type Node, nodeOf, rareTies, stateOf, watchedFormOf } from './node';

// Some methods can only run against the original, where no trap sees their writes. We compare the
// original before and after instead.

const peeks = ({ raw }: Node): boolean => privacyOf(Object.getPrototypeOf(raw))?.peeks ?? false;

/** Calls a method against the original, as one cascade, and announces what it changed. */
export function callOnOriginal(node: Node, method: AnyFunction, self: object, args: unknown[]): unknown {
  const { watcher, rare } = node.ties;
  if (watcher.isDrafting) return callOnDraft(node, method, args);
  if (rare?.isLent) return method.apply(self, args);
  const peers = peeks(node)
    ? args.map(nodeOf).filter((peer): peer is Node => peer !== undefined && !peer.ties.isData)
    : [];
  const nodes = [...new Set([node, ...peers])];
  const passed = args.map((arg) => (peers.includes(nodeOf(arg) as Node) ? unwrap(arg) : arg));
  const finish = (): void => nodes.forEach(endCall);
  const announceAll = (): void => nodes.forEach(announceDifferences);

  let outcome: { value: unknown } | { error: unknown } = { value: undefined };
  nodes.forEach(beginCall);
  try {
    watcher.transaction(() => {
      try {
        outcome = { value: withDataLent(node, () => method.apply(self, passed)) };
      } catch (error) {
        // What a method wrote before it threw stays, as it does on an unwatched object.
        outcome = { error };
      }
      announceAll();
    });
    if ('error' in outcome) throw outcome.error;
    if (!(outcome.value instanceof Promise)) return watchedFormOf(node, outcome.value);
    nodes.forEach(beginCall);
    return outcome.value
      .finally(() => watcher.transaction(announceAll))
      .finally(finish)
      .then((value) => watchedFormOf(node, value));
  } finally {
    finish();
  }
}

/** A draft is a copy: it has no private members, and its arrow functions would write to the base. */
function callOnDraft(node: Node, method: AnyFunction, args: unknown[]): unknown {
  const refuse = (reason: string): never => {
    throw new UsageError(
      `${classNameOf(node.raw)}.${method.name} ${reason}, so it cannot run on a draft. Assign to the draft's attributes instead.`,
    );
  };
  if (hasFixedThis(method)) refuse('is tied to the original object');
  try {
    return method.apply(node.proxy, args);
  } catch (error) {
    if (error instanceof TypeError && /private/i.test(error.message)) refuse('needs private members');
    throw error;
  }
}

/**
 * Runs `fn` while the attributes of the original hold their proxies, so that `this.items.push(item)` is
 * seen and can be undone. A class that peeks gets none: `this.children[0].#id` would throw on a proxy.
 */
export function withDataLent<R>(node: Node, fn: () => R): R {
  const rare = rareTies(node);
  if (rare.isLent || peeks(node)) return fn();
  const { raw, ties } = node;
  forEachItem(raw, (item, key) => {
    if (isObject(item)) replaceItem(raw, key, ties.watcher.read(node, key, item));
  });
  rare.isLent = true;
  try {
    return fn();
  } finally {
    rare.isLent = false;
    forEachItem(raw, (item, key) => {
      if (isObject(item)) replaceItem(raw, key, ties.watcher.store(item));
    });
  }
}

function beginCall(node: Node): void {
  const rare = rareTies(node);
  rare.calls = (rare.calls ?? 0) + 1;
  rare.baseline ??= valuesOf(node);
}

function endCall(node: Node): void {
  const rare = rareTies(node);
  rare.calls = (rare.calls ?? 1) - 1;
  if (rare.calls === 0) rare.baseline = undefined;
}

function readGetter(node: Node, key: PropertyKey): unknown {
  try {
    return Reflect.get(node.raw, key, stateOf(node));
  } catch {
    // A getter that has no answer yet is no reason for some other method to fail.
    return undefined;
  }
}

function valuesOf(node: Node): Map<PropertyKey, unknown> {
  const values = new Map<PropertyKey, unknown>();
  for (const key of gettersOf(node.raw)) {
    // A getter may hand out the very collection that a method then changes.
    const value = unwrap(readGetter(node, key));
    values.set(key, kindOf(value) ? shallowCopy(value as object) : value);
  }
  forEachItem(node.raw, (item, key) => values.set(key as PropertyKey, item));
  return values;
}

function announceDifferences(node: Node): void {
  const { raw, ties } = node;
  const before = new Map(ties.rare?.baseline);
  const after = valuesOf(node);
  const getters = gettersOf(raw).filter((key) => !Object.hasOwn(raw, key));
  const changed = [...new Set([...before.keys(), ...after.keys()])].filter((key) => {
    if (getters.includes(key)) return !getterIsUnchanged(node, key, before.get(key), after.get(key));
    return !Object.is(unwrap(before.get(key)), unwrap(after.get(key))) || before.has(key) !== after.has(key);
  });
  const edits = changed.map((key) =>
    getters.includes(key)
      ? new GetterEdit(node, key, before.get(key), after.get(key))
      : attributeEdit(node, key, before),
  );
  // A write that an interceptor cares about is taken back, and made again as an assignment.
  const guarded = edits.filter(({ key }) => ties.watcher.interceptors.has(key) && Object.hasOwn(raw, key));
  for (const edit of guarded) edit.inverse().applyTo(raw);
  for (const edit of edits) if (!guarded.includes(edit)) ties.watcher.announce(edit);
  for (const { key, value } of guarded) (node.proxy as Fields)[key] = value;
}

function attributeEdit(node: Node, key: PropertyKey, before: Map<PropertyKey, unknown>): PropertyEdit {
  const { raw, ties } = node;
  const after = Reflect.getOwnPropertyDescriptor(raw, key);
  const previous = before.get(key);
  if (isObject(after?.value)) {
    after.value = ties.watcher.store(after.value);
    replaceItem(raw, key, after.value);
  }
  const redefinition =
    before.has(key) && after
      ? undefined
      : { before: before.has(key) ? dataDescriptor(previous) : undefined, after };
  const edit = new PropertyEdit(node, key, previous, after?.value, redefinition);
  edit.quiet = Object.is(previous, after?.value);
  return edit;
}

/** A getter that makes a new instance on each read has changed only if the contents differ. */
function getterIsUnchanged(node: Node, key: PropertyKey, before: unknown, after: unknown): boolean {
  if (equal(before, after)) return true;
  const makesInstances =
    isObject(before) && isObject(after) && !kindOf(after) && unwrap(readGetter(node, key)) !== after;
  return makesInstances && equal(contentsOf(before), contentsOf(after));
}

function contentsOf(instance: object): object {
  const values = gettersOf(instance).map((key) => (instance as Fields)[key]);
  return [{ ...instance }, values.filter((value) => !isObject(value) || kindOf(value))];
}
