import type { Fields } from '../../values/kinds';
import type { Fact } from '../fact';
import type { Joined } from '../join/entry';
import type { Tuple } from '../join/join';
import type { Slot } from '../join/slot';

const isList = <F>(held: Tuple<F>[number]): held is readonly F[] => Array.isArray(held);

export const singlesOf = <F>(tuple: Tuple<F>): F[] =>
  tuple.filter((held): held is F => held !== undefined && !isList(held));
export const listsOf = <F>(tuple: Tuple<F>): (readonly F[])[] => tuple.filter(isList);

/** A match as users get it. */
export function objectsOf(slots: readonly Slot[], tuple: Tuple<Joined>): Fields {
  const objects: Fields = {};
  for (const { clause, index } of slots) {
    const held = tuple[index];
    if (held !== undefined)
      objects[clause.name as string] = isList(held) ? held.map(({ object }) => object) : held.object;
  }
  return objects;
}

/** By the order in which their facts came, slot by slot. */
export function byAge(a: readonly Joined[], b: readonly Joined[]): number {
  return a.reduce((order, fact, i) => order || fact.id - (b[i] as Joined).id, 0);
}

export class Match {
  readonly facts: readonly Fact[];
  /** For each collection, the stamp of its newest member when it last changed. */
  stamps: readonly number[] = [];
  /** How many facts its collections hold. */
  members = 0;
  /** Its place on the agenda, while it waits to run. */
  place = -1;

  constructor(
    readonly key: string,
    public tuple: Tuple<Fact>,
  ) {
    this.facts = singlesOf(tuple);
    if (this.facts.length < tuple.length) this.take(tuple);
  }

  /** Whether another tuple of the same single facts has other collections. */
  differsFrom(tuple: Tuple<Fact>): boolean {
    const ours = listsOf(this.tuple);
    return listsOf(tuple).some(
      (list, i) => list.length !== ours[i]?.length || list.some((fact, j) => fact !== ours[i]?.[j]),
    );
  }

  take(tuple: Tuple<Fact>): void {
    const lists = listsOf(tuple);
    this.tuple = tuple;
    this.members = lists.reduce((sum, { length }) => sum + length, 0);
    this.stamps = lists.map((list) => list.reduce((latest, { stamp }) => Math.max(latest, stamp), 0));
  }
}
