import { UsageError } from '../../values/errors';
import { quote } from '../../values/show';
import type { Fact } from '../fact';
import { titleOf } from '../join/clause';
import type { Binding, Entry } from '../join/entry';
import type { Join, Tuple } from '../join/join';
import { MultiMap, membersOf } from '../join/multimap';
import type { Slot } from '../join/slot';
import { Agenda } from './agenda';
import { listsOf, Match } from './match';
import { Recency } from './recency';

// As in TREAT, only whole matches are kept, and a changed fact is the seed of a search for more. As in LEAPS, the
// search waits until a match is wanted, and at first looks only for the most recent: that one may end all the others.

/** Hears what becomes of the matches of a rule. */
export interface Listener {
  readonly name: string;
  ended(match: Match): void;
  /** It still holds, though something that it rests on has changed. Without this, that is not looked for. */
  changed?(match: Match): void;
}

/** A search finds so many matches before it starts to skip those that cannot be the most recent. */
const EAGER = 8;
const MANY = 20_000;
const MEMBERS_FOR_A_MATCH = 10;

const [hope, best] = [/* @__PURE__ */ new Recency(), /* @__PURE__ */ new Recency()];

export function checkSize(
  name: string,
  join: Join<Fact>,
  matches: number,
  members: number,
  limit: number,
): void {
  if (matches <= limit && members <= MEMBERS_FOR_A_MATCH * limit) return;
  const collection =
    matches <= limit ? join.slots.find(({ clause }) => clause.kind === 'collect') : undefined;
  const excess = collection
    ? `${(MEMBERS_FOR_A_MATCH * limit).toLocaleString('en')} collected facts`
    : `${limit.toLocaleString('en')} matches`;
  throw new UsageError(
    `${name} would make more than ${excess}, at the slot ${quote(titleOf((collection ?? join.widest).clause))}. ` +
      'Tie that slot to an earlier one with a ref, or raise the limit: createFacts(engine, { limits: { matches: ... } }).',
  );
}

/** Keeps the matches of one chain, and knows which have yet to run. */
export class Matcher {
  readonly agenda = new Agenda();
  private readonly matches = new Map<string, Match>();
  private readonly byFact = new MultiMap<Fact, Match>();
  private members = 0;
  /** The entries that may have ended matches, and those that may have made some. No entry stands for all. */
  private doubts: (Entry<Fact> | undefined)[] = [];
  private seeds: (Entry<Fact> | undefined)[] = [];
  /** Whether the seeds have been searched for the most recent match, so that the next search has to find the rest. */
  private hasSkipped = false;

  constructor(
    readonly join: Join<Fact>,
    private readonly listener: Listener,
    private readonly limit: number,
  ) {}

  get hasWork(): boolean {
    return this.seeds.length + this.agenda.size > 0;
  }

  /** Takes note that the entry of a fact has come, gone or changed. */
  replace(before: Entry<Fact> | undefined, after: Entry<Fact> | undefined): void {
    const { clause, index } = this.join.slots[(before ?? (after as Entry)).slot] as Slot;
    const memory = this.join.memoryOf(index);
    const matters = (entry: Entry<Fact>): boolean =>
      clause.kind === 'match' ||
      (clause.kind === 'some' && this.listener.changed !== undefined) ||
      !this.join.isRedundant(entry);
    const mayOpen = clause.kind === 'collect' && this.join.slots.some(({ isLate }) => isLate);
    const note = (entry: Entry<Fact>, isGain: boolean): void => {
      if (!matters(entry)) return;
      if (this.matches.size > 0 && (!isGain || clause.kind === 'collect')) this.doubts.push(entry);
      if (clause.kind === 'collect' ? mayOpen : isGain) this.seeds.push(entry);
    };
    if (before !== undefined) {
      memory.remove(before);
      note(before, clause.kind === 'none');
    }
    if (after !== undefined) {
      memory.add(after);
      note(after, clause.kind !== 'none');
    }
  }

  /** Has all matches tested and searched for again. */
  reset(): void {
    this.doubts = [undefined];
    this.seeds = [undefined];
  }

  /** Has the match with a key run again, if there is one. */
  rerun(key: string): void {
    const match = this.matches.get(key);
    if (match !== undefined) this.agenda.add(match);
  }

  /** Ends the matches that no longer hold. One whose collection has changed waits to run again. */
  update(): void {
    const { join, matches } = this;
    if (join.isEmpty) {
      this.endAll();
      return;
    }
    if (this.doubts.length === 0) return;
    const suspects = new Set<Match>();
    const found = (binding: Binding<Fact>): boolean => {
      const match = matches.get(this.keyOf(binding));
      return match !== undefined && suspects.add(match).size === matches.size;
    };
    for (const entry of this.doubts) {
      if (suspects.size === matches.size) break;
      if (entry !== undefined && join.slots[entry.slot]?.clause.kind !== 'match')
        join.search(entry, { found, isLoose: true });
      else
        for (const match of entry === undefined ? matches.values() : membersOf(this.byFact.get(entry.fact)))
          suspects.add(match);
    }
    for (const match of suspects) this.review(match);
    this.doubts = [];
  }

