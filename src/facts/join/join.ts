import { isObject } from '../../values/kinds';
import type { Binding, Entry, Joined } from './entry';
import { type Lookup, Memory } from './memory';
import { lookupBy, planFrom, type Step } from './plan';
import type { Condition, Slot } from './slot';

/** For each slot: its one fact, its collection, or nothing. */
export type Tuple<F> = readonly (F | readonly F[] | undefined)[];

export interface SearchOptions<F extends Joined> {
  /** Called with each binding of the single slots that passes their tests. Returns true to stop the search. */
  found(binding: Binding<F>): boolean;
  /** Whether to skip the tests of `some` and `none`. */
  readonly isLoose?: boolean;
  /** Whether to abandon a partial binding. If this is given, the newest facts are tried first. */
  prunes?(binding: Binding<F>): boolean;
}

/** Reads the fact of a stored entry again. Returns `undefined` if the fact no longer fits its slot. */
export type Rereader<F extends Joined> = (entry: Entry<F>) => Entry<F> | undefined;

function allHold(conditions: readonly Condition[], binding: Binding): boolean {
  for (let i = 0; i < conditions.length; i++) if (!(conditions[i] as Condition).holds(binding)) return false;
  return true;
}

/** The alpha memories of a chain, and the search for the facts that join. As in TREAT, no partial match is stored. */
export class Join<F extends Joined> {
  readonly memories: readonly Memory<F>[];
  /** The slots that take one fact each: those of `match`. */
  readonly singles: readonly Slot[];
  /** How often each slot has been filled in the last search. */
  readonly tries: number[];
  private readonly lookups: readonly Lookup[];
  private readonly plans = new Map<number | undefined, Step[]>();

  constructor(readonly slots: readonly Slot[]) {
    this.memories = slots.map(() => new Memory<F>());
    this.singles = slots.filter(({ clause }) => clause.kind === 'match');
    this.lookups = slots.map(({ comparisons }) => lookupBy(comparisons));
    this.tries = slots.map(() => 0);
  }

  /** Whether some slot that needs a fact has none. */
  get isEmpty(): boolean {
    return this.slots.some(
      ({ clause, index }) =>
        (clause.kind === 'match' || clause.kind === 'some') && this.memoryOf(index).entries.size === 0,
    );
  }

  /** The slot that multiplied the matches of the last search most. */
  get widest(): Slot {
    const counts = this.singles.map(({ index }) => this.tries[index] as number);
    return this.singles[counts.indexOf(Math.max(...counts))] ?? (this.slots[0] as Slot);
  }

  memoryOf(slot: number): Memory<F> {
    return this.memories[slot] as Memory<F>;
  }

  /** Finds the bindings that a `seed` entry is part of or affects. With no seed, it finds all. */
  search(seed: Entry<F> | undefined, options: SearchOptions<F>): void {
    const { slots, tries } = this;
    const steps = this.plans.get(seed?.slot) ?? planFrom(slots, seed && slots[seed.slot]);
    this.plans.set(seed?.slot, steps);
    const binding: Binding<F> = [...slots.map(() => undefined), seed];
    const isNewestFirst = options.prunes !== undefined;
    tries.fill(0);
    const from = (depth: number): boolean => {
      const step = steps[depth];
      if (step === undefined) return options.found(binding);
      const {
        slot: { index },
        lookup,
        conditions,
        quantifiers,
      } = step;
      const visit = (entry: Entry<F>): boolean => {
        binding[index] = entry;
        if (options.prunes?.(binding) || !allHold(conditions, binding)) return false;
        if (!options.isLoose) for (const slot of quantifiers) if (!this.passes(slot, binding)) return false;
        (tries[index] as number)++;
        return from(depth + 1);
      };
      const isStopped =
        lookup === undefined
          ? visit(seed as Entry<F>)
          : this.memoryOf(index).some(lookup, binding, visit, isNewestFirst);
      binding[index] = undefined;
      return isStopped;
    };
    from(0);
  }

  /**
   * Turns a binding of the single slots into a match, or `undefined` if a test fails. `isFound` skips the tests that
   * `search` has made.
   */
  complete(binding: Binding<F>, isFound: boolean, reread?: Rereader<F>): Tuple<F> | undefined {
    const tuple: Tuple<F>[number][] = [];
    const isTested = isFound && this.singles.length > 0;
    for (const slot of this.slots) {
      const { clause, conditions, index, isLate } = slot;
      if (clause.kind === 'collect') {
        const members: F[] = [];
        this.fits(slot, binding, reread, ({ fact }) => members.push(fact) < 0);
        tuple.push(members.sort((a, b) => a.id - b.id));
        const values = [members.map(({ object }) => object), members.length];
        binding[index] = { fact: members[0] as F, slot: index, values, keys: values };
        continue;
      }
      // A `none` is not read again: depending on the facts that it finds would only create a cycle.
      const isSkipped = (isTested && !isLate) || (reread !== undefined && clause.kind === 'none');
      if (
        !isSkipped &&
        !(clause.kind === 'match' ? allHold(conditions, binding) : this.passes(slot, binding, reread))
      )
        return undefined;
      tuple.push(clause.kind === 'match' ? binding[index]?.fact : undefined);
    }
    return tuple;
  }

  /**
   * Whether another entry has the same effect on a `none` or a `some`, so that adding or removing this one changes no
   * match.
   */
  isRedundant(entry: Entry<F>): boolean {
    const { clause, conditions, comparisons } = this.slots[entry.slot] as Slot;
    const isByKeys =
      comparisons.length === conditions.length && comparisons.every(({ relation }) => relation === '=');
    if (clause.kind === 'collect' || !isByKeys || entry.values.some(isObject)) return false;
    const isEquivalent = (other: Entry<F>): boolean => other !== entry && !other.values.some(isObject);
    const lookup = this.lookups[entry.slot] as Lookup;
    const equal = lookup.equal.map(([column]) => [column, { slot: 0, column }] as const);
    return this.memoryOf(entry.slot).some({ ...lookup, equal }, [entry], isEquivalent);
  }

  private passes(slot: Slot, binding: Binding<F>, reread?: Rereader<F>): boolean {
    return this.fits(slot, binding, reread, () => true) === (slot.clause.kind === 'some');
  }

  /** Visits the entries of a slot that fit a binding, until `visit` returns true. */
  private fits(
    { index, conditions }: Slot,
    binding: Binding<F>,
    reread: Rereader<F> | undefined,
    visit: (entry: Entry<F>) => boolean,
  ): boolean {
    const isStopped = this.memoryOf(index).some(this.lookups[index] as Lookup, binding, (stored) => {
      const entry = reread === undefined ? stored : reread(stored);
      binding[index] = entry;
      return entry !== undefined && allHold(conditions, binding) && visit(entry);
    });
    binding[index] = undefined;
    return isStopped;
  }
}
