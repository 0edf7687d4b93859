import type { Act, Cascade } from '../cascade/cascade';
import type { Deed } from '../cascade/journal';
import { editsAfter } from '../cascade/past';
import { faultIn } from '../conclusions/blame';
import type { Reason } from '../explain/types';
import type { FilterData } from '../filters/data';
import { READ_ONLY } from '../reads/reads';
import type { Source } from '../reads/source';
import type { Claim, RuleNode, RuleOptions } from '../rules/rule';
import { isThenable } from '../values/kinds';
import type { ValueClasses } from '../values/value-classes';
import { ChangeEvent } from '../watch/change-event';
import { nodeOf } from '../watch/node';
import { watch } from '../watch/watch';
import type { Backstage } from './core';
import { Dependent, Token, Truth } from './tokens';

/** A layer that keeps a record of many objects, and has rules of its own about them. */
export interface Player {
  /** Whether it has work left that no write will tell it of. */
  readonly isBehind: boolean;
  /** An original has been written to, perhaps quietly. */
  touched(raw: object): void;
  /** A change of an object has been announced. `position` orders it among all that its cascade does. */
  changed(object: object, position: number): void;
  /** Brings what follows from the objects up to date, as a batch of writes ends. It answers whether it did anything. */
  derive(): boolean;
  /** Runs one of its rules, now that the queue is empty, and answers whether there was one. */
  act(runsRules: boolean): boolean;
  /** A cascade has been taken back. Nothing can refuse what it does now, and nobody hears of it. */
  restore(): void;
  /** Why an object is there, if the layer has made it. */
  justificationOf(object: object): Pick<Reason, 'rule' | 'because'> | undefined;
  /** An object is about to be unwatched. */
  release(object: object): void;
}

/** What a rule that a layer runs may do, beside writing. */
export interface Turn {
  /** Runs a side effect once the cascade has committed, and never if it is undone. */
  readonly afterCommit: (callback: () => unknown) => void;
}

const NO_PATH: readonly unknown[] = [];

/** A layer's part in the cascades of an engine. */
export class Stage implements Act {
  readonly values: ValueClasses;
  /** How far the player has been told of the cascade that is running. */
  private position = 0;
  private event: ChangeEvent | undefined = undefined;

  constructor(
    private readonly backstage: Backstage,
    private readonly player: Player,
  ) {
    const { kernel } = backstage;
    this.values = kernel.values;
    kernel.acts = [...kernel.acts, this];
  }

  // What the engine calls.

  get isBehind(): boolean {
    return this.player.isBehind;
  }

  derive(): boolean {
    this.tellEdits();
    return this.player.derive();
  }

  act(cascade: Cascade): boolean {
    for (
      let next = this.event === undefined ? cascade.first : this.event.next;
      next !== undefined;
      next = next.next
    ) {
      this.event = next;
      this.player.changed(next.object, next.edit?.position ?? 0);
    }
    return this.player.act(cascade.particulars.runsRules);
  }

  end(): void {
    this.position = 0;
    this.event = undefined;
  }

  restore(): void {
    this.end();
    this.player.restore();
    this.end();
  }

  justificationOf(object: object): ReturnType<Player['justificationOf']> {
    return this.player.justificationOf(object);
  }

  release(object: object): void {
    this.player.release(object);
  }

  // What the player calls.

  get now(): number {
    return this.backstage.kernel.cascade?.position ?? 0;
  }

  /** Whether all conclusions are up to date. */
  get isSettled(): boolean {
    return !this.backstage.kernel.reads.isBehind;
  }

  /** Whether a function of a conclusion, a requirement or the layer is running, and may only read. */
  get isReading(): boolean {
    return this.backstage.kernel.reads.run !== undefined;
  }

  watch<T extends object>(object: T): T {
    return watch(this.backstage.watcher, object);
  }

  /** What is watched here as it is, and else `undefined`. */
  find(object: unknown): object | undefined {
    const node = this.backstage.watcher.find(object);
    return node?.config.isRoot ? node.proxy : undefined;
  }

