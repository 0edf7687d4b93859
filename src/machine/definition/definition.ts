import {
  aBoolean,
  aFunction,
  aLimit,
  aName,
  anObject,
  type Class,
  type Fields,
  isNil,
  isPlainObject,
  quote,
  show,
} from '../../layer';
import { PHASES, type Phase } from '../config';
import { UnknownStateError } from '../errors';
import {
  type HookNode,
  isFor,
  type Plan,
  type RescueNode,
  type Route,
  routeBetween,
  type StateNode,
} from './model';
import { lastOf, Reader } from './reader';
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

/** A checked definition. It is read from layers, as `extend` adds to what an earlier one said. */
export class Definition {
  readonly name: string;
  readonly attribute: string;
  readonly states: States;
  readonly initial: StateNode;
  readonly routes: Route[] = [];
  /** Each event, with its `meta`. */
  readonly events = new Map<string, unknown>();
  readonly rescues: readonly RescueNode[];
  readonly clock: () => Date;
  readonly historyLimit: number;
  private hooks: readonly HookNode[] = [];

  constructor(
    readonly types: readonly Class[],
    readonly layers: readonly Reader[],
  ) {
    for (const layer of layers) layer.withKeys(MACHINE_KEYS).required(anObject);
    this.attribute = lastOf(layers, 'attribute').optional<string>(anAttribute) ?? 'state';
    this.name =
      lastOf(layers, 'name').optional<string>(aName) ??
      [types[0]?.name, this.attribute].filter(Boolean).join('.');
    this.clock = lastOf(layers, 'clock').optional(aFunction) ?? (() => new Date());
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
    for (const declaration of declarations) this.refuseAmbiguity(declaration);
  }

  stateOf(object: object): StateNode {
    return this.stateNamed((object as Fields)[this.attribute]);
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

  /** Adds a machine-wide hook, given as a function or as a filter with `run`. It returns the way to remove it. */
  addHook(phase: Phase, part: Reader): () => void {
    const hook = isPlainObject(part.value) ? this.readFilteredHook(phase, part) : part.hook(phase);
    this.setHooks([...this.hooks, hook]);
    return () => {
      hook.isSpent = true;
      this.setHooks(this.hooks.filter((other) => other !== hook));
    };
  }

  planOf(route: Route): Plan {
    route.plan ??= this.plan(route);
    return route.plan;
  }

  /** The routes that errors can take. */
  rescueRoutes(): Route[] {
    return this.routes.flatMap(({ from, event, behaviour }) =>
      [...behaviour.rescues, ...this.rescues].flatMap(({ to }) =>
        to === undefined ? [] : [routeBetween(from, this.stateNamed(to), event)],
      ),
    );
  }

  private setHooks(hooks: readonly HookNode[]): void {
    this.hooks = hooks;
    for (const route of this.routes) route.plan = undefined;
  }

  private plan(route: Route): Plan {
    const { from, to, behaviour } = route;
    const shared = [
      ...to.hooks.filter(({ phase }) => phase !== 'exit'),
      ...from.hooks.filter(({ phase }) => phase === 'exit'),
      ...this.hooks.filter((hook) => isFor(hook, route)),
    ];
    const inPhases = (phases: readonly Phase[], others = behaviour.isSilent ? [] : shared): HookNode[] =>
      phases.flatMap((phase) => [...behaviour.hooks, ...others].filter((hook) => hook.phase === phase));
    return {
      guards: inPhases(['if', 'unless'], shared),
      beforeWrite: inPhases(['before', 'action', 'exit']),
      afterWrite: inPhases(['enter', 'after']),
      afterCommit: inPhases(['afterCommit']),
      rescues: [...behaviour.rescues, ...this.rescues],
    };
  }

  /** Transitions with no event come first, so that `transitionTo` prefers them. A later layer replaces an event. */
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

  private declare({ event, routes }: Declaration): void {
    const file = (table: Map<unknown, Route[]>, key: string, route: Route): unknown =>
      table.set(key, [...(table.get(key) ?? []), route]);
    if (event !== undefined) this.events.set(event, this.events.get(event) ?? routes[0]?.behaviour.meta);
    for (const route of routes) {
      this.routes.push(route);
      file(route.from.byTarget, route.to.name, route);
      if (event !== undefined) file(route.from.byEvent, event, route);
    }
  }

  /** A case that follows an unguarded one may be a fallback for other states, but must not claim the same one. */
  private refuseAmbiguity({ part, event, routes }: Declaration): void {
    const isShadowed = (route: Route): boolean => {
      const rivals = route.from.byEvent.get(event) ?? [];
      return rivals
        .slice(0, rivals.indexOf(route))
        .some((earlier) => this.planOf(earlier).guards.length === 0);
    };
    const shadowed = routes.filter(isShadowed);
    const culprit =
      shadowed.length === routes.length ? shadowed[0] : shadowed.find(({ from }) => namesSource(part, from));
    if (culprit === undefined) return;
    part.fail(
      `${show(event)} is ambiguous from ${quote(culprit.from.name)}: an earlier case with no guard always wins. Give that one an if.`,
    );
  }

  private readFilteredHook(phase: Phase, part: Reader): HookNode {
    part.withKeys(['from', 'to', 'event', 'once', 'run']);
    const namesAt = (key: string): Set<string> =>
      new Set(this.states.select(part.at(key)).map(({ name }) => name));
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
      from: namesAt('from'),
      to: namesAt('to'),
      events: events.length > 0 ? new Set(events) : undefined,
      once: part.at('once').optional(aBoolean),
    };
    if (
      this.routes.some((route) => isFor(hook, route)) ||
      this.rescueRoutes().some((route) => isFor(hook, route))
    )
      return hook;
    return part.fail('no transition fits this hook, so it could never run.');
  }
}

function readHistoryLimit(history: Reader): number {
  if (typeof history.value === 'boolean' || history.isAbsent) return history.value ? DEFAULT_HISTORY : 0;
  return history.withKeys(['limit']).at('limit').required(aLimit);
}
