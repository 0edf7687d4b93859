import type { Fields } from '../../values/kinds';
import type { Fact, Row } from '../fact';
import { mixed } from './hash';
import { type Hashed, HashTable } from './hash-table';
import { MultiMap, membersOf } from './multimap';
import type { Slot } from './slot';

/** What a `collect` or an `aggregate` has gathered for one match. */
export interface Gathered extends Row {
  /** The facts of a collection, in the order that they came. An aggregate lists none. */
  readonly members: readonly Fact[];
  /** The figures of an aggregate. */
  readonly figures: Fields | undefined;
  /** The stamp of its newest member. */
  readonly stamp: number;
}

/** The single facts of a match, and what its other named slots have gathered. */
export interface Tuple {
  readonly facts: readonly Fact[];
  readonly gathered: readonly Gathered[];
}

/** A match as users get it. */
export function objectsOf(slots: readonly Slot[], { facts, gathered }: Tuple): Fields {
  const objects: Fields = {};
  for (let i = 0; i < slots.length; i++) {
    const { kind, clause, position } = slots[i] as Slot;
    if (clause.name === undefined) continue;
    objects[clause.name] =
      kind === 'match' ? (facts[position] as Fact).object : valueOfGathered(gathered[position] as Gathered);
  }
  return objects;
}

function valueOfGathered({ figures, members }: Gathered): object {
  return figures ?? members.map(({ object }) => object);
}

export function countMembers({ gathered }: Tuple): number {
  let count = 0;
  for (let i = 0; i < gathered.length; i++) count += (gathered[i] as Gathered).members.length;
  return count;
}

/** By the order in which their facts came, slot by slot. */
export function byAge({ facts }: Pick<Tuple, 'facts'>, other: Pick<Tuple, 'facts'>): number {
  for (let i = 0; i < facts.length; i++) {
    const order = (facts[i] as Fact).id - (other.facts[i] as Fact).id;
    if (order !== 0) return order;
  }
  return 0;
}

export function hashOfFacts(facts: readonly Fact[]): number {
  let hash = 0;
  for (let i = 0; i < facts.length; i++) hash = mixed(hash, (facts[i] as Fact).id);
  return hash;
}

/** With more items than this, the items that hold a fact are found through an index. */
const FEW = 8;

/** An item that stands for some facts, such as a match. */
export interface Listed<T> extends Hashed<T>, Pick<Tuple, 'facts'> {
  /** Its neighbours in its table. */
  older: T | undefined;
  newer: T | undefined;
}

/** Such items, in the order that they came. That is the order in which what they have derived is withdrawn. */
export class TupleTable<T extends Listed<T>> extends HashTable<T> {
  private oldest: T | undefined = undefined;
  private newest: T | undefined = undefined;
  /** For each position, by the id of the fact there. Built when it is first needed, which it never is while facts only come. */
  private byFact: (MultiMap<number, T> | undefined)[] | undefined = undefined;

  get(facts: readonly Fact[], hash: number = hashOfFacts(facts)): T | undefined {
    let item = this.first(hash);
    while (item !== undefined && (item.hash !== hash || byAge(item, { facts }) !== 0)) item = item.collision;
    return item;
  }

  override add(item: T): void {
    super.add(item);
    item.older = this.newest;
    if (this.newest === undefined) this.oldest = item;
    else this.newest.newer = item;
    this.newest = item;
    if (this.byFact !== undefined) this.index(item, 'add');
  }

  override delete(item: T): boolean {
    if (!super.delete(item)) return false;
    const { older, newer } = item;
    if (older === undefined) this.oldest = newer;
    else older.newer = newer;
    if (newer === undefined) this.newest = older;
    else newer.older = older;
    item.older = item.newer = undefined;
    if (this.byFact !== undefined) this.index(item, 'remove');
    return true;
  }

  override all(): T[] {
    const items = new Array<T>(this.size);
    for (let item = this.oldest, i = 0; item !== undefined; item = item.newer) items[i++] = item;
    return items;
  }

  override clear(): void {
    super.clear();
    this.byFact = this.oldest = this.newest = undefined;
  }

  /** The items that have a fact at a position. */
  holdingAt(fact: Fact, position: number): T[] {
    if (this.byFact === undefined && this.size <= FEW)
      return this.all().filter(({ facts }) => facts[position] === fact);
    this.byFact ??= [];
    let index = this.byFact[position];
    if (index === undefined) {
      index = this.byFact[position] = new MultiMap();
      for (const item of this.all()) index.add((item.facts[position] as Fact).id, item);
    }
    return [...membersOf(index.get(fact.id))];
  }

  /** The items that have a fact at any of their `count` positions. */
  holding(fact: Fact, count: number): T[] {
    return Array.from({ length: count }).flatMap((_, position) =>
      this.holdingAt(fact, position).filter(({ facts }) => facts.indexOf(fact) === position),
    );
  }

  private index(item: T, change: 'add' | 'remove'): void {
    const { byFact = [] } = this;
    for (let i = 0; i < byFact.length; i++) byFact[i]?.[change]((item.facts[i] as Fact).id, item);
  }
}
