import { hostOf, hostWatching } from '../plugin';
import { GuardedObservable } from '../streams/guarded';
import { standaloneCopy } from '../values/contents';
import { UsageError } from '../values/errors';
import { unwrap } from '../values/identity';
import { type Class, isClass, listOf } from '../values/kinds';
import { show } from '../values/show';
import { analyse } from './analysis';
import { attach } from './attach';
import { Definition, MACHINE_PHASES } from './definition/definition';
import type { Route, StateNode } from './definition/model';
import { Reader } from './definition/reader';
import type { StateSet } from './definition/state-set';
import { DefinitionError, TransitionError } from './errors';
import type { Check, Machine } from './machine-types';
import {
  availableEvents,
  choose,
  chooseAsync,
  Denial,
  Move,
  NO_ARGS,
  type Request,
  refusalOf,
} from './runtime/choose';
import { Dispatcher } from './runtime/dispatcher';
import { writeAsMachine } from './runtime/write';

/** A machine carries its dispatcher under a key that every copy of volute knows. */
const DISPATCHER = Symbol.for('volute.dispatcher');

export function dispatcherOf(machine: object): Dispatcher {
  const dispatcher: Dispatcher | undefined = Object(machine)[DISPATCHER];
  if (dispatcher === undefined)
    throw new UsageError(`Expected a machine from defineMachine(), not ${show(machine)}.`);
  return dispatcher;
}

/** The states that a caller's selector names. A wrong name here is a mistake of usage, not of definition. */
export function select({ states }: Definition, selector: unknown): StateSet {
  try {
    return states.select(new Reader(selector ?? null, 'selector'));
  } catch (error) {
    throw error instanceof DefinitionError ? new UsageError(error.problem) : error;
  }
}

export function classesFrom(types: unknown): readonly Class[] {
  const classes = listOf(types);
  if (classes.length > 0 && classes.every(isClass)) return classes;
  throw new UsageError(
    `A machine is defined for a class or a list of classes, not for ${show(types)}. For plain objects, leave it out.`,
  );
}

function timeoutOf({ from, event }: Route): { timeout?: string } {
  const labels = from.timeouts.flatMap((timeout) => (timeout.event === event ? timeout.label : []));
  return labels.length === 0 ? {} : { timeout: labels.join(' or ') };
}

const firing = (name: string, args: readonly unknown[], isOptional = false): Request => ({
  kind: 'fire',
  name,
  args,
  isOptional,
});

export function createMachine(types: readonly Class[], layers: readonly Reader[]): Machine {
  const definition = new Definition(types, layers);
  const dispatcher = new Dispatcher(definition);
  const { name, attribute, states } = definition;

  const checked = (object: object): object => dispatcher.objectFor(object);

  function stateNamed(state: string): StateNode {
    const found = states.find(state);
    if (found === undefined) throw new UsageError(`${show(state)} is not a state of ${name}.`);
    return found;
  }

  function toCheck(object: object, choice: Move | Denial): Check {
    return choice instanceof Denial
      ? { ok: false, ...refusalOf(definition, object, choice) }
      : { ok: true, from: choice.from, to: choice.to };
  }

  const machine: Machine = {
    name,
    attribute,
    initial: definition.initial.name,
    states: states.all.map((state) => state.name),
    events: [...definition.events.keys()],
    get transitions() {
      return definition.routes.list().map((route) => ({
        from: route.from.name,
        to: route.to.name,
        event: route.event,
        guards: definition.planOf(route).guards.map((guard) => guard.name),
        ...timeoutOf(route),
      }));
    },
    meta: {
      states: Object.fromEntries(states.all.map((state) => [state.name, state.meta])),
      events: Object.fromEntries(definition.events),
    },
    transitions$: new GuardedObservable(dispatcher.commitQueue.failures, (subscriber) =>
      dispatcher.transitions$.subscribe(subscriber),
    ),

    fire: (object, event, ...args) => dispatcher.dispatch(object, firing(event, args)),
    tryFire: (object, event, ...args) => dispatcher.dispatch(object, firing(event, args, true)) as boolean,
    fireAsync: (object, event, ...args) => dispatcher.dispatchAsync(object, firing(event, args)),
    transitionTo: (object, state, metadata) =>
      void dispatcher.dispatch(object, { kind: 'go', name: state, args: NO_ARGS, metadata }),
    force: (object, state, metadata) =>
      void dispatcher.dispatch(object, { kind: 'force', name: state, args: NO_ARGS, metadata }),
    restore(object, state) {
      const write = (): void => writeAsMachine(checked(object), attribute, stateNamed(state).name);
      const core = hostWatching(checked(object));
      if (core === undefined) write();
      else core.transaction(write);
    },
    next(object, event, ...args) {
      const choice = choose(definition, checked(object), firing(event, args));
      if (choice instanceof Denial) throw new TransitionError(name, refusalOf(definition, object, choice));
      const { timestamp } = Move.routeOf(choice).to;
      const stamp = timestamp === undefined ? {} : { [timestamp]: dispatcher.now(hostWatching(object)) };
      return Object.assign(
        standaloneCopy(unwrap(object)) as typeof object,
        { [attribute]: choice.to },
        stamp,
      );
    },

    stateOf: (object) => definition.stateOf(checked(object)).name,
    is: (object, selector) => {
      const state = definition.stateOf(checked(object));
      return (
        state.name === selector ||
        (states.find(selector) === undefined && select(definition, selector).has(state))
      );
    },
    isFinal: (object) => !definition.routes.hasRouteFrom(definition.stateOf(checked(object))),
    can: (object, event, ...args) => choose(definition, checked(object), firing(event, args)) instanceof Move,
    canTransitionTo: (object, state, metadata) =>
      choose(definition, checked(object), { kind: 'go', name: state, args: NO_ARGS, metadata }) instanceof
      Move,
    check: (object, event, ...args) =>
      toCheck(object, choose(definition, checked(object), firing(event, args))),
    checkAsync: async (object, event, ...args) =>
      toCheck(object, await chooseAsync(definition, checked(object), firing(event, args))),
    availableEvents: (object) => availableEvents(definition, checked(object)),
    history(object) {
      if (definition.historyLimit === 0)
        throw new UsageError(`${name} keeps no history. Add history: true to its definition.`);
      return dispatcher.recordsOf(checked(object)).slice(-definition.historyLimit);
    },

    statesIn: (selector) =>
      select(definition, selector)
        .list()
        .map((state) => state.name),
    compare: (a, b) => stateNamed(a).index - stateNamed(b).index,
    analyse: () => analyse(definition),

    on(phase, run, filter) {
      if (!MACHINE_PHASES.includes(phase))
        throw new UsageError(`${show(phase)} is no phase. Use ${MACHINE_PHASES.join(', ')}.`);
      return definition.addHook(phase, new Reader({ ...filter, run }, `on('${phase}')`));
    },
    attach: (engine, ...filters) => attach(dispatcher, hostOf(engine), filters),
    extend: ((...args: unknown[]) =>
      createMachine(args.length > 1 ? classesFrom(args[0]) : types, [
        ...layers,
        new Reader(args.at(-1), ''),
      ])) as Machine['extend'],
  };
  return Object.defineProperty(machine, DISPATCHER, { value: dispatcher });
}
