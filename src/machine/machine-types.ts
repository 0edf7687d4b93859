import type { Observable } from 'rxjs';
import type { Known } from '../filters/path-types';
import type { Filter } from '../filters/types';
import type { CoreEngine } from '../plugin';
import type { Class } from '../values/kinds';
import type { Analysis } from './analysis';
import type { Config, EventsConfig, Hook, HookFilter, Phase, Selector } from './config';
import type { Refusal } from './errors';
import type { Signatures, SignaturesOf } from './event-types';
import type { TransitionRecord } from './runtime/runtime';

/** Whether an event can be fired: where it would lead, or why not. */
export type Check<S = string, E = string> =
  { readonly ok: true; readonly from: S; readonly to: S } | ({ readonly ok: false } & Refusal<S, E>);

export type EventOf<E> = keyof E & string;
type Merged<Old, New> = Omit<Old, keyof New> & New extends infer All extends Signatures ? All : never;

/**
 * A definition with no state of its own: the state is an attribute of the object. It is for objects of type `T`,
 * and has the states `S`, the events `E` and the groups `G`. Its methods work when destructured.
 */
export interface Machine<
  T extends object = object,
  S extends string = string,
  E extends Signatures = Signatures,
  G extends string = never,
> {
  readonly name: string;
  readonly attribute: string;
  readonly initial: S;
  readonly states: readonly S[];
  readonly events: readonly EventOf<E>[];
  /** Every transition from one state to another, with the names of its guards. */
  readonly transitions: readonly {
    readonly from: S;
    readonly to: S;
    readonly event: EventOf<E> | undefined;
    readonly guards: readonly string[];
    /** If a timeout fires it: when, such as `after 15m`. */
    readonly timeout?: string;
  }[];
  readonly meta: {
    readonly states: Readonly<Record<S, unknown>>;
    readonly events: Readonly<Record<EventOf<E>, unknown>>;
  };
  /** Committed transitions, of all objects. */
  readonly transitions$: Observable<TransitionRecord<S, EventOf<E>> & { readonly object: T }>;

  /**
   * Fires an event and returns its action's result, or throws a `TransitionError`.
   * Inside a hook it waits for the current transition, and returns nothing.
   */
  fire<Name extends EventOf<E>>(object: T, event: Name, ...args: E[Name]['args']): E[Name]['result'];
  /** `fire`, answering false for a refusal. */
  tryFire<Name extends EventOf<E>>(object: T, event: Name, ...args: E[Name]['args']): boolean;
  /** `fire`, awaiting guards and hooks. An object makes one transition at a time. */
  fireAsync<Name extends EventOf<E>>(
    object: T,
    event: Name,
    ...args: E[Name]['args']
  ): Promise<Awaited<E[Name]['result']>>;
  /** Goes to a state by the first transition whose guards pass. */
  transitionTo(object: T, state: S, metadata?: unknown): void;
  /** Goes to a state with no guards, whether or not a transition leads there. The hooks run. */
  force(object: T, state: S, metadata?: unknown): void;
  /** Sets the state, with no guards, hooks, timestamp or history. */
  restore(object: T, state: S): void;
  /** A shallow copy in the next state, with its timestamp. It runs the guards and no hook. */
  next<O extends T, Name extends EventOf<E>>(object: O, event: Name, ...args: E[Name]['args']): O;

  stateOf(object: T): S;
  /** Whether the object is in a state, a group, or any of a list of them. */
  is(object: T, states: Selector<S | G>): boolean;
  /** Whether nothing leads out of the object's state. */
  isFinal(object: T): boolean;
  can<Name extends EventOf<E>>(object: T, event: Name, ...args: E[Name]['args']): boolean;
  canTransitionTo(object: T, state: S, metadata?: unknown): boolean;
  /** `can`, with the target or the refusal as data. */
  check<Name extends EventOf<E>>(object: T, event: Name, ...args: E[Name]['args']): Check<S, EventOf<E>>;
  checkAsync<Name extends EventOf<E>>(
    object: T,
    event: Name,
    ...args: E[Name]['args']
  ): Promise<Check<S, EventOf<E>>>;
  /** The events possible now. One whose guard needs arguments or awaiting is listed. */
  availableEvents(object: T): EventOf<E>[];
  /** The transitions of an object, oldest first. It needs the `history` option. */
  history(object: T): TransitionRecord<S, EventOf<E>>[];

  /** The states that a selector names. The list also serves as a pattern in a rule. */
  statesIn(states: Selector<S | G>): S[];
  /** Below, at or above 0, by the order of the definition. */
  compare(a: S, b: S): number;
  analyse(): Analysis<S>;

  /** Adds a guard or a hook, and returns the function that removes it. */
  on(
    phase: Exclude<Phase, 'action'>,
    run: Hook<Known<T>, S>,
    filter?: HookFilter<S | G, EventOf<E>>,
  ): () => void;
  /**
   * Makes assignments to the attribute obey the machine, on the engine's objects of the machine's classes
   * that match any of the filters, and runs their timeouts. It returns the function that ends this.
   */
  attach<Of extends object, Names extends string | symbol = never, Keys extends PropertyKey = never>(
    engine: CoreEngine<Of>,
    ...filters: Filter<T, unknown, Names, Keys>[]
  ): () => void;

  /** A new machine with more states, events and hooks. An event of the same name is replaced. */
  extend: Extend<T, S, E, G>;
}

/** The type of `machine.extend`. Without a name, tsc would expand `Config` in users' declaration files. */
export interface Extend<T extends object, S extends string, E extends Signatures, G extends string> {
  <
    S2 extends string = never,
    G2 extends string = never,
    const Events extends EventsConfig<Known<T>, S | S2, S | G | S2 | G2> = EventsConfig<
      Known<T>,
      S | S2,
      S | G | S2 | G2
    >,
  >(
    config: Config<Known<T>, S2, G2, Events, S, G>,
  ): Machine<T, S | S2, Merged<E, SignaturesOf<Events>>, G | G2>;
  <
    Sub extends T,
    S2 extends string = never,
    G2 extends string = never,
    const Events extends EventsConfig<Sub, S | S2, S | G | S2 | G2> = EventsConfig<
      Sub,
      S | S2,
      S | G | S2 | G2
    >,
  >(
    type: Class<Sub>,
    config: Config<Sub, S2, G2, Events, S, G>,
  ): Machine<Sub, S | S2, Merged<E, SignaturesOf<Events>>, G | G2>;
}
