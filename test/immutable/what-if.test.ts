import { configureStore, createEntityAdapter, createSlice } from '@reduxjs/toolkit';
import { current, enableMapSet, produce as immerProduce, isDraft, original } from 'immer';
import { DateTime } from 'luxon';
import { createElement } from 'react';
import { expect, test } from 'vitest';
import { createEngine, gt, unwrap } from 'volute';
import { collect, counter, tick, watched } from '../support/helpers';

class Status {
  static open = new Status();
  label = 'open';
}
class Tier {}
const GOLD = new Tier();
class Customer {
  name = '';
  edits = 0;
}

test('a what-if knows what is ignored, what is watched, and which constants are which', () => {
  const engine = createEngine();
  engine
    .when('total')
    .when({ status: Status.open, tier: [GOLD] })
    .do(({ object }) => (object.isOpen = object.status === Status.open));
  engine.when('cache').do(({ object }) => (object.heard = true));
  engine
    .when(Customer)
    .when('name')
    .do(({ object }) => object.edits++);
  const order = engine.watch(
    {
      status: Status.open,
      tier: GOLD,
      total: 0,
      cache: 0,
      buyer: new Customer(),
      payer: engine.watch(new Customer()),
    },
    { ignore: ['cache'] },
  );
  const write = (it) => void [it.tier, it.total++, it.cache++, (it.buyer.name = 'a'), (it.payer.name = 'b')];
  const whatIf = engine.produce(order, write);
  write(order);
  expect([whatIf, whatIf.isOpen, whatIf.buyer.edits, whatIf.payer.edits]).toEqual([
    unwrap(order),
    true,
    0,
    1,
  ]);
  expect(() => engine.produce(order, (draft) => void (draft.status.label = 'x'))).toThrow(
    /constant of its class/,
  );
  expect(Object.getOwnPropertyDescriptor(Status.open, 'label').value).toBe('open');
});

test('reading changes nothing', () => {
  const engine = createEngine();
  const count = counter(engine.when('a'));
  engine.when(Customer).conclude({ edits: 1 });
  const shared = { n: 0 };
  const base = { a: {}, left: shared, deep: { right: shared }, customer: new Customer() };
  const results = [() => {}, (draft) => [draft.a, draft.deep.right, draft.customer]].map((read) =>
    engine.produce(base, (draft) => void [read(draft), (draft.a = base.a), draft.left.n++]),
  );
  expect([results[0], results[0].deep.right.n, count.runs]).toEqual([results[1], 1, 0]);
});

test('conclusions are withdrawn from a watched base, a snapshot and the state of a reducer', () => {
  const engine = createEngine();
  engine.when({ n: gt(1) }).conclude({ size: 'large' });
  const object = engine.watch({ n: 2, size: 'small' });
  const set = engine.produce((draft, values) => void Object.assign(draft, values));
  const state = set(set({ n: 0, size: 'small' }, { n: 5 }), { size: 'tiny' });
  const sizes = [object, engine.snapshot(object), state].map((base) => [base.size, set(base, { n: 0 }).size]);
  expect(sizes).toEqual([
    ['large', 'small'],
    ['large', 'small'],
    ['large', 'tiny'],
  ]);
  expect(set(state, {})).toBe(state);
});

test('it neither freezes nor changes what is live', () => {
  class Stock extends Map {}
  class Lines extends Array {}
  const { engine, object } = watched({ address: { lines: [] } });
  const [plain, customer] = [{ list: [] }, new Customer()];
  const base = { stock: new Stock([['a', { n: 1 }]]), lines: Lines.of(1), people: [customer] };
  const next = engine.produce(base, (draft) => {
    Object.assign(draft, {
      live: object.address,
      raw: unwrap(object).address.lines,
      plain,
      customer: new Customer(),
    });
    draft.stock.get('a').n++;
    draft.lines.push(2);
    draft.people.pop().name = 'gone';
    draft.live.lines.push('x');
  });
  expect(
    [object.address, unwrap(object.address.lines), plain, plain.list].map(Object.isFrozen),
  ).not.toContain(true);
  expect([base.stock.get('a').n, base.lines.length, customer.name, object.address.lines]).toEqual([
    1,
    1,
    '',
    [],
  ]);
  expect([next.stock.constructor, next.lines.constructor, Object.isFrozen(next.plain.list)]).toEqual([
    Stock,
    Lines,
    true,
  ]);
});

test('what an async handler writes too late is reported, with its rule', async () => {
  const engine = createEngine();
  const errors = collect(engine.errors$);
  engine.when('n').do(async ({ object }) => [await tick(), (object.late = true)], { name: 'slow' });
  const next = engine.produce({ n: 0 }, (draft) => void draft.n++);
  await engine.settled();
  expect([next, errors]).toMatchObject([
    { n: 1 },
    [{ rule: 'slow', message: /after produce\(\) had returned/ }],
  ]);
});

