import type { Attribute, Occurrence } from '../../filters/change';
import { identityOf } from '../../values/identity';
import { type Fields, isDate } from '../../values/kinds';
import { isPlainName, noteName, type Reader, readerOf } from '../../values/paths';

/** Where a feature is read: the change's new value, its previous value, or the state of its object. */
export type Source = 'value' | 'previous' | 'state';

/**
 * Stands for every array. A `oneOf` also matches an array that equals its list, which only the rule's own test can
 * tell.
 */
export const AN_ARRAY: unique symbol = Symbol('an array');
const NOT_A_NUMBER = Symbol('NaN');

/** The form in which the index stores a value, such that `===` compares two of them. */
export function normalize(value: unknown): unknown {
  if (typeof value !== 'object') return Number.isNaN(value) ? NOT_A_NUMBER : value;
  if (value === null) return undefined;
  if (Array.isArray(value)) return AN_ARRAY;
  return isDate(value) ? normalize(value.getTime()) : identityOf(value);
}

/** One value that rules test, such as `customer.tier`. Rules share the instance, so that a selection reads it only once. */
export class Feature {
  /** The id of the last selection that read this feature, and the position of the value in that selection's cache. */
  cachedIn = 0;
  cachedAt = 0;
  private readonly read: Reader | undefined;
  private readonly isAttribute: boolean;

  constructor(
    /** Equal for all features that read the same thing. */
    readonly id: Attribute,
    private readonly source: Source,
    /** The attribute or path, if the source is `state`. */
    readonly name: Attribute,
  ) {
    this.isAttribute = source === 'state' && isPlainName(name);
    this.read = source === 'state' && !this.isAttribute ? readerOf(name) : undefined;
  }

  valueIn(occurrence: Occurrence): unknown {
    if (this.isAttribute) {
      noteName(occurrence.state, this.name);
      return (occurrence.state as Fields)[this.name];
    }
    if (this.read !== undefined) return this.read(occurrence.state);
    return this.source === 'value' ? occurrence.value : occurrence.previous;
  }
}

const MAX_SHARED = 1000;
const shared = new Map<Attribute, Feature>();

export function featureFor(source: Source, name: Attribute): Feature {
  if (shared.size > MAX_SHARED) shared.clear();
  const id = typeof name === 'symbol' ? name : `${source} ${name}`;
  const feature = shared.get(id) ?? new Feature(id, source, name);
  shared.set(id, feature);
  return feature;
}
