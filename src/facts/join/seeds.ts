import type { Entry } from '../fact';
import type { Binding } from './binding';
import type { AccessPath } from './entry-index';
import type { Join, Plan, Search } from './join';
import { extraPositions, planOf } from './plan';
import type { Slot } from './slot';

/** An entry that has come into a slot or left it. */
export interface Seed {
  readonly slot: Slot;
  readonly entry: Entry;
  /** For a `none` or a `some` on a range: the entry beyond which alone this one matters. */
  readonly limit: Entry | undefined;
}

/** The entry to search from. The fact of a single slot may have left since, or have been given another entry. */
export function entryOf({ slot, entry }: Seed): Entry | undefined {
  return entry.isStored || slot.kind !== 'match' ? entry : entry.fact.entryIn(entry.memory);
}

const always = (): boolean => true;

/** Runs the searches of a join that start from a change. Each plan is made when it is first needed. */
export class SeededSearch {
  private readonly plans: (Plan | undefined)[];
  /** For each single slot: the way to the facts that a search from it tries first, if they are hashed. */
  private readonly partners: (AccessPath | null | undefined)[];
  private readonly probe: Binding;
  private readonly seedAt: number;
  private readonly limitAt: number;

  constructor(private readonly join: Join) {
    [this.seedAt, this.limitAt] = extraPositions(join.slots);
    this.plans = Array.from({ length: 5 * join.slots.length + 1 });
    this.partners = Array.from({ length: join.slots.length });
    this.probe = join.emptyBinding();
  }

  /** Whether an entry that comes is worth a search. If its first partner has yet to come, that will be the seed. */
  hasPartner(slot: Slot, entry: Entry): boolean {
    const { partners, probe } = this;
    const { index } = slot;
    if (partners[index] === undefined) partners[index] = this.partnersOf(slot);
    probe[index] = entry;
    const isThere = partners[index]?.some(probe, always, undefined, false) ?? true;
    probe[index] = undefined;
    return isThere;
  }

  /** Finds the bindings that a seed is part of, or that it may have let through. It may fill `only` some single slots. */
  from(seed: Seed, search: Search, only?: readonly Slot[]): boolean {
    const { slot, limit } = seed;
    const entry = entryOf(seed);
    if (entry === undefined) return false;
    const { binding } = search;
    const { limitAt, plans } = this;
    const place = 5 * slot.index + (only === undefined ? 1 : 3) + (limit === undefined ? 0 : 1);
    const at = slot.kind === 'match' ? slot.index : this.seedAt;
    plans[place] ??= this.join.plan({ seed: slot, hasLimit: limit !== undefined, only });
    binding[at] = entry;
    binding[limitAt] = limit;
    const isStopped = plans[place](search);
    binding[at] = binding[limitAt] = undefined;
    return isStopped;
  }

  /** Finds all bindings, going through one slot first. */
  through(first: Slot | undefined, search: Search): boolean {
    const place = 5 * (first?.index ?? this.join.slots.length);
    this.plans[place] ??= this.join.plan({ first });
    return this.plans[place](search);
  }

  private partnersOf(seed: Slot): AccessPath | null {
    const { join } = this;
    const { slot, lookup } = planOf(join.slots, { seed }).find(({ kind }) => kind === 'fill') ?? {};
    if (slot === undefined || lookup === undefined || lookup.sorted || lookup.anyOf) return null;
    // An entry is not in its memory yet, though it may be its own partner.
    const isUsable =
      join.memoryOf(slot) !== join.memoryOf(seed) && lookup.equalTo.every((it) => it.slot === seed.index);
    return isUsable ? join.memoryOf(slot).accessPathFor(lookup) : null;
  }
}
