import type { Kernel } from '../cascade/kernel';
import type { Attribute, Occurrence } from '../filters/change';
import { READ_ONLY } from '../reads/reads';
import { type Cause, ITEMS, type Source, sourceAt } from '../reads/source';
import type { RuleNode } from '../rules/rule';
import { forEachItem } from '../values/contents';
import { equal, same } from '../values/equal';
import { UsageError } from '../values/errors';
import { unwrap } from '../values/identity';
import { classNameOf, type Fields, isObject, kindOf } from '../values/kinds';
import { hasProperty } from '../values/properties';
import { showKey } from '../values/show';
import { assignTo, type Deriver, deleteFrom, type Edit, type Node } from '../watch/node';
import type { Base, BaseValueStore } from './base-values';
import { blame, culpritOf, faultIn } from './blame';
import type { Candidate, ConflictSet } from './class-rules';
import { Derived } from './derived';
import { endless, type Solver, type Verdict } from './solver';

/** What the cells of one object share. */
export interface Holder {
  readonly node: Node;
  /** The object as filters see it. They read through its proxy, so that what they read is recorded. */
  readonly subject: Occurrence;
  readonly kernel: Kernel;
  readonly solver: Solver;
  readonly bases: BaseValueStore;
  /** Takes on the rules that have been added or removed. */
  catchUp(): void;
  /** Has a cell whose rules failed, when nobody could be told, tried again at the next change. */
  retryLater(cell: ConcludedAttribute): void;
}

interface Finding extends Verdict {
  readonly winner: Candidate | undefined;
  readonly value: unknown;
}

/** One attribute of one object that conclusions compete for. */
export class ConcludedAttribute extends Derived implements Deriver {
  conflictSet: ConflictSet | undefined = undefined;
  /** The conclusion that holds, or the one that held last. */
  rule: RuleNode | undefined = undefined;
  isWithdrawn = true;
  /** The write that first made it stale. */
  trigger: Edit | undefined = undefined;
  /** How many conclusions lie between it and a write from outside. */
  private generation = 0;
  /** The data that it has made. A write to that is a reason to make it again. */
  private parts: readonly Source[] = [];
  readonly own: Source;

  constructor(
    private readonly holder: Holder,
    readonly attribute: Attribute,
  ) {
    super(holder.node);
    this.own = sourceAt(holder.node, attribute);
    this.own.provider = this;
    holder.node.reserve?.(attribute);
    const { base } = this;
    if (base !== undefined && !same(this.current(), base.concluded))
      holder.bases.set(holder.node.raw, attribute, undefined);
  }

  get name(): string {
    return this.rule?.name ?? 'a conclusion';
  }

  get ruleNames(): string[] {
    return this.conflictSet?.candidates.map(({ statement }) => statement.rule.name) ?? [];
  }

  get base(): Base | undefined {
    return this.holder.bases.of(this.holder.node.raw).get(this.attribute);
  }

  invalidate(cause?: Cause): void {
    const { reads, watcher } = this.holder.node.config;
    if (this.state === 'stale' || watcher.isClosed) return;
    this.trigger = cause !== undefined && 'node' in cause ? (cause as Edit) : undefined;
    this.generation =
      this.trigger?.derivedBy instanceof ConcludedAttribute ? this.trigger.derivedBy.generation + 1 : 0;
    this.goStale(reads);
  }

  undone(): void {
    this.invalidate();
  }

  refresh(): void {
    if (this.holder.node.config.watcher.isClosed) this.state = 'settled';
    else this.holder.solver.solve(this);
  }

  evaluate(): Finding {
    const { holder } = this;
    holder.catchUp();
    const { subject, kernel } = holder;
    let winner: Candidate | undefined;
    let tried: Candidate | undefined;
    const run = kernel.reads.record(() => {
      winner = this.conflictSet?.winnerFor(subject, (candidate) => {
        tried = candidate;
      });
      return winner?.valueFor(subject);
    }, READ_ONLY);
    if (winner !== undefined) run.sources.push(winner.statement.presence);
    // The outcome of a ring rests on all that was read in any round.
    const earlier = this.ring && this.inputs();
    const read = earlier === undefined ? run.sources : [...new Set([...earlier, ...run.sources])];
    this.dependOn(this.parts.length === 0 ? read : read.concat(this.parts));
    const isEndless = this.generation > kernel.limits.changes;
    const failure = isEndless ? [endless({ members: new Set([this]) })] : faultIn(run, tried?.statement.rule);
    return { winner, value: run.value, failure: failure as Verdict['failure'] };
  }

