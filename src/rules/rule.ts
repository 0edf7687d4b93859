import type { Attribute, Occurrence } from '../filters/change';
import type { Field, FilterData } from '../filters/data';
import { describeChain, describeFields, describeValue } from '../filters/describe';
import { compileChain, type Match } from '../filters/match-filter';
import type { BrokenRequirement } from '../values/errors';
import { showKey } from '../values/show';
import type { ValueClasses } from '../values/value-classes';
import { goesByKind } from './index/keys';
import { RuleIndex } from './index/rule-index';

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

/** A handler, a conclusion or a requirement with its filters, or a group of rules. */
export interface Rule {
  readonly name: string;
  readonly priority: number;
  /** The rules of a group, in turn. Other rules have none. */
  readonly rules: readonly Rule[];
  /** `engine.apply` for this rule or group alone. The filters of the groups around it count too. */
  apply(object: object, ...change: ChangeArguments): Outcome;
  /** Takes the rule out. It never runs again, not even later in the current pass. What it has concluded is withdrawn. */
  remove(): void;
}

/** For a rule that a layer runs: how it was written, and the way to tell the layer of it. */
export interface Delegation {
  readonly description: string;
  /** Hears that the rule has been removed, suspended or resumed. */
  review(): void;
}

/** What the failures of a requirement on a `T` say, or a function that words each one. */
export type Message<T = object> =
  string | ((failure: Omit<BrokenRequirement, 'message' | 'object'> & { readonly object: T }) => string);

/** What a conclusion or a requirement says. Such a rule has no part in passes. */
export type Claim =
  | {
      readonly kind: 'conclusion';
      readonly values: ReadonlyMap<Attribute, unknown>;
      readonly layer?: Delegation;
    }
  | {
      readonly kind: 'requirement';
      readonly fields: readonly Field[];
      readonly message: Message | undefined;
    };

export type Handler = (context: never) => unknown;
export type RuleSet = RuleIndex<RuleNode>;

/** What rules need from their engine. */
export interface Rulebook {
  readonly rules: RuleSet;
  readonly values: ValueClasses;
  /** Hears of each rule that is no group when it comes into force, and when it goes. */
  noteRule(rule: RuleNode, change: 'add' | 'remove'): void;
  noteReplacement(old: RuleNode, successor: RuleNode): void;
  /** Hears that a conclusion or a requirement has been suspended or resumed. */
  noteSuspension(rule: RuleNode): void;
  /** Makes one cascade of all that removing some rules withdraws. */
  withdrawing(remove: () => void): void;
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
  readonly goesByKind: boolean;
  readonly handler: Handler | undefined;
  readonly claim: Claim | undefined;
  readonly children: RuleSet | undefined;
  isRemoved = false;
  /** Set while its removal waits for a cascade that may yet be undone: it is a `once` rule that has run, or is being replaced. */
  isSpent = false;
  /** Whether it has been added, and so have all the groups around it. */
  private isInForce = false;
  /** Set for a handler that a plug-in runs when all its filters come true, and that no write is offered to. */
  ignoresWrites = false;
  /** Set once its handler has read `signal` or returned a promise. From then on, each of its runs is recorded. */
  needsSignals = false;
  provenIn = 0;
  /** Made when first needed. They take more room than the rule, and the index answers for most rules without them. */
  private test: Match | undefined = undefined;
  private remover: (() => void) | undefined = undefined;

  constructor(
    readonly book: Rulebook,
    readonly group: RuleNode | undefined,
    readonly filters: readonly FilterData[],
    /** A group has none. */
    body: Handler | Claim | undefined,
    { name, priority, once = false, replaces }: RuleOptions = {},
  ) {
    this.turn = (replaces as RuleNode | undefined)?.turn ?? this.id;
    this.priority = priority ?? replaces?.priority ?? 0;
    this.once = once;
    this.givenName = name;
    this.goesByKind = filters.every(goesByKind);
    this.handler = typeof body === 'function' ? body : undefined;
    this.claim = typeof body === 'function' ? undefined : body;
    this.children = body === undefined ? new RuleIndex(book.values) : undefined;
  }

  get name(): string {
    return this.givenName ?? this.description;
  }

  /** The rule as it was written, but for its handler. */
  get description(): string {
    const { claim } = this;
    const chain = describeChain(this.filters);
    if (claim === undefined) return chain;
    if (claim.kind === 'requirement') return `${chain}.require(${describeFields(claim.fields)})`;
    if (claim.layer !== undefined) return claim.layer.description;
    const values = [...claim.values].map(
      ([key, it]) => `${showKey(key)}: ${typeof it === 'function' ? '…' : describeValue(it)}`,
    );
    return `${chain}.conclude({ ${values.join(', ')} })`;
  }

  get layer(): Delegation | undefined {
    return this.claim?.kind === 'conclusion' ? this.claim.layer : undefined;
  }

  /** Its own filters, and the attributes that it concludes or requires. */
  get mentioned(): readonly FilterData[] {
    const { claim, filters } = this;
    if (claim === undefined) return filters;
    if (claim.kind === 'requirement') return [...filters, { kind: 'state', fields: claim.fields }];
    return [...filters, ...[...claim.values.keys()].map((name) => ({ kind: 'name', name }) as const)];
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

  get remove(): () => void {
    this.remover ??= () => this.book.withdrawing(() => this.leave());
    return this.remover;
  }

  matches(occurrence: Occurrence): boolean {
    this.test ??= compileChain(this.filters);
    return this.test(occurrence);
  }

  add(): void {
    this.siblings.add(this);
    if (this.group?.isInForce ?? true) this.comeIntoForce();
  }

  /** Takes the rule out of force, or puts it back, with the conclusions and requirements in it. */
  suspend(isSuspended: boolean): void {
    this.isSpent = isSuspended;
    if (this.claim !== undefined) this.book.noteSuspension(this);
    this.layer?.review();
    for (const child of this.children?.all() ?? [])
      if (child.handler === undefined) child.suspend(isSuspended);
  }

  toString(): string {
    return this.name;
  }

  private leave(): void {
    this.isRemoved = true;
    this.siblings.remove(this);
    for (const child of this.children?.all() ?? []) child.leave();
    if (this.isInForce && this.children === undefined) this.book.noteRule(this, 'remove');
    if (this.isInForce) this.layer?.review();
    this.isInForce = false;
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
