import type { FilterData } from '../filters/data';
import { compileChain, type Match } from '../filters/match-filter';
import type { AtomOwner, Atoms, Computed } from '../graph/atom';
import { Phase } from '../graph/graph';
import type { Node } from '../watch/node';
import { subjectOf } from './object-state';
import type { Registry } from './registry';

export interface Companion extends Computed {
  /** Goes on from where an earlier value about the same object had come to. */
  takeOver(earlier: this): void;
}

/** Keeps a computed value for each watched object of some classes, from when the object meets the rules until it is unwatched. */
export class PerObject<C extends Companion> implements AtomOwner {
  /** Has one atom, which each of the values reads, so that `end` finds them all. */
  atoms: Atoms | undefined = undefined;
  isEnded = false;
  private readonly values = new WeakMap<Node, C>();
  private readonly isAbout: Match;

  /** Of the filters, only those about classes count. */
  constructor(
    readonly registry: Registry,
    filters: readonly FilterData[],
    private readonly create: (node: Node) => C,
  ) {
    const isOfClass = (filter: FilterData): boolean =>
      'filters' in filter
        ? filter.filters.every(isOfClass)
        : filter.kind === 'class' || filter.kind === 'within';
    this.isAbout = compileChain(filters.filter(isOfClass));
    registry.companions.add(this);
    registry.kernel.graph.version++;
  }

  of(node: Node | undefined): C | undefined {
    return node && this.values.get(node);
  }

  /** A draft in a what-if gets no value, unless a subclass says so. */
  meetDraft(_draft: Node): void {}

  meet(node: Node): void {
    if (this.values.has(node) || !this.isAbout(subjectOf(node))) return;
    const value = this.create(node);
    this.values.set(node, value);
    value.state = 'dirty';
    this.registry.kernel.graph.schedule(value, Phase.initial);
  }

  /** Has an object meet it, and go on from an earlier value. */
  resume(node: Node, earlier: C): void {
    this.meet(node);
    this.values.get(node)?.takeOver(earlier);
  }

  release(node: Node): void {
    const { cascade, watcher } = this.registry.kernel;
    const value = this.values.get(node);
    if (value === undefined) return;
    value.release();
    this.values.delete(node);
    cascade?.addAction({ undo: () => this.resume(watcher.find(node.raw) as Node, value) });
  }

  /** The values that have run. */
  all(): C[] {
    const values: C[] = [];
    this.atoms?.get(undefined)?.forEachSubscriber((value) => values.push(value as C), undefined);
    return values;
  }

  /** Call it at the start of each run of a value. Answers whether that is still wanted. */
  isWanted(): boolean {
    if (!this.isEnded) this.registry.kernel.graph.read(this, undefined);
    return !this.isEnded;
  }

  /** Has each value run a last time. Call it as part of a cascade. */
  end(): void {
    this.isEnded = true;
    this.registry.companions.delete(this);
    this.atoms?.touchAll();
  }
}
