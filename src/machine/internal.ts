// All that `sql` may use of `machine`. None of this is public API, unless `index.ts` exports it too.

export type { Selector } from './config';
export { timeIn } from './definition/deadline';
export type { Definition } from './definition/definition';
export type { StateNode } from './definition/model';
export type { Signatures } from './event-types';
export { dispatcherOf, select } from './machine';
export type { EventOf, Machine } from './machine-types';
export { AsyncContext } from './runtime/async-context';
export { Denial, NO_ARGS, type Request } from './runtime/choose';
export type { Dispatcher } from './runtime/dispatcher';
export type { TransitionRecord } from './runtime/runtime';
