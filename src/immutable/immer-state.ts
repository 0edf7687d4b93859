import { createDraft, enableMapSet, isDraftable } from 'immer';
import { itemAt, keysOf } from '../values/contents';
import { type Fields, isMap, isSet } from '../values/kinds';
import type { Node } from '../watch/node';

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
