import type { Attribute } from '../filters/change';
import type { Fields } from '../values/kinds';

/** What lies under a conclusion: the last value that something else gave the attribute. */
export interface Base {
  readonly value: unknown;
  readonly exists: boolean;
  /** What was concluded last. An object that nobody watches has had a new base assigned if it holds another. */
  concluded: unknown;
}

/** The key of the atom for the base values of an object. */
export const BASES: unique symbol = Symbol('bases');

const NONE: ReadonlyMap<Attribute, Base> = new Map();

/** The base values of the attributes that conclusions hold for, by original. */
export class BaseValueStore {
  private readonly byObject = new WeakMap<object, Map<Attribute, Base>>();

  of(raw: object): ReadonlyMap<Attribute, Base> {
    return this.byObject.get(raw) ?? NONE;
  }

  set(raw: object, attribute: Attribute, base: Base | undefined): void {
    const bases = this.byObject.get(raw) ?? new Map<Attribute, Base>();
    if (base === undefined) bases.delete(attribute);
    else this.byObject.set(raw, bases.set(attribute, base));
  }

  /** Gives a copy of an object the same bases, so that its conclusions can be withdrawn too. */
  carry(from: object, to: object, copyOf: (value: unknown) => unknown = (value) => value): void {
    this.byObject.delete(to);
    for (const [attribute, { value, exists }] of this.of(from)) {
      this.set(to, attribute, { value: copyOf(value), exists, concluded: (to as Fields)[attribute] });
    }
  }

  areSame(a: object, b: object): boolean {
    const [these, those] = [this.of(a), this.of(b)];
    return (
      these.size === those.size &&
      [...these].every(
        ([attribute, { value }]) => those.has(attribute) && Object.is(value, those.get(attribute)?.value),
      )
    );
  }
}
