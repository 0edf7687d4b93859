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

/**
 * What `machine.check` returns. If the event would be accepted, it is `{ ok: true, from, to }`. Otherwise `ok` is
 * false, and it has the fields of a {@link TransitionError}: `state`, `event`, `to`, `guard`, `reason` and
 * `allowed`.
 *
 * @example
 * const answer = checkout.check(order, 'ship');
 * console.log(answer.ok ? answer.to : answer.reason);
 */
export type Check<S = string, E = string> =
  { readonly ok: true; readonly from: S; readonly to: S } | ({ readonly ok: false } & Refusal<S, E>);

/**
 * The names of the events in `E`, which is the third type parameter of {@link Machine}.
 *
 * @example type Name = EventOf<{ pay: { args: []; result: undefined } }>; // 'pay'
 */
export type EventOf<E> = keyof E & string;
type Merged<Old, New> = Omit<Old, keyof New> & New extends infer All extends Signatures ? All : never;

/**
 * A state machine, as {@link defineMachine} returns it. It keeps no current state, because the state is an
 * attribute of each object. It is for objects of type `T`, and has the states `S`, the events `E` and the groups
 * `G`. Its methods work when destructured.
 *
 * On a watched object, a transition is part of the engine's cascade. Rules react to it and can fire events, and a
 * throw anywhere undoes all of it. Guards see conclusions that are up to date, and requirements are checked when
 * the whole transition is done.
 *
 * On an object that is not watched, a throw that no `rescue` handles restores only the state and the timestamps.
 *
 * @example
 * checkout.fire(order, 'pay', 'visa');
 * checkout.stateOf(order); // 'paid'
 */
export interface Machine<
  T extends object = object,
  S extends string = string,
  E extends Signatures = Signatures,
  G extends string = never,