  transaction<R>(fn: () => R): R {
    return this.backstage.kernel.transaction(fn);
  }

  /** Does something that a rollback and an undo take back. */
  perform(deed: Deed): void {
    this.cascade.perform(deed);
  }

  /** For what only a rollback takes back. */
  onRollback(undo: () => void): void {
    this.cascade.addEffect({ undo });
  }

  /** Brings the conclusions up to date. With an object, that includes those added since it was last written to. */
  provide(object?: object): void {
    const { host, reads } = this.backstage.kernel;
    const node = nodeOf(object);
    if (node !== undefined) host?.reach(node, true);
    reads.provide();
    this.tellEdits();
  }

  /** Ends the batch, and runs the rules that it reaches. */
  settle(): void {
    this.cascade.closeBatch(true);
    this.cascade.drain();
  }

  /** For a failure that has no caller to go back to. */
  report(error: unknown): void {
    this.backstage.kernel.publisher.failures.report(error);
  }

  /** A rule of the engine that stands for one of the layer's. */
  addRule(filters: readonly FilterData[], claim: Claim, options: RuleOptions): RuleNode {
    return this.backstage.addRule(filters, claim, options);
  }

  /** Runs a handler for some objects, and then the rules that its writes reach. */
  fire(rule: RuleNode, objects: object, handler: (turn: Turn) => unknown): void {
    const { cascade } = this;
    const cause = new ChangeEvent(objects, objects, null, NO_PATH, undefined, undefined, this.values);
    const afterCommit = (callback: () => unknown): void => cascade.afterCommit(callback, rule);
    cascade.actFor(rule, cause, () => {
      const result = handler({ afterCommit });
      if (isThenable(result)) cascade.follow(result, rule);
    });
    cascade.closeBatch(true, cause);
    cascade.drain();
  }

  /** The same for a rule that only derives, in the batch that is ending. `objects` is asked for only by a trace. */
  count(rule: RuleNode, objects: () => object): void {
    if (this.backstage.kernel.isRepairing) return;
    this.cascade.count(rule);
    this.backstage.kernel.tracer?.derived(rule, objects());
  }

  /** Tells that an object has come or gone, as `rule` has derived. If a handler has done it, it counts as a change. */
  tell(kind: 'insert' | 'retract', object: object, rule?: RuleNode): void {
    if (rule === undefined) this.cascade.count();
    this.backstage.kernel.tracer?.placed(kind, object, this.backstage.kernel.cascade?.cause, rule);
  }

  /** Runs a function that may only read, and gives its result. `reader` then depends on what it read, and on `kept`. */
  read<R>(reader: Dependent, rule: RuleNode | undefined, fn: () => R, kept: readonly Source[] = []): R {
    const run = this.backstage.kernel.reads.record(fn, READ_ONLY);
    reader.dependOn(kept.length === 0 ? run.sources : [...new Set([...kept, ...run.sources])]);
    const fault = run.wrote === undefined && run.thrown !== undefined ? run.thrown : faultIn(run, rule);
    if (fault !== undefined) throw fault[0];
    return run.value as R;
  }

  dependent(onStale: () => void): Dependent {
    return new Dependent(onStale);
  }

  token(reasons?: () => Reason[]): Token {
    return new Token(this.backstage.kernel.reads, reasons);
  }

  truth(name: () => string, test: () => boolean, onChange: () => void): Truth {
    return new Truth(this.backstage.kernel, this.backstage.registry.solver, name, test, onChange);
  }

  private tellEdits(): void {
    const { latest } = this.cascade;
    if (latest === undefined || latest.position <= this.position) return;
    for (const { node } of editsAfter(latest, this.position)) this.player.touched(node.raw);
    this.position = latest.position;
  }

  private get cascade(): Cascade {
    return this.backstage.kernel.cascade as Cascade;
  }
}
