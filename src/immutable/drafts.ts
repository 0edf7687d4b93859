import { freeze } from 'immer';
import { mapItems, shallowCopy } from '../values/contents';
import { isWatched } from '../values/identity';
import { isMap, isObject, isSet } from '../values/kinds';
import type { ValueClasses } from '../values/value-classes';
import { hasPrivateState } from '../watch/calls/privacy';
import { frozen, haveSameItems, isCopyable, objectsIn, replaceItems, standaloneCopy } from './copies';
import { type Recursion, run } from './recursion';
import type { Snapshots } from './snapshots';

interface Draft {
  readonly original: object;
  /** The copy as it was made, to compare with: getters over private state are values in it. */
  readonly pristine: object;
  readonly isAssigned: boolean;
  result?: object;
  isUnderway?: boolean;
  isInCycle?: boolean;
}

/**
 * Writable copies of immutable data, made as it is read. immer's own drafts would leave out Dates and
 * unmarked classes, whose writes would then reach the base.
 */
export class WorkingCopies {
  private readonly copies = new Map<object, object>();
  private readonly drafts = new Map<object, Draft>();

  constructor(
    private readonly snapshots: Snapshots,
    private readonly values: ValueClasses,
  ) {}

  copyOf(value: object, isAssigned: boolean): object {
    if (this.drafts.has(value) || !isCopyable(value) || this.values.has(value)) return value;
    const original = isWatched(value) ? this.snapshots.take(value) : value;
    const known = this.copies.get(original);
    if (known !== undefined) return known;
    const copy = standaloneCopy(original);
    this.copies.set(original, copy);
    this.drafts.set(copy, {
      original,
      pristine: hasPrivateState(original) ? shallowCopy(copy) : original,
      isAssigned,
    });
    // A member of a Set cannot be swapped later without losing its place.
    if (isSet(copy) && !isAssigned)
      mapItems(copy, (member) => (isObject(member) ? this.copyOf(member, false) : member));
    return copy;
  }

  originalOf(copy: object): object {
    return this.drafts.get(copy)?.original ?? copy;
  }

  /** The immutable outcome of a copy: its original, unless something in it has changed. */
  finish(value: unknown): unknown {
    return isObject(value) ? run(this.resultOf(value)) : value;
  }

  private *resultOf(copy: object): Recursion<object> {
    const draft = this.drafts.get(copy);
    if (draft === undefined) return copy;
    if (draft.result !== undefined) {
      draft.isInCycle ||= draft.isUnderway;
      return draft.result;
    }
    const result = shallowCopy(copy);
    Object.assign(draft, { result, isUnderway: true });
    const replacements = new Map<unknown, object>();
    for (const [key, item] of objectsIn(result, (inner) => this.drafts.has(inner))) {
      replacements.set(key, yield this.resultOf(item));
    }
    replaceItems(result, replacements);
    if (isMap(result))
      mapItems(
        result,
        (item) => item,
        (key) => (isObject(key) ? this.originalOf(key) : key),
      );
    draft.isUnderway = false;
    if (draft.isInCycle || !haveSameItems(result, draft.pristine)) return frozen(result);
    draft.result = draft.isAssigned ? freeze(draft.original) : draft.original;
    return draft.result;
  }
}
