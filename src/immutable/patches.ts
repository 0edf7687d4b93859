import { enableMapSet, enablePatches, Immer, immerable, isDraftable, type Patch } from 'immer';
import { itemAt, keysOf, shallowCopy } from '../values/contents';
import { type Fields, isMap, isObject, isSet, kindOf } from '../values/kinds';
import { frozen } from './copies';
import { type Recursion, run } from './recursion';

/** The patches from `base` to `next`, and back. They come from immer, which is told only what differs. */
export function patchesBetween(base: unknown, next: unknown): [patches: Patch[], inversePatches: Patch[]] {
  if (Object.is(base, next)) return [[], []];
  // These load plug-ins that only add abilities. Settings stay on an instance of our own.
  enablePatches();
  enableMapSet();
  if (!canPatch(base, next)) return [[replacementBy(next)], [replacementBy(base)]];
  const [, patches, inversePatches] = new Immer({ autoFreeze: false }).produceWithPatches(
    base,
    (draft: object) => run(transfer(base, next as object, draft, new Set())),
  );
  return [patches, inversePatches];
}

/** `applyPatches` refuses a root that it cannot draft, so an instance travels as a marked copy. */
function replacementBy(value: unknown): Patch {
  const needsMark = isObject(value) && !isDraftable(value) && kindOf(value) === undefined;
  const root = needsMark
    ? frozen(Object.defineProperty(shallowCopy(value), immerable, { value: true }))
    : value;
  return { op: 'replace', path: [], value: root };
}

/** Whether `applyPatches` can get from one to the other key by key. If not, the whole is replaced. */
function canPatch(base: unknown, next: unknown): base is object {
  if (!isObject(base) || !isObject(next) || !isDraftable(base) || isSet(base)) return false;
  if (Object.getPrototypeOf(base) !== Object.getPrototypeOf(next)) return false;
  if (Array.isArray(base)) return true;
  if (Reflect.getOwnPropertyDescriptor(base, immerable)?.enumerable === false) return false;
  const isPathKey = (key: unknown): boolean =>
    isMap(base)
      ? typeof key === 'string' || typeof key === 'number'
      : key !== '__proto__' && key !== 'constructor';
  return [...keysOf(base), ...keysOf(next)].every(isPathKey);
}

function* transfer(base: object, next: object, draft: object, open: Set<object>): Recursion<void> {
  const has = (holder: object, key: unknown): boolean =>
    isMap(holder) ? holder.has(key) : Object.hasOwn(holder, key as PropertyKey);
  open.add(base);
  if (Array.isArray(next)) (draft as unknown[]).length = next.length;
  else {
    for (const key of keysOf(base).filter((known) => !has(next, known))) {
      if (isMap(draft)) draft.delete(key);
      else delete (draft as Fields)[key as PropertyKey];
    }
  }
  for (const key of Array.isArray(next) ? next.keys() : keysOf(next)) {
    const [before, after] = [has(base, key) ? itemAt(base, key) : undefined, itemAt(next, key)];
    if (Object.is(before, after) && has(base, key) === has(next, key)) continue;
    if (canPatch(before, after) && !open.has(before))
      yield transfer(
        before,
        after as object,
        (isMap(draft) ? draft.get(key) : (draft as Fields)[key as PropertyKey]) as object,
        open,
      );
    else if (isMap(draft)) draft.set(key, after);
    else (draft as Fields)[key as PropertyKey] = after;
  }
  open.delete(base);
}
