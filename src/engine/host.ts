import type { Observable, SchedulerLike } from 'rxjs';
import type { Cascade } from '../cascade/cascade';
import { Kernel } from '../cascade/kernel';
import { countFiring, type Limits } from '../cascade/limits';
import type { Subjects } from '../cascade/signals';
import { subjectOf } from '../conclusions/object-state';
import { Registry } from '../conclusions/registry';
import type { AnyChange } from '../filters/change';
import type { FilterData } from '../filters/data';
import { compileFilter } from '../filters/match-filter';
import { parseAlternatives } from '../filters/parse';
import { noteInterest } from '../rules/interest';
import type { ChangeArguments, Claim, Outcome, RuleOptions } from '../rules/rule';
import { RuleNode } from '../rules/rule';
import type { Action } from '../streams/action';
import { Time } from '../time/time';
import { UsageError } from '../values/errors';
import type { Class } from '../values/kinds';
import { isObject } from '../values/kinds';
import { show } from '../values/show';
import type { ValueClasses } from '../values/value-classes';
import { ChangeEvent } from '../watch/change-event';
import { nodeOf } from '../watch/node';
import { watch } from '../watch/watch';
import { FiringContext } from './firing-context';
import type { Home } from './scope';
import { checkNotDisposed } from './scope';
import { supposedChange } from './supposed-change';
import { reserveNames } from './watching';

/** All that a plug-in may use of an engine. */
export type PluginHost = Pick<
  Host,
  | 'addRule'
  | 'apart'
  | 'cascade'
  | 'commit'
  | 'concludes'
  | 'conclusions'
  | 'count'
  | 'failures'
  | 'fire'
  | 'flush'
  | 'graph'
  | 'intercept'
  | 'isDisposed'
  | 'isRepairing'
  | 'limits'
  | 'plugins'
  | 'record'
  | 'repair'
  | 'rules'
  | 'signals'
  | 'suppose'
  | 'testFor'
  | 'time'
  | 'tracer'
  | 'transaction'
  | 'use'
  | 'values'
  | 'watch'
  | 'watcher'
>;

const NO_PATH: readonly unknown[] = [];

/** The kernel with its conclusions, as scopes and plug-ins use it. */
export class Host extends Kernel implements Home {
  readonly conclusions: Registry = new Registry(this);
  readonly time: Time;
  isDisposed = false;
  private readonly anyFiring = this.firingFor({});

  constructor(
    limits: Limits,
    values: ValueClasses,
    announceUnchanged: boolean,
    scheduler: SchedulerLike | undefined,
  ) {
    super(limits, values, announceUnchanged);
    this.time = values.time = new Time(this, this.conclusions, scheduler);
  }

  noteReplacement(old: RuleNode, successor: RuleNode): void {
    this.time.handOver(old, successor);
  }

  noteRule(rule: RuleNode, change: 'add' | 'remove'): void {
    this.time.noteRule(rule, change);
    if (change === 'add') reserveNames(this.watcher, [...(rule.group?.chain ?? []), ...rule.mentioned]);
    if (rule.claim) this.conclusions[change](rule);
    else noteInterest(this.paths, rule.chain, change);
  }

  noteSuspension(rule: RuleNode): void {
    this.conclusions.review(rule);
  }

  withdrawing(remove: () => void): void {
    if (this.graph.version === 0 && this.plugins.length === 0) remove();
    else this.unrefused(remove);
  }

  applyAlone(rule: RuleNode, object: object, change: ChangeArguments): Outcome {
    return this.apply(supposedChange('apply()', this.values, object, change), rule);
  }

  changesMatching(filters: readonly FilterData[]): Observable<AnyChange> {
    return this.publisher.changesMatching(filters);
  }

  watch<T extends object>(object: T): T {
    return watch(this.watcher, object);
  }

  /** Ties an action to the fate of the cascade that is running. */
  record(action: Action): void {
    this.cascade?.addAction(action);
  }

