import { isObject } from '../../values/kinds';
import { type Entry, Fact } from '../fact';
import type { Binding } from '../join/binding';
import { type Effect, effectFinder } from '../join/effect';
import { type Join, Search } from '../join/join';
import type { Memory } from '../join/memory';
import { entryOf, type Seed, SeededSearch } from '../join/seeds';
import { checkSize } from '../join/size';
import type { Slot } from '../join/slot';
import { countMembers, hashOfFacts, TupleTable } from '../join/tuple';
import { clear, emptyList } from '../lists';
import { Agenda } from './agenda';
import { Match } from './match';
import { byRecency } from './recency';

// As in TREAT, only whole matches are kept, and a changed fact is the seed of a search for more. As in LEAPS, the
// search waits until a match is wanted, and at first looks only for the most recent: that one may end all the others.

/** Hears what becomes of the matches of a rule. */
export interface Listener {
  readonly name: string;
  /** Whether the rule says what is true. It then wants all its matches at once, and hears of each that is `confirmed`. */
  readonly derives: boolean;
  ended(match: Match): void;
  /** A match still holds, though something that it rests on has changed. */
  confirmed(match: Match): void;
}

/** A search finds so many matches before it starts to skip those that cannot be the most recent. */
const EAGER = 4;
const FEW_SEEDS = 32;
const MANY = 20_000;

/** Keeps the matches of one chain, and knows which have yet to run. */
export class Matcher {
  readonly agenda: Agenda;
  readonly matches = new TupleTable<Match>();
  private readonly searches: SeededSearch;
  private readonly search: Search;
  private readonly effects: (((entry: Entry) => Effect) | undefined)[] = [];
  /** For each slot that is not a single one: the single slots that lead to those which it reads. */
  private readonly prefixes: readonly (readonly Slot[])[];
  /** Whether a later slot reads what each slot has gathered, so that a new member can make a match. */
  private readonly isRead: readonly boolean[];
  /** The newest stamps that a partial binding could still come to have. */
  private hope: Match | undefined = undefined;
  /** The slots that a search for all matches can start from. */
  private readonly starts: readonly Slot[];
  private members = 0;
  /** The changes that may have ended matches, and those that may have made some. */
  private readonly doubts = emptyList<Seed>();
  private seeds = emptyList<Seed>();
  /** Whether all matches have to be searched for. */
  private isNew = false;
  /** Whether the seeds have been searched for the most recent match, so that the next search has to find the rest. */
  private hasSkipped = false;
  private census = 0;
  private reviews = 0;

  constructor(
    readonly join: Join,
    private readonly listener: Listener,
    private readonly limit: number,
  ) {
    const { slots, singles } = join;
    this.agenda = new Agenda(
      !listener.derives || slots.some(({ kind, gathers }) => gathers || kind === 'none'),
    );
    this.starts = slots.filter(
      (it) => it.kind === 'match' || (it.kind === 'some' && it.comparisons.length > 0),
    );
    this.searches = new SeededSearch(join);
    this.search = new Search(join.emptyBinding(), this.begin);
    const last = ({ needs }: Slot): number =>
      Math.max(-1, ...needs.filter((it) => slots[it]?.kind === 'match'));
    this.prefixes = slots.map((slot) => singles.filter(({ index }) => index <= last(slot)));
    this.isRead = slots.map(({ index }) =>
      slots.some((later) => later.index > index && (later.kind === 'where' || later.needs.includes(index))),
    );
  }