test("immer's isDraft, current and original know our drafts", () => {
  enableMapSet();
  const base = { list: [{ n: 0 }], map: new Map([[1, {}]]), set: new Set([1]), same: {} };
  createEngine().produce(base, (draft) => {
    expect(current(draft)).toBe(base);
    draft.list[0].n++;
    draft.map.set(2, {});
    draft.set.add(2);
    const now = current(draft);
    const parts = [draft, draft.list, draft.map, draft.set];
    expect(parts.map((it) => [isDraft(it), current(it)])).toEqual(
      [now, now.list, now.map, now.set].map((it) => [true, it]),
    );
    draft.list.push({});
    expect([now.list, now.map.size, now.set.size, isDraft(now.list), now.same === base.same]).toEqual([
      [{ n: 1 }],
      2,
      2,
      false,
      true,
    ]);
    expect(original(draft.list)).toBe(base.list);
  });
});

test("it takes immer's drafts, as a base and as values", () => {
  const { produce } = createEngine();
  const next = immerProduce({ a: { n: 0 }, b: { list: [] } }, (draft) => {
    draft.a.n++;
    draft.b.list.push(1);
    draft.a = produce(draft.a, (a) => void Object.assign(a, { n: a.n + 1, b: draft.b }));
  });
  expect(next).toEqual({ a: { n: 2, b: { list: [1] } }, b: { list: [1] } });
});

test('it works in a Redux Toolkit reducer, with an entity adapter', () => {
  const engine = createEngine();
  const adapter = createEntityAdapter({ sortComparer: (a, b) => a.title.localeCompare(b.title) });
  engine.when().conclude({ count: ({ ids }) => ids.length });
  engine.when({ count: gt(1) }).conclude({ shelf: 'full' });
  const withRules =
    (edit) =>
    (state, { payload }) =>
      engine.produce(state, (draft) => void edit(draft, payload));
  const { reducer, actions } = createSlice({
    name: 'books',
    initialState: adapter.getInitialState({ count: 0, shelf: 'free', filter: {} }),
    reducers: {
      add: withRules(adapter.addMany),
      update: withRules(adapter.updateOne),
      remove: withRules(adapter.removeOne),
    },
  });
  const store = configureStore({ reducer });
  const { filter } = store.getState();
  store.dispatch(
    actions.add([
      { id: 1, title: 'b' },
      { id: 2, title: 'c' },
    ]),
  );
  store.dispatch(actions.update({ id: 2, changes: { title: 'a' } }));
  expect(store.getState()).toMatchObject({ ids: [2, 1], count: 2, shelf: 'full' });
  store.dispatch(actions.remove(1));
  expect(store.getState()).toEqual({
    ids: [2],
    entities: { 2: { id: 2, title: 'a' } },
    count: 1,
    shelf: 'free',
    filter,
  });
  expect(store.getState().filter).toBe(filter);
});

test('a snapshot leaves Luxon dates and React elements as they are', () => {
  const [at, element] = [DateTime.utc(2020, 1, 1), createElement('p')];
  const { engine, object } = watched({ at, list: [element] });
  for (const copy of [
    engine.snapshot(object),
    engine.produce(object, (draft) => void draft.list.push(draft.at)),
  ])
    expect([copy.at.weekNumber, copy.at === at, copy.list[0] === element]).toEqual([1, true, true]);
});

test('a snapshot shows writes to an instance that nobody watches, and is the last one without them', () => {
  const { engine, object } = watched({ list: [new Customer()] });
  const [customer] = object.list;
  Object.assign(customer, { tags: [], owner: unwrap(object) });
  const first = engine.snapshot(object);
  expect(engine.snapshot(object)).toBe(first);
  customer.tags.push('vip');
  const second = engine.snapshot(object);
  expect([first.list[0].tags, second.list[0].tags, engine.snapshot(object) === second]).toEqual([
    [],
    ['vip'],
    true,
  ]);
});

test.each([
  ['a part', (object, saved) => (object.data = saved.data)],
  ['all', (object, saved) => Object.assign(object, saved)],
  ['a spread', (object, saved) => (object.data = { ...saved.data })],
  [
    'a what-if',
    (object, saved, engine) => (object.data = engine.produce(saved, (draft) => void (draft.data.n = 1)).data),
  ],
])('%s of a snapshot can be assigned back, and is live data again', (_, restore) => {
  const { engine, object, changes, paths } = watched({
    data: { list: [{ n: 0 }], map: new Map(), at: new Date(0), customer: new Customer() },
  });
  const saved = engine.snapshot(object);
  object.data.list.length = 0;
  restore(object, saved, engine);
  changes.length = 0;
  const { list, map, at, customer } = object.data;
  [list[0].n++, map.set(1, 1), at.setTime(1), customer.edits++];
  expect([paths(), saved.data.list[0].n]).toEqual([['data.list.0.n', 'data.map', 'data.at'], 0]);
});
