export type { Transition } from './config';
export { defineMachine, loadMachine } from './define';
export { toDot, toMermaid } from './diagrams';
export { DefinitionError, TransitionError, UnknownStateError } from './errors';
export type { Check, Machine } from './machine-types';
export type { TransitionRecord } from './runtime/runtime';