  /** Adds a rule of the engine that stands for one of a plug-in's. */
  addRule(filters: readonly FilterData[], claim: Claim, options: RuleOptions): RuleNode {
    checkNotDisposed(this);
    const rule = new RuleNode(this, undefined, filters, claim, options);
    rule.add();
    return rule;
  }

  /** Runs the handler of such a rule for some objects, and then the rules that its writes reach. */
  fire<T extends object>(
    rule: RuleNode,
    objects: T,
    facts: Subjects,
    handler: (objects: T, context: FiringContext) => unknown,
  ): void {
    const cascade = this.cascade as Cascade;
    // Each write keeps its cause until the commit, and only a trace tells one firing from another.
    const cause = this.tracer === undefined ? this.anyFiring : this.firingFor(objects);
    this.count(rule);
    this.tracer?.matched(rule, cause);
    cascade.cause = cause;
    cascade.writer = rule;
    try {
      FiringContext.run(handler, objects, this, rule, facts);
    } catch (error) {
      this.tracer?.passed(cause, undefined, rule);
      throw error;
    } finally {
      cascade.cause = cascade.writer = undefined;
    }
    this.flush(cause);
  }

  /** Counts a firing of a rule against the limit of the cascade, or else something that the running handler does. */
  count(rule = this.cascade?.writer): void {
    if (rule !== undefined && !this.isRepairing) countFiring(this.cascade as Cascade, rule, this.limits);
  }

  /**
   * Lets `take` take over the assignments to an attribute of watched objects, by answering true. Quiet writes pass it
   * by. Returns the way to end that.
   */
  intercept(
    attribute: string,
    types: readonly Class[],
    take: (object: object, value: unknown) => boolean,
  ): () => void {
    const classes = types.map((type): FilterData => ({ kind: 'class', type }));
    const names: FilterData[] = [{ kind: 'name', name: attribute }];
    const filters = types.length === 0 ? names : [{ kind: 'either', filters: classes } as const, ...names];
    reserveNames(this.watcher, filters);
    noteInterest(this.paths, filters, 'add');
    const remove = this.interceptors.add(
      attribute,
      ({ proxy, config }, value, write) => (!config.watcher.isMuted && take(proxy, value)) || write(),
    );
    let isRemoved = false;
    return () => {
      if (!isRemoved) noteInterest(this.paths, filters, 'remove');
      isRemoved = true;
      remove();
    };
  }

  /** Whether any conclusion is about this attribute of objects of this one's class. */
  concludes(object: object, attribute: string): boolean {
    const { conflictSets } = this.conclusions.rulesFor(supposedChange('watch()', this.values, object, []));
    return Boolean(conflictSets.get(attribute)?.candidates.length);
  }

  /** The arguments of a `when`, as a test of an object as it is. */
  testFor(filters: readonly unknown[]): (object: object) => boolean {
    const matches = compileFilter(parseAlternatives(filters));
    return (object) => {
      this.graph.settleValues();
      // What a computed value reads has to be recorded.
      const node = this.graph.running && nodeOf(object);
      return matches(node ? subjectOf(node) : supposedChange('attach()', this.values, object, []));
    };
  }

  private firingFor(objects: object): ChangeEvent {
    return new ChangeEvent(objects, objects, null, NO_PATH, undefined, undefined, this.values);
  }
}

/** An engine carries its host under a key that every copy of volute knows. */
const HOST = Symbol.for('volute.core');

export function attachHost(engine: object, host: Host): void {
  Object.defineProperty(engine, HOST, { value: host });
}

export function hostOf(engine: object): PluginHost {
  const host: Host | undefined = isObject(engine) ? Reflect.get(engine, HOST) : undefined;
  if (host === undefined)
    throw new UsageError(`Expected an engine from createEngine(), not ${show(engine)}.`);
  return host;
}

/** The host of the engine that watches an object, if one does. */
export function hostWatching(object: object): PluginHost | undefined {
  return nodeOf(object)?.config.watcher.kernel as Host | undefined;
}
