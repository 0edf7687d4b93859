// A user's module that exports what it builds: every inferred type must be one that its declarations can name.
import type { Kysely } from 'kysely';
import { createEngine, gt, not, notNil, ref, standardSchema, within } from 'volute';
import { fromJsonRulesEngine, readDmn, readTable, saveRules } from 'volute/data';
import { createFacts } from 'volute/facts';
import { defineMachine } from 'volute/machine';
import { useFailures, useSnapshot } from 'volute/react';
import { createStore } from 'volute/sql';

export class Order {
  state = 'cart';
  total = 0;
}

export const engine = createEngine();
export const totals = engine.when(Order).when('total');
export const rule = totals.when({ total: gt(1) }).do(({ value }) => value.toFixed());
export const filters = [not('total'), within({ Order }), gt(1)] as const;
export const frozen = engine.snapshot(new Order());
export const checkout = defineMachine(Order, {
  states: ['cart', 'paid'],
  events: { pay: { to: 'paid', if: ({ object }) => object.total > 0 } },
});
export const extended = checkout.extend({ events: { reset: { to: 'cart' } } });
export const storeOn = (db: Kysely<{ orders: { id: number } }>) =>
  createStore(db, checkout, { table: 'orders' });
export const totalled = engine.when(Order).when({ state: notNil, total: gt(ref('total')) });
export const parts = [
  notNil,
  ref('total'),
  gt(ref('total')),
  engine.why(new Order(), 'total'),
  engine.validate(new Order()),
] as const;
export const prices = await readTable('');
export const data = [
  prices.decide({}),
  prices.explain({}).misses,
  prices.check().gaps,
  prices.check().overlaps,
  await readDmn(''),
  saveRules([]),
  fromJsonRulesEngine([]).run().events,
] as const;
export const facts = createFacts(engine);
export const pairs = facts.match('a', Order).collect('alike', Order, { total: ref('a.total') });
export const joined = [pairs.results(), pairs.explain(), pairs.none, pairs.do(() => {})] as const;
export const members = [totals.require, engine.watch, facts.match, pairs.conclude, checkout.extend] as const;
export const schema = standardSchema(engine, Order);
export const checked = [
  schema['~standard'].validate({}),
  schema['~standard'].validate,
  schema['~standard'].types,
] as const;
export const useOrder = (order: Order) => [useSnapshot(order), useFailures(order)] as const;
