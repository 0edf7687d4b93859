export type { Analysis } from './analysis';
export type { Hook, HookFilter, Phase, Selector, Transition } from './config';
export { type Definer, defineMachine, loadMachine } from './define';
export { toDot, toMermaid } from './diagrams';
export { DefinitionError, TransitionError, UnknownStateError } from './errors';
export type { Check, EventOf, Extend, Machine } from './machine-types';
export type { TransitionRecord } from './runtime/runtime';
