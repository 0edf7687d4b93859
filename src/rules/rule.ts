import type { Attribute } from '../filters/change';
import type { FilterData } from '../filters/data';
import { describeChain } from '../filters/describe';
import { compileChain, type Match } from '../filters/match-filter';
import type { ValueClasses } from '../values/value-classes';
import { goesByKind } from './index-keys';
import { RuleIndex } from './rule-index';

export interface RuleOptions {
  /** Shown in errors, explanations and traces. The default describes the filters. */
  readonly name?: string;
  /** Siblings run highest first, then in the order they were added. The default is 0. */
  readonly priority?: number;
  /** Removes the rule once it has run in a cascade that commits. */
  readonly once?: boolean;
  /** A rule to remove. The new one takes its place: its group, its turn, and by default its priority. */
  readonly replaces?: Rule;
}

/** A change to suppose: `value` defaults to what is there now. */
export type ChangeArguments = [attribute?: Attribute, previous?: unknown, value?: unknown];

/** What one pass did. */
export interface Outcome {
  /** The handler rules that ran, in order. */
  readonly fired: readonly Rule[];
  /** The rule that called `over`. */
  readonly stoppedBy: Rule | undefined;
}

/** A handler with its filters, or a group of rules. */
export interface Rule {
  readonly name: string;
  readonly priority: number;
  /** The rules of a group, in turn. A handler rule has none. */
  readonly rules: readonly Rule[];
  /** `engine.apply` for this rule or group alone. The filters of the groups around it count too. */
  apply(object: object, ...change: ChangeArguments): Outcome;
  /** Takes the rule out. It never runs again, not even later in the current pass. */
  remove(): void;
}

export type RuleSet = RuleIndex<RuleNode>;

/** What rules need from their engine. */
export interface Rulebook {
  readonly rules: RuleSet;
  readonly values: ValueClasses;
  /** Hears of each rule that is no group when it comes into force, and when it goes. */
  noteRule(rule: RuleNode, change: 'add' | 'remove'): void;
  applyAlone(rule: RuleNode, object: object, change: ChangeArguments): Outcome;
}

let lastId = 0;

/** Rules are numbered as they are added, so a pass can tell those that are newer than itself. */
export function newestRuleId(): number {
  return lastId;
}

export class RuleNode implements Rule {
  readonly id = ++lastId;
  readonly turn: number;
  readonly priority: number;
  readonly once: boolean;
  readonly givenName: string | undefined;
  readonly matches: Match;
  readonly goesByKind: boolean;
  readonly children: RuleSet | undefined;
  isRemoved = false;
  /** A `once` rule that has run in a cascade which may yet be undone. */
  isSpent = false;
  /** Whether it has been added, and so have all the groups around it. */
  private isInForce = false;

  constructor(
    readonly book: Rulebook,
    readonly group: RuleNode | undefined,
    readonly filters: readonly FilterData[],
    /** A group has none. */
    readonly handler: ((context: never) => unknown) | undefined,
    { name, priority, once = false, replaces }: RuleOptions = {},
  ) {
    this.turn = (replaces as RuleNode | undefined)?.turn ?? this.id;
    this.priority = priority ?? replaces?.priority ?? 0;
    this.once = once;
    this.givenName = name;
    this.matches = compileChain(filters);
    this.goesByKind = filters.every(goesByKind);
    this.children = handler === undefined ? new RuleIndex(book.values) : undefined;
  }

  get name(): string {
    return this.givenName ?? describeChain(this.filters);
  }

  get rules(): RuleNode[] {
    return this.children === undefined ? [] : activeRules(this.children);
  }

  /** The filters of the groups around it, and then its own. */
  get chain(): readonly FilterData[] {
    return this.group === undefined ? this.filters : [...this.group.chain, ...this.filters];
  }

  get apply(): Rule['apply'] {
    return (object, ...change) => this.book.applyAlone(this, object, change);
  }

  readonly remove = (): void => {
    this.isRemoved = true;
    this.siblings.remove(this);
    for (const child of this.children?.all() ?? []) child.remove();
    if (this.isInForce && this.children === undefined) this.book.noteRule(this, 'remove');
    this.isInForce = false;
  };

  add(): void {
    this.siblings.add(this);
    if (this.group?.isInForce ?? true) this.comeIntoForce();
  }

  toString(): string {
    return this.name;
  }

  private get siblings(): RuleSet {
    return this.group?.children ?? this.book.rules;
  }

  private comeIntoForce(): void {
    this.isInForce = true;
    if (this.children === undefined) this.book.noteRule(this, 'add');
    else for (const child of this.children.all()) child.comeIntoForce();
  }
}

export function activeRules(rules: RuleSet): RuleNode[] {
  return rules.all().filter((rule) => !rule.isSpent);
}
