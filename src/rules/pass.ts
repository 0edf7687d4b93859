import type { Attribute, Occurrence } from '../filters/change';
import { compileFilter } from '../filters/match-filter';
import { parseAlternatives } from '../filters/parse';
import { UsageError } from '../values/errors';
import { isThenable } from '../values/kinds';
import type { Candidates } from './index/plan';
import { isInterested } from './interest';
import { newestRuleId, type RuleNode } from './rule';
import { byTurn } from './turns';

/** What a pass needs from the cascade that it runs in. */
export interface Host {
  /** The rule whose handler is about to run. */
  enter(rule: RuleNode): void;
  /** Brings conclusions up to date, for the filters that come next. */
  provide(): void;
  /** Disarms a `once` rule, for good if the cascade commits. */
  spend(rule: RuleNode): void;
  afterCommit(callback: () => unknown, rule: RuleNode): void;
  follow(pending: PromiseLike<unknown>, rule: RuleNode): void;
}

/** Offers one change to the rules. */
export class Pass {
  stoppedBy: RuleNode | undefined = undefined;
  /** Once the pass has ended, this is the rule that threw, if one did. */
  running: RuleNode | undefined = undefined;
  private readonly newestId = newestRuleId();

  constructor(
    readonly occurrence: Occurrence,
    readonly host: Host,
    /** Collects the handler rules that run, for whoever wants to know. */
    private readonly fired?: RuleNode[],
  ) {}

  offerTo(candidates: Candidates<RuleNode>): void {
    const { occurrence } = this;
    let selection = candidates;
    let { rules } = selection;
    for (let i = 0; i < rules.length; i++) {
      const rule = rules[i] as RuleNode;
      if (rule.isRemoved || rule.isSpent || rule.id > this.newestId) continue;
      if (occurrence.isOfGetter && !concerns(rule, occurrence)) continue;
      if (!selection.vouchesFor(rule) && !rule.matches(occurrence)) continue;
      this.fire(rule);
      if (this.stoppedBy !== undefined || occurrence.isOfUnwatched) return;
      const renewed = selection.renew();
      if (renewed !== selection) {
        selection = renewed;
        rules = after(rule, selection.rules);
        i = -1;
      }
    }
  }

  /** Offers the change to one rule or group, and to no other. */
  offerToOnly(rule: RuleNode): void {
    const holds = (it: RuleNode | undefined): boolean =>
      it === undefined || (holds(it.group) && !it.isRemoved && !it.isSpent && it.matches(this.occurrence));
    if (rule.claim === undefined && holds(rule)) this.fire(rule);
  }

  private fire(rule: RuleNode): void {
    if (rule.once) this.host.spend(rule);
    if (rule.children === undefined) this.run(rule);
    else this.offerTo(rule.children.select(this.occurrence));
  }

  private run(rule: RuleNode): void {
    this.fired?.push(rule);
    this.host.enter(rule);
    this.running = rule;
    const result = (rule.handler as (context: Context) => unknown)(new Context(this, rule));
    this.running = undefined;
    if (isThenable(result)) this.host.follow(result, rule);
    this.host.provide();
  }
}

/** A group is entered for the sake of its rules, unless that would spend it for nothing. */
function concerns(rule: RuleNode, change: Occurrence): boolean {
  if (rule.children === undefined) return rule.claim === undefined && isInterested(rule.chain, change);
  return !rule.once || rule.rules.some((child) => concerns(child, change));
}

// Apart from `offerTo`, where a closure over `rule` would cost an allocation for every rule.
function after(rule: RuleNode, rules: readonly RuleNode[]): RuleNode[] {
  return rules.filter((later) => byTurn(rule, later) < 0);
}

/** What a handler gets. Its functions are made on demand, as most handlers use none of them. */
class Context {
  readonly object: object;
  readonly attribute: Attribute | undefined;
  readonly path: readonly unknown[];
  readonly previous: unknown;
  readonly value: unknown;
  readonly #pass: Pass;
  readonly #rule: RuleNode;

  constructor(pass: Pass, rule: RuleNode) {
    const { occurrence } = pass;
    this.object = occurrence.object;
    this.attribute = occurrence.attribute;
    this.path = occurrence.path;
    this.previous = occurrence.previous;
    this.value = occurrence.value;
    this.#pass = pass;
    this.#rule = rule;
  }

  get added(): readonly unknown[] | undefined {
    return this.#pass.occurrence.added;
  }

  get removed(): readonly unknown[] | undefined {
    return this.#pass.occurrence.removed;
  }

  get over(): () => void {
    return () => {
      if (this.#pass.running !== this.#rule) {
        throw new UsageError(
          `The rule ${this.#rule.name} called over() when its turn had ended. In an async handler, call over() before the first await.`,
        );
      }
      this.#pass.stoppedBy = this.#rule;
    };
  }

  get matches(): (...filters: unknown[]) => boolean {
    return (...filters) => {
      if (this.#pass.running !== undefined) this.#pass.host.provide();
      return compileFilter(parseAlternatives(filters))(this.#pass.occurrence);
    };
  }

  get afterCommit(): (callback: () => unknown) => void {
    return (callback) => this.#pass.host.afterCommit(callback, this.#rule);
  }
}