> {
  /** The name that messages show, such as `Order.status`. */
  readonly name: string;
  /** The attribute that holds the state. */
  readonly attribute: string;
  /** The state of an object whose attribute is `null` or `undefined`. */
  readonly initial: S;
  /** The names of the states, in the order of the definition. */
  readonly states: readonly S[];
  /** The names of the events. */
  readonly events: readonly EventOf<E>[];
  /** Every transition from one state to another, with the names of its guards. */
  readonly transitions: readonly {
    readonly from: S;
    readonly to: S;
    readonly event: EventOf<E> | undefined;
    readonly guards: readonly string[];
    /** When a timeout fires the event, if one does. An example is `after 15m`. */
    readonly timeout?: string;
  }[];
  /** The `meta` option of each state and each event. */
  readonly meta: {
    readonly states: Readonly<Record<S, unknown>>;
    readonly events: Readonly<Record<EventOf<E>, unknown>>;
  };
  /** A stream of the committed transitions of all objects. */
  readonly transitions$: Observable<TransitionRecord<S, EventOf<E>> & { readonly object: T }>;

  /**
   * Fires an event, and returns the result of its `action`. If the event is refused, it throws a
   * {@link TransitionError}.
   *
   * A guard that returns a promise is an error here, and hooks are not awaited. Use `fireAsync` for those. Inside a
   * hook, the event waits for the current transition, and `fire` returns `undefined`.
   *
   * @example checkout.fire(order, 'pay', 'visa');
   */
  fire<Name extends EventOf<E>>(object: T, event: Name, ...args: E[Name]['args']): E[Name]['result'];
  /**
   * Fires an event as `fire` does, and returns whether it was accepted.
   *
   * @example if (!checkout.tryFire(order, 'ship')) console.log('The order cannot ship yet.');
   */
  tryFire<Name extends EventOf<E>>(object: T, event: Name, ...args: E[Name]['args']): boolean;
  /**
   * Fires an event as `fire` does, and awaits each guard and hook. An object makes one transition at a time.
   *
   * - On a watched object, rules run after each hook, and streams wait for the end of the transition.
   * - If the transition fails on a watched object, the writes that each hook made before its first `await` are
   *   undone, and so is what rules made of them. A value that other code has written over them since then stays,
   *   and streams hear of that write when the transition has ended. If the undoing breaks a requirement because of
   *   what other code wrote, the error goes to the engine's `errors$`.
   * - A `fire` or an assignment that comes while the transition is waiting runs after it. If that one fails, its
   *   error goes to `errors$`, or else surfaces as an unhandled error.
   * - If a hook calls `fireAsync` on its own object, the event is queued as it is with `fire`, and the promise
   *   resolves at once to `undefined`. Once the hook has awaited something else, this needs `AsyncLocalStorage`,
   *   from Node 20.16 or later. In a browser the hook would wait for itself for ever, so call `fire` there.
   *
   * @example await checkout.fireAsync(order, 'pay', 'visa');
   */
  fireAsync<Name extends EventOf<E>>(
    object: T,
    event: Name,
    ...args: E[Name]['args']
  ): Promise<Awaited<E[Name]['result']>>;
  /**
   * Goes to a state by the first transition whose guards pass. It tries the transitions with no event first, and
   * then the events, which it fires with no arguments.
   *
   * @example checkout.transitionTo(order, 'cancelled', { by: 'support' });
   */
  transitionTo(object: T, state: S, metadata?: unknown): void;
  /**
   * Goes to a state whether or not a transition leads there. It skips the guards and runs the hooks.
   *
   * @example checkout.force(order, 'cart');
   */
  force(object: T, state: S, metadata?: unknown): void;
  /**
   * Only sets the state. It runs no guard or hook, and writes no timestamp or history.
   *
   * @example checkout.restore(order, 'paid');
   */
  restore(object: T, state: S): void;
  /**
   * Returns a shallow copy of the object in the state that the event leads to, with its timestamp. It runs the
   * guards but no hooks, and does not change the object.
   *
   * @example const paid = checkout.next(order, 'pay', 'visa');
   */
  next<O extends T, Name extends EventOf<E>>(object: O, event: Name, ...args: E[Name]['args']): O;

  /**
   * Returns the state of an object. It throws an {@link UnknownStateError} if the machine has no such state.
   *
   * @example checkout.stateOf(order); // 'cart'
   */
  stateOf(object: T): S;
  /**
   * Says whether the object is in a state, in a group, or in any of a list of them.
   *
   * @example checkout.is(order, ['paid', 'shipped']);
   */
  is(object: T, states: Selector<S | G>): boolean;
  /**
   * Says whether the object is in a state that no transition leads out of.
   *
   * @example checkout.isFinal(order);
   */
  isFinal(object: T): boolean;
  /**
   * Says whether an event would be accepted. It runs only the guards.
   *
   * @example checkout.can(order, 'ship');
   */
  can<Name extends EventOf<E>>(object: T, event: Name, ...args: E[Name]['args']): boolean;
  /**
   * Says whether `transitionTo` would be accepted. It runs only the guards.
   *
   * @example checkout.canTransitionTo(order, 'shipped');
   */
  canTransitionTo(object: T, state: S, metadata?: unknown): boolean;
  /**
   * Runs the guards as `can` does, and returns where the event would lead or why it would be refused.
   *
   * @example
   * checkout.fire(order, 'pay', 'visa');
   * checkout.check(order, 'ship'); // { ok: true, from: 'paid', to: 'shipped' }
   */
  check<Name extends EventOf<E>>(object: T, event: Name, ...args: E[Name]['args']): Check<S, EventOf<E>>;
  /**
   * Does the same as `check`, and awaits the guards.
   *
   * @example const { ok } = await checkout.checkAsync(order, 'ship');
   */
  checkAsync<Name extends EventOf<E>>(
    object: T,
    event: Name,
    ...args: E[Name]['args']
  ): Promise<Check<S, EventOf<E>>>;
  /**
   * Lists the events that no guard refuses now. An event whose guard needs arguments, or is async, counts as
   * available.
   *
   * @example checkout.availableEvents(order); // ['pay', 'cancel']
   */
  availableEvents(object: T): EventOf<E>[];
  /**
   * Lists the transitions of an object, oldest first. The definition must have the `history` option.
   *
   * @example const last = checkout.history(order).at(-1);
   */
  history(object: T): TransitionRecord<S, EventOf<E>>[];

  /**
   * Lists the states that a selector picks. You can use the list as a pattern in a rule.
   *
   * @example engine.when(Order).when({ status: checkout.statesIn({ except: 'cart' }) });
   */
  statesIn(states: Selector<S | G>): S[];
  /**
   * Compares two states by their order in the definition. The result is negative if `a` comes first, positive if
   * `b` does, and 0 if they are the same.
   *
   * @example checkout.compare('cart', 'paid') < 0; // true
   */
  compare(a: S, b: S): number;
  /**
   * Finds the states at which the machine starts and ends, and those that it can never reach.
   *
   * @example checkout.analyse().unreachable; // []
   */
  analyse(): Analysis<S>;

  /**
   * Adds a guard or a hook to the machine, and returns a function that removes it.
   *
   * @example const stop = checkout.on('afterCommit', ({ object }) => notify(object), { to: 'shipped' });
   */
  on(
    phase: Exclude<Phase, 'action'>,
    run: Hook<Known<T>, S>,
    filter?: HookFilter<S | G, EventOf<E>>,
  ): () => void;
  /**
   * Turns each assignment to the attribute of a watched object into a `transitionTo`, and runs the timeouts of
   * states. It returns a function that detaches the machine.
   *
   * - The machine applies to the engine's objects of its classes. If you give filters, an object must also match
   *   one of them. Give filters to a machine that has no class, or it applies to every watched object.
   * - If two machines apply to the same attribute of an object, the one that was attached last is used.
   * - Some writes bypass the machine: quiet writes, undo, and a method's writes to a private field behind the
   *   attribute.
   *
   * @example const detach = checkout.attach(engine);
   */
  attach<Of extends object, Names extends string | symbol = never, Keys extends PropertyKey = never>(
    engine: CoreEngine<Of>,
    ...filters: Filter<T, unknown, Names, Keys>[]
  ): () => void;

  /**
   * Returns a new machine that has the states and hooks of this one, and those of another definition. An event of
   * the same name is replaced. For a machine on a subclass, pass that class first.
   *
   * @example checkout.extend({ states: ['returned'], events: { return: { from: 'paid', to: 'returned' } } });
   */
  extend: Extend<T, S, E, G>;
}

/**
 * The type of `machine.extend`. It has a name so that the compiler does not write it out in full in your
 * declaration files.
 *
 * @example checkout.extend(GiftOrder, { states: ['wrapped'], events: { wrap: { from: 'paid', to: 'wrapped' } } });
 */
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
