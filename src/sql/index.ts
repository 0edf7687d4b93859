export type { StateConditions } from './conditions';
export { ConflictError, RowNotFoundError, SchemaError } from './errors';
export type { StoredTransition } from './history-rows';
export type { HistoryOptions, ReadOptions, StoreOptions, TransitionOptions } from './options';
export type { Key } from './rows';
export { createStore, type Store } from './store';
export { transaction, transactionOf } from './transactions';
