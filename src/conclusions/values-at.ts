import type { Attribute } from '../filters/change';
import { isInstance, isMap, isNil, isSet, kindOf } from '../values/kinds';
import { step } from '../values/paths';

/** Where a path has led. `keys` has the key of an item in the place of each `*`. */
export interface Found {
  /** An `item` has yet to be read. `no list` is a value that stands where a `*` needs items. */
  readonly kind: 'value' | 'item' | 'no list';
  readonly keys: readonly unknown[];
  readonly value?: unknown;
}

/**
 * Follows the segments that are left of a path, from a holder that `keys` have led to. With `stopsAtItems`, it only
 * lists the items of the next `*`. A member of a Set has no key to be read by later, so it is followed at once.
 */
export function valuesAt(
  holder: unknown,
  segments: readonly Attribute[],
  keys: readonly unknown[],
  stopsAtItems: boolean,
): Found[] {
  const segment = segments[keys.length];
  const follow = (key: unknown): Found[] =>
    valuesAt(step(holder, key as PropertyKey), segments, [...keys, key], stopsAtItems);
  if (segment === undefined) return [{ kind: 'value', keys, value: holder }];
  if (segment !== '*') return follow(segment);
  if (isSet(holder))
    return [...holder].flatMap((member, i) => valuesAt(member, segments, [...keys, i], false));
  return (
    itemKeysOf(holder)?.flatMap((key): Found[] =>
      stopsAtItems ? [{ kind: 'item', keys: [...keys, key] }] : follow(key),
    ) ?? [{ kind: 'no list', keys, value: holder }]
  );
}

/** Reads which items there are, and none of the items. */
function itemKeysOf(holder: unknown): unknown[] | undefined {
  if (isNil(holder)) return [];
  if (Array.isArray(holder)) return Array.from({ length: holder.length }, (_, i) => i);
  if (isMap(holder)) return [...holder.keys()];
  return kindOf(holder) === 'object' || isInstance(holder) ? Object.keys(holder as object) : undefined;
}
