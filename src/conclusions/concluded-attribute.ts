import type { Kernel } from '../cascade/kernel';
import type { Attribute, Occurrence } from '../filters/change';
import { type Atom, atomAt, type Cause, Computed, ITEMS } from '../graph/atom';
import { Phase, Reaction, readsOf } from '../graph/graph';
import { endless } from '../graph/solver';
import type { RuleNode } from '../rules/rule';
import { forEachItem } from '../values/contents';
import { equal, same } from '../values/equal';
import { UsageError } from '../values/errors';
import { unwrap } from '../values/identity';
import { classNameOf, type Fields, isObject, kindOf } from '../values/kinds';
import { hasProperty, propertyOf } from '../values/properties';
import { showKey } from '../values/show';
import { assignTo, type Deriver, deleteFrom, type Edit, type Node } from '../watch/node';
import { BASES, type Base, type BaseValueStore } from './base-values';
import { blame, culpritOf, faultIn } from './blame';
import type { Candidate, ConflictSet } from './class-rules';

/** What a concluded attribute needs of its object. */
export interface Concluded {
  readonly node: Node;
  /** The object as filters see it. They read through its proxy, so that what they read is recorded. */
  readonly subject: Occurrence;
  readonly kernel: Kernel;
  readonly bases: BaseValueStore;
  /** Has an attribute whose rules failed, when nobody could be told, tried again when the object is next used. */
  retryLater(attribute: ConcludedAttribute): void;
}

/** One attribute of one object that conclusions compete for. */
export class ConcludedAttribute extends Computed implements Deriver {
  conflictSet: ConflictSet | undefined = undefined;
  /** The revision of the conflict set that it knows of. */
  revision = 0;
  /** The conclusion that holds, or the one that held last. */
  rule: RuleNode | undefined = undefined;
  isWithdrawn = true;
  /** While it is dirty: the write that made it so. */
  trigger: Edit | undefined = undefined;
  declare output: Atom;
  /** How many conclusions lie between it and a write from outside. */
  private generation = 0;
  /** The candidate that the last run ended on: the one that holds, or the one that threw. */
  private candidate: Candidate | undefined = undefined;
  /** The value that it concluded last. */
  private given: unknown = undefined;
  /** Hears of a write to the data that it has made, which is a reason to make that again. */
  private parts: Reaction | undefined = undefined;

  constructor(
    private readonly of: Concluded,
    readonly attribute: Attribute,
  ) {
    super(of.kernel.graph.queueOf(Phase.values), of.node);
    this.output = atomAt(of.node, attribute);
    this.output.producer = this;
    of.node.reserve?.(attribute);
    const { base } = this;
    if (base !== undefined && !same(this.current(), base.concluded)) this.storeBase(undefined);
  }

  get name(): string {
    return this.rule?.name ?? 'a conclusion';
  }

  /** What lies under the conclusion that holds. */
  get base(): Base | undefined {
    return this.of.bases.of(this.of.node.raw).get(this.attribute);
  }

  override describe(): [subject: string, rules: string[]] {
    const rules = this.conflictSet?.candidates.map(({ statement }) => statement.rule.name);
    return [String(this.attribute), rules ?? []];
  }

  override invalidate(cause?: Cause): void {
    if (this.state === 'dirty' || this.isClosed) return;
    this.trigger = (cause as Partial<Edit> | undefined)?.node ? (cause as Edit) : undefined;
    const writer = this.trigger?.derivedBy ?? this.of.node.config.watcher.deriver;
    this.generation = writer instanceof ConcludedAttribute ? writer.generation + 1 : 0;
    super.invalidate();
  }

  undone(): void {
    this.invalidate();
  }

  compute(): unknown {
    const { node, kernel } = this.of;
    if (this.isClosed) return undefined;
    if (!node.config.hasMetRules) kernel.conclusions.reach(node, true);
    const { subject } = this.of;
    const candidates = this.conflictSet?.select(subject) ?? [];
    for (let i = 0; i < candidates.length; i++) {
      const candidate = candidates[i] as Candidate;
      this.candidate = candidate;
      if (!candidate.matches(subject)) continue;
      kernel.graph.read(candidate.statement, undefined);
      if (!candidate.statement.rule.isSpent) return candidate.valueFor(subject);
    }
    this.candidate = undefined;
    return undefined;
  }

  override failure(): [error: unknown] | undefined {
    if (this.generation > this.of.kernel.limits.changes) return [endless([this])];
    return faultIn(this, this.candidate?.statement.rule);
  }

  override accept(): void {
    if (this.isClosed) return;
    if (this.candidate === undefined) this.reset();
    else this.conclude(this.candidate.statement.rule, this.result);
    this.trigger = undefined;
    if (this.isWithdrawn && this.rule?.isRemoved) this.rule = undefined;
  }

  /** Withdraws the conclusion, so that the base value shows. */
  override reset(): void {
    const { base } = this;
    this.isWithdrawn = true;
    this.parts?.release();
    if (base === undefined) return;
    this.setBase(undefined);
    const isThere = base.exists && this.exists() && Object.is(this.current(), unwrap(base.value));
    if (!isThere) this.write(base.value, base.exists);
  }

  /** Stops working, and leaves the attribute as it is. */
  override release(): void {
    this.output.producer = undefined;
    this.parts?.release();
    super.release();
  }

  /** Brings the base value out, so that it can be written to. The conclusion then covers it again. */
  uncover(): void {
    this.reset();
    this.invalidate();
  }

