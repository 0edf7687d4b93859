import { synchronousResult } from '../../filters/match-pattern';
import type { Fields } from '../../values/kinds';
import type { Entry, Fact } from '../fact';
import { Aggregation, Totals } from './aggregation';
import type { Binding } from './binding';
import { allHold } from './condition';
import type { AccessPath } from './entry-index';
import { lookupBy } from './lookup';
import type { Memory } from './memory';
import { planOf, type Start, type Step } from './plan';
import type { Slot } from './slot';
import { type Gathered, objectsOf, type Tuple } from './tuple';

const UNLIMITED = 2 ** 30 - 1;

/** One run of a plan. */
export class Search {
  /** How many more entries it may try. It stops when this goes below zero. */
  budget = UNLIMITED;
  isNewestFirst = false;
  /** While this is set, no fact is tried whose stamp is not worth having in that slot. */
  isWorthTrying: ((binding: Binding, slot: Slot, stamp: number) => boolean) | undefined = undefined;

  /** The bindings that new members of a collection have led to. Each is followed once, however many members have come. */
  followed: Set<string> | undefined = undefined;

  /** `found` gets each binding that passes all steps, and returns true to stop the search. */
  constructor(
    readonly binding: Binding,
    readonly found: (binding: Binding) => boolean,
  ) {}
}

/** The steps of a search from some point on. Returns true if the search was stopped. */
export type Plan = (search: Search) => boolean;

/** Reads the fact of a stored entry again. Returns `undefined` if the fact no longer fits its slot. */
export type Rereader = (slot: Slot, fact: Fact) => Entry | undefined;

const NOTHING: readonly never[] = [];
const found: Plan = (search) => search.found(search.binding);

/** Searches the memories of a chain for the facts that join. As in TREAT, no partial match is stored. */
export class Join {
  /** The slots that take one fact each: those of `match`. */
  readonly singles: readonly Slot[];
  /** How often each slot has been filled, since the count was last reset. */
  readonly tries: number[];
  readonly aggregations: readonly (Aggregation | undefined)[];
  readonly gatherers: readonly Slot[];
  private readonly blank: Binding;
  /** For each slot: the way to its entries from the slots before it. */
  private readonly accessPaths: readonly (AccessPath | undefined)[];
  private readonly fitters: readonly ((entry: Entry, binding: Binding) => boolean)[];

  /** `callWhere` calls the function of a `where` for some facts. It is given by a rule, which records what that reads. */
  constructor(
    readonly slots: readonly Slot[],
    readonly memories: readonly (Memory | undefined)[],
    private readonly callWhere?: (slot: Slot, facts: readonly Fact[], call: () => boolean) => boolean,
  ) {
    this.singles = slots.filter(({ kind }) => kind === 'match');
    this.gatherers = slots.filter(({ gathers }) => gathers);
    this.accessPaths = slots.map(({ comparisons }, i) => memories[i]?.accessPathFor(lookupBy(comparisons)));
    this.blank = Array.from({ length: slots.length + 2 });
    this.tries = slots.map(() => 0);
    this.aggregations = slots.map((slot) =>
      slot.kind === 'aggregate' ? new Aggregation(slot, (binding) => this.total(slot, binding)) : undefined,
    );
    this.fitters = slots.map((slot) => (entry, binding) => this.fits(slot, entry, binding));
  }

  /** The slot that has multiplied the matches most. */
  get widest(): Slot {
    const counts = this.singles.map(({ index }) => this.tries[index] as number);
    return this.singles[counts.indexOf(Math.max(...counts))] ?? (this.slots[0] as Slot);
  }

  memoryOf({ index }: Slot): Memory {
    return this.memories[index] as Memory;
  }

  emptyBinding(): Binding {
    return this.blank.slice();
  }

  plan(start: Start): Plan {
    return planOf(this.slots, start).reduceRight((next, step) => this.compile(step, next), found);
  }

  /** The single facts of a binding, or the first `count` of them. */
  factsOf(binding: Binding, count: number = this.singles.length): Fact[] {
    const facts = new Array<Fact>(count);
    for (let i = 0; i < count; i++) facts[i] = (binding[(this.singles[i] as Slot).index] as Entry).fact;
    return facts;
  }

  gatheredIn(binding: Binding): readonly Gathered[] {
    return this.gatherers.length === 0
      ? NOTHING
      : this.gatherers.map(({ index }) => binding[index] as Gathered);
  }

  tupleOf(binding: Binding): Tuple {
    return { facts: this.factsOf(binding), gathered: this.gatheredIn(binding) };
  }

  /** The match that some single facts make now, if they do. With `reread`, all that it rests on is read afresh. */
  verify(facts: readonly Fact[], reread?: Rereader, rereadsTotals = false): Tuple | undefined {
    const binding = this.emptyBinding();
    for (let i = 0; i < this.slots.length; i++) {
      const slot = this.slots[i] as Slot;
      if (slot.kind === 'match') {
        const fact = facts[slot.position] as Fact;
        const entry = reread === undefined ? fact.entryIn(this.memories[i] as Memory) : reread(slot, fact);
        if (entry === undefined || !this.fits(slot, entry, binding)) return undefined;
      } else if (reread === undefined) {
        if (!this.evaluate(slot, binding)) return undefined;
      } else if (!this.evaluateAfresh(slot, binding, reread, rereadsTotals)) return undefined;
    }
    return { facts, gathered: this.gatheredIn(binding) };
  }

  /** Binds an entry to a slot, and answers whether the slot's tests hold. */
  fits({ index, conditions }: Slot, entry: Entry, binding: Binding): boolean {
    binding[index] = entry;
    return conditions.length === 0 || allHold(conditions, binding);
  }

