export * from './core';
export type { Explanation, Trace, Why } from './explain/types';
export { createEngine, type Engine } from './full-engine';
export type { Frozen } from './immutable/frozen-types';
export type { History } from './immutable/history';
