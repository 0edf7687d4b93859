import type { Scheduler } from '../cascade/scheduler';
import type { Attribute } from '../filters/change';
import type { Node } from '../watch/node';
import { Signal } from '../watch/signal';
import type { Bases } from './bases';
import type { Cast, Statement } from './cast';
import { Cell, type Holder } from './cell';
import { Check } from './check';
import type { Solver } from './solver';

/** What a seat needs from its engine. */
export interface Court {
  readonly scheduler: Scheduler;
  readonly solver: Solver;
  readonly bases: Bases;
  /** Whether it leaves out some rules, whose conclusions are then to stay as they are. */
  readonly isPartial?: boolean;
  castFor(subject: Signal): Cast;
}

export function subjectOf({ proxy, role }: Node): Signal {
  return new Signal(proxy, proxy, role.prototype, [], undefined, undefined, role.values);
}

/** The cells and the checks of one object. */
export class Seat implements Holder {
  readonly scheduler: Scheduler;
  readonly solver: Solver;
  readonly bases: Bases;
  subject: Signal;
  readonly cells = new Map<Attribute, Cell>();
  private checks: Map<Statement, Check> | undefined = undefined;
  private stuck: Set<Cell> | undefined = undefined;
  private cast: Cast | undefined = undefined;

  constructor(
    readonly node: Node,
    private readonly court: Court,
    private readonly hasChecks: boolean,
  ) {
    ({ scheduler: this.scheduler, solver: this.solver, bases: this.bases } = court);
    this.subject = subjectOf(node);
  }

  get isSettled(): boolean {
    return this.stuck === undefined && !this.isBehind;
  }

  private get isBehind(): boolean {
    if (this.subject.prototype !== this.node.role.prototype) this.subject = subjectOf(this.node);
    return this.cast !== this.court.castFor(this.subject);
  }

  /** With `isLate`, the object is in the middle of a change that new requirements have to judge. */
  catchUp(isLate = true): void {
    if (!this.isBehind) return;
    const { node, cells } = this;
    const cast = this.court.castFor(this.subject);
    this.cast = cast;
    const covered = this.court.isPartial ? [] : this.bases.of(node.raw).keys();
    for (const attribute of new Set([...cast.contests.keys(), ...cells.keys(), ...covered])) {
      const contest = cast.contests.get(attribute);
      const known = cells.get(attribute);
      if (known !== undefined && (contest?.isSameAs(known.contest) ?? !known.contest)) continue;
      const cell = known ?? new Cell(this, attribute);
      cells.set(attribute, cell);
      cell.contest = contest;
      this.awaken(cell, isLate);
    }
    if (this.hasChecks && (cast.requirements.length > 0 || this.checks !== undefined))
      this.renewChecks(cast, isLate);
  }

  /** Has all attributes worked out again, as their base values have been replaced. */
  reset(): void {
    this.cast = undefined;
    for (const cell of this.cells.values()) cell.invalidate();
  }

  dispose(): void {
    for (const reader of [...this.cells.values(), ...(this.checks?.values() ?? [])]) reader.dispose();
  }

  retryLater(cell: Cell): void {
    this.stuck = (this.stuck ?? new Set<Cell>()).add(cell);
  }

  retry(isLate: boolean): void {
    const { stuck } = this;
    if (stuck === undefined || this.scheduler.isRepairing) return;
    this.stuck = undefined;
    for (const cell of stuck) this.awaken(cell, isLate);
  }

  private awaken(cell: Cell, isLate: boolean): void {
    cell.invalidate();
    if (!isLate) this.node.role.reads.schedule(cell, 'fresh');
  }

  private renewChecks({ requirements }: Cast, isLate: boolean): void {
    const { node, subject, checks: known } = this;
    const siblings = (): Iterable<Check> => this.checks?.values() ?? [];
    this.checks = new Map(
      requirements.map((it) => [it, known?.get(it) ?? new Check(node, subject, it, siblings, isLate)]),
    );
    for (const [statement, check] of known ?? []) if (!this.checks.has(statement)) check.release();
  }
}
