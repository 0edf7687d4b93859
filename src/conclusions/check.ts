import type { Cascade } from '../cascade/cascade';
import type { Kernel } from '../cascade/kernel';
import { editsAfter } from '../cascade/past';
import type { Requirement } from '../cascade/requirement';
import type { Occurrence } from '../filters/change';
import type { Atom } from '../graph/atom';
import { Computed, ITEMS } from '../graph/atom';
import { Phase } from '../graph/graph';
import { sameSlots } from '../values/equal';
import { ValidationError } from '../values/errors';
import type { Weak } from '../values/weak';
import type { Edit, Node } from '../watch/node';
import { faultIn } from './blame';
import type { Statement } from './class-rules';
import { examine, type Failure, isFailure, NOTHING, type Part, thrownBy } from './examine';

/** What a check needs of its object. */
export interface Checked {
  readonly node: Node;
  readonly subject: Occurrence;
  readonly kernel: Kernel;
  readonly checks: ReadonlyMap<unknown, Check> | undefined;
}

/** One requirement on one object, or one part of it. Each item that a `*` stands for has a check of its own. */
export class Check extends Computed implements Requirement {
  /** Its own failures and the checks of its parts, in the order that they are reported. */
  private findings: readonly (Failure | Check)[] = NOTHING;
  private parts: Map<unknown, Check> | undefined = undefined;
  private fault: [error: unknown] | undefined = undefined;
  private hasFailed = false;
  /** Whether the next run is the work of a write. */
  private isTouched = false;

  constructor(
    private readonly of: Checked,
    private readonly statement: Weak<Statement>,
    /** Whether the rule came after the object, and meets it in a change that is under way. */
    private readonly isLate: boolean,
    private readonly part?: Part,
  ) {
    super(of.kernel.graph.queueOf(Phase.checks), of.node);
    this.state = 'dirty';
    of.kernel.graph.schedule(this, isLate ? Phase.checks : Phase.initial);
  }

  get isBroken(): boolean {
    return this.hasFailed && this.inForce !== undefined;
  }

  /** What its last run found, and those of its parts. A function that threw counts as a failure. */
  get failures(): readonly Failure[] {
    const { findings } = this;
    return findings.length > 0 && this.inForce
      ? findings.flatMap((it) => (isFailure(it) ? it : it.failures))
      : NOTHING;
  }

  override release(): void {
    super.release();
    // An undo that brings a broken item back has to know that it was broken.
    if (this.part !== undefined && this.isBroken) this.noteChecked(true);
    for (const check of this.parts?.values() ?? []) check.release();
    this.findings = NOTHING;
    this.parts = this.fault = undefined;
    this.hasFailed = false;
  }

  override invalidate(): void {
    if (!this.of.node.config.watcher.isClosed) super.invalidate();
  }

  compute(): readonly (Failure | Part)[] {
    const { inForce } = this;
    return inForce === undefined ? NOTHING : examine(inForce, this.of.subject, this.part);
  }

  /** An object may break a requirement when it first meets it. Only a cascade that touches it is refused. */
  override accept(): void {
    const { isBroken: wasBroken, of } = this;
    const rule = this.inForce?.rule;
    this.fault = faultIn(this, rule);
    const found = this.fault
      ? [thrownBy(rule, this.part, of.node.proxy, (this.thrown ?? this.fault)[0])]
      : (this.result as (Failure | Part)[]);
    if (this.isLate && found.length > 0)
      this.isTouched ||= this.hasRead(editsAfter((of.kernel.cascade as Cascade).latest, 0));
    if (found.length + this.findings.length > 0) this.takeIn(found);
    this.hasFailed = found.some(isFailure);
    if (this.isTouched && (wasBroken || this.isBroken)) this.noteChecked(wasBroken);
    this.isTouched = true;
  }

  isSameAs(other: Requirement): boolean {
    const { of, statement, part } = other as Check;
    return (
      of === this.of &&
      statement === this.statement &&
      part?.test === this.part?.test &&
      sameSlots(part?.keys ?? NOTHING, this.part?.keys ?? NOTHING)
    );
  }

  errorFor(broken: readonly Requirement[]): unknown {
    const checks = broken as readonly Check[];
    const fault = checks.find((check) => check.fault)?.fault;
    if (fault !== undefined) return fault[0];
    const objects = [...new Set(checks.map(({ of }) => of))];
    return new ValidationError(objects.flatMap(failuresIn));
  }

  private get inForce(): Statement | undefined {
    const statement = this.statement.deref();
    return statement?.rule.isRemoved || statement?.rule.isSpent ? undefined : statement;
  }

  /** Keeps the checks of the parts that are still there, starts those of new parts, and releases the rest. */
  private takeIn(found: readonly (Failure | Part)[]): void {
    const earlier = this.parts;
    this.parts = undefined;
    this.findings = found.map((it) => {
      if (isFailure(it)) return it;
      const key = this.part === undefined ? it.test : it.keys.at(-1);
      const check =
        earlier?.get(key) ?? new Check(this.of, this.statement, this.isLate && !this.isTouched, it);
      if (!earlier?.delete(key)) check.isTouched = this.isTouched;
      this.parts = (this.parts ?? new Map()).set(key, check);
      return check;
    });
    for (const check of earlier?.values() ?? NOTHING) check.release();
  }

  private noteChecked(wasBroken: boolean): void {
    const { cascade } = this.of.kernel;
    if (cascade !== undefined && !cascade.checked?.has(this) && !this.of.node.config.options?.allowsInvalid)
      cascade.checked = (cascade.checked ?? new Map()).set(this, wasBroken);
  }

  private hasRead(edits: readonly Edit[]): boolean {
    const read = new Set<Atom | undefined>(this.sources);
    const owners = new Set(this.sources.map(({ owner }) => owner));
    return edits.some(({ node, key }) =>
      key === undefined ? owners.has(node) : [key, ITEMS].some((it) => read.has(node.atoms?.get(it))),
    );
  }
}

/** The failures of an object, as its checks last found them. */
export function failuresIn(of: Checked | undefined): Failure[] {
  return [...(of?.checks?.values() ?? [])].flatMap(({ failures }) => failures);
}
