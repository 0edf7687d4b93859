import type { Occurrence } from '../filters/change';
import type { FilterData } from '../filters/data';
import { Branch, byTurn, type Ordered } from './branch';
import { keysFor } from './index-keys';
import { Selection } from './selection';

export interface Indexed extends Ordered {
  readonly filters: readonly FilterData[];
}

/** Sibling rules, filed by what they need, so that a pass costs what its candidates cost. */
export class RuleIndex<T extends Indexed> {
  private readonly members = new Set<T>();
  private readonly root = new Branch<T>();

  get size(): number {
    return this.members.size;
  }

  /** In turn. */
  all(): T[] {
    return [...this.members].sort(byTurn);
  }

  add(rule: T): void {
    this.members.add(rule);
    for (const keys of keysFor(rule.filters)) this.root.add(rule, keys);
  }

  remove(rule: T): void {
    if (!this.members.delete(rule)) return;
    for (const keys of keysFor(rule.filters)) this.root.remove(rule, keys);
  }

  /** Every rule that matches is selected. Each still has to pass its own test when its turn comes. */
  select(occurrence: Occurrence): Selection<T> {
    const selection = new Selection<T>(occurrence);
    try {
      selection.from(this.root);
    } catch {
      // A getter threw. If a rule really needs it, that rule's own test will throw the error again.
      selection.fallBackOn(this.all());
    }
    return selection;
  }
}
