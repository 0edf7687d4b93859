import type { Matcher } from '../filters/types';
import type { Duration } from '../values/duration';
import type { Class } from '../values/kinds';

/**
 * The argument of every guard and hook. If you annotate one of an event's functions with the types of the event's
 * arguments, `fire` asks for those arguments.
 *
 * @example const action = ({ object, args: [card] }: Transition<Order, [card: string]>) => charge(card, object.total);
 */
export interface Transition<T = object, Args extends readonly unknown[] = readonly unknown[], S = string> {
  /** The object that is changing state. */
  readonly object: T;
  /** The state that the object is leaving. */
  readonly from: S;
  /** The state that the object is entering. */
  readonly to: S;
  /** The event that was fired. It is `undefined` for `force`, and for a transition that was defined with no event. */
  readonly event: string | undefined;
  /** The arguments that were passed to `fire` after the event. */
  readonly args: Args;
  /** The metadata that was passed to `transitionTo`, to `force` or to a store. */
  readonly metadata: unknown;
  /**
   * The database transaction, if a store is running the machine. `transactionOf` in `volute/sql` returns it with
   * its type.
   */
  readonly transaction: unknown;
  /** The error that `rescue` caught, if this transition leads to its error state. */
  readonly error: unknown;
  /**
   * Refuses the transition and gives a reason. It does not return. It works in any guard or hook but `afterCommit`,
   * which runs too late to refuse.
   */
  readonly halt: (reason?: string) => never;
}

export type OneOrMany<T> = T | readonly T[];

/**
 * Picks some states. It is a state, a group or a list of them. `any` and `'*'` pick every state, and `{ except }`
 * picks every state but some.
 *
 * @example checkout.is(order, { except: ['shipped', 'cancelled'] });
 */
export type Selector<Name extends string = string> =
  Name | '*' | Matcher | readonly Name[] | { readonly except: OneOrMany<Name> };

// As a method, its parameter is compared both ways, so that an annotation may narrow `args`.
/**
 * A guard or a hook. A guard returns whether its condition holds.
 *
 * An event that a hook fires waits for the current transition to finish, and its guards are checked then. So inside
 * a hook, `fire` returns `undefined` and `tryFire` returns true. If the waiting event fails, both transitions are
 * undone.
 *
 * @example const hasTotal: Hook<Order> = ({ object }) => object.total > 0;
 */
export type Hook<T, S = string> = {
  run(transition: Transition<T, readonly unknown[], S>): unknown;
}['run'];

/**
 * Limits a guard or a hook of the machine to some transitions. An option that you leave out matches every
 * transition.
 *
 * @example checkout.on('after', ({ object }) => notify(object), { from: 'paid', to: 'cancelled' });
 */
export interface HookFilter<Name extends string = string, E extends string = string> {
  /** The states that the transition may start from. */
  readonly from?: Selector<Name>;
  /** The states that the transition may lead to. */
  readonly to?: Selector<Name>;
  /** The event, or a list of events. */
  readonly event?: OneOrMany<E>;
  /** Runs the function only once. */
  readonly once?: boolean;
}

type Hooks<T, S> = OneOrMany<Hook<T, S>>;
type MachineHooks<T, S, Name extends string> = OneOrMany<
  Hook<T, S> | (HookFilter<Name> & { readonly run: Hook<T, S> })
>;

/** In the order that they run. The write comes between `exit` and `enter`. */
export const PHASES = ['if', 'unless', 'before', 'action', 'exit', 'enter', 'after', 'afterCommit'] as const;
/**
 * A step of a transition at which guards or hooks run. The phases always run in this order:
 *
 * | Phase | On a transition | On a state | On the machine |
 * | --- | --- | --- | --- |
 * | `if`, `unless` | yes | yes | yes |
 * | `before` | yes | | yes |
 * | `action` | yes | | |
 * | `exit` | | yes | yes |
 * | (the state and its timestamp are written) | | | |
 * | `enter` | | yes | yes |
 * | `after` | yes | | yes |
 * | `afterCommit` | yes | | yes |
 *
 * Within a phase, the transition's functions run first, then the state's, and then the machine's. Every phase but
 * `action` takes a list of functions as well as a single one.
 *
 * @example const phase: Phase = 'afterCommit';
 */
export type Phase = (typeof PHASES)[number];

/**
 * Handles an error from a hook, after the transition has been undone. Of a list of rescues, the first that fits is
 * used.
 */
export interface Rescue<T, S> {
  /** The classes of error to handle. The default is every error but volute's own. */
  readonly error?: OneOrMany<Class>;
  /** The state to go to instead. */
  readonly to?: S;
  /** A function to call. It finds the error in `error`. */
  readonly run?: Hook<T, S>;
}

/** An event that is fired when an object has been in a state for some time, or at the time in one of its attributes. */
export type Timeout<T> = { readonly event: string } & (
  | { readonly after: Duration; readonly at?: never }
  | { readonly at: [keyof T] extends [never] ? string : keyof T & string; readonly after?: never }
);

