export { ConflictError, RowNotFoundError, SchemaError } from './errors';
export type { StoredTransition } from './history-rows';
export type { StoreOptions } from './options';
export { createStore, type Store } from './store';
export { transaction, transactionOf } from './transactions';
