import type { Requirement } from '../cascade/requirement';
import type { Occurrence } from '../filters/change';
import { describePattern } from '../filters/describe';
import { compilePattern } from '../filters/match-pattern';
import { inWords } from '../filters/words';
import { READ_ONLY } from '../reads/reads';
import { Reader } from '../reads/source';
import { deepCopy } from '../values/contents';
import { type BrokenRequirement, ValidationError } from '../values/errors';
import { readerOf } from '../values/paths';
import { show, showPath } from '../values/show';
import type { Node } from '../watch/node';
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

/** One requirement on one object. */
export class Check extends Reader implements Requirement {
  private failures: readonly BrokenRequirement[] = [];
  private fault: [error: unknown] | undefined = undefined;
  private isStale = true;

  /** `siblings` gives all the checks of the object. */
  constructor(
    private readonly node: Node,
    private readonly subject: Occurrence,
    readonly statement: Statement,
    private readonly siblings: () => Iterable<Check>,
    /** Whether the rule came after the object, and meets it only in the change that is under way. */
    public isLate: boolean,
  ) {
    super(node);
    node.config.reads.schedule(this, isLate ? 'checks' : 'fresh');
  }

  get isBroken(): boolean {
    return !this.statement.rule.isRemoved && (this.failures.length > 0 || this.fault !== undefined);
  }

  dispose(): void {
    Object.assign(this, { failures: [], fault: undefined, isStale: false });
    this.release();
  }

  invalidate(): void {
    if (this.isStale || this.node.config.watcher.isClosed) return;
    this.isStale = true;
    this.node.config.reads.schedule(this, 'checks');
  }

  refresh(): void {
    if (!this.isStale) return;
    const { statement, subject } = this;
    this.isStale = false;
    if (statement.rule.isRemoved) {
      this.release();
      return;
    }
    const run = this.node.config.reads.record(() => failuresOf(statement, subject), READ_ONLY);
    this.dependOn(run.sources);
    this.fault = faultIn(run, statement.rule);
    this.failures = this.fault === undefined ? (run.value as BrokenRequirement[]) : [];
  }

  errorFor(broken: readonly Requirement[]): unknown {
    const checks = broken as readonly Check[];
    const fault = checks.find((check) => check.fault)?.fault;
    if (fault !== undefined) return fault[0];
    const all = new Set(checks.flatMap((check) => [...check.siblings()]));
    return new ValidationError([...all].flatMap((check) => (check.isBroken ? check.failures : [])));
  }
}
