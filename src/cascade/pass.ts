import type { Attribute, Occurrence } from '../filters/change';
import { compileFilter } from '../filters/match-filter';
import { parseAlternatives } from '../filters/parse';
import type { Graph } from '../graph/graph';
import type { Candidates } from '../rules/index/plan';
import { isInterested } from '../rules/interest';
import type { RuleSet } from '../rules/rule';
import { newestRuleId, type RuleNode } from '../rules/rule';
import { byTurn } from '../rules/turns';
import type { Failures } from '../streams/failures';
import { aFunction, check } from '../values/checks';
import { UsageError } from '../values/errors';
import { isThenable } from '../values/kinds';
import type { ChangeEvent } from '../watch/change-event';
import type { Cascade } from './cascade';
import type { Tracer } from './plugin';
import type { Run, Signals } from './signals';

/** What a pass needs of the kernel. */
interface Services {
  readonly rules: RuleSet;
  readonly graph: Graph;
  readonly failures: Failures;
  readonly signals: Signals;
  readonly tracer: Tracer | undefined;
}

/** Offers one change to the rules. */
export class Pass {
  stoppedBy: RuleNode | undefined = undefined;
  /** Once the pass has ended, this is the rule that threw, if one did. */
  running: RuleNode | undefined = undefined;
  private readonly newestId = newestRuleId();

  constructor(
    readonly occurrence: ChangeEvent,
    private readonly cascade: Cascade,
    protected readonly kernel: Services,
    /** The rules that the index has selected. */
    private readonly candidates?: Candidates<RuleNode>,
  ) {}

  run(): void {
    const { cascade, kernel, occurrence } = this;
    const { cause, writer } = cascade;
    cascade.cause = occurrence;
    try {
      this.offer();
    } finally {
      cascade.cause = cause;
      cascade.writer = writer;
      kernel.tracer?.passed(occurrence, this.stoppedBy, this.running);
    }
  }

  /** Filters and `matches` read originals, so conclusions have to be up to date first. */
  settle(): void {
    if (this.kernel.graph.needsReads) this.kernel.graph.settleValues();
  }

  afterCommit(context: Context, callback: () => unknown, rule: RuleNode): void {
    afterCommit(this.cascade, this.kernel, context, callback, rule);
  }

  record(context: Context, rule: RuleNode): Run {
    return this.kernel.signals.record(context, rule, this.cascade, [this.occurrence]);
  }

  protected offer(): void {
    this.offerTo(this.candidates as Candidates<RuleNode>);
  }

  protected offerTo(candidates: Candidates<RuleNode>): void {
    const { occurrence } = this;
    let selection = candidates;
    let { rules } = selection;
    for (let i = 0; i < rules.length; i++) {
      const rule = rules[i] as RuleNode;
      if (rule.isRemoved || rule.isSpent || rule.id > this.newestId) continue;
      if (rule.ignoresWrites && occurrence.edit !== undefined) continue;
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

  protected fire(rule: RuleNode): void {
    if (rule.once) this.spend(rule);
    if (rule.children === undefined) this.runHandler(rule);
    else this.offerTo(rule.children.select(this.occurrence));
  }

  protected runHandler(rule: RuleNode): void {
    const { kernel } = this;
    this.running = this.cascade.writer = rule;
    kernel.tracer?.fired(this.occurrence, rule);
    const context = new Context(this, rule);
    if (rule.needsSignals) this.record(context, rule);
    const result = (rule.handler as (context: Context) => unknown)(context);
    this.running = undefined;
    if (isThenable(result)) {
      this.record(context, rule);
      kernel.failures.follow(kernel.signals.excusing(context, result), rule);
    }
    this.settle();
  }

  private spend(rule: RuleNode): void {
    rule.isSpent = true;
    this.cascade.addAction({
      commit: rule.remove,
      undo: () => {
        rule.isSpent = false;
      },
    });
  }
}

/** The pass of `apply`, which says what has fired. The object may be unwatched, so its conclusions are drawn anew. */
export class AppliedPass extends Pass {
  readonly fired: RuleNode[] = [];
  draw: (() => void) | undefined = undefined;
  /** The one rule or group to run, if not all. */
  only: RuleNode | undefined = undefined;
  /** The groups that have let in an earlier rule for the same cause. They are not tested again, and the pass adds to them. */
  entered: Set<RuleNode> | undefined = undefined;

  override settle(): void {
    if (this.draw === undefined) super.settle();
    else this.draw();
  }

  protected override offer(): void {
    const { occurrence, only, entered } = this;
    const holds = (rule: RuleNode | undefined): boolean =>
      rule === undefined ||
      (holds(rule.group) &&
        !rule.isRemoved &&
        !rule.isSpent &&
        (entered?.has(rule) || rule.matches(occurrence)));
    this.settle();
    if (only === undefined) this.offerTo(this.kernel.rules.select(occurrence));
    else if (only.claim === undefined && holds(only)) {
      for (let { group } = only; group !== undefined; group = group.group) entered?.add(group);
      this.fire(only);
    }
  }

  protected override runHandler(rule: RuleNode): void {
    this.fired.push(rule);
    super.runHandler(rule);
  }
}

/** An async handler may ask when the fate of its cascade is already known. */
export function afterCommit(
  cascade: Cascade,
  { failures, signals }: Pick<Services, 'failures' | 'signals'>,
  context: object,
  callback: () => unknown,
  rule: RuleNode,
): void {
  check('The argument of afterCommit()', callback, aFunction);
  const commit = (): unknown => signals.callBack(context, callback);
  if (cascade.fate === undefined) cascade.addAction({ commit, isCallback: true, rule });
  else if (cascade.fate === 'committed') failures.runSafely(commit, rule);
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
      if (this.#pass.running !== undefined) this.#pass.settle();
      return compileFilter(parseAlternatives(filters))(this.#pass.occurrence);
    };
  }

  get afterCommit(): (callback: () => unknown) => void {
    return (callback) => this.#pass.afterCommit(this, callback, this.#rule);
  }

  get signal(): AbortSignal {
    return this.#pass.record(this, this.#rule).signal;
  }
}