export interface StateConfig<T, S> {
  /** Guards on every transition into the state. */
  readonly if?: Hooks<T, S>;
  readonly unless?: Hooks<T, S>;
  readonly enter?: Hooks<T, S>;
  readonly exit?: Hooks<T, S>;
  /** The attribute to stamp on entering. `true` means `<state>At`. */
  readonly timestamp?: string | boolean;
  /** Works on watched objects once the machine is attached. `after` counts from the timestamp, if that is set. */
  readonly timeout?: OneOrMany<Timeout<T>>;
  /** Nothing leads out of a final state, not even an event from any state. */
  readonly final?: boolean;
  /** Earlier names, which stored data may still have. */
  readonly renamedFrom?: OneOrMany<string>;
  /** The reason given when a transition into the state is refused. */
  readonly message?: string;
  readonly meta?: unknown;
}

// These hooks get states as plain strings, so that one can be annotated as `Transition<T, Args>`.
/** The options that every transition can have. {@link Phase} gives the order of the guards and hooks. */
interface Behaviour<T, S> {
  /** Guards that must all return true. */
  readonly if?: Hooks<T, string>;
  /** Guards that must all return false. */
  readonly unless?: Hooks<T, string>;
  /** Hooks that run once the guards have passed. */
  readonly before?: Hooks<T, string>;
  /** The function whose result `fire` returns. */
  readonly action?: Hook<T>;
  /** Hooks that run once the object is in its new state. */
  readonly after?: Hooks<T, string>;
  /** Hooks that run only when the transition can no longer be undone. */
  readonly afterCommit?: Hooks<T, string>;
  /** Handles an error from a hook. */
  readonly rescue?: OneOrMany<Rescue<T, S>>;
  /** Skips the hooks of the states and the machine, but not their guards. */
  readonly silent?: boolean;
  /** The reason to give when the transition is refused. */
  readonly message?: string;
  /** Any data of your own. */
  readonly meta?: unknown;
}

type Ends<S, Name extends string> =
  { readonly from?: Selector<Name>; readonly to: S } | { readonly through: readonly S[] };

/**
 * One transition of an event. `through` makes one for each neighbouring pair, and `reverse` names the event that leads
 * back.
 */
export type CaseConfig<T, S, Name extends string> = Behaviour<T, S> &
  Ends<S, Name> & { readonly reverse?: string };

export type EventConfig<T, S, Name extends string> =
  | OneOrMany<CaseConfig<T, S, Name>>
  | (Behaviour<T, S> & { readonly cases: readonly CaseConfig<T, S, Name>[] });

export type EventsConfig<T, S, Name extends string> = Readonly<Record<string, EventConfig<T, S, Name>>>;

/**
 * The options of a definition other than `states`, `groups` and `events`. Its guards and hooks apply to every
 * transition, in the order that {@link Phase} gives.
 */
export interface Settings<T, S extends string, Name extends string> {
  /** The name that messages show. The default is the class and the attribute. */
  readonly name?: string;
  /** The attribute that holds the state. The default is `'state'`. */
  readonly attribute?: [keyof T] extends [never] ? string : keyof T & string;
  /** The state of an object whose attribute is `null` or `undefined`. The default is the first state. */
  readonly initial?: S;
  /**
   * Transitions with no event, for `transitionTo` and assignments. With neither these nor events, every move is
   * allowed.
   */
  readonly transitions?: readonly (Behaviour<T, S> & {
    readonly from?: Selector<Name>;
    readonly to?: Selector<Name>;
  })[];
  /** Guards that must all return true. */
  readonly if?: MachineHooks<T, S, Name>;
  /** Guards that must all return false. */
  readonly unless?: MachineHooks<T, S, Name>;
  /** Hooks that run once the guards have passed. */
  readonly before?: MachineHooks<T, S, Name>;
  /** Hooks that run when an object leaves a state. */
  readonly exit?: MachineHooks<T, S, Name>;
  /** Hooks that run when an object enters a state. */
  readonly enter?: MachineHooks<T, S, Name>;
  /** Hooks that run after those of `enter`. */
  readonly after?: MachineHooks<T, S, Name>;
  /** Hooks that run only when the transition can no longer be undone. */
  readonly afterCommit?: MachineHooks<T, S, Name>;
  /** Handles an error from a hook. */
  readonly rescue?: OneOrMany<Rescue<T, S>>;
  /** Stamps `<state>At` on entering any state. */
  readonly timestamps?: boolean;
  /** Gives the time for timestamps. The default is the time of the engine, or else the real one. */
  readonly clock?: () => Date;
  /** Keeps each object's last 100 transitions, or `limit`, in memory. */
  readonly history?: boolean | { readonly limit: number };
}

/** A definition that adds the states `S` and the groups `G`. With `extend`, the machine already has `OldS` and `OldG`. */
export type Config<
  T,
  S extends string,
  G extends string,
  Events,
  OldS extends string = never,
  OldG extends string = never,
> = {
  readonly states?: readonly S[] | { readonly [Name in S]: NoInfer<StateConfig<T, S | OldS>> };
  /** Named sets of states. A group may name other groups. */
  readonly groups?: { readonly [Name in G]: NoInfer<Selector<S | G | OldS | OldG>> };
  readonly events?: Events;
} & NoInfer<Settings<T, S | OldS, S | G | OldS | OldG>>;