  private compile(step: Step, rest: Plan): Plan {
    const { kind, slot, tests } = step;
    if (kind === 'fill') return this.compileFill(step, rest);
    const next: Plan = tests.length === 0 ? rest : (search) => allHold(tests, search.binding) && rest(search);
    if (kind === 'evaluate') return (search) => this.evaluate(slot, search.binding) && next(search);
    return kind === 'seed' ? next : (search) => this.isFirstVisit(slot, search) && next(search);
  }

  private compileFill({ slot, lookup, tests }: Step, next: Plan): Plan {
    const { index } = slot;
    const { tries } = this;
    const memory = this.memoryOf(slot);
    const accessPath = memory.accessPathFor(lookup);
    const visit = (entry: Entry, search: Search): boolean => {
      const { binding, isWorthTrying } = search;
      if (isWorthTrying !== undefined && !isWorthTrying(binding, slot, entry.fact.stamp)) return false;
      if (search.budget < UNLIMITED && --search.budget < 0) return true;
      binding[index] = entry;
      (tries[index] as number)++;
      return (tests.length === 0 || allHold(tests, binding)) && next(search);
    };
    if (lookup !== undefined) {
      return (search) => {
        const isStopped = accessPath.some(search.binding, visit, search, search.isNewestFirst);
        search.binding[index] = undefined;
        return isStopped;
      };
    }
    return (search) => {
      const { binding, isNewestFirst } = search;
      let entry = isNewestFirst ? memory.last : memory.first;
      let isStopped = false;
      for (; entry !== undefined && !isStopped; entry = isNewestFirst ? entry.previous : entry.next) {
        // No older entry can do better than `latest`.
        if (search.isWorthTrying !== undefined && !search.isWorthTrying(binding, slot, entry.latest)) break;
        isStopped = visit(entry, search);
      }
      binding[index] = undefined;
      return isStopped;
    };
  }

  private isFirstVisit({ index }: Slot, search: Search): boolean {
    const ids = this.singles.map((single) => (search.binding[single.index] as Entry | undefined)?.fact.id);
    search.followed ??= new Set();
    return search.followed.size < search.followed.add(`${index} ${ids}`).size;
  }

  /** Answers whether a binding passes a slot that is not a single one. What the slot gathers goes into the binding. */
  private evaluate(slot: Slot, binding: Binding): boolean {
    const { kind, index } = slot;
    if (kind === 'none' || kind === 'some') {
      const fit = this.fitters[index] as Join['fitters'][number];
      const isThere = (this.accessPaths[index] as AccessPath).some(binding, fit, binding, false);
      binding[index] = undefined;
      return isThere === (kind === 'some');
    }
    if (kind === 'where') return this.passesWhere(slot, binding, this.callWhere);
    binding[index] = this.aggregations[index]?.totalsFor(binding).gathered ?? this.collect(slot, binding);
    return true;
  }

  private evaluateAfresh(slot: Slot, binding: Binding, reread: Rereader, rereadsTotals: boolean): boolean {
    const { kind, index } = slot;
    // A `none` is not read again: depending on the facts that it finds would only create a cycle.
    if (kind === 'none') return true;
    if (kind === 'where') return this.passesWhere(slot, binding, undefined);
    if (kind === 'some') return this.someFitting(slot, binding, reread, () => true);
    if (kind === 'aggregate' && !rereadsTotals) {
      // Totals are kept for stored entries.
      const stored = binding.map(
        (row, i) => (row as Entry | undefined)?.fact?.entryIn(this.memories[i] as Memory) ?? row,
      );
      binding[index] = this.aggregations[index]?.totalsFor(stored).gathered;
      return true;
    }
    binding[index] =
      kind === 'collect' ? this.collect(slot, binding, reread) : this.total(slot, binding, reread).gathered;
    return true;
  }

  private passesWhere(slot: Slot, binding: Binding, callWhere: Join['callWhere']): boolean {
    const before = this.slots.slice(0, slot.index);
    const facts = this.factsOf(binding, before.filter(({ kind }) => kind === 'match').length);
    const objects = objectsOf(before, { facts, gathered: this.gatheredIn(binding) });
    const test = slot.clause.test as (match: Fields) => unknown;
    const call = (): boolean => synchronousResult(test(objects), 'where');
    return callWhere === undefined ? call() : callWhere(slot, facts, call);
  }

  private collect(slot: Slot, binding: Binding, reread?: Rereader): Gathered {
    const members: Fact[] = [];
    this.someFitting(slot, binding, reread, ({ fact }) => members.push(fact) < 0);
    members.sort((a, b) => a.id - b.id);
    const stamp = members.reduce((latest, fact) => Math.max(latest, fact.stamp), 0);
    return { ...slot.outputs.rowOf(members.map(({ object }) => object)), members, figures: undefined, stamp };
  }

  private total(slot: Slot, binding: Binding, reread?: Rereader): Totals {
    const totals = new Totals(slot);
    this.someFitting(slot, binding, reread, (member) => {
      totals.add(member, 1);
      return false;
    });
    return totals;
  }

  /** Visits the entries of a slot that fit a binding, until `visit` returns true. */
  private someFitting(
    slot: Slot,
    binding: Binding,
    reread: Rereader | undefined,
    visit: (entry: Entry) => boolean,
  ): boolean {
    const each = (stored: Entry): boolean => {
      const entry = reread === undefined ? stored : reread(slot, stored.fact);
      return entry !== undefined && this.fits(slot, entry, binding) && visit(entry);
    };
    const isStopped = (this.accessPaths[slot.index] as AccessPath).some(binding, each, undefined, false);
    binding[slot.index] = undefined;
    return isStopped;
  }
}
