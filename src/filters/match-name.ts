import { itemAt, keysOf } from '../values/contents';
import { equal } from '../values/equal';
import { unwrap } from '../values/identity';
import { isKeyed, isMap, isObject } from '../values/kinds';
import { fits, splitPath, stepIfPossible } from '../values/paths';
import type { Attribute, Occurrence, Splice, Subject } from './change';
import type { Test } from './match-pattern';

type Segments = readonly Attribute[];

/** A name matches a change at or beneath its path, and one above it that changes the value there. */
export function compileName(name: Attribute): Test<Occurrence> {
  const segments = splitPath(name);
  if (segments.length === 1 && name !== '*') return (occurrence) => occurrence.attribute === name;
  return (occurrence) => {
    const { path } = occurrence;
    const shared = Math.min(path.length, segments.length);
    let i = 0;
    while (i < shared && fits(segments[i] as Attribute, path[i])) i++;
    if (i === segments.length) return !(occurrence.isOfGetter && staysTheSame(occurrence, segments));
    if (occurrence.attribute === undefined) return false;
    if (occurrence.attribute === name) return true;
    if (i === shared) return differsBeneath(occurrence, segments.slice(i));
    const appends = i === path.length - 1 && typeof path[i] === 'number' && occurrence.resizes;
    return appends && segments[i] === 'length';
  };
}

/** Whether a change has changed the value at a path beneath its own. */
function differsBeneath(change: Occurrence, rest: Segments): boolean {
  const { path, previous, value, splice } = change;
  if (splice) return spliceDiffers(change, splice, rest);
  if (typeof path.at(-1) === 'number') return stepDiffers(previous, value, rest, change);
  return differs(change.earlier(unwrap(previous), 'before the batch'), unwrap(value), rest, change);
}

/**
 * Whether a getter's change leaves the value at a path as it was. That happens when one write both changes the getter
 * and puts its object at the path, in place of an object that had the same value.
 */
function staysTheSame(change: Occurrence, segments: Segments): boolean {
  if (segments.length < 2 || segments.includes('*') || isObject(change.value)) return false;
  return (
    segments.length === change.path.length &&
    !differs(change.earlier(change.state, 'before the batch'), change.state, segments, change)
  );
}

/**
 * `differs` for the items of a collection. Its changes are not coalesced, so an item that one change removes may have
 * been added or written earlier in the batch. Both of its earlier versions are therefore compared.
 */
function stepDiffers(before: unknown, after: unknown, segments: Segments, change: Occurrence): boolean {
  const [a, b] = [unwrap(before), unwrap(after)];
  const latest = change.earlier(a, 'before the change');
  if (differs(latest, b, segments, change)) return true;
  const earliest = change.earlier(a, 'before the batch');
  return earliest !== latest && differs(earliest, b, segments, change);
}

function differs(a: unknown, b: unknown, [segment, ...rest]: Segments, subject: Subject): boolean {
  if (segment === undefined) return !equal(a, b, { values: subject.values, isOrdered: true });
  if (segment !== '*') return differs(stepIfPossible(a, segment), stepIfPossible(b, segment), rest, subject);
  const keys = new Set([...itemKeys(a), ...itemKeys(b)]);
  return [...keys].some((key) => differs(itemOf(a, key), itemOf(b, key), rest, subject));
}

function itemKeys(holder: unknown): unknown[] {
  if (Array.isArray(holder)) return Array.from({ length: holder.length }, (_, i) => i);
  return isObject(holder) ? keysOf(holder) : [];
}

function itemOf(holder: unknown, key: unknown): unknown {
  return isKeyed(holder) ? itemAt(holder, key) : stepIfPossible(holder, key as PropertyKey);
}

/** Looks only at the items that the call replaced, so that a `push` costs the same at any length. */
function spliceDiffers(change: Occurrence, { index, removed, added }: Splice, segments: Segments): boolean {
  const collection = unwrap(change.value);
  const [segment, ...rest] = segments;
  if (isMap(collection)) {
    const asMap = (entries: readonly unknown[]): object => new Map(entries as [unknown, unknown][]);
    return stepDiffers(asMap(removed), asMap(added), segments, change);
  }
  const position = typeof segment === 'string' && Array.isArray(collection) ? Number(segment) : Number.NaN;
  if (Number.isNaN(position)) {
    return segment === 'size'
      ? removed.length !== added.length
      : stepDiffers(removed, added, segments, change);
  }
  if (position < index) return false;
  const offset = position - index;
  const before =
    offset < removed.length ? removed[offset] : change.itemAfter(position - removed.length + added.length);
  return stepDiffers(
    before,
    offset < added.length ? added[offset] : change.itemAfter(position),
    rest,
    change,
  );
}