  accept(finding: Finding | undefined): void {
    const { base } = this;
    const winner = finding?.winner;
    this.isWithdrawn = winner === undefined;
    if (winner === undefined) {
      this.watchParts([]);
      if (base === undefined) return;
      this.setBase(undefined);
      this.write(base.value, base.exists);
      return;
    }
    const { value } = finding as Finding;
    const { node } = this.holder;
    const current = this.current();
    const exists = hasProperty(node.raw, this.attribute);
    this.rule = winner.statement.rule;
    if (base === undefined) this.setBase({ value: current, exists, concluded: current });
    const borrowed = isObject(value) ? this.borrowedIn(value) : undefined;
    if (!exists || !this.isSame(current, value, borrowed)) this.write(value, true);
    (this.base as Base).concluded = isObject(value) ? this.current() : value;
    this.watchParts(borrowed === undefined ? [] : this.partsOf(this.current(), borrowed));
  }

  /** Stops working, and leaves the attribute as it is. */
  dispose(): void {
    this.own.provider = undefined;
    this.state = 'settled';
    this.release();
  }

  /** Brings the base value out, so that it can be written to. The conclusion then covers it again. */
  uncover(): void {
    this.accept(undefined);
    this.invalidate();
  }

  fail(error: unknown): void {
    if (!this.holder.kernel.isRepairing)
      throw isObject(error) ? blame(error, culpritOf(error) ?? this.rule) : error;
    this.holder.retryLater(this);
  }

  private current(): unknown {
    const { node } = this.holder;
    const value = node.itemAt(this.attribute);
    if (value !== undefined || !hasProperty(node.raw, this.attribute))
      return node.config.watcher.find(value)?.raw ?? value;
    // An accessor, read without asking for this very conclusion.
    this.own.provider = undefined;
    try {
      return unwrap(node.config.reads.unrecorded(() => (node.proxy as Fields)[this.attribute]));
    } finally {
      this.own.provider = this;
    }
  }

  private isSame(current: unknown, value: unknown, borrowed: ReadonlySet<object> | undefined): boolean {
    if (borrowed === undefined) return Object.is(current, value);
    const { values } = this.holder.kernel;
    return equal(current, value, { values, isOrdered: true, mayReplace: (_, data) => !borrowed.has(data) });
  }

  private setBase(base: Base | undefined): void {
    const { bases, node, kernel } = this.holder;
    const before = this.base;
    bases.set(node.raw, this.attribute, base);
    kernel.cascade?.addEffect({
      undo: () => {
        bases.set(node.raw, this.attribute, before);
        this.invalidate();
      },
    });
  }

  private write(value: unknown, exists: boolean): void {
    const { attribute } = this;
    const { node } = this.holder;
    const { raw, config } = node;
    if (exists && hasProperty(raw, attribute) && Object.is(this.current(), unwrap(value))) return;
    const isWritten = config.watcher.derive(this, () =>
      exists ? assignTo(node, attribute, value) : deleteFrom(node, attribute),
    );
    if (isWritten) return;
    const place = `${classNameOf(raw)}.${showKey(attribute)}`;
    this.state = 'stale';
    this.fail(
      new UsageError(
        `The conclusion ${this.name} cannot write ${place}, which is frozen, read-only or only a getter. Conclude into an ordinary attribute.`,
      ),
    );
    this.state = 'settled';
  }

  /** The data in a value that was there before its rule ran. */
  private borrowedIn(value: object): Set<object> {
    const { watcher } = this.holder.node.config;
    const borrowed = new Set<object>();
    this.walk(value, (data) => {
      const isThere = unwrap(data) !== data || watcher.find(data) !== undefined;
      if (isThere) borrowed.add(unwrap(data));
      return !isThere;
    });
    return borrowed;
  }

  private partsOf(value: unknown, borrowed: ReadonlySet<object>): Source[] {
    const { watcher } = this.holder.node.config;
    const parts: Source[] = [];
    this.walk(value, (data) => {
      const node = borrowed.has(data) ? undefined : watcher.find(watcher.view(data));
      return node !== undefined && parts.push(sourceAt(node, ITEMS)) > 0;
    });
    return parts;
  }

  /** Visits plain data, and goes into it where `enters` says so. */
  private walk(value: unknown, enters: (data: object) => boolean): void {
    const { values } = this.holder.kernel;
    const pending = new Set([value]);
    for (const data of pending) {
      if (kindOf(data) === undefined || values.has(data) || !enters(data as object)) continue;
      forEachItem(data as object, (item) => isObject(item) && pending.add(item));
    }
  }

  /** What its rules have read: all that it depends on but its parts. */
  private inputs(): Source[] {
    return this.sources.slice(0, this.sources.length - this.parts.length);
  }

  private watchParts(parts: readonly Source[]): void {
    if (parts.length + this.parts.length === 0) return;
    this.dependOn(this.inputs().concat(parts));
    this.parts = parts;
  }
}
