import { expect, test } from 'vitest';
import { becomes, includes } from 'volute';
import { counter, watched } from '../support/helpers';

const make = () => ({
  lines: [{ n: 1 }, { n: 2 }],
  a: { n: 1 },
  b: { n: 1 },
  map: new Map([
    ['x', 1],
    ['y', 2],
  ]),
  set: new Set([1, 2]),
  list: [],
});

test.each([
  ['moved', (o) => [(o.lines[1].n = 9), o.lines.shift()], ['lines.0.n', 'lines']],
  ['moved to another attribute', (o) => [(o.lines[1].n = 9), (o.c = o.lines.pop())], ['c.n', 'lines', 'c']],
  ['removed', (o) => [(o.lines[1].n = 9), o.lines.pop()], ['lines']],
  ['an existing object that looks the same', (o) => (o.a = o.b), ['a']],
  ['a list of existing objects that look the same', (o) => (o.lines = [o.a, o.lines[1]]), ['lines']],
  ['a Map in another order', (o) => [o.map.clear(), o.map.set('y', 2).set('x', 1)], ['map', 'map', 'map']],
  ['a Set in another order', (o) => (o.set = new Set([2, 1])), ['set']],
  ['a Map in the same order', (o) => [o.map.clear(), o.map.set('x', 1).set('y', 2)], []],
])('a transaction tells the truth of what is %s', (_, write, expected) => {
  const { engine, object, paths } = watched(make());
  engine.transaction(() => write(object));
  expect(paths()).toEqual(expected);
});

test.each([
  ['list.2', (o) => [o.list.push(1), o.list.push(2)], 0],
  ['list.1', (o) => [o.list.push(1), o.list.push(2), o.list.push(3)], 1],
  ['a.n', (o) => [(o.a.n = 2), (o.a = { n: 2 })], 1],
  ['a.n', (o) => [(o.a.n = 2), (o.a = { n: 1, more: true })], 0],
  ['lines.0.n', (o) => [(o.lines[0].n = 2), o.lines.shift()], 1],
])('%s hears the transaction %s %i times', (name, write, runs) => {
  const { engine, object } = watched(make());
  const count = counter(engine.when(name));
  engine.transaction(() => write(object));
  expect(count.runs).toBe(runs);
});

test('becomes fires once on a key with a dot in it, and on a member of a Set', () => {
  const { engine, object } = watched({ 'a.b': 0, set: new Set([{ on: false }, { on: false }]) });
  const counts = [{ 'a.b': [1, 2] }, { set: includes({ on: true }) }].map((state) =>
    counter(engine.when(becomes(state))),
  );
  for (const member of object.set) [object['a.b']++, (member.on = true)];
  expect(counts.map(({ runs }) => runs)).toEqual([1, 1]);
});
