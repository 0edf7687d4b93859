import type { SchedulerLike } from 'rxjs';
import { supposed } from '../cascade/batch';
import type { Cascade } from '../cascade/cascade';
import type { Kernel } from '../cascade/kernel';
import type { Plugin } from '../cascade/plugin';
import { subjectOf } from '../conclusions/object-state';
import { isAboutChange } from '../conclusions/parse';
import type { Registry } from '../conclusions/registry';
import type { Occurrence } from '../filters/change';
import { type FilterData, type ForData, readsTime, timedIn } from '../filters/data';
import { Phase } from '../graph/graph';
import type { RuleNode } from '../rules/rule';
import { byTurn } from '../rules/turns';
import { millisecondsOf } from '../values/duration';
import { equal } from '../values/equal';
import { identityOf } from '../values/identity';
import type { TimeSource } from '../values/value-classes';
import type { Node } from '../watch/node';
import { Clock } from './clock';
import { type Condition, Edge, Spell, TimedFilters } from './conditions';

const lineageOf = (rule: RuleNode): RuleNode[] => (rule.group ? [...lineageOf(rule.group), rule] : [rule]);

/** The order of two rules in a pass, which may be in different groups. */
function inPass(a: RuleNode, b: RuleNode): number {
  const theirs = lineageOf(b);
  return lineageOf(a).reduce((order, rule, i) => order || byTurn(rule, theirs[i] ?? rule), 0);
}

/** The clock, and the rules that wait for it. It is a plug-in only to the cascades that change a timed condition. */
export class Time extends Clock implements Plugin, TimeSource {
  /** By the filter that is timed, or by the rule whose filters are all followed. */
  private readonly followed = new Map<object, TimedFilters>();
  private readonly changed = new Set<Condition>();
  private unplug: (() => void) | undefined = undefined;

  constructor(
    kernel: Kernel,
    private readonly registry: Registry,
    scheduler: SchedulerLike | undefined,
  ) {
    super(kernel, scheduler);
  }

  noteRule(rule: RuleNode, change: 'add' | 'remove'): void {
    const { chain, handler } = rule;
    const timed = chain.flatMap(timedIn).filter(({ kind }) => kind === 'for' || handler !== undefined);
    rule.ignoresWrites =
      handler !== undefined && timed.some(({ kind }) => kind === 'for') && !chain.some(isAboutChange);
    for (const key of rule.ignoresWrites ? [...timed, rule] : timed) {
      const followed = this.followed.get(key) ?? this.follow(key, chain);
      if (change === 'add') followed.rules.add(rule);
      else followed.rules.delete(rule);
      this.followed.set(key, followed);
      if (followed.rules.size === 0 && this.followed.delete(key)) followed.end();
    }
  }

  /** The objects that a rule was waiting for go on to the one that replaces it. Filters that are the same lose no time. */
  handOver(old: RuleNode, successor: RuleNode): void {
    const followedBy = (root: RuleNode): TimedFilters[] =>
      [...this.followed.values()].filter(({ rules }) =>
        [...rules].some((it) => lineageOf(it).includes(root)),
      );
    const successors = followedBy(successor);
    if (successors.length === 0) return;
    this.kernel.graph.paused(() => {
      for (const followed of followedBy(old)) {
        const twins = successors.filter((it) => it !== followed && equal(it.filters, followed.filters));
        for (const condition of followed.all()) {
          this.registry.reach(condition.owner, false);
          for (const twin of twins.map((it) => it.of(condition.owner)))
            if (twin?.constructor === condition.constructor) twin.takeOver(condition);
        }
      }
    });
  }

  /** A draft has held for as long as the object that it stands for. What nobody watches has only just been met. */
  heldFor(
    given: object,
    { object }: Pick<Occurrence, 'object'>,
  ): [isLongEnough: boolean, ms: number | undefined] {
    const filter = given as ForData;
    const spell = this.followed.get(filter)?.of(this.kernel.watcher.find(identityOf(object))) as
      | Spell
      | undefined;
    if (spell === undefined) return [millisecondsOf('', filter.duration) === 0, undefined];
    this.kernel.graph.read(spell, undefined);
    return [spell.isLongEnough, spell.holds ? this.now() - (spell.since as number) : undefined];
  }

  noteEdge(filter: object, { object }: Pick<Occurrence, 'object'>): void {
    const edge = this.followed.get(filter)?.of(this.kernel.watcher.find(object)) as Edge | undefined;
    if (edge?.holds && this.kernel.cascade !== undefined) this.acknowledge(edge);
  }

  act({ options }: Cascade): boolean {
    const turned: Edge[] = [];
    for (const edge of this.changed) {
      if (!(edge instanceof Edge) || edge.holds === edge.held) continue;
      if (edge.holds && (edge.isDue || edge.becomes === undefined) && !options.skipsRules) turned.push(edge);
      this.acknowledge(edge);
    }
    const firings = turned.flatMap((edge) => Array.from(edge.of.rules, (rule) => [rule, edge] as const));
    const stopped = new Set<Node>();
    const entered = new Map(turned.map(({ owner }) => [owner, new Set<RuleNode>()]));
    for (const [rule, { owner, becomes }] of firings.sort(([a], [b]) => inPass(a, b))) {
      if (stopped.has(owner) || !owner.config.isRoot) continue;
      const event = subjectOf(owner);
      event.source = { batchOf: () => ({ ...supposed, completes: (_, filter) => filter === becomes }) };
      if (this.kernel.apply(event, rule, entered.get(owner)).stoppedBy !== undefined) stopped.add(owner);
      this.kernel.flush(event);
    }
    return firings.length > 0;
  }

  committed(): void {
    for (const condition of this.changed) condition.ended();
    this.changed.clear();
    this.unplug?.();
    this.unplug = undefined;
  }

  rolledBack(): void {
    this.kernel.graph.settle(Phase.getters);
    this.committed();
  }

  private acknowledge(edge: Edge): void {
    const { held } = edge;
    this.kernel.cascade?.addAction({ undo: () => Object.assign(edge, { held }) });
    edge.held = edge.holds;
    edge.isDue = false;
  }

  private follow(key: FilterData | RuleNode, chain: readonly FilterData[]): TimedFilters {
    const filters = 'kind' in key ? statesOf(key, chain) : chain;
    const create = (node: Node, of: TimedFilters): Condition =>
      'duration' in key
        ? new Spell(node, of, millisecondsOf('', key.duration))
        : new Edge(node, of, 'kind' in key ? key : undefined);
    const onChange = (condition: Condition): void => {
      if (this.kernel.isRepairing && this.unplug === undefined) condition.ended();
      else {
        this.changed.add(condition);
        this.unplug ??= this.kernel.use(this);
      }
    };
    return new TimedFilters(this.registry, this, filters, onChange, create);
  }
}

/** What has to hold for a timed filter. The time is asked last, so that no timer is set while something else is amiss. */
function statesOf(timed: FilterData, chain: readonly FilterData[]): readonly FilterData[] {
  if (timed.kind === 'for') return timed.states;
  const fields =
    'fields' in timed
      ? timed.fields.toSorted(([, a], [, b]) => Number(readsTime(a)) - Number(readsTime(b)))
      : [];
  return [...chain.filter(({ kind }) => kind === 'class'), { kind: 'state', fields }];
}
