import type { Attribute, Occurrence } from '../filters/change';
import type { Field, FilterData } from '../filters/data';
import { compileChain, type Match } from '../filters/match-filter';
import type { AtomOwner, Atoms } from '../graph/atom';
import { goesByKind } from '../rules/index/keys';
import { type Indexed, RuleIndex } from '../rules/index/rule-index';
import type { Claim, RuleNode } from '../rules/rule';
import { byTurn } from '../rules/turns';
import { Weak, WeakLinks } from '../values/weak';
import type { ChangeEvent } from '../watch/change-event';
import { formulaFor } from './parse';

/** A conclusion or a requirement, ready to be tested. Its filters are those of its groups too. */
export class Statement implements AtomOwner {
  /** The filters that the class of an object settles, and the others. */
  readonly isAbout: Match;
  readonly filters: readonly FilterData[];
  readonly matches: Match;
  /** Whatever the rule has concluded has read it, so that removing the rule finds them all. */
  atoms: Atoms | undefined = undefined;
  /** For the objects that it is about, which must not keep a removed rule alive. */
  readonly ref = new Weak<Statement>(this);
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

  get required(): readonly Field[] {
    return this.rule.claim?.kind === 'requirement' ? this.rule.claim.fields : [];
  }
}

/** What one conclusion says of one attribute. */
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
  /** How many candidates have been added so far. */
  revision = 0;
  private readonly members = new Set<Candidate>();
  private sorted: readonly Candidate[] | undefined = undefined;
  private index: RuleIndex<Candidate> | undefined = undefined;

  /** In the order that they are tried. */
  get candidates(): readonly Candidate[] {
    this.sorted ??= [...this.members].sort(byTurn);
    return this.sorted;
  }

  add(candidate: Candidate): void {
    this.members.add(candidate);
    this.revision++;
    this.sorted = this.index = undefined;
  }

  remove(candidate: Candidate): void {
    this.members.delete(candidate);
    this.sorted = this.index = undefined;
  }

  /** The candidates that may hold for an object, in order. */
  select(subject: Occurrence): readonly Candidate[] {
    if (this.members.size <= FEW) return this.candidates;
    if (this.index === undefined) {
      this.index = new RuleIndex(subject.values);
      for (const candidate of this.candidates) this.index.add(candidate);
    }
    return this.index.select(subject).rules;
  }
}

/** The conclusions and requirements that are about the objects of one class. */
export class ClassRules {
  readonly conflictSets = new Map<Attribute, ConflictSet>();
  /** How many of the statements that were ever added it has looked at. */
  seen = 0;
  private readonly statements = new Set<Statement>();
  private sorted: readonly Statement[] | undefined = undefined;

  get isEmpty(): boolean {
    return this.statements.size === 0;
  }

  get requirements(): readonly Statement[] {
    this.sorted ??= [...this.statements]
      .filter(({ required }) => required.length > 0)
      .sort((a, b) => byTurn(a.rule, b.rule));
    return this.sorted;
  }

  add(statement: Statement): void {
    this.statements.add(statement);
    this.sorted = undefined;
    for (const [attribute, candidate] of statement.candidates) this.conflictSetFor(attribute).add(candidate);
  }

  remove(statement: Statement): void {
    if (!this.statements.delete(statement)) return;
    this.sorted = undefined;
    for (const [attribute, candidate] of statement.candidates)
      this.conflictSetFor(attribute).remove(candidate);
  }

  conflictSetFor(attribute: Attribute): ConflictSet {
    const conflictSet = this.conflictSets.get(attribute) ?? new ConflictSet();
    this.conflictSets.set(attribute, conflictSet);
    return conflictSet;
  }
}

const NO_PROTOTYPE = {};

/** Some statements, sorted by class as objects of each class turn up. */
export class RuleBase {
  private readonly statements = new Map<RuleNode, readonly [Statement, number: number]>();
  private readonly byPrototype = new WeakMap<object, ClassRules>();
  private readonly classes = new WeakLinks<ClassRules, true>();
  private count = 0;

  add(statement: Statement): void {
    this.statements.set(statement.rule, [statement, ++this.count]);
  }

  statementOf(rule: RuleNode): Statement | undefined {
    return this.statements.get(rule)?.[0];
  }

  remove(rule: RuleNode): Statement | undefined {
    const statement = this.statementOf(rule);
    if (statement === undefined) return undefined;
    this.statements.delete(rule);
    for (const ref of this.classes.keys()) ref.deref()?.remove(statement);
    return statement;
  }

  rulesFor(subject: ChangeEvent): ClassRules {
    const prototype = subject.prototype ?? NO_PROTOTYPE;
    let rules = this.byPrototype.get(prototype);
    if (rules === undefined) {
      rules = new ClassRules();
      this.byPrototype.set(prototype, rules);
      this.classes.set(new Weak(rules), true);
    }
    if (rules.seen === this.count) return rules;
    for (const [statement, number] of this.statements.values())
      if (number > rules.seen && statement.isAbout(subject)) rules.add(statement);
    rules.seen = this.count;
    return rules;
  }

  /** The statements of one rule or group. */
  restrictedTo(only: RuleNode): RuleBase {
    const isPart = (rule: RuleNode | undefined): boolean =>
      rule !== undefined && (rule === only || isPart(rule.group));
    const part = new RuleBase();
    for (const [statement] of this.statements.values()) if (isPart(statement.rule)) part.add(statement);
    return part;
  }
}
