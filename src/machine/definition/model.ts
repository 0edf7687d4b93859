import type { Class } from '../../values/kinds';
import type { Phase, Transition } from '../config';

// A definition once it has been read and checked.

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

export interface StateNode {
  readonly name: string;
  readonly hooks: readonly HookNode[];
  readonly timestamp: string | undefined;
  readonly isFinal: boolean;
  readonly message: string | undefined;
  readonly meta: unknown;
  /** Its place in the definition. */
  readonly index: number;
  /** The routes out of it that have been asked for. */
  readonly byEvent: Map<unknown, readonly Route[]>;
  readonly byTarget: Map<unknown, readonly Route[]>;
}

/** What a transition does, apart from where it leads. */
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
  /** The version of the machine's hooks that it was made from. */
  readonly version: number;
  readonly afterCommit: readonly HookNode[];
  readonly rescues: readonly RescueNode[];
}

/** One way from one state to another. */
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
