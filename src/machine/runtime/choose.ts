import { UsageError } from '../../values/errors';
import { isAsyncFunction, isThenable } from '../../values/kinds';
import type { Transition } from '../config';
import type { Definition } from '../definition/definition';
import { type HookNode, type Route, routeBetween, type StateNode } from '../definition/model';
import { Halt, type Refusal } from '../errors';

// Chooses the route that a request takes. Nothing here changes the object.

export const NO_ARGS: readonly unknown[] = Object.freeze([]);

/** An event to fire, or a state to go to. */
export interface Request {
  readonly kind: 'fire' | 'go' | 'force';
  readonly name: unknown;
  readonly args: readonly unknown[];
  readonly metadata?: unknown;
  /** Whether a refusal is returned as false, as by `tryFire`, and not thrown. */
  readonly isOptional?: boolean;
  /** Whether its cause has gone while it waited for an async transition. */
  readonly isStale?: () => boolean;
}

/** A transition that is being considered or made, as guards and hooks see it. */
export class Move implements Transition {
  readonly from: string;
  readonly to: string;
  readonly event: string | undefined;
  readonly args: readonly unknown[];
  readonly metadata: unknown;
  readonly #route: Route;

  constructor(
    readonly object: object,
    route: Route,
    request: Request,
    readonly transaction: unknown,
    readonly error: unknown = undefined,
  ) {
    this.from = route.from.name;
    this.to = route.to.name;
    this.event = route.event;
    this.args = request.args;
    this.metadata = request.metadata;
    this.#route = route;
  }

  static routeOf(move: Move): Route {
    return move.#route;
  }

  halt(reason = 'it was halted'): never {
    throw new Halt(reason);
  }
}

/** A `Refusal` without its list of allowed events, which is left for later because making it runs more guards. */
export class Denial {
  constructor(
    readonly from: StateNode,
    readonly request: Request,
    readonly reason: string,
    readonly route?: Route,
    readonly guard?: string,
  ) {}
}

const NO_ROUTES: readonly Route[] = [];

function candidates(definition: Definition, from: StateNode, { kind, name }: Request): readonly Route[] {
  if (kind === 'fire') return definition.routes.forEvent(from, name);
  const to = definition.states.find(name);
  if (to === undefined) return NO_ROUTES;
  return kind === 'go' ? definition.routes.forTarget(from, to) : [routeBetween(from, to)];
}

function guardsOf(definition: Definition, route: Route, { kind }: Request): readonly HookNode[] {
  return kind === 'force' ? [] : definition.planOf(route).guards;
}

function noRoute(definition: Definition, from: StateNode, request: Request): Denial {
  const deny = (reason: string): Denial => new Denial(from, request, reason);
  if (request.kind !== 'fire') {
    const to = definition.states.find(request.name);
    return deny(to === undefined ? 'there is no such state' : (to.message ?? 'no transition leads there'));
  }
  if (!definition.events.has(request.name as string)) return deny('there is no such event');
  const message = definition.routes.of(request.name)[0]?.behaviour.message;
  return deny(message ?? 'the event has no transition from that state');
}

/** The denial that a guard's result leads to, or `undefined` if the guard passes. */
function denialBy(route: Route, request: Request, guard: HookNode, answer: unknown): Denial | undefined {
  if (answer instanceof Halt) return new Denial(route.from, request, answer.message, route, guard.name);
  if (Boolean(answer) === (guard.phase === 'if')) return undefined;
  const reason = route.behaviour.message ?? route.to.message ?? `the guard ${guard.name} refused`;
  return new Denial(route.from, request, reason, route, guard.name);
}

function haltOrRethrow(error: unknown): Halt {
  if (error instanceof Halt) return error;
  throw error;
}

function callGuard(guard: HookNode, move: Move): unknown {
  if (guard.isSpent) return guard.phase === 'if';
  try {
    return guard.run(move);
  } catch (error) {
    return haltOrRethrow(error);
  }
}

function callGuardSync(guard: HookNode, move: Move): unknown {
  if (!isAsyncFunction(guard.run)) {
    const answer = callGuard(guard, move);
    if (!isThenable(answer)) return answer;
    // The error below reports this guard, so a rejection of its promise must not also go unhandled.
    answer.then(undefined, () => {});
  }
  throw new UsageError(
    `The guard ${guard.name} returns a promise. Use fireAsync or checkAsync, which await it.`,
  );
}

/** The first route whose guards all pass, or else why the first one does not. */
export function choose(definition: Definition, object: object, request: Request): Move | Denial {
  const from = definition.stateOf(object);
  let first: Denial | undefined;
  for (const route of candidates(definition, from, request)) {
    const move = new Move(object, route, request, undefined);
    let denial: Denial | undefined;
    for (const guard of guardsOf(definition, route, request))
      denial ??= denialBy(route, request, guard, callGuardSync(guard, move));
    if (denial === undefined) return move;
    first ??= denial;
  }
  return first ?? noRoute(definition, from, request);
}

/** `choose`, awaiting each guard. */
export async function chooseAsync(
  definition: Definition,
  object: object,
  request: Request,
  transaction?: unknown,
): Promise<Move | Denial> {
  const from = definition.stateOf(object);
  let first: Denial | undefined;
  for (const route of candidates(definition, from, request)) {
    const move = new Move(object, route, request, transaction);
    let denial: Denial | undefined;
    for (const guard of guardsOf(definition, route, request)) {
      denial ??= denialBy(
        route,
        request,
        guard,
        await Promise.resolve(callGuard(guard, move)).catch(haltOrRethrow),
      );
    }
    if (denial === undefined) return move;
    first ??= denial;
  }
  return first ?? noRoute(definition, from, request);
}

/**
 * The events that no guard refuses. An event is listed if its guard throws, as one may that needs arguments or is
 * async.
 */
export function availableEvents(definition: Definition, object: object, except?: unknown): string[] {
  const events = definition.routes.eventsFrom(definition.stateOf(object));
  return events.filter((name) => {
    try {
      return (
        name !== except && choose(definition, object, { kind: 'fire', name, args: NO_ARGS }) instanceof Move
      );
    } catch {
      return true;
    }
  });
}

export function refusalOf(
  definition: Definition,
  object: object,
  { from, request, reason, route, guard }: Denial,
): Refusal {
  const event = request.kind === 'fire' ? String(request.name) : undefined;
  const to = request.kind === 'fire' ? route?.to.name : String(request.name);
  return { state: from.name, event, to, guard, reason, allowed: availableEvents(definition, object, event) };
}
