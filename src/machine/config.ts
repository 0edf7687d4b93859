import type { Matcher } from '../filters/types';
import type { Duration } from '../values/duration';
import type { Class } from '../values/kinds';

/**
 * What guards and hooks get. Annotate one with the event's arguments, and `fire` will ask for them.
 *
 * @example action: ({ object, args: [card] }: Transition<Order, [Card]>) => charge(card, object.total)
 */
export interface Transition<T = object, Args extends readonly unknown[] = readonly unknown[], S = string> {
  readonly object: T;
  readonly from: S;
  readonly to: S;
  /** There is none for a transition that was declared without one, or forced. */
  readonly event: string | undefined;
  readonly args: Args;
  readonly metadata: unknown;
  /** The database transaction, when a store runs the machine. `transactionOf` gives it typed. */
  readonly transaction: unknown;
  /** The error that was rescued, on the way to an error state. */
  readonly error: unknown;
  /** Refuses the transition, with a reason. It does not return. */
  readonly halt: (reason?: string) => never;
}

export type OneOrMany<T> = T | readonly T[];

/** Some states: a state, a group, a list of them, all (`any` or `'*'`), or all `except` some. */
export type Selector<Name extends string = string> =
  Name | '*' | Matcher | readonly Name[] | { readonly except: OneOrMany<Name> };

// As a method, its parameter is compared both ways, so that an annotation may narrow `args`.
export type Hook<T, S = string> = {
  run(transition: Transition<T, readonly unknown[], S>): unknown;
}['run'];

/** Which transitions a hook is for. What is left out matches all. */
export interface HookFilter<Name extends string = string, E extends string = string> {
  readonly from?: Selector<Name>;
  readonly to?: Selector<Name>;
  readonly event?: OneOrMany<E>;
  readonly once?: boolean;
}

type Hooks<T, S> = OneOrMany<Hook<T, S>>;
type MachineHooks<T, S, Name extends string> = OneOrMany<
  Hook<T, S> | (HookFilter<Name> & { readonly run: Hook<T, S> })
>;

/** In the order that they run. The write comes between `exit` and `enter`. */
export const PHASES = ['if', 'unless', 'before', 'action', 'exit', 'enter', 'after', 'afterCommit'] as const;
export type Phase = (typeof PHASES)[number];

/** Handles an error from a hook, once the transition has been undone. The first that fits wins. */
export interface Rescue<T, S> {
  /** By default, every error but volute's own. */
  readonly error?: OneOrMany<Class>;
  readonly to?: S;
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
interface Behaviour<T, S> {
  readonly if?: Hooks<T, string>;
  readonly unless?: Hooks<T, string>;
  readonly before?: Hooks<T, string>;
  /** What it returns is what `fire` returns. */
  readonly action?: Hook<T>;
  readonly after?: Hooks<T, string>;
  readonly afterCommit?: Hooks<T, string>;
  readonly rescue?: OneOrMany<Rescue<T, S>>;
  /** Skips the hooks of the states and the machine, but not their guards. */
  readonly silent?: boolean;
  /** The reason given when it is refused. */
  readonly message?: string;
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

/** The options of a definition other than `states`, `groups` and `events`, from which the names are inferred. */
export interface Settings<T, S extends string, Name extends string> {
  /** Shown in errors. The default is the class and the attribute. */
  readonly name?: string;
  /** The default is `'state'`. */
  readonly attribute?: [keyof T] extends [never] ? string : keyof T & string;
  /** What a nil attribute means. The default is the first state. */
  readonly initial?: S;
  /** Transitions with no event, for `transitionTo` and assignment. With neither these nor events, all are allowed. */
  readonly transitions?: readonly (Behaviour<T, S> & {
    readonly from?: Selector<Name>;
    readonly to?: Selector<Name>;
  })[];
  readonly if?: MachineHooks<T, S, Name>;
  readonly unless?: MachineHooks<T, S, Name>;
  readonly before?: MachineHooks<T, S, Name>;
  readonly exit?: MachineHooks<T, S, Name>;
  readonly enter?: MachineHooks<T, S, Name>;
  readonly after?: MachineHooks<T, S, Name>;
  readonly afterCommit?: MachineHooks<T, S, Name>;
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
