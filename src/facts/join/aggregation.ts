import { isObject } from '../../values/kinds';
import { Entry, Fact, type Row } from '../fact';
import { type Accumulator, accumulatorFor } from './accumulators';
import { type Binding, type ColumnRef, keyAt, mirrored, movedTo, valueAt } from './binding';
import { allHold } from './condition';
import type { AccessPath } from './entry-index';
import { hashOf, mixed } from './hash';
import { type Hashed, HashTable } from './hash-table';
import { type Lookup, lookupBy } from './lookup';
import { Memory } from './memory';
import type { Slot } from './slot';
import type { Gathered } from './tuple';

/** The figures of some members. */
export class Totals {
  private readonly accumulators: readonly Accumulator[];
  /** A member's data may have changed in place by the time it goes, so it cannot be tested again then. By the id of its fact. */
  private readonly members = new Map<number, Entry>();
  private stamp = 0;
  private known: Gathered | undefined = undefined;

  constructor(private readonly slot: Slot) {
    const figures = [...(slot.clause.figures?.values() ?? [])];
    this.accumulators = figures.map((figure, i) =>
      accumulatorFor(figure, slot.figureColumns[i]?.column ?? -1),
    );
  }

  get gathered(): Gathered {
    if (this.known !== undefined) return this.known;
    const { slot, accumulators, stamp } = this;
    const names = [...(slot.clause.figures?.keys() ?? [])];
    const figures = Object.freeze(Object.fromEntries(names.map((name, i) => [name, accumulators[i]?.value])));
    this.known = { ...slot.outputs.rowOf(figures), members: [], figures, stamp };
    return this.known;
  }

  add(entry: Entry, sign: 1 | -1): void {
    const { id } = entry.fact;
    // The entry that goes may have replaced the one that came, for a change of some other slot's columns.
    const member = sign > 0 ? entry : this.members.get(id);
    if (member === undefined) return;
    if (sign > 0) this.members.set(id, member);
    else this.members.delete(id);
    for (const accumulator of this.accumulators) accumulator.add(member, sign);
    this.stamp = Math.max(this.stamp, member.fact.stamp);
    this.known = undefined;
  }
}

/** The totals for all bindings that give the slot's refs the same values. As an entry, it holds those values. */
class Group extends Entry implements Hashed<Group> {
  collision: Group | undefined = undefined;

  constructor(
    id: number,
    memory: Memory,
    { values, keys }: Row,
    readonly hash: number,
    readonly totals: Totals,
    /** The binding that asked for the group last. */
    public binding: Binding,
  ) {
    super(new Fact(values, values, id), memory, values, keys);
  }
}

/** Keeps the totals of one `aggregate`, so that a member that comes or goes costs no recount. Any group can be dropped. */
export class Aggregation {
  private readonly groups = new HashTable<Group>();
  /** The same groups, to be looked up from a member. */
  private memory = new Memory();
  private readonly lookup: Lookup | undefined;
  private accessPath: AccessPath;
  private count = 0;
  private sweepAt = 16;

  /** `total` counts the members that fit a binding. */
  constructor(
    private readonly slot: Slot,
    private readonly total: (binding: Binding) => Totals,
  ) {
    const asColumn = ({ slot: of, column }: ColumnRef): ColumnRef => ({
      slot: 0,
      column: slot.referred.findIndex((it) => it.slot === of && it.column === column),
    });
    this.lookup = lookupBy(
      slot.comparisons.map((it) => mirrored({ ...movedTo(0, it), there: it.there.map(asColumn) })),
    );
    this.accessPath = this.memory.accessPathFor(this.lookup);
  }

  totalsFor(binding: Binding): Totals {
    const { referred, values: classes } = this.slot;
    const values = referred.map((place) => valueAt(binding, place));
    // An object may have changed in place, unless its row is still the same.
    const rowsOf = (of: Binding): unknown[] =>
      referred.map((place, i) =>
        isObject(values[i]) && !classes.has(values[i]) ? of[place.slot] : undefined,
      );
    const rows = rowsOf(binding);
    const isSame = (other: Group): boolean =>
      rowsOf(other.binding).every((row, i) => row === rows[i] && Object.is(other.values[i], values[i]));
    const hash = values.reduce<number>((sum, value) => mixed(sum, hashOf(value, classes)), 0);
    let group = this.groups.first(hash);
    while (group !== undefined && !(group.hash === hash && isSame(group))) group = group.collision;
    const { needs } = this.slot;
    const kept = binding.map((row, i) => (needs.includes(i) ? row : undefined));
    if (group !== undefined) group.binding = kept;
    else {
      if (this.groups.size >= this.sweepAt) this.sweep();
      const keys = referred.map((place) => keyAt(binding, place));
      group = new Group(++this.count, this.memory, { values, keys }, hash, this.total(binding), kept);
      this.groups.add(group);
      this.memory.add(group);
    }
    return group.totals;
  }

  /** A `sign` of -1 takes a member out of the groups that it fits. */
  add(member: Entry, sign: 1 | -1): void {
    const { index, conditions } = this.slot;
    const failed: Group[] = [];
    const visit = (group: Entry): boolean => {
      const { binding, totals } = group as Group;
      binding[index] = member;
      try {
        if (sign < 0 || allHold(conditions, binding)) totals.add(member, sign);
      } catch {
        // The test throws again when the group is next asked for, where a cascade can be refused.
        failed.push(group as Group);
      }
      binding[index] = undefined;
      return false;
    };
    this.accessPath.some([member], visit, undefined, false);
    for (const group of failed) this.drop(group);
  }

  clear(): void {
    if (this.groups.size === 0) return;
    this.groups.clear();
    this.memory = new Memory();
    this.accessPath = this.memory.accessPathFor(this.lookup);
  }

  /** Drops the groups whose last binding is gone. That of a group which rests on a collection cannot be told. */
  private sweep(): void {
    const isThere = (row: Row | undefined): boolean =>
      row === undefined || (row instanceof Entry && row.isStored);
    for (const group of this.groups.all()) if (!group.binding.every(isThere)) this.drop(group);
    this.sweepAt = 2 * this.groups.size + 16;
  }

  private drop(group: Group): void {
    this.groups.delete(group);
    this.memory.remove(group);
  }
}