  /** Takes note that an entry comes into a slot, or has left it. Answers whether that can matter. */
  changed(slot: Slot, entry: Entry, sign: 1 | -1): boolean {
    const { kind, index, gathers } = slot;
    const isGain = kind === 'none' ? sign < 0 : sign > 0;
    const mayEnd = this.matches.size > 0 && (gathers || !isGain);
    const mayMake = !this.isNew && (gathers ? this.isRead[index] : isGain);
    if (!mayEnd && !mayMake) return false;
    if (mayMake && kind === 'match' && !this.searches.hasPartner(slot, entry)) return false;
    // What is derived has to know that one of several facts has gone, as the others may rest on that very match.
    const isAlwaysNews = kind === 'match' || gathers || (kind === 'some' && !isGain && this.listener.derives);
    const effect = isAlwaysNews ? 'everywhere' : this.effectOf(slot, entry);
    if (effect === 'nowhere') return false;
    const seed = { slot, entry, limit: effect === 'everywhere' ? undefined : effect };
    if (mayEnd) this.doubts.push(seed);
    if (mayMake) this.seeds.push(seed);
    return true;
  }

  /** Has the bindings with a fact in a single slot tested again. With no slot, it has all of them tested. */
  retest(slot: Slot | undefined, fact: Fact | undefined): void {
    const entry = slot && fact?.entryIn(this.join.memoryOf(slot));
    if (slot === undefined) this.isNew = true;
    else if (entry !== undefined) {
      const seed = { slot, entry, limit: undefined };
      this.doubts.push(seed);
      this.seeds.push(seed);
    }
  }

  /** Ends the matches that no longer hold. One that has gathered something else waits to run again. */
  update(): void {
    if (this.matches.size > 0 && (this.isNew || this.doubts.length > 0)) {
      const suspects = this.isNew ? this.matches.all() : this.suspects();
      for (let i = 0; i < suspects.length; i++) this.review(suspects[i] as Match);
    }
    clear(this.doubts);
  }

  /** The most recent match that has yet to run. */
  next(): Match | undefined {
    if (this.isNew || this.seeds.length > 0) this.explore(!this.hasSkipped && !this.listener.derives);
    return this.agenda.top;
  }

  /** Takes all matches that there are for ones that have run. */
  skipAll(): void {
    if (this.isNew || this.seeds.length > 0) this.explore(false);
    this.agenda.clear();
  }

  endAll(): void {
    if (this.matches.size > 0) {
      const ended = this.listener.derives ? this.matches.all() : undefined;
      this.agenda.clear();
      this.matches.clear();
      this.members = 0;
      if (ended !== undefined) for (const match of ended) this.listener.ended(match);
    }
    clear(this.doubts);
    clear(this.seeds);
    this.isNew = this.hasSkipped = false;
  }

  /** Takes off the agenda the matches that a new stamp for a fact would move, and gives the way to put them back. */
  lift(fact: Fact): (() => void) | undefined {
    const { agenda, join } = this;
    const slotsOf = (of: Fact): Slot[] => join.singles.filter((slot) => of.entryIn(join.memoryOf(slot)));
    const isInAll = (of: Fact): boolean =>
      slotsOf(of).every((slot, i) => i === 0 && join.memoryOf(slot).size === 1);
    if (isInAll(fact)) return undefined;
    // The fact may be the newest already, but for those that all matches hold. A handler often writes to such a fact.
    const { facts, gathered } = agenda.top as Match;
    const isNewest =
      facts.includes(fact) && facts.every((other) => other.stamp <= fact.stamp || isInAll(other));
    if (isNewest && gathered.length === 0) return undefined;
    const lifted = this.matches.holding(fact, join.singles.length).filter(({ isWaiting }) => isWaiting);
    for (const match of lifted) agenda.remove(match);
    return () => {
      for (const match of lifted) agenda.add(match);
    };
  }

  private effectOf(slot: Slot, entry: Entry): Effect {
    const effectOf = this.effects[slot.index] ?? effectFinder(slot, this.join.memoryOf(slot));
    this.effects[slot.index] = effectOf;
    return effectOf(entry);
  }

