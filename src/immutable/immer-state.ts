import { createDraft, enableMapSet, isDraft, isDraftable } from 'immer';
import { itemAt, keysOf } from '../values/contents';
import { isWatched } from '../values/identity';
import { type Fields, isMap, isObject, isSet } from '../values/kinds';
import type { Node } from '../watch/node';
import { haveSameItems, objectsIn, replaceItems } from './copies';
import type { Recursion } from './recursion';
import { run } from './recursion';

/** The key by which every copy of immer knows a draft. What it finds there is immer's own business. */
const DRAFT_STATE = Symbol.for('immer-state');

/**
 * Has `isDraft`, `current` and `original` take a node's proxy for a draft of `original`. When one of them looks
 * into it, it gets the state of a real immer draft that has been brought to what `now` gives.
 */
export function showToImmer(node: Node, original: object, now: () => object): void {
  if (!isDraftable(original)) return;
  const stateOf = (): object => {
    let state: object | undefined;
    const real = (): object => {
      state ??= Reflect.get(draftOf(original, now()), DRAFT_STATE) as object;
      return state;
    };
    return new Proxy(
      {},
      { get: (_, key) => Reflect.get(real(), key), set: (_, key, value) => Reflect.set(real(), key, value) },
    );
  };
  const handler = node as ProxyHandler<object>;
  const { get } = handler;
  if (get === undefined) Object.defineProperty(node.proxy, DRAFT_STATE, { get: stateOf, configurable: true });
  else
    handler.get = (raw, key, receiver) =>
      key === DRAFT_STATE ? stateOf() : get.call(node, raw, key, receiver);
}

function draftOf(original: object, now: object): object {
  enableMapSet();
  const draft: object = createDraft(original);
  if (now === original) return draft;
  if (isSet(original)) {
    (draft as Set<unknown>).clear();
    for (const member of now as Set<unknown>) (draft as Set<unknown>).add(member);
  } else if (isMap(original)) {
    (draft as Map<unknown, unknown>).clear();
    for (const [key, item] of now as Map<unknown, unknown>) (draft as Map<unknown, unknown>).set(key, item);
  } else {
    for (const key of keysOf(original) as PropertyKey[])
      if (!Object.hasOwn(now, key)) delete (draft as Fields)[key];
    for (const key of keysOf(now) as PropertyKey[]) (draft as Fields)[key] = itemAt(now, key);
  }
  return draft;
}

/** What a draft was made from, by the names that immer's versions and builds have for that. */
export function baseOf(draft: object): object | undefined {
  const { base_, t } = Reflect.get(draft, DRAFT_STATE) as Fields;
  return [base_, t].find(isObject);
}

/**
 * What a draft holds now, with its unchanged parts shared. immer's own `current` understands only the drafts of its
 * own version, and an application may have another.
 */
export function currentOf(draft: object): object {
  return run(currentStateOf(draft, new Map()));
}

function* currentStateOf(value: object, seen: Map<object, object>): Recursion<object> {
  const base = isDraft(value) ? baseOf(value) : value;
  const isUntouched = isDraft(value)
    ? Reflect.get(value, DRAFT_STATE).modified_ === false
    : Object.isFrozen(value) || !isDraftable(value) || isWatched(value);
  if (base !== undefined && isUntouched) return base;
  if (seen.has(value)) return seen.get(value) as object;
  const copy = readOut(value);
  const replacements = new Map<unknown, object>();
  seen.set(value, copy);
  for (const [key, item] of objectsIn(copy)) replacements.set(key, yield currentStateOf(item, seen));
  replaceItems(copy, replacements);
  const result = base !== undefined && haveSameItems(copy, base) ? base : copy;
  seen.set(value, result);
  return result;
}

/** A copy of one level, made with nothing but ordinary reads. */
function readOut(value: object): object {
  if (value instanceof Map) return new Map(value);
  if (value instanceof Set) return new Set(value);
  if (Array.isArray(value)) return Array.prototype.slice.call(value);
  return Object.setPrototypeOf({ ...value }, Object.getPrototypeOf(value));
}
