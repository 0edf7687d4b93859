import type { StateNode } from './model';

/** A set of states, stored as its members or as its complement, so that "any state" takes no memory. */
export class StateSet {
  constructor(
    private readonly all: readonly StateNode[],
    private readonly named: ReadonlySet<StateNode>,
    private readonly isOpposite = false,
  ) {}

  get size(): number {
    return this.isOpposite ? this.all.length - this.named.size : this.named.size;
  }

  get opposite(): StateSet {
    return new StateSet(this.all, this.named, !this.isOpposite);
  }

  has(state: StateNode): boolean {
    return this.named.has(state) !== this.isOpposite;
  }

  /** In the order of the definition. */
  list(): StateNode[] {
    return this.isOpposite
      ? this.all.filter((state) => this.has(state))
      : [...this.named].sort((a, b) => a.index - b.index);
  }
}
