import type { Entry } from '../fact';
import type { Binding } from './binding';
import { type Join, type Plan, Search } from './join';
import { extraPositions } from './plan';
import type { Slot } from './slot';

/** An entry that has come into a slot or left it. */
export interface Seed {
  readonly slot: Slot;
  readonly entry: Entry;
  /** For a `none` or a `some` on a range: the entry beyond which alone this one matters. */
  readonly limit: Entry | undefined;
}

/** Runs the searches of a join that start from a change. Each plan is made when it is first needed. */
export class SeededSearch {
  private readonly plans: (Plan | undefined)[] = [];

  private readonly seedAt: number;
  private readonly limitAt: number;

  constructor(private readonly join: Join) {
    [this.seedAt, this.limitAt] = extraPositions(join.slots);
  }

  /** Finds the bindings that a seed is part of, or that it may have let through. */
  from(seed: Seed, search: Search): boolean {
    return this.run(seed, search, undefined);
  }

  /** Finds all bindings, going through one slot first. */
  through(first: Slot | undefined, search: Search): boolean {
    const place = 5 * (first?.index ?? this.join.slots.length);
    this.plans[place] ??= this.join.plan({ first });
    return this.plans[place](search);
  }

  /** Finds the bindings of `only` some single slots that a seed fits. Returns false if that takes more than `budget` tries. */
  within(seed: Seed, only: readonly Slot[], budget: number, found: (binding: Binding) => boolean): boolean {
    const search = new Search(this.join.emptyBinding(), found);
    search.budget = budget;
    this.run(seed, search, only);
    return search.budget >= 0;
  }

  private run({ slot, entry, limit }: Seed, search: Search, only: readonly Slot[] | undefined): boolean {
    const { binding } = search;
    const { seedAt, limitAt } = this;
    const place = 5 * slot.index + (only ? 3 : 1) + (limit ? 1 : 0);
    const at = slot.kind === 'match' ? slot.index : seedAt;
    this.plans[place] ??= this.join.plan({ seed: slot, hasLimit: limit !== undefined, only });
    binding[at] = entry;
    binding[limitAt] = limit;
    const isStopped = this.plans[place](search);
    binding[at] = binding[limitAt] = undefined;
    return isStopped;
  }
}
