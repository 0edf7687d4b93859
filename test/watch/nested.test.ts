import { inspect } from 'node:util';
import { expect, test } from 'vitest';
import { isWatched, unwrap } from 'volute';
import { undone, watched } from '../support/helpers';

const lines = (...ids) => ids.map((id) => ({ id, n: 0 }));

test('a nested write is a change of the owner, with the path and values of the leaf', () => {
  const { object, changes } = watched({ address: { city: 'Rome' } });
  object.address.city = 'Oslo';
  expect(changes).toEqual([
    { object, attribute: 'address', path: ['address', 'city'], previous: 'Rome', value: 'Oslo' },
  ]);
  expect(object.address).toBe(object.address);
});

test.each([
  ['shift', (list) => list.shift(), 1],
  ['unshift', (list) => list.unshift({}), 3],
  ['splice', (list) => list.splice(0, 2), 0],
  ['sort', (list) => list.sort((a, b) => b.id - a.id), 0],
  ['reverse', (list) => list.reverse(), 0],
  ['a swap', (list) => ([list[1], list[2]] = [list[2], list[1]]), 1],
  ['a move', (list) => list.unshift(list.pop()), 0],
])('paths stay true after %s', (_, move, index) => {
  const { object, changes } = watched({ list: lines(1, 2, 3) });
  const held = object.list[2];
  move(object.list);
  changes.length = 0;
  held.n++;
  expect(changes.map(({ path }) => path)).toEqual([['list', index, 'n']]);
});

test('a replaced or removed child goes silent, and speaks again when it is back', () => {
  const { engine, object, paths } = watched({ a: { n: 0 }, list: lines(1), map: new Map([[1, { n: 0 }]]) });
  const held = [object.a, object.list[0], object.map.get(1)];
  const remove = () => [(object.a = null), object.list.pop(), object.map.clear()];
  undone(engine, remove);
  for (const child of held) child.n++;
  remove();
  for (const child of held) child.n++;
  object.b = { inner: held[0] };
  held[0].n++;
  expect(paths()).toEqual(['a.n', 'list.0.n', 'map.1.n', 'a', 'list', 'map', 'b', 'b.inner.n']);
});

test('shared data is a change of each owner and each place, in one cascade', () => {
  const { engine, object, changes, paths } = watched({ home: { city: '' } });
  const other = engine.watch({});
  other.address = object.home;
  object.work = object.home;
  changes.length = 0;
  other.address.city = 'Oslo';
  expect(paths().sort()).toEqual(['address.city', 'home.city', 'work.city']);
});

test('cycles are fine', () => {
  const tree = { children: [] };
  tree.children.push({ parent: tree, n: 0 });
  const { object, paths } = watched({ tree });
  object.self = object;
  object.self.tree.children[0].parent.children[0].n++;
  expect(paths()).toEqual(['self', 'tree.children.0.n']);
});

test('a pointer back to a parent counts once it is the way in', () => {
  const tree = { n: 0, children: [] };
  for (let i = 0; i < 20; i++) tree.children.push({ parent: tree });
  const { object, paths } = watched({});
  object.tree = tree;
  const held = object.tree;
  held.n++;
  object.tree = held.children[3];
  held.n++;
  expect(paths()).toEqual(['tree', 'tree.n', 'tree', 'tree.parent.n']);
});

test('an item is found by its original or its proxy, also after a spread', () => {
  const [a, b] = lines(1, 2);
  const { object } = watched({ items: [a], set: new Set([a]), map: new Map([[a, 'x']]) });
  object.items = [...object.items, b];
  for (const item of [a, object.items[0]]) {
    const { items, set, map } = object;
    expect([
      items.indexOf(item),
      items.lastIndexOf(item),
      items.includes(item),
      set.has(item),
      map.get(item),
    ]).toEqual([0, 0, true, true, 'x']);
  }
  expect(object.items.indexOf({ id: 1, n: 0 })).toBe(-1);
  expect([...object.map.keys()][0]).toBe(object.items[0]);
});

