import type { FilterData } from '../filters/data';
import { describeChain } from '../filters/describe';
import { compileChain, type Match } from '../filters/match-filter';
import { goesByKind } from './index-keys';
import { RuleIndex } from './rule-index';

export interface RuleOptions {
  /** Shown in errors, explanations and traces. The default describes the filters. */
  readonly name?: string;
  /** Siblings run highest first, then in the order they were added. The default is 0. */
  readonly priority?: number;
  /** Removes the rule once it has run in a cascade that commits. */
  readonly once?: boolean;
}

/** A handler with its filters, or a group of rules. */
export interface Rule {
  readonly name: string;
  readonly priority: number;
  /** The rules of a group, in turn. A handler rule has none. */
  readonly rules: readonly Rule[];
  /** Takes the rule out. It never runs again, not even later in the current pass. */
  remove(): void;
}

export type RuleSet = RuleIndex<RuleNode>;

let lastId = 0;

/** Rules are numbered as they are added, so a pass can tell those that are newer than itself. */
export function newestRuleId(): number {
  return lastId;
}

export class RuleNode implements Rule {
  readonly id = ++lastId;
  readonly priority: number;
  readonly once: boolean;
  readonly givenName: string | undefined;
  readonly matches: Match;
  readonly goesByKind: boolean;
  readonly children: RuleSet | undefined;
  isRemoved = false;
  /** A `once` rule that has run in a cascade which may yet be undone. */
  isSpent = false;

  constructor(
    private readonly siblings: RuleSet,
    readonly filters: readonly FilterData[],
    /** A group has none. */
    readonly handler: ((context: never) => unknown) | undefined,
    { name, priority = 0, once = false }: RuleOptions = {},
  ) {
    this.priority = priority;
    this.once = once;
    this.givenName = name;
    this.matches = compileChain(filters);
    this.goesByKind = filters.every(goesByKind);
    this.children = handler === undefined ? new RuleIndex() : undefined;
  }

  get name(): string {
    return this.givenName ?? describeChain(this.filters);
  }

  get rules(): RuleNode[] {
    return this.children === undefined ? [] : activeRules(this.children);
  }

  readonly remove = (): void => {
    this.isRemoved = true;
    this.siblings.remove(this);
    for (const child of this.children?.all() ?? []) child.remove();
  };

  toString(): string {
    return this.name;
  }
}

export function activeRules(rules: RuleSet): RuleNode[] {
  return rules.all().filter((rule) => !rule.isSpent);
}
