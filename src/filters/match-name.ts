import { itemAt, keysOf } from '../values/contents';
import { equal } from '../values/equal';
import { unwrap } from '../values/identity';
import { isObject } from '../values/kinds';
import { splitPath, step } from '../values/paths';
import type { Attribute, Occurrence, Splice } from './change';
import type { Test } from './match-pattern';

type Segments = readonly Attribute[];

/** A name matches a change at or beneath its path, and one above it that changes the value there. */
export function compileName(name: Attribute): Test<Occurrence> {
  const segments = splitPath(name);
  if (segments.length === 1 && name !== '*') return (occurrence) => occurrence.attribute === name;
  return (occurrence) => {
    const { attribute, path, previous, value, splice } = occurrence;
    if (attribute === undefined) return false;
    if (attribute === name) return true;
    for (let i = 0; i < Math.min(path.length, segments.length); i++) {
      if (fits(segments[i] as Attribute, path[i])) continue;
      const appends = i === path.length - 1 && typeof path[i] === 'number' && previous === undefined;
      return appends && segments[i] === 'length';
    }
    const rest = segments.slice(path.length);
    if (rest.length === 0) return true;
    return splice ? spliceDiffers(unwrap(value) as object, splice, rest) : differs(previous, value, rest);
  };
}

function fits(segment: Attribute, key: unknown): boolean {
  return segment === '*' || segment === key || (typeof key === 'number' && segment === String(key));
}

function differs(before: unknown, after: unknown, [segment, ...rest]: Segments): boolean {
  if (segment === undefined) return !equal(before, after);
  const [a, b] = [unwrap(before), unwrap(after)];
  if (segment !== '*') return differs(step(a, segment), step(b, segment), rest);
  const keys = new Set([...itemKeys(a), ...itemKeys(b)]);
  return [...keys].some((key) => differs(itemOf(a, key), itemOf(b, key), rest));
}

function itemKeys(holder: unknown): unknown[] {
  if (Array.isArray(holder)) return [...holder.keys()];
  return isObject(holder) ? keysOf(holder) : [];
}

function itemOf(holder: unknown, key: unknown): unknown {
  return holder instanceof Map || holder instanceof Set
    ? itemAt(holder, key)
    : step(holder, key as PropertyKey);
}

/** Looks only at the items that the call replaced, so that a `push` costs the same at any length. */
function spliceDiffers(collection: object, { index, removed, added }: Splice, segments: Segments): boolean {
  const [segment, ...rest] = segments;
  if (collection instanceof Map) {
    const asMap = (entries: readonly unknown[]): object => new Map(entries as [unknown, unknown][]);
    return differs(asMap(removed), asMap(added), segments);
  }
  const position = typeof segment === 'string' && Array.isArray(collection) ? Number(segment) : Number.NaN;
  if (Number.isNaN(position)) {
    return segment === 'size' ? removed.length !== added.length : differs(removed, added, segments);
  }
  if (position < index) return false;
  const items = collection as unknown[];
  const offset = position - index;
  const before = offset < removed.length ? removed[offset] : items[position - removed.length + added.length];
  return differs(before, offset < added.length ? added[offset] : items[position], rest);
}