  /** The matches that the doubts are about. */
  private suspects(): readonly Match[] {
    const { doubts, matches } = this;
    if (doubts.length === 1) return this.suspectsOf(doubts[0] as Seed);
    const suspects = emptyList<Match>();
    const review = ++this.reviews;
    for (let i = 0; i < doubts.length && suspects.length < matches.size; i++) {
      const found = this.suspectsOf(doubts[i] as Seed);
      for (let j = 0; j < found.length; j++) {
        const match = found[j] as Match;
        if (match.pickedIn !== review) suspects.push(match);
        match.pickedIn = review;
      }
    }
    return suspects;
  }

  private suspectsOf(doubt: Seed): readonly Match[] {
    const { join, matches } = this;
    if (doubt.slot.kind === 'match') return matches.holdingAt(doubt.entry.fact, doubt.slot.position);
    const prefix = this.prefixes[doubt.slot.index] as readonly Slot[];
    const suspects = emptyList<Match>();
    const search = new Search(join.emptyBinding(), (binding) => {
      const facts = join.factsOf(binding, prefix.length);
      const whole = prefix.length === join.singles.length ? matches.get(facts) : undefined;
      if (whole !== undefined) suspects.push(whole);
      else if (prefix.length < join.singles.length)
        for (const match of matches.holdingAt(facts.at(-1) as Fact, facts.length - 1))
          if (facts.every((fact, i) => fact === match.facts[i])) suspects.push(match);
      return false;
    });
    // A search that tries more facts than there are matches is given up for a look at each match.
    search.budget = matches.size + prefix.length;
    if (prefix.length > 0 && !this.searches.from(doubt, search, prefix)) return suspects;
    return matches.all().filter((match) => this.mayConcern(doubt, match));
  }

  private mayConcern({ slot, entry }: Seed, { facts }: Match): boolean {
    const { join } = this;
    const binding = join.emptyBinding();
    for (const single of join.singles)
      binding[single.index] = facts[single.position]?.entryIn(join.memoryOf(single));
    // An entry's data may have changed in place since it was read.
    const canTell = !entry.values.some(isObject) && slot.needs.every((it) => binding[it] !== undefined);
    return !canTell || join.fits(slot, entry, binding);
  }

  private review(match: Match): void {
    const tuple = this.join.verify(match.facts);
    if (tuple === undefined) this.end(match);
    else if (!match.differsFrom(tuple)) this.listener.confirmed(match);
    else {
      this.agenda.remove(match);
      this.members += countMembers(tuple) - countMembers(match);
      match.gathered = tuple.gathered;
      this.agenda.add(match);
      this.checkSize();
    }
  }

  private explore(maySkip: boolean): void {
    const { search, searches } = this;
    this.census = this.matches.size + MANY;
    this.hasSkipped = false;
    search.followed = undefined;
    search.isNewestFirst = maySkip;
    search.isWorthTrying = maySkip && this.agenda.size >= EAGER ? this.isWorthTrying : undefined;
    if (this.seeds.length > FEW_SEEDS) this.dropNeedlessSeeds();
    try {
      if (this.isNew) this.searchAll(search);
      else for (let i = 0; i < this.seeds.length; i++) searches.from(this.seeds[i] as Seed, search);
    } catch (error) {
      search.binding.fill(undefined);
      throw error;
    }
    if (this.hasSkipped) return;
    this.isNew = false;
    clear(this.seeds);
  }

  /** Starts from the slot with the fewest facts, as each match needs one of them. */
  private searchAll(search: Search): void {
    const { join, searches } = this;
    let least: Slot | undefined;
    let fewest = Infinity;
    for (let i = 0; i < this.starts.length; i++) {
      const slot = this.starts[i] as Slot;
      const { size } = join.memoryOf(slot);
      if (size >= fewest) continue;
      least = slot;
      fewest = size;
    }
    if (least?.kind !== 'some') searches.through(least, search);
    else
      for (const entry of join.memoryOf(least).entries)
        searches.from({ slot: least, entry, limit: undefined }, search);
  }