test('no proxy leaks into the original', () => {
  const { object } = watched({ items: lines(1), at: new Date(0), set: new Set(), map: new Map() });
  const [item] = object.items;
  object.deep = { list: [[item]], set: new Set([item]), map: new Map([[item, item]]), at: object.at };
  object.items.push({ item });
  object.items.fill(item, 0, 1);
  object.set.add(item);
  object.map.set(item, [item]);
  const copy = structuredClone(unwrap(object));
  expect(copy).toEqual(object);
  expect(copy.deep.list[0][0]).toBe(copy.items[0]);
});

test('an instance is an object in its own right, and comes back watched if it is', () => {
  class Customer {
    name = '';
  }
  const { engine, object, changes } = watched({ plain: new Customer() });
  const customer = engine.watch(new Customer());
  object.list = [customer];
  changes.length = 0;
  object.plain.name = 'x';
  object.list[0].name = 'y';
  expect(object.list[0]).toBe(customer);
  expect(changes).toMatchObject([{ object: customer, path: ['name'] }]);
  expect(isWatched(unwrap(object).list[0])).toBe(false);
});

test('foreign objects pass through untouched', () => {
  const { proxy, revoke } = Proxy.revocable({}, {});
  const foreign = [
    Promise.resolve(),
    new Uint8Array(1),
    /a/,
    new URL('a:b'),
    new WeakMap(),
    new Error('x'),
    () => {},
  ];
  const { object } = watched({});
  object.list = [...foreign];
  for (const [i, value] of foreign.entries()) expect(object.list[i]).toBe(value);
  revoke();
  expect(isWatched(proxy)).toBe(false);
});

test('frozen and sealed data can be read, and a write fails as it would unwatched', () => {
  const { object, changes } = watched({
    frozen: Object.freeze({ inner: { n: 1 }, list: Object.freeze([{}]) }),
    list: Object.freeze([2, 1]),
    sealed: Object.seal({ n: 1 }),
    row: Object.seal([1, 2]),
  });
  expect([object.frozen.inner.n, object.frozen.list[0]]).toEqual([1, {}]);
  const { frozen, list, sealed, row } = object;
  for (const write of [
    () => (frozen.inner = 1),
    () => (sealed.x = 1),
    () => delete sealed.n,
    () => list.push(1),
    () => list.sort(),
    () => (list.length = 0),
    () => row.shift(),
    () => row.pop(),
  ]) {
    expect(write).toThrow(TypeError);
  }
  expect([changes, row]).toEqual([[], [1, 2]]);
  sealed.n = 2;
  row.reverse();
  expect(changes).toHaveLength(2);
});

test('data that is frozen while watched can still be read', () => {
  const { object, changes } = watched({ data: { inner: { n: 1 } } });
  expect(object.data.inner.n).toBe(1);
  Object.freeze(object.data);
  expect([object.data.inner.n, changes]).toEqual([1, []]);
});

test('JSON, spreading, console.log and toEqual show the plain data', () => {
  const make = () => ({
    list: [{ a: 1 }],
    at: new Date(5),
    map: new Map([[1, { b: 2 }]]),
    set: new Set([1]),
  });
  const { object } = watched(make());
  expect(JSON.stringify(object)).toBe(JSON.stringify(make()));
  expect(inspect({ ...object })).toBe(inspect(make()));
  expect(inspect(object)).toBe(inspect(make()));
  expect(object).toStrictEqual(make());
  expect(object).not.toEqual({ ...make(), at: new Date(6) });
  expect(object).not.toEqual({ ...make(), set: new Set([2]) });
});

test('a ring that has left its owner is silent', () => {
  const { object, paths } = watched({});
  const ring = { next: { next: { leaf: { n: 0 } } } };
  ring.next.next.next = ring;
  object.ring = ring;
  const { leaf } = object.ring.next.next;
  const first = object.ring;
  object.ring = null;
  first.next.next.next = null;
  first.next.next.next = first;
  leaf.n++;
  expect(paths()).toEqual(['ring', 'ring']);
});

test('a list that was replaced by copies speaks for its items again when it is back', () => {
  const { object, changes, paths } = watched({ list: lines(1) });
  const [first, held] = [object.list, object.list[0]];
  for (let i = 0; i < 3; i++) object.list = [{}, ...object.list];
  object.old = first;
  changes.length = 0;
  held.n++;
  expect(paths().sort()).toEqual(['list.3.n', 'old.0.n']);
});
