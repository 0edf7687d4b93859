import { isDraft } from 'immer';
import type { BaseValueStore } from '../conclusions/base-values';
import { hasPrivateState } from '../values/classes';
import { mapItems, shallowCopy, standaloneCopy } from '../values/contents';
import { isWatched, noteOrigin } from '../values/identity';
import { isMap, isObject, isSet, kindOf } from '../values/kinds';
import { frozen, haveSameItems, isFrozenConstant, objectsIn, replaceItems } from './copies';
import { currentOf } from './immer-state';
import { type Recursion, run } from './recursion';
import type { Snapshots } from './snapshots';

// Why these drafts are not immer's. A what-if has to come out as the real write does, and immer's drafts differ
// from live data where rules can tell: they pass writes to Dates and unmarked classes on to the base, they make two
// drafts of an object that sits in two places, and they have no `defineProperty`, which a rollback needs. immer does
// the rest: it answers `current` and `original` for ours, freezes, and makes patches.

interface Draft {
  readonly original: object;
  /** The copy as it was made, to compare with: getters over private state are values in it. */
  readonly pristine: object;
  /** Whether it came from outside the base, and may be somebody's live data. */
  readonly isAssigned: boolean;
}

/** The outcome of one draft, while outcomes are being worked out. */
interface Outcome {
  result: object;
  isUnderway: boolean;
  isInCycle: boolean;
}

/** Writable copies of immutable data, made as it is read. */
export class WorkingCopies {
  /** Whether the last outcome has some object in two places. */
  isShared = false;
  private readonly copies = new Map<object, object>();
  private readonly drafts = new Map<object, Draft>();

  /** With `isLive`, the base is the snapshot of a watched object. */
  constructor(
    private readonly snapshots: Snapshots,
    private readonly bases: BaseValueStore,
    readonly isLive: boolean,
  ) {}

  has(copy: object): boolean {
    return this.drafts.has(copy);
  }

  knownCopyOf(original: object): object | undefined {
    return this.copies.get(original);
  }

  copyOf(value: object, isAssigned: boolean, isBase = false): object {
    if (this.drafts.has(value)) return value;
    const known = this.copies.get(value) ?? this.copies.get(this.pieceFor(value));
    if (known !== undefined || !(isBase || this.mayDraft(value))) return known ?? value;
    const original = isWatched(value)
      ? this.snapshots.take(value)
      : isDraft(value)
        ? currentOf(value)
        : this.pieceFor(value);
    const copy = this.copies.get(original) ?? this.draft(original as object, isAssigned && !isWatched(value));
    this.copies.set(value, copy);
    return copy;
  }

  originalOf(copy: object): object {
    return this.drafts.get(copy)?.original ?? copy;
  }

  /** The live object that a copy stands for, or else what it was copied from. */
  originOf(copy: object): object {
    return this.snapshots.originOf(this.originalOf(copy));
  }

  /** The outcome of a copy: its original, unless something in it has changed. One that `isFinal` is frozen. */
  finish(value: unknown, isFinal: boolean): unknown {
    this.isShared = false;
    return isObject(value) ? run(this.resultOf(value, new Map(), isFinal)) : value;
  }

  private mayDraft(value: object): boolean {
    return this.snapshots.mayCopy(value) && !(this.isLive && isFrozenConstant(value));
  }

  /** What stands for a live original in the base. */
  private pieceFor(value: object): object {
    return (this.isLive && this.snapshots.lastOf(value)) || value;
  }

  private draft(original: object, isAssigned: boolean): object {
    const copy = standaloneCopy(original);
    const pristine = hasPrivateState(original) ? shallowCopy(copy) : original;
    this.copies.set(original, copy);
    this.drafts.set(copy, {
      original,
      pristine,
      isAssigned: isAssigned && !this.snapshots.isPiece(original),
    });
    this.bases.carry(original, copy);
    if (kindOf(copy) === undefined) noteOrigin(copy, this.originOf(copy));
    // A member of a Set cannot be swapped later without losing its place.
    if (isSet(copy) && !isAssigned)
      mapItems(copy, (member) => (isObject(member) ? this.copyOf(member, false) : member));
    return copy;
  }

  private *resultOf(copy: object, outcomes: Map<object, Outcome>, isFinal: boolean): Recursion<object> {
    const draft = this.drafts.get(copy);
    if (draft === undefined) return copy;
    const known = outcomes.get(copy);
    if (known !== undefined) {
      known.isInCycle ||= known.isUnderway;
      this.isShared = true;
      return known.result;
    }
    const result = shallowCopy(copy);
    const outcome = { result, isUnderway: true, isInCycle: false };
    outcomes.set(copy, outcome);
    const replacements = new Map<unknown, object>();
    for (const [key, item] of objectsIn(result)) {
      // An original that has moved without being read may have a draft by now.
      const inner = this.drafts.has(item) ? item : this.copies.get(item);
      if (inner !== undefined) replacements.set(key, yield this.resultOf(inner, outcomes, isFinal));
    }
    replaceItems(result, replacements);
    if (isMap(result))
      mapItems(
        result,
        (item) => item,
        (key) => (isObject(key) ? this.originalOf(key) : key),
      );
    outcome.isUnderway = false;
    const isChanged =
      outcome.isInCycle ||
      !haveSameItems(result, draft.pristine) ||
      !this.bases.areSame(copy, draft.original);
    // Assigned data is frozen as a copy. An assigned instance keeps its identity, and is left as it is.
    if (!isChanged && !(draft.isAssigned && kindOf(copy) !== undefined)) outcome.result = draft.original;
    else if (isFinal) {
      this.bases.carry(copy, result, (base) =>
        isObject(base) ? run(this.resultOf(base, outcomes, true)) : base,
      );
      frozen(result);
    }
    return outcome.result;
  }
}