  /** Makes an assignment go to the base value. */
  assignBase(write: () => boolean): boolean {
    const { node, kernel } = this.of;
    // A cycle starts from its base values, so the attribute is worked out again even if nothing covers it.
    const assign = (): boolean => {
      this.uncover();
      return write();
    };
    const hasSetter = propertyOf(node.raw, this.attribute)?.set !== undefined;
    return kernel.transaction(hasSetter ? () => kernel.graph.paused(() => this.detached(assign)) : assign);
  }

  override fail(error: unknown): void {
    if (!this.of.kernel.isRepairing)
      throw isObject(error) ? blame(error, culpritOf(error) ?? this.rule) : error;
    this.of.retryLater(this);
  }

  private get isClosed(): boolean {
    return this.of.node.config.watcher.isClosed;
  }

  private conclude(rule: RuleNode, value: unknown): void {
    const current = this.current();
    const exists = current !== undefined || this.exists();
    const covered = this.base;
    this.rule = rule;
    this.isWithdrawn = false;
    const base = covered ?? this.setBase({ value: current, exists, concluded: current });
    const borrowed = isObject(value) ? this.borrowedIn(value) : undefined;
    // A setter may keep another value than it is given. To give it the same again would never end.
    const isRepeated = base === covered && Object.is(value, this.given) && Object.is(current, base.concluded);
    const isThere = exists && (isRepeated || this.isSame(current, value, borrowed));
    if (!isThere) this.write(value, true);
    this.given = value;
    base.concluded = isThere ? current : this.current();
    if (borrowed === undefined) this.parts?.release();
    else this.followParts(borrowed);
  }

  private exists(): boolean {
    return hasProperty(this.of.node.raw, this.attribute);
  }

  private current(): unknown {
    const { node } = this.of;
    const value = node.itemAt(this.attribute);
    if (isObject(value)) return node.config.watcher.find(value)?.raw ?? value;
    if (value !== undefined || propertyOf(node.raw, this.attribute)?.get === undefined) return value;
    const read = (): unknown => (node.proxy as Fields)[this.attribute];
    return unwrap(this.detached(() => readsOf(node.config.graph, read, 'watches nothing')[0]));
  }

  /** Runs an accessor of the attribute, which must not ask for this very conclusion. */
  private detached<R>(fn: () => R): R {
    const { producer } = this.output;
    this.output.producer = undefined;
    try {
      return fn();
    } finally {
      // With no producer and no reader left, the atom has been dropped.
      this.of.node.atoms?.set(this.attribute, this.output);
      this.output.producer = producer;
    }
  }

  private isSame(current: unknown, value: unknown, borrowed: ReadonlySet<object> | undefined): boolean {
    if (borrowed === undefined) return Object.is(current, value);
    if (current === unwrap(value)) return true;
    const { values } = this.of.kernel;
    return equal(current, value, { values, isOrdered: true, mayReplace: (_, data) => !borrowed.has(data) });
  }

  private setBase<B extends Base | undefined>(base: B): B {
    const before = this.base;
    this.storeBase(base);
    this.of.kernel.cascade?.addAction({
      undo: () => {
        this.storeBase(before);
        this.invalidate();
      },
    });
    return base;
  }

  private storeBase(base: Base | undefined): void {
    this.of.bases.set(this.of.node.raw, this.attribute, base);
    this.of.node.atoms?.touch(BASES);
  }

  private write(value: unknown, exists: boolean): void {
    const { attribute } = this;
    const { node } = this.of;
    const { raw, config } = node;
    const isWritten = config.watcher.derive(this, () =>
      exists ? assignTo(node, attribute, value) : deleteFrom(node, attribute),
    );
    if (isWritten) return;
    const place = `${classNameOf(raw)}.${showKey(attribute)}`;
    this.state = 'dirty';
    this.fail(
      new UsageError(
        `The conclusion ${this.name} cannot write ${place}, which is frozen, read-only or only a getter. Conclude into an ordinary attribute.`,
      ),
    );
    this.state = 'clean';
  }

  /** The data in a value that was there before its rule ran. */
  private borrowedIn(value: object): Set<object> {
    const { watcher } = this.of.node.config;
    const borrowed = new Set<object>();
    this.walk(value, (data) => {
      const isThere = unwrap(data) !== data || watcher.find(data) !== undefined;
      if (isThere) borrowed.add(unwrap(data));
      return !isThere;
    });
    return borrowed;
  }

  private followParts(borrowed: ReadonlySet<object>): void {
    const { watcher } = this.of.node.config;
    const parts: Atom[] = [];
    this.walk(this.current(), (data) => {
      const node = borrowed.has(data) ? undefined : watcher.find(watcher.view(data));
      return node !== undefined && parts.push(atomAt(node, ITEMS)) > 0;
    });
    this.parts ??= new Reaction(
      () => {},
      (cause) => this.invalidate(cause),
    );
    this.parts.dependOn(parts);
  }

  /** Visits plain data, and goes into it where `enters` says so. */
  private walk(value: unknown, enters: (data: object) => boolean): void {
    const { values } = this.of.kernel;
    const pending = new Set([value]);
    for (const data of pending) {
      if (kindOf(data) === undefined || values.has(data) || !enters(data as object)) continue;
      forEachItem(data as object, (item) => isObject(item) && pending.add(item));
    }
  }
}
