import type { Class } from '../../values/kinds';
import type { Phase, Transition } from '../config';

// The nodes of a definition, after it has been parsed and checked.

export interface HookNode {
  readonly phase: Phase;
  readonly name: string;
  readonly run: (transition: Transition) => unknown;
  readonly from?: { has(state: StateNode): boolean };
  readonly to?: { has(state: StateNode): boolean };
  readonly events?: ReadonlySet<string | undefined>;
  readonly once?: boolean;
  /** Set on a hook that was removed, or was to run once and has. */
  isSpent?: boolean;
}

/** The step of a transition that writes the state and its timestamp. */
export const WRITE = { phase: 'write' } as const;
export type Step = HookNode | typeof WRITE;

export interface RescueNode {
  readonly errors: readonly Class[];
  readonly to: string | undefined;
  readonly hook: HookNode | undefined;
}

export interface TimeoutNode {
  readonly event: string;
  /** Either the milliseconds after the state was entered, or the attribute that has the time. */
  readonly after: number | undefined;
  readonly at: string | undefined;
  /** As a diagram shows it, such as `after 15m`. */
  readonly label: string;
  /** Where it is in the definition. */
  readonly place: string;
}

export interface StateNode {
  readonly name: string;
  readonly hooks: readonly HookNode[];
  readonly timestamp: string | undefined;
  readonly timeouts: readonly TimeoutNode[];
  readonly isFinal: boolean;
  readonly message: string | undefined;
  readonly meta: unknown;
  /** The position of the state in the definition. */
  readonly index: number;
  /** Caches of the routes out of this state. */
  readonly byEvent: Map<unknown, readonly Route[]>;
  readonly byTarget: Map<unknown, readonly Route[]>;
}

/** The guards, hooks and options of a transition: everything but its source and target. */
export interface Behaviour {
  readonly hooks: readonly HookNode[];
  readonly rescues: readonly RescueNode[];
  readonly isSilent: boolean;
  readonly message: string | undefined;
  readonly meta: unknown;
}

export const NO_BEHAVIOUR: Behaviour = {
  hooks: [],
  rescues: [],
  isSilent: false,
  message: undefined,
  meta: undefined,
};

/** The hooks of one route, in the order that they run. */
export interface Plan {
  readonly guards: readonly HookNode[];
  readonly steps: readonly Step[];
  /** The version of the machine-wide hooks that this plan was made from. Adding or removing one outdates the plan. */
  readonly version: number;
  readonly afterCommit: readonly HookNode[];
  readonly rescues: readonly RescueNode[];
}

/** One edge of the state graph: a transition as it is defined, with one source and one target. */
export interface Route {
  readonly event: string | undefined;
  readonly from: StateNode;
  readonly to: StateNode;
  readonly behaviour: Behaviour;
  plan: Plan | undefined;
}

export function routeBetween(
  from: StateNode,
  to: StateNode,
  event?: string,
  behaviour: Behaviour = NO_BEHAVIOUR,
): Route {
  return { event, from, to, behaviour, plan: undefined };
}

export function isFor({ from, to, events }: HookNode, route: Route): boolean {
  return (from?.has(route.from) ?? true) && (to?.has(route.to) ?? true) && (events?.has(route.event) ?? true);
}
