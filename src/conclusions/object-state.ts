import type { Kernel } from '../cascade/kernel';
import type { Attribute } from '../filters/change';
import { ChangeEvent } from '../watch/change-event';
import type { Node } from '../watch/node';
import type { BaseValueStore } from './base-values';
import { Check } from './check';
import type { ClassRules, Statement } from './class-rules';
import { ConcludedAttribute, type Holder } from './concluded-attribute';
import type { Solver } from './solver';

/** What a state needs from its engine. */
export interface Court {
  readonly kernel: Kernel;
  readonly solver: Solver;
  readonly bases: BaseValueStore;
  /** Whether it leaves out some rules, whose conclusions are then to stay as they are. */
  readonly isPartial?: boolean;
  rulesFor(subject: ChangeEvent): ClassRules;
}

export function subjectOf({ proxy, config }: Node): ChangeEvent {
  return new ChangeEvent(proxy, proxy, config.prototype, [], undefined, undefined, config.values);
}

/** The cells and the checks of one object. */
export class ObjectState implements Holder {
  readonly kernel: Kernel;
  readonly solver: Solver;
  readonly bases: BaseValueStore;
  subject: ChangeEvent;
  readonly cells = new Map<Attribute, ConcludedAttribute>();
  private checks: Map<Statement, Check> | undefined = undefined;
  private stuck: Set<ConcludedAttribute> | undefined = undefined;
  private rules: ClassRules | undefined = undefined;

  constructor(
    readonly node: Node,
    private readonly court: Court,
    private readonly hasChecks: boolean,
  ) {
    ({ kernel: this.kernel, solver: this.solver, bases: this.bases } = court);
    this.subject = subjectOf(node);
  }

  get isSettled(): boolean {
    return this.stuck === undefined && !this.isBehind;
  }

  private get isBehind(): boolean {
    if (this.subject.prototype !== this.node.config.prototype) this.subject = subjectOf(this.node);
    return this.rules !== this.court.rulesFor(this.subject);
  }

  /** With `isLate`, the object is in the middle of a change that new requirements have to judge. */
  catchUp(isLate = true): void {
    if (!this.isBehind) return;
    const { node, cells } = this;
    const rules = this.court.rulesFor(this.subject);
    this.rules = rules;
    const covered = this.court.isPartial ? [] : this.bases.of(node.raw).keys();
    for (const attribute of new Set([...rules.conflictSets.keys(), ...cells.keys(), ...covered])) {
      const conflictSet = rules.conflictSets.get(attribute);
      const known = cells.get(attribute);
      if (known !== undefined && (conflictSet?.isSameAs(known.conflictSet) ?? !known.conflictSet)) continue;
      const cell = known ?? new ConcludedAttribute(this, attribute);
      cells.set(attribute, cell);
      cell.conflictSet = conflictSet;
      this.awaken(cell, isLate);
    }
    if (this.hasChecks && (rules.requirements.length > 0 || this.checks !== undefined))
      this.renewChecks(rules, isLate);
  }

  /** Has all attributes worked out again, as their base values have been replaced. */
  reset(): void {
    this.rules = undefined;
    for (const cell of this.cells.values()) cell.invalidate();
  }

  dispose(): void {
    for (const reader of [...this.cells.values(), ...(this.checks?.values() ?? [])]) reader.dispose();
  }

  retryLater(cell: ConcludedAttribute): void {
    this.stuck = (this.stuck ?? new Set<ConcludedAttribute>()).add(cell);
  }

  retry(isLate: boolean): void {
    const { stuck } = this;
    if (stuck === undefined || this.kernel.isRepairing) return;
    this.stuck = undefined;
    for (const cell of stuck) this.awaken(cell, isLate);
  }

  private awaken(cell: ConcludedAttribute, isLate: boolean): void {
    cell.invalidate();
    if (!isLate) this.node.config.reads.schedule(cell, 'fresh');
  }

  private renewChecks({ requirements }: ClassRules, isLate: boolean): void {
    const { node, subject, checks: known } = this;
    const siblings = (): Iterable<Check> => this.checks?.values() ?? [];
    this.checks = new Map(
      requirements.map((it) => [it, known?.get(it) ?? new Check(node, subject, it, siblings, isLate)]),
    );
    for (const [statement, check] of known ?? []) if (!this.checks.has(statement)) check.release();
  }
}
