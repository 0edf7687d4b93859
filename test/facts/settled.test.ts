import { expect, test } from 'vitest';
import { createEngine, exactly, lt, ref, unwrap } from 'volute';
import { createEngine as createCoreEngine } from 'volute/core';
import { createFacts } from 'volute/facts';
import { collect, undone } from '../support/helpers';

class Order {
  size = 0;
  isFull = false;
  constructor(public id = 7) {}
}
class Line {
  constructor(public orderId = 7) {}
}
class PickList {
  constructor(public orderId) {}
}

function setUp(engine = createEngine()) {
  const facts = createFacts(engine);
  const orders = facts.match('order', Order);
  orders
    .collect('lines', Line, { orderId: ref('order.id') })
    .conclude('order', { size: ({ lines }) => lines.length });
  orders.some(Line, { orderId: ref('order.id') }).infer(({ order }) => new PickList(order.id));
  orders.some(PickList, { orderId: ref('order.id') }).conclude('order', { isFull: true });
  return { engine, facts, order: facts.insert(new Order()) };
}

test.each([
  ['a conclusion', ({ order }) => order.size === 1],
  ['a conclusion from an inferred fact', ({ order }) => order.isFull],
  ['all', ({ facts }) => facts.all(PickList).length === 1],
  ['results', ({ facts }) => facts.match('list', PickList).results().length === 1],
  ['a snapshot', ({ engine, order }) => engine.snapshot(order).isFull],
  ['JSON', ({ order }) => JSON.stringify(order).includes('true')],
  ['why', ({ engine, order }) => engine.why(order, 'isFull').value === 'true'],
])('%s is settled inside a transaction, after an insert and after a write', (_, isFull) => {
  const made = setUp();
  undone(made.engine, () => {
    const line = made.facts.insert(new Line());
    expect(isFull(made)).toBe(true);
    line.orderId = 8;
    expect(isFull(made)).toBe(false);
    line.orderId = 7;
    expect(isFull(made)).toBe(true);
  });
  expect(isFull(made)).toBe(false);
});

test('the filters of later rules in a pass see what joins make of a handler', () => {
  const { engine, facts, order } = setUp(createCoreEngine());
  const seen = [];
  engine.when('note').do(() => facts.insert(new Line()));
  engine
    .when('note')
    .when({ isFull: true })
    .do(({ object }) => seen.push(object.size));
  order.note = 1;
  expect(seen).toEqual([1]);
});

test('produce on a fact gives the conclusions of joins, and leaves the facts as they are', () => {
  const { engine, facts, order } = setUp();
  const other = facts.insert(new Order(9));
  for (const id of [7, 8, 8]) facts.insert(new Line(id));
  const [list] = facts.all(PickList);
  const commits = collect(engine.commits$);
  const moveTo = (id) => ({ ...engine.produce(order, (draft) => void (draft.id = id)) });
  expect([moveTo(8), moveTo(5)]).toEqual([
    { id: 8, size: 2, isFull: true },
    { id: 5, size: 0, isFull: false },
  ]);
  expect(engine.transaction(() => moveTo(8)).size).toBe(2);
  expect([{ ...order }, other.size, commits]).toEqual([{ id: 7, size: 1, isFull: true }, 0, []]);
  expect(facts.all(PickList).map((it) => it === list)).toEqual([true]);
  order.id = 8;
  expect(order.size).toBe(2);
});

test('it is refused if a join would break a requirement of another fact', () => {
  const { engine, facts } = setUp();
  engine.when(Order).require({ size: lt(2) });
  const [, stray] = [7, 8].map((id) => facts.insert(new Line(id)));
  expect(() => engine.produce(stray, (draft) => void (draft.orderId = 7))).toThrow('size is 2');
});

test('a draft of a plain fact is that fact to a join by identity', () => {
  const engine = createEngine();
  const facts = createFacts(engine);
  const team = facts.insert({ kind: 'team', bonus: 1, pay: 0 });
  facts.insert({ kind: 'member', team: unwrap(team) });
  facts
    .match('team', { kind: 'team' })
    .collect('members', { kind: 'member', team: exactly(ref('team')) })
    .conclude('team', { pay: ({ team, members }) => team.bonus * members.length });
  expect([engine.produce(team, (draft) => void (draft.bonus = 5)).pay, team.pay]).toEqual([5, 1]);
});

test('the function of a conclusion is refused a what-if on a fact that a join derives from', () => {
  const { engine, order } = setUp();
  engine.when({ kind: 'report' }).conclude({ size: () => engine.produce(order, (it) => void it.id++).size });
  expect(() => engine.watch({ kind: 'report' })).toThrow(/produce\(\) cannot draft the fact/);
});

test('the conclusions of matches that end together are withdrawn in the order that the matches came', () => {
  class Stop {}
  const engine = createEngine();
  const facts = createFacts(engine);
  const heard = [];
  facts.none(Stop).match('item', { kind: 'item' }).conclude('item', { isOn: true });
  for (let id = 0; id < 7; id++) facts.insert({ kind: 'item', id });
  engine.when('isOn').do(({ object }) => heard.push(object.id));
  facts.insert(new Stop());
  expect(heard).toEqual([0, 1, 2, 3, 4, 5, 6]);
});
