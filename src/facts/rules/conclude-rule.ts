import { type Field, type FilterData, isRef } from '../../filters/data';
import type { AtomOwner, Reason } from '../../plugin';
import { identityOf } from '../../values/identity';
import type { Fields } from '../../values/kinds';
import { readerOf } from '../../values/paths';
import type { Fact } from '../fact';
import type { Tuple } from '../join/join';
import type { Slot } from '../join/slot';
import { ChainRule, type Memory } from './chain-rule';
import { byAge, type Match, objectsOf } from './match';

/** The matches that have one object in the slot. */
interface Target extends AtomOwner {
  readonly matches: Set<Match>;
  /** What `why` shows for a read of it. */
  reasons(): Reason[];
  /** The one that its conclusions have gone by, as it was then read. */
  winner: Match | undefined;
  tuple: Tuple<Fact> | undefined;
}

/**
 * A conclusion of the core, which holds for an object while one of its matches does. It reads that match itself, so the
 * core sees a cycle of such conclusions as it sees any other.
 */
export class ConcludeRule extends ChainRule {
  readonly derives = true;
  private readonly targets = new WeakMap<object, Target>();

  constructor(
    memory: Memory,
    slots: readonly Slot[],
    private readonly slot: Slot,
  ) {
    super(memory, slots);
  }

  get filters(): FilterData[] {
    const test = ({ object }: { readonly object: object }): boolean => this.tupleFor(object) !== undefined;
    return [...this.slot.filters.filter(({ kind }) => kind === 'class'), { kind: 'where', test }];
  }

  /** The values of `conclude`, with functions of the object in place of those of the match. */
  formulasFor(values: ReadonlyMap<Field[0], unknown>): Map<Field[0], unknown> {
    const formulaFor = (value: unknown): unknown => {
      const read = (isRef(value) ? readerOf(value.path) : value) as (match: Fields) => unknown;
      return typeof read === 'function'
        ? (object: object) => read(objectsOf(this.slots, this.targetOf(object).tuple ?? []))
        : value;
    };
    return new Map([...values].map(([attribute, value]) => [attribute, formulaFor(value)]));
  }

  fire(match: Match): void {
    const { object } = match.tuple[this.slot.index] as Fact;
    this.count(match);
    this.targetOf(object).matches.add(match);
    this.changed(match);
  }

  changed(match: Match): void {
    const { atoms, winner } = this.targetOf((match.tuple[this.slot.index] as Fact).object);
    if (winner === undefined || byAge(match.facts, winner.facts) <= 0) atoms?.touchAll();
  }

  override ended(match: Match): void {
    const target = this.targetOf((match.tuple[this.slot.index] as Fact).object);
    target.matches.delete(match);
    this.changed(match);
    if (target.winner === match) target.winner = target.tuple = undefined;
  }

  /** Of several matches, that of the oldest facts counts. */
  private tupleFor(object: object): Tuple<Fact> | undefined {
    const target = this.targetOf(object);
    let [winner, tuple]: [Match | undefined, Tuple<Fact> | undefined] = [undefined, undefined];
    this.memory.host.graph.read(target, undefined);
    for (winner of [...target.matches].sort((a, b) => byAge(a.facts, b.facts))) {
      tuple = this.reread(winner);
      if (tuple !== undefined) break;
    }
    Object.assign(target, { winner: tuple && winner, tuple });
    return tuple;
  }

  private targetOf(object: object): Target {
    const known = this.targets.get(identityOf(object));
    if (known !== undefined) return known;
    const reasons = (): Reason[] => (target.tuple ? this.memory.reasonsFor(this.slots, target.tuple) : []);
    const target: Target = {
      matches: new Set(),
      atoms: undefined,
      reasons,
      winner: undefined,
      tuple: undefined,
    };
    this.targets.set(identityOf(object), target);
    return target;
  }
}
