/**
 * The engine, with its filters, patterns and errors. The examples leave out their imports from `volute`, and
 * each of them starts from this code:
 *
 * ```ts
 * class Customer {
 *   tier = 'basic';
 *   creditLimit = 1000;
 * }
 * class Order {
 *   customer = new Customer();
 *   status = 'open';
 *   total = 0;
 *   paid = 0;
 *   discount = 0;
 *   coupon: string | null = null;
 *   tags: string[] = [];
 *   dueAt = new Date('2100-01-01');
 * }
 *
 * const engine = createEngine();
 * const orders = engine.when(Order);
 * const order = engine.watch(new Order());
 * ```
 *
 * @module
 */

export * from './core';
export type { Explanation, Trace, Why } from './explain/types';
export { createEngine, type Engine } from './full-engine';
export type { Frozen, FrozenFields } from './immutable/frozen-types';
export type { History, HistoryOptions } from './immutable/history';
export { type SchemaInput, type StandardSchema, standardSchema } from './schema/standard-schema';
