import { subjectOf } from '../conclusions/object-state';
import { PerObject } from '../conclusions/per-object';
import type { Registry } from '../conclusions/registry';
import type { FilterData } from '../filters/data';
import { compileChain, type Match } from '../filters/match-filter';
import { type AtomOwner, type Atoms, atomAt, Computed } from '../graph/atom';
import { Phase } from '../graph/graph';
import type { RuleNode } from '../rules/rule';
import { identityOf } from '../values/identity';
import type { Node } from '../watch/node';
import type { Clock, Expiry } from './clock';

/** Some filters about states, which are followed on each watched object because time bears on them. */
export class TimedFilters<C extends Condition = Condition> extends PerObject<C> {
  readonly rules = new Set<RuleNode>();
  readonly matches: Match;

  /** `onChange` hears of each condition whose truth has changed. */
  constructor(
    registry: Registry,
    readonly clock: Clock,
    readonly filters: readonly FilterData[],
    readonly onChange: (condition: Condition) => void,
    create: (node: Node, of: TimedFilters<C>) => C,
  ) {
    super(registry, filters, (node) => create(node, this));
    this.matches = compileChain(filters);
  }

  /** A write to a draft may complete the filters after a `for`, and so run a handler. */
  override meetDraft(draft: Node): void {
    const { watcher, cascade } = this.registry.kernel;
    const original = this.of(watcher.find(identityOf(draft.proxy)));
    if (!(original instanceof Edge) || original.becomes !== undefined || cascade === undefined) return;
    this.resume(draft, original as C);
    cascade.addAction({ undo: () => this.of(draft)?.release() });
  }
}

/** Whether one object matches some timed filters. */
export abstract class Condition extends Computed {
  holds = false;
  declare readonly owner: Node;

  constructor(
    node: Node,
    readonly of: TimedFilters,
    phase: Phase,
  ) {
    super(node.config.graph.queueOf(phase), node);
  }

  /** Hears that its cascade has been committed or undone. */
  abstract ended(): void;

  abstract takeOver(earlier: this): void;

  compute(): boolean {
    return this.of.isWanted() && this.of.matches(subjectOf(this.owner));
  }

  override fail(error: unknown): void {
    if (!this.of.registry.kernel.isRepairing) throw error;
  }
}

/** For how long an object has matched the filters before a `for`. As an atom, it says whether that is long enough. */
export class Spell extends Condition implements AtomOwner {
  atoms: Atoms | undefined = undefined;
  /** Kept until the cascade has ended, as a break that is undone or made good is none. */
  since: number | undefined = undefined;
  isLongEnough = false;

  constructor(
    node: Node,
    of: TimedFilters,
    private readonly duration: number,
  ) {
    super(node, of, Phase.values);
    this.output = atomAt(this, undefined);
    this.output.producer = this;
  }

  override get hasEffects(): boolean {
    return [...this.of.rules].some(({ ignoresWrites }) => ignoresWrites);
  }

  override compute(): boolean {
    const { clock } = this.of;
    this.holds = super.compute();
    if (this.holds) this.since ??= clock.now();
    return this.holds && clock.hasPassed((this.since as number) + this.duration);
  }

  override accept(): void {
    if (!this.holds && this.since !== undefined) this.of.onChange(this);
    if (this.isLongEnough === this.result) return;
    this.isLongEnough = this.result === true;
    this.atoms?.touchAll();
  }

  ended(): void {
    if (!this.holds) this.since = undefined;
  }

  takeOver({ since }: Spell): void {
    this.since = since;
  }
}

/** Runs handlers when an object comes to match: all the filters of a rule with `for`, or a `becomes` that time makes true. */
export class Edge extends Condition {
  /** What the handlers know of. At first it is what the object is found in, except under `for`. */
  held: boolean | undefined = undefined;
  /** Whether time, and not a write, has had it run. */
  isDue = false;
  private dueAt = Infinity;

  /** `becomes` is the filter whose edge it is. A write that makes that true has a pass of its own. */
  constructor(
    node: Node,
    of: TimedFilters,
    readonly becomes?: FilterData,
  ) {
    super(node, of, Phase.getters);
  }

  override get hasEffects(): boolean {
    return !this.holds || this.held === false;
  }

  override accept(): void {
    const { clock, onChange } = this.of;
    const expiry = this.cleanup as Expiry | undefined;
    if (this.thrown !== undefined) this.fail(this.thrown[0]);
    this.holds = this.result === true;
    this.held ??= this.becomes !== undefined && this.holds;
    this.isDue ||= this.dueAt <= clock.now();
    this.dueAt = expiry !== undefined && expiry.place >= 0 ? expiry.at : Infinity;
    // Only now is it known whether the timer will run a handler.
    if (this.dueAt < Infinity) clock.expireAt(this.dueAt, this);
    if (this.holds === this.held) this.isDue = false;
    else onChange(this);
  }

  /** If it has come true in a cascade that was undone, and still is, time has done that. */
  ended(): void {
    if (!this.holds) this.held = false;
    if (this.holds === this.held) return;
    this.dueAt = this.of.clock.now();
    this.of.clock.expireAt(this.dueAt, this);
  }

  takeOver({ held, dueAt }: Edge): void {
    Object.assign(this, { held, dueAt });
  }

  override release(): void {
    this.holds = false;
    super.release();
  }
}
