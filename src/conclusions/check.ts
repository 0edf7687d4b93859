import type { Cascade } from '../cascade/cascade';
import type { Kernel } from '../cascade/kernel';
import { editsAfter } from '../cascade/past';
import type { Requirement } from '../cascade/requirement';
import type { Occurrence } from '../filters/change';
import { describePattern } from '../filters/describe';
import { compilePattern } from '../filters/match-pattern';
import { inWords } from '../filters/words';
import type { Atom } from '../graph/atom';
import { Computed, ITEMS } from '../graph/atom';
import { Phase } from '../graph/graph';
import { deepCopy } from '../values/contents';
import { type BrokenRequirement, ValidationError } from '../values/errors';
import { readerOf } from '../values/paths';
import { show, showPath } from '../values/show';
import type { Weak } from '../values/weak';
import type { Edit, Node } from '../watch/node';
import { faultIn } from './blame';
import type { Statement } from './class-rules';

type FieldTest = (subject: Occurrence) => BrokenRequirement | undefined;

const tests = new WeakMap<Statement, readonly FieldTest[]>();

function testsOf(statement: Statement): readonly FieldTest[] {
  const { rule, required } = statement;
  const given = rule.claim?.kind === 'requirement' ? rule.claim.message : undefined;
  const known =
    tests.get(statement) ??
    required.map(([name, pattern]): FieldTest => {
      const [read, test] = [readerOf(name), compilePattern(pattern)];
      return (subject) => {
        const value = read(subject.object);
        if (test(value, subject)) return undefined;
        const path = showPath([name]);
        const message =
          given ?? `${path} is ${show(value)}, and has to be ${inWords(pattern, subject.object)}`;
        // A copy, as the data is about to be put back.
        const actual = deepCopy(value, subject.values, true);
        const failure = { rule: rule.name, message, path, expected: describePattern(pattern), actual };
        return Object.defineProperty(failure, 'object', { value: subject.object }) as BrokenRequirement;
      };
    });
  tests.set(statement, known);
  return known;
}

/** One failure for each attribute of the required state that does not match. */
export function failuresOf(statement: Statement, subject: Occurrence): BrokenRequirement[] {
  return statement.matches(subject) ? testsOf(statement).flatMap((test) => test(subject) ?? []) : [];
}

/** What a check needs of its object. */
export interface Checked {
  readonly node: Node;
  readonly subject: Occurrence;
  readonly kernel: Kernel;
  readonly checks: ReadonlyMap<unknown, Check> | undefined;
}

const NO_FAILURES: readonly BrokenRequirement[] = [];

/** One requirement on one object. */
export class Check extends Computed implements Requirement {
  private failures = NO_FAILURES;
  private fault: [error: unknown] | undefined = undefined;
  private hasRun = false;

  constructor(
    private readonly of: Checked,
    private readonly statement: Weak<Statement>,
    /** Whether the rule came after the object, and meets it in a change that is under way. */
    private readonly isLate: boolean,
  ) {
    super(of.kernel.graph.queueOf(Phase.checks), of.node);
    this.state = 'dirty';
    of.kernel.graph.schedule(this, isLate ? Phase.checks : Phase.initial);
  }

  get isBroken(): boolean {
    return (this.failures.length > 0 || this.fault !== undefined) && this.inForce !== undefined;
  }

  override release(): void {
    super.release();
    this.failures = NO_FAILURES;
    this.fault = undefined;
  }

  override invalidate(): void {
    if (!this.of.node.config.watcher.isClosed) super.invalidate();
  }

  compute(): readonly BrokenRequirement[] {
    const { inForce } = this;
    return inForce === undefined ? NO_FAILURES : failuresOf(inForce, this.of.subject);
  }

  /** An object may break a requirement when it first meets it. Only a cascade that touches it is refused. */
  override accept(): void {
    const { isBroken: wasBroken, hasRun } = this;
    const cascade = this.of.kernel.cascade as Cascade;
    this.hasRun = true;
    this.fault = faultIn(this, this.inForce?.rule);
    this.failures = this.fault === undefined ? (this.result as BrokenRequirement[]) : NO_FAILURES;
    if (!(wasBroken || this.isBroken) || cascade.checked?.has(this)) return;
    if (hasRun || (this.isLate && this.hasRead(editsAfter(cascade.latest, 0))))
      cascade.checked = (cascade.checked ?? new Map()).set(this, wasBroken);
  }

  errorFor(broken: readonly Requirement[]): unknown {
    const checks = broken as readonly Check[];
    const fault = checks.find((check) => check.fault)?.fault;
    if (fault !== undefined) return fault[0];
    const all = new Set(checks.flatMap(({ of }) => [...(of.checks?.values() ?? [])]));
    return new ValidationError([...all].flatMap((check) => (check.isBroken ? check.failures : [])));
  }

  private get inForce(): Statement | undefined {
    const statement = this.statement.deref();
    return statement?.rule.isRemoved || statement?.rule.isSpent ? undefined : statement;
  }

  private hasRead(edits: readonly Edit[]): boolean {
    const read = new Set<Atom | undefined>(this.sources);
    const owners = new Set(this.sources.map(({ owner }) => owner));
    return edits.some(({ node, key }) =>
      key === undefined ? owners.has(node) : [key, ITEMS].some((it) => read.has(node.atoms?.get(it))),
    );
  }
}
