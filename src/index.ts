export * from './core';
export type { Explanation, Trace, Why } from './explain/types';
export { createEngine, type Engine } from './full-engine';
export type { Frozen, FrozenFields } from './immutable/frozen-types';
export type { History, HistoryOptions } from './immutable/history';
export { type SchemaInput, type StandardSchema, standardSchema } from './schema/standard-schema';
