import { expect, test } from 'vitest';
import { UsageError } from 'volute';
import { fail, undone, watched } from '../support/helpers';

test('rules run when the function returns, and its result comes back', () => {
  const { engine, object } = watched({ a: 0, b: 0 });
  const seen = [];
  engine.when().do(() => seen.push({ ...object }));
  expect(engine.transaction(() => [Object.assign(object, { a: 1, b: 1 }), seen.length][1])).toBe(0);
  expect(seen).toEqual([
    { a: 1, b: 1 },
    { a: 1, b: 1 },
  ]);
});

test('its writes cancel out and merge, in the order of their first write', () => {
  const { engine, object, log } = watched({ a: 0, b: 0, c: 0 });
  engine.transaction(() => {
    Object.assign(object, { a: 1, b: 1, c: 1 });
    Object.assign(object, { a: 2, b: 0 });
  });
  expect(log()).toEqual([
    ['a', 0, 2],
    ['c', 0, 1],
  ]);
});

test('a nested transaction is a savepoint', () => {
  const { engine, object, paths } = watched({ a: 0 });
  engine.transaction(() => {
    object.a = 1;
    undone(engine, () => Object.assign(object, { a: 2, b: 2 }));
    engine.transaction(() => (object.c = 3));
  });
  expect([object, paths()]).toStrictEqual([{ a: 1, c: 3 }, ['a', 'c']]);
});

test('an apply that fails inside a handler takes back its writes and callbacks', () => {
  const { engine, object, paths } = watched({});
  engine.when('probe').do(({ afterCommit }) => [(object.b = 1), afterCommit(() => (object.c = 1)), fail()]);
  engine.when('a').do(() => expect(() => engine.apply(object, 'probe')).toThrow('refused'));
  object.a = 1;
  expect([object, paths()]).toStrictEqual([{ a: 1 }, ['a']]);
});

test.each([
  ['an async function', (object) => async () => (object.a = 1)],
  ['a function that returns a promise', (object) => () => Promise.resolve((object.a = 1))],
])('%s is refused, and writes nothing', (_, make) => {
  const { engine, object } = watched({ a: 0 });
  expect(() => engine.transaction(make(object))).toThrow(UsageError);
  expect(object.a).toBe(0);
});
