import { aBoolean, aFunction, aLimit, aName, anObject } from '../../values/checks';
import { type Class, type Fields, isNil, isPlainObject } from '../../values/kinds';
import { quote, show } from '../../values/show';
import { PHASES, type Phase } from '../config';
import { DefinitionError, UnknownStateError } from '../errors';
import { type HookNode, isFor, type Plan, type RescueNode, type Route, type StateNode, WRITE } from './model';
import { lastOf, Reader } from './reader';
import { hasAny, type RouteSet, RouteTable, routesOf } from './route-table';
import { type Declaration, namesSource, readEvent, readRescues, readTransition } from './routes';
import { anAttribute, States } from './states';

export const MACHINE_PHASES: readonly Phase[] = PHASES.filter((phase) => phase !== 'action');
const MACHINE_KEYS = [
  'name',
  'attribute',
  'initial',
  'states',
  'groups',
  'events',
  'transitions',
  ...MACHINE_PHASES,
  'rescue',
  'timestamps',
  'clock',
  'history',
];
const DEFAULT_HISTORY = 100;

/** A checked definition. It is read from layers: the first configuration, and one more for each call of `extend`. */
export class Definition {
  readonly name: string;
  readonly attribute: string;
  readonly states: States;
  readonly initial: StateNode;
  readonly routes = new RouteTable();
  /** Each event, with its `meta`. */
  readonly events = new Map<string, unknown>();
  readonly rescues: readonly RescueNode[];
  readonly clock: (() => Date) | undefined;
  readonly historyLimit: number;
  private readonly hooks = new Set<HookNode>();
  private version = 0;

  constructor(
    readonly types: readonly Class[],
    readonly layers: readonly Reader[],
  ) {
    for (const layer of layers) layer.withKeys(MACHINE_KEYS).required(anObject);
    this.attribute = lastOf(layers, 'attribute').optional<string>(anAttribute) ?? 'state';
    this.name =
      lastOf(layers, 'name').optional<string>(aName) ??
      [types[0]?.name, this.attribute].filter(Boolean).join('.');
    this.clock = lastOf(layers, 'clock').optional(aFunction);
    this.historyLimit = readHistoryLimit(lastOf(layers, 'history'));
    this.states = new States(layers);
    const initial = lastOf(layers, 'initial');
    this.initial = initial.isAbsent ? (this.states.all[0] as StateNode) : this.states.one(initial);
    this.rescues = layers.toReversed().flatMap((layer) => readRescues(layer, this.states));

    const declarations = this.readDeclarations();
    for (const declaration of declarations) this.declare(declaration);
    for (const layer of layers) {
      for (const phase of MACHINE_PHASES)
        for (const part of layer.at(phase).items()) this.addHook(phase, part);
    }
    this.refuseAmbiguity(declarations);
    for (const state of this.states.all) this.checkTimeouts(state);
  }

  stateOf(object: object): StateNode {
    return this.stateNamed((object as Fields)[this.attribute]);
  }

  get hasTimeouts(): boolean {
    return this.states.all.some(({ timeouts }) => timeouts.length > 0);
  }

  /** The state that a stored value means, if any. */
  findState(stored: unknown): StateNode | undefined {
    return isNil(stored) ? this.initial : this.states.byStoredName.get(stored);
  }

  stateNamed(stored: unknown): StateNode {
    const state = this.findState(stored);
    if (state !== undefined) return state;
    throw new UnknownStateError(
      this.name,
      stored,
      this.states.all.map(({ name }) => name),
    );
  }

  /** Adds a machine-wide hook, given as a function or as a filter with `run`. Returns the function that removes it. */
  addHook(phase: Phase, part: Reader): () => void {
    const hook = isPlainObject(part.value) ? this.readFilteredHook(phase, part) : part.hook(phase);
    this.hooks.add(hook);
    this.version++;
    return () => this.removeHook(hook);
  }

  removeHook(hook: HookNode): void {
    hook.isSpent = true;
    if (this.hooks.delete(hook)) this.version++;
  }

  planOf(route: Route): Plan {
    if (route.plan?.version !== this.version) route.plan = this.plan(route);
    return route.plan;
  }

  /** The routes to error states that the `rescue` options add. */
  rescueRouteSets(): RouteSet[] {
    return this.routes.all.flatMap((set) =>
      [...set.behaviour.rescues, ...this.rescues].flatMap(({ to }) =>
        to === undefined
          ? []
          : [{ ...set, to: this.states.only(this.stateNamed(to)), allowsSelfTransition: () => true }],
      ),
    );
  }

