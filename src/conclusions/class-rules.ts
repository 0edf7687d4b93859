import type { Attribute, Occurrence } from '../filters/change';
import type { Field, FilterData } from '../filters/data';
import { compileChain, type Match } from '../filters/match-filter';
import { type Source, Sources } from '../reads/source';
import { goesByKind } from '../rules/index/keys';
import { type Indexed, RuleIndex } from '../rules/index/rule-index';
import type { Claim, RuleNode } from '../rules/rule';
import { byTurn } from '../rules/turns';
import { formulaFor } from './parse';

/** A conclusion or a requirement, ready to be tested. Its filters are those of its groups too. */
export class Statement {
  /** The filters that the class of an object settles, and the others. */
  readonly isAbout: Match;
  readonly filters: readonly FilterData[];
  readonly matches: Match;
  private readonly sources = new Sources({ sources: undefined });
  readonly candidates: ReadonlyMap<Attribute, Candidate>;

  constructor(readonly rule: RuleNode) {
    const { chain } = rule;
    const claim = rule.claim as Claim;
    this.isAbout = compileChain(chain.filter(goesByKind));
    this.filters = chain.filter((filter) => !goesByKind(filter));
    this.matches = compileChain(this.filters);
    const values = claim.kind === 'conclusion' ? [...claim.values] : [];
    this.candidates = new Map(values.map(([attribute, value]) => [attribute, new Candidate(this, value)]));
  }

  /** Read by whatever this rule has concluded, so that removing it finds them all and keeps none alive. */
  get presence(): Source {
    return this.sources.at(undefined);
  }

  get required(): readonly Field[] {
    return this.rule.claim?.kind === 'requirement' ? this.rule.claim.fields : [];
  }
}

/** One conclusion's bid for one attribute. */
export class Candidate implements Indexed {
  readonly priority: number;
  readonly turn: number;
  readonly id: number;
  readonly goesByKind = false;
  provenIn = 0;
  readonly filters: readonly FilterData[];
  readonly matches: Match;
  readonly valueFor: (subject: Occurrence) => unknown;

  constructor(
    readonly statement: Statement,
    /** The value as it was given. */
    readonly given: unknown,
  ) {
    const { rule } = statement;
    const lineage: RuleNode[] = [];
    for (let it: RuleNode | undefined = rule; it !== undefined; it = it.group) lineage.push(it);
    // A conclusion with no priority has that of its group, and all take the turn of their outermost group.
    this.priority = lineage.find(({ priority }) => priority !== 0)?.priority ?? 0;
    this.turn = (lineage.at(-1) as RuleNode).turn;
    this.id = rule.turn;
    this.filters = statement.filters;
    this.matches = statement.matches;
    this.valueFor = formulaFor(given, rule.book.values);
  }
}

/** With more candidates than this, an index is quicker than trying each. */
const FEW = 8;

/** The conclusions that compete for one attribute. */
export class ConflictSet {
  /** In turn. */
  readonly candidates: readonly Candidate[];
  private readonly index: RuleIndex<Candidate> | undefined;

  constructor(candidates: Candidate[]) {
    this.candidates = candidates.sort(byTurn);
    const [first] = candidates;
    this.index =
      first && candidates.length > FEW ? new RuleIndex(first.statement.rule.book.values) : undefined;
    for (const candidate of candidates) this.index?.add(candidate);
  }

  /** `onTry` hears of each before it is tested, so that a throw can be laid at its door. */
  winnerFor(subject: Occurrence, onTry: (candidate: Candidate) => unknown): Candidate | undefined {
    const candidates = this.index?.select(subject).rules ?? this.candidates;
    for (const candidate of candidates) {
      onTry(candidate);
      if (candidate.matches(subject)) return candidate;
    }
    return undefined;
  }

  isSameAs(other: ConflictSet | undefined): boolean {
    const { candidates } = this;
    return (
      candidates.length === other?.candidates.length &&
      candidates.every((it, i) => it === other.candidates[i])
    );
  }
}

/** The conclusions and requirements that are about the objects of one class. */
export class ClassRules {
  readonly conflictSets = new Map<Attribute, ConflictSet>();
  readonly requirements: readonly Statement[];

  constructor(statements: Iterable<Statement>, sample: Occurrence) {
    const about = [...statements].filter((statement) => statement.isAbout(sample));
    const bids = new Map<Attribute, Candidate[]>();
    for (const [attribute, candidate] of about.flatMap(({ candidates }) => [...candidates])) {
      if (bids.get(attribute)?.push(candidate) === undefined) bids.set(attribute, [candidate]);
    }
    for (const [attribute, candidates] of bids) this.conflictSets.set(attribute, new ConflictSet(candidates));
    this.requirements = about
      .filter(({ required }) => required.length > 0)
      .sort((a, b) => byTurn(a.rule, b.rule));
  }
}
