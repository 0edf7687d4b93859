import { expect, test } from 'vitest';
import { unwrap } from 'volute';
import { undone, watched } from '../support/helpers';

const make = () => ({
  list: [3, 1, 2],
  set: new Set([1, 2]),
  map: new Map([
    ['a', 1],
    ['b', 2],
  ]),
});

test.each([
  [(o) => o.list.push(4, 5), [4, 5], []],
  [(o) => o.list.pop(), [], [2]],
  [(o) => o.list.shift(), [], [3]],
  [(o) => o.list.unshift(0), [0], []],
  [(o) => o.list.splice(-2, 1, 7, 8), [7, 8], [1]],
  [(o) => o.list.splice(1), [], [1, 2]],
  [(o) => o.list.sort(), [], []],
  [(o) => o.list.reverse(), [], []],
  [(o) => o.list.fill(0, 1), [0, 0], [1, 2]],
  [(o) => o.list.copyWithin(0, 2), [2], [3]],
  [(o) => (o.list.length = 1), [], [1, 2]],
  [(o) => o.set.add(3), [3], []],
  [(o) => o.set.delete(1), [], [1]],
  [(o) => o.set.clear(), [], [1, 2]],
  [(o) => o.map.set('a', 5), [['a', 5]], [['a', 1]]],
  [(o) => o.map.delete('a'), [], [['a', 1]]],
  [
    (o) => o.map.clear(),
    [],
    [
      ['a', 1],
      ['b', 2],
    ],
  ],
])('%s is one change that no rule sees half done', (call, added, removed) => {
  const { engine, object, changes } = watched(make());
  const twin = make();
  const result = call(twin);
  engine.when().do(() => expect(object).toEqual(twin));
  expect(call(object)).toEqual(result);
  expect(changes).toEqual([expect.objectContaining({ path: [changes[0].attribute], added, removed })]);
  expect(changes[0].value).toBe(object[changes[0].attribute]);
});

test('a call that changes nothing announces nothing', () => {
  const { object, changes } = watched({ ...make(), sorted: [1, 2], empty: [], at: new Date(0) });
  const { list, set, map, sorted, empty, at } = object;
  expect([
    list.push(),
    list.splice(),
    list.splice(0, 1, 3),
    empty.pop(),
    set.delete(9),
    at.setTime(0),
  ]).toEqual([3, [], [3], undefined, false, 0]);
  sorted.sort();
  set.add(1);
  map.set('a', 1);
  expect(changes).toEqual([]);
});

test('items reached by any way of reading are watched', () => {
  const { object, changes } = watched({
    list: [{ n: 0 }],
    set: new Set([{ n: 0 }]),
    map: new Map([['k', { n: 0 }]]),
  });
  const { list, set, map } = object;
  const items = [
    list.at(0),
    list.find(Boolean),
    list.slice()[0],
    [...list][0],
    list.toSorted()[0],
    [...set][0],
    [...set.entries()][0][1],
    map.get('k'),
    [...map.values()][0],
    [...map][0][1],
  ];
  for (const collection of [list, set, map]) collection.forEach((item) => void items.push(item));
  for (const item of items) item.n++;
  expect(changes).toHaveLength(13);
  expect([set.size, map.size, set instanceof Set, Array.isArray(list)]).toEqual([1, 1, true, true]);
});

test('a Date is a real Date whose setters are changes', () => {
  const { engine, object, changes } = watched({ at: new Date(1234) });
  const held = object.at;
  expect([new Date(held).getTime(), structuredClone(held).getTime(), Object.getPrototypeOf(held)]).toEqual([
    1234,
    1234,
    Date.prototype,
  ]);
  undone(engine, () => held.setTime(5));
  expect(held.getTime()).toBe(1234);
  held.setUTCFullYear(2000);
  expect(changes).toMatchObject([
    { path: ['at'], previous: new Date(1234), value: new Date('2000-01-01T00:00:01.234Z') },
  ]);
  expect([held.getUTCFullYear(), unwrap(object).at.getUTCFullYear()]).toEqual([2000, 2000]);
});

test('undoing restores order, holes, and attributes that did not exist', () => {
  const { engine, object } = watched({
    first: 1,
    ...make(),
    sparse: Object.assign([], { 0: 1, 2: 3, length: 4 }),
  });
  undone(engine, () => {
    delete object.first;
    object.extra = 1;
    object.map.delete('a');
    object.map.set('a', 9);
    object.set.delete(1);
    object.sparse[9] = 1;
    object.sparse.fill(0).shift();
  });
  const { map, set, sparse } = object;
  expect(Object.keys(object)).toEqual(['first', 'list', 'set', 'map', 'sparse']);
  expect([[...map], [...set], Object.keys(sparse), sparse.length]).toEqual([
    [
      ['a', 1],
      ['b', 2],
    ],
    [1, 2],
    ['0', '2'],
    4,
  ]);
});

test('a write past the end is a change, even if only the length is left of it', () => {
  const { engine, object, paths } = watched({ list: [] });
  object.list[0] = undefined;
  engine.transaction(() => [(object.list[1] = 1), delete object.list[1]]);
  expect(paths()).toEqual(['list.0', 'list.1']);
});