  private plan(route: Route): Plan {
    const { from, to, behaviour } = route;
    const shared = [
      ...to.hooks.filter(({ phase }) => phase !== 'exit'),
      ...from.hooks.filter(({ phase }) => phase === 'exit'),
      ...[...this.hooks].filter((hook) => isFor(hook, route)),
    ];
    const inPhases = (phases: readonly Phase[], others = behaviour.isSilent ? [] : shared): HookNode[] =>
      phases.flatMap((phase) => [...behaviour.hooks, ...others].filter((hook) => hook.phase === phase));
    return {
      guards: inPhases(['if', 'unless'], shared),
      steps: [...inPhases(['before', 'action', 'exit']), WRITE, ...inPhases(['enter', 'after'])],
      version: this.version,
      afterCommit: inPhases(['afterCommit']),
      rescues: [...behaviour.rescues, ...this.rescues],
    };
  }

  /** Transitions with no event come first, so that `transitionTo` prefers them. A later layer replaces an event. */
  private checkTimeouts(state: StateNode): void {
    for (const { event, place } of state.timeouts) {
      const problem = this.events.has(event)
        ? `does not lead out of ${quote(state.name)}`
        : 'is not an event';
      if (this.routes.forEvent(state, event).length === 0)
        throw new DefinitionError(`${place}.event`, `${quote(event)} ${problem}.`);
    }
  }

  private readDeclarations(): Declaration[] {
    const events = new Map(this.layers.flatMap((layer) => layer.at('events').entries()));
    const declarations = [
      ...this.layers
        .flatMap((layer) => layer.at('transitions').items())
        .map((part) => readTransition(part, this.states)),
      ...[...events].flatMap(([event, config]) => readEvent(event, config, this.states)),
    ];
    return declarations.length > 0
      ? declarations
      : [readTransition(new Reader({}, 'transitions'), this.states)];
  }

  private declare({ event, routeSets }: Declaration): void {
    if (event !== undefined) this.events.set(event, this.events.get(event) ?? routeSets[0]?.behaviour.meta);
    for (const set of routeSets) this.routes.add(set);
  }

  /**
   * Refuses a case that an earlier unguarded one shadows. It may be a fallback for other states, but not name the same
   * one.
   */
  private refuseAmbiguity(declarations: readonly Declaration[]): void {
    const taken = new Map<unknown, Set<StateNode>>();
    for (const { part, event, routeSets } of declarations) {
      if (this.routes.of(event).length < 2) continue;
      const unguarded = taken.get(event) ?? new Set();
      taken.set(event, unguarded);
      const routes = routeSets.flatMap((set) => [...routesOf(set)]);
      const shadowed: Route[] = [];
      for (const route of routes) {
        if (unguarded.has(route.from)) shadowed.push(route);
        else if (this.planOf(route).guards.length === 0) unguarded.add(route.from);
      }
      const culprit =
        shadowed.length === routes.length
          ? shadowed[0]
          : shadowed.find(({ from }) => namesSource(part, from));
      if (culprit === undefined) continue;
      part.fail(
        `${show(event)} is ambiguous from ${quote(culprit.from.name)}: an earlier case with no guard always wins. Give that one an if.`,
      );
    }
  }

  private readFilteredHook(phase: Phase, part: Reader): HookNode {
    part.withKeys(['from', 'to', 'event', 'once', 'run']);
    const [from, to] = [this.states.select(part.at('from')), this.states.select(part.at('to'))];
    const events = part
      .at('event')
      .items()
      .map((item) =>
        this.events.has(item.required(aName))
          ? (item.value as string)
          : item.fail(`${show(item.value)} is not an event.`),
      );
    const hook: HookNode = {
      ...part.at('run').hook(phase),
      from,
      to,
      events: events.length > 0 ? new Set(events) : undefined,
      once: part.at('once').optional(aBoolean),
    };
    const applies = (set: RouteSet): boolean =>
      (hook.events?.has(set.event) ?? true) &&
      hasAny(
        routesOf(
          set,
          (state) => from.has(state),
          (state) => to.has(state),
        ),
      );
    if (this.routes.all.some(applies) || this.rescueRouteSets().some(applies)) return hook;
    return part.fail('no transition fits this hook, so it could never run.');
  }
}

function readHistoryLimit(history: Reader): number {
  if (typeof history.value === 'boolean' || history.isAbsent) return history.value ? DEFAULT_HISTORY : 0;
  return history.withKeys(['limit']).at('limit').required(aLimit);
}