  /** The most recent match that has yet to run. */
  next(): Match | undefined {
    if (this.seeds.length > 0) this.explore(!this.hasSkipped && this.listener.changed === undefined);
    return this.agenda.top;
  }

  /** Takes all matches that there are for ones that have run. */
  skipAll(): void {
    if (this.seeds.length > 0) this.explore(false);
    this.agenda.clear();
  }

  endAll(): void {
    this.agenda.clear();
    for (const match of this.matches.values()) this.end(match);
    if (this.doubts.length + this.seeds.length > 0) [this.doubts, this.seeds] = [[], []];
    this.hasSkipped = false;
  }

  /** The stored entries of the single facts of a match, if all still have one. */
  bindingOf({ facts }: Match): Binding<Fact> | undefined {
    const binding: Binding<Fact> = this.join.slots.map(() => undefined);
    const isWhole = this.join.singles.every(({ index }, i) => {
      binding[index] = this.join.memoryOf(index).entries.get(facts[i] as Fact);
      return binding[index] !== undefined;
    });
    return isWhole ? binding : undefined;
  }

  private review(match: Match): void {
    const binding = this.bindingOf(match);
    const tuple = binding && this.join.complete(binding, false);
    if (tuple === undefined) this.end(match);
    else if (!match.differsFrom(tuple)) this.listener.changed?.(match);
    else {
      this.agenda.remove(match);
      this.members -= match.members;
      match.take(tuple);
      this.members += match.members;
      this.agenda.add(match);
      this.checkSize();
    }
  }

  private explore(maySkip: boolean): void {
    const { agenda, join } = this;
    const census = this.matches.size + MANY;
    let hasSkipped = false;
    const found = (binding: Binding<Fact>): boolean => {
      const key = this.keyOf(binding);
      const tuple = this.matches.has(key) ? undefined : join.complete(binding, true);
      if (tuple === undefined) return false;
      this.begin(key, tuple);
      if (this.matches.size === census) this.countAll();
      return false;
    };
    const prunes = (binding: Binding<Fact>): boolean => {
      if (agenda.size < EAGER) return false;
      hope.clear();
      for (const { clause, index } of join.slots) {
        if (clause.name !== undefined)
          hope.add((clause.kind === 'match' && binding[index]?.fact.stamp) || join.memoryOf(index).latest);
      }
      const isHopeless = hope.compare(best.of(agenda.top as Match)) < 0;
      hasSkipped ||= isHopeless;
      return isHopeless;
    };
    for (const seed of this.liveSeeds()) join.search(seed, maySkip ? { found, prunes } : { found });
    this.hasSkipped = hasSkipped;
    if (!hasSkipped) this.seeds = [];
  }

  /** A match takes far longer to keep than to count, so a search that has found many first sees whether all will fit. */
  private countAll(): void {
    const { join } = this;
    let [matches, members] = [0, 0];
    join.search(undefined, {
      found: (binding) => {
        const tuple = join.complete(binding, true);
        if (tuple === undefined) return false;
        for (const { length } of listsOf(tuple)) members += length;
        this.checkSize(++matches, members);
        return false;
      },
    });
  }

  /** The only fact of a slot is in every match, so its search finds what the others would. */
  private liveSeeds(): (Entry<Fact> | undefined)[] {
    const { join } = this;
    const isSingle = (seed: Entry<Fact>): boolean => join.slots[seed.slot]?.clause.kind === 'match';
    const seeds = this.seeds.filter(
      (seed) => !seed || !isSingle(seed) || join.memoryOf(seed.slot).entries.get(seed.fact) === seed,
    );
    const sole = seeds.findIndex(
      (seed) => !seed || (isSingle(seed) && join.memoryOf(seed.slot).entries.size === 1),
    );
    this.seeds = sole < 0 ? seeds : [seeds[sole]];
    return this.seeds;
  }

  private begin(key: string, tuple: Tuple<Fact>): void {
    const match = new Match(key, tuple);
    this.matches.set(key, match);
    this.members += match.members;
    for (const fact of match.facts) this.byFact.add(fact, match);
    this.agenda.add(match);
    this.checkSize();
  }

  private end(match: Match): void {
    this.matches.delete(match.key);
    this.members -= match.members;
    for (const fact of match.facts) this.byFact.remove(fact, match);
    this.agenda.remove(match);
    this.listener.ended(match);
  }

  private checkSize(matches = this.matches.size, members = this.members): void {
    if (matches > this.limit || members > this.limit)
      checkSize(`The rule ${this.listener.name}`, this.join, matches, members, this.limit);
  }

  private keyOf(binding: Binding<Fact>): string {
    let key = '';
    for (const { index } of this.join.singles) key += `${(binding[index] as Entry).fact.id} `;
    return key;
  }
}