  /** If all facts of a single slot are seeds, their searches find what the others would. */
  private dropNeedlessSeeds(): void {
    const { join } = this;
    const seen = join.slots.map(() => new Set<number>());
    const seeds = this.seeds.filter((seed) => {
      const ofSlot = seen[seed.slot.index] as Set<number>;
      if (seed.slot.kind !== 'match') return true;
      return entryOf(seed) !== undefined && ofSlot.size < ofSlot.add(seed.entry.fact.id).size;
    });
    const [whole] = join.singles
      .filter((slot) => seen[slot.index]?.size === join.memoryOf(slot).size)
      .sort((a, b) => join.memoryOf(a).size - join.memoryOf(b).size);
    this.seeds = whole === undefined ? seeds : seeds.filter(({ slot }) => slot === whole);
  }

  /** Whether a partial binding, with a fact of some stamp in one more slot, could lead to the most recent match. */
  private readonly isWorthTrying = (binding: Binding, next: Slot, stamp: number): boolean => {
    const { singles, gatherers, memories } = this.join;
    this.hope ??= blankMatch(this.join);
    const { agenda, hope } = this;
    for (let i = 0; i < singles.length; i++) {
      const slot = singles[i] as Slot;
      const entry = binding[slot.index] as Entry | undefined;
      (hope.facts[i] as Fact).stamp =
        slot === next
          ? stamp
          : entry === undefined
            ? (memories[slot.index] as Memory).latest
            : entry.fact.stamp;
    }
    for (let i = 0; i < gatherers.length; i++) {
      const { kind, index } = gatherers[i] as Slot;
      // An aggregate keeps the stamp of a member that has gone.
      (hope.gathered[i] as { stamp: number }).stamp =
        kind === 'aggregate' ? Infinity : (memories[index] as Memory).latest;
    }
    const isHopeless = byRecency(hope, agenda.top as Match) < 0;
    this.hasSkipped ||= isHopeless;
    return !isHopeless;
  };

  private readonly begin = (binding: Binding): boolean => {
    const { join, matches } = this;
    const facts = join.factsOf(binding);
    const hash = hashOfFacts(facts);
    if (matches.get(facts, hash) !== undefined) return false;
    const match = new Match(facts, join.gatheredIn(binding), hash);
    matches.add(match);
    this.members += countMembers(match);
    this.agenda.add(match);
    if (this.search.isNewestFirst && this.agenda.size >= EAGER)
      this.search.isWorthTrying = this.isWorthTrying;
    this.checkSize();
    if (matches.size === this.census) this.countAll();
    return false;
  };

  /** A match takes far longer to keep than to count, so a search that has found many first sees whether all will fit. */
  private countAll(): void {
    const { join } = this;
    let [matches, members] = [0, 0];
    join.tries.fill(0);
    const count = (binding: Binding): boolean => {
      members += countMembers({ facts: [], gathered: join.gatheredIn(binding) });
      this.checkSize(++matches, members);
      return false;
    };
    this.searches.through(undefined, new Search(join.emptyBinding(), count));
  }

  private end(match: Match): void {
    this.matches.delete(match);
    this.members -= countMembers(match);
    this.agenda.remove(match);
    this.listener.ended(match);
  }

  private readonly title = (): string => `The rule ${this.listener.name}`;

  private checkSize(matches = this.matches.size, members = this.members): void {
    if (matches > this.limit || members > this.limit)
      checkSize(this.title, this.join, matches, members, this.limit);
  }
}

/** A match of stand-ins, which have nothing but their stamps. */
function blankMatch({ singles, gatherers }: Join): Match {
  const facts = new Array<Fact>(singles.length);
  for (let i = 0; i < facts.length; i++) facts[i] = new Fact(facts, facts, 0);
  const gathered = gatherers.map(() => ({ values: [], keys: [], members: [], figures: undefined, stamp: 0 }));
  return new Match(facts, gathered, 0);
}
