import assert from 'node:assert';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { inspect } from 'node:util';
import { runInNewContext } from 'node:vm';
import { buildSync } from 'esbuild';
import _ from 'lodash';
import { describe, expect, test } from 'vitest';
import * as volute from 'volute';
import { createEngine, exactly, gt, includes, unwrap } from 'volute';
import { defineMachine } from 'volute/machine';
import { counter, fail, heardBy, thrownBy, tick, undone, watched } from '../support/helpers';

test('data from another realm is heard, undone, matched and copied', () => {
  const make = () =>
    runInNewContext('({ map: new Map([["a", { n: 0 }]]), set: new Set([1]), at: new Date(0), list: [1] })');
  const { engine, object, paths } = watched(make());
  const write = () => [
    object.map.get('a').n++,
    object.map.set('b', 1),
    object.set.add(2),
    object.at.setTime(5),
    object.list.push(2),
  ];
  const before = engine.snapshot(object);
  undone(engine, write);
  expect(engine.apply(object).fired.concat(paths())).toEqual([]);
  expect(engine.snapshot(object)).toBe(before);
  write();
  expect(paths()).toEqual(['map.a.n', 'map', 'set', 'at', 'list']);
  const state = { 'map.a.n': 1, set: includes(2), at: gt(new Date(4)), list: exactly([1, 2]) };
  const rule = engine
    .when(state)
    .when({ at: runInNewContext('new Date(5)') })
    .when(runInNewContext('/^a/'))
    .do(() => {});
  expect(engine.apply(object, 'at').fired).toEqual([rule]);
});

test('two copies of volute work together', () => {
  const [{ text }] = buildSync({
    stdin: {
      contents: "export * from './index'; export * from './machine'",
      resolveDir: join(import.meta.dirname, '../../src'),
    },
    bundle: true,
    format: 'cjs',
    packages: 'external',
    write: false,
  }).outputFiles;
  const module = {};
  new Function('module', 'require', text)(module, createRequire(import.meta.url));
  const other = module.exports;
  const { engine, object } = watched({ total: 0, state: 'open' });
  const machine = other.defineMachine({
    states: ['open', 'held'],
    events: { hold: { from: volute.any, to: 'held' } },
  });
  machine.attach(engine);
  engine.when(other.becomes({ total: volute.noneOf(other.lt(10)) })).do(() => machine.fire(object, 'hold'));
  object.total = 10;
  expect([object.state, other.isWatched(object), other.unwrap(object)]).toEqual([
    'held',
    true,
    unwrap(object),
  ]);
  const refusal = thrownBy(() => (object.state = 'open'));
  expect([volute.VoluteError, volute.UsageError].map((type) => refusal instanceof type)).toEqual([
    true,
    false,
  ]);
  expect(thrownBy(() => defineMachine({}))).toBeInstanceOf(other.DefinitionError);
});

describe('a subclass', () => {
  class Lines extends Array {
    #pushes = 0;
    label = '';
    constructor(name) {
      super();
      this.name = name.trim();
    }
    get total() {
      return this.reduce((sum, { n }) => sum + n, 0);
    }
    override push(...items) {
      this.#pushes++;
      return super.push(...items);
    }
    double() {
      for (const line of this) line.n *= 2;
      this.label = `${this.#pushes} pushes`;
    }
  }
  class Groups extends Map {
    override get(key) {
      if (!super.has(key)) super.set(key, []);
      return super.get(key);
    }
    add(key, item) {
      this.get(key).push(item);
    }
  }
  class Tags extends Set {
    override add(tag) {
      return super.add(tag.toLowerCase());
    }
  }
  class Day extends Date {
    next() {
      this.setUTCDate(this.getUTCDate() + 1);
    }
  }
  const make = () => ({
    lines: new Lines('a'),
    groups: new Groups([['a', []]]),
    tags: new Tags(),
    day: new Day(0),
  });

  test.each([
    [(o) => o.lines.push({ n: 1 }), ['lines']],
    [(o) => [o.lines.unshift({ n: 1 }), o.lines.double()], ['lines', 'lines.0.n', 'lines.label']],
    [
      (o) => [o.lines.push(1, 2), o.lines.reverse(), o.lines.shift(), (o.lines.length = 0)],
      Array(4).fill('lines'),
    ],
    [(o) => o.groups.add('a', 1), ['groups.a']],
    [(o) => o.groups.get('b').push(1), ['groups', 'groups.b']],
    [(o) => o.groups.delete('a'), ['groups']],
    [(o) => o.tags.add('A').add('a'), ['tags']],
    [(o) => o.day.next(), ['day']],
  ])('of a collection or Date is heard and undone: %s', (write, expected) => {
    const { engine, object, paths } = watched(make());
    const twin = make();
    undone(engine, () => write(object));
    expect(inspect(unwrap(object))).toBe(inspect(twin));
    const fresh = engine.watch(make());
    write(fresh);
    write(twin);
    expect([paths(), inspect(unwrap(fresh), { depth: 4 })]).toEqual([expected, inspect(twin, { depth: 4 })]);
    expect(Object.values(fresh).map(({ constructor: type }) => type)).toEqual([Lines, Groups, Tags, Day]);
  });

  test('has getters that rules can name', () => {
    const { engine, object } = watched(make());
    const heard = heardBy(engine.when('lines.total'));
    object.lines.push({ n: 2 });
    object.lines[0].n++;
    expect(heard).toEqual([
      ['lines.total', 0, 2],
      ['lines.total', 2, 3],
    ]);
  });
});

describe('library code', () => {
  const { splice, shift, unshift, reverse, slice } = Array.prototype;

  test.each([
    (list) => splice.call(list, 0, 1),
    (list) => splice.call(list, 3, 1),
    (list) => splice.call(list, 1, 3),
    (list) => splice.call(list, 1, 2, 9),
    (list) => splice.call(list, 1, 0, 8, 9),
    (list) => shift.call(list),
    (list) => unshift.call(list, 8, 9),
    (list) => reverse.call(list),
    (list) => _.remove(list, (n) => n === 2),
    (list) => _.pull(list, 1),
    (list) => _.reverse(list),
  ])('makes one change with %s, which a rule can refuse', (call) => {
    const { engine, object, paths } = watched({ list: [1, 2, 3, 4] });
    const twin = [1, 2, 3, 4];
    const refusal = engine.when().do(() => fail());
    expect(() => call(object.list)).toThrow('refused');
    expect(object.list).toEqual(twin);
    refusal.remove();
    const result = call(twin);
    engine.when().do(() => expect(object.list).toEqual(twin));
    expect([call(object.list), paths()]).toEqual([result, ['list']]);
  });

  test('that only looks like such a call loses nothing', async () => {
    const { engine, object, paths } = watched({ list: [1, 2, 3] });
    const rotate = (list) => (list[0] = slice.call(list).at(-1));
    undone(engine, () => rotate(object.list));
    expect(object.list).toEqual([1, 2, 3]);
    rotate(object.list);
    await tick();
    expect([object.list, paths()]).toEqual([[3, 2, 3], ['list']]);
  });

  test('copies and compares Maps and Sets', () => {
    const make = () => ({ map: new Map([['a', { n: 1 }]]), set: new Set([1, 2]) });
    const [{ engine, object }, twin] = [watched(make()), make()];
    for (const { map, set } of [object, twin]) [map.set('b', 2), set.delete(1), set.add(1), map.get('a').n++];
    undone(engine, () => [object.map.delete('a'), object.set.clear()]);
    for (const copy of [
      _.cloneDeep(object),
      { map: structuredClone(object.map), set: structuredClone(object.set) },
    ])
      expect(inspect(copy)).toBe(inspect(twin));
    assert.deepStrictEqual(object.map, twin.map);
    expect(_.isEqual(object, twin)).toBe(true);
  });

  test.each(['push', 'unshift', 'splice'])('passes %s as many items as a plain array takes', (method) => {
    const items = Array(70_000).fill(0);
    const { engine, object } = watched({ list: [] });
    const count = counter(engine.when('list'));
    object.list[method](...items);
    expect([object.list.length, count.runs]).toEqual([
      [][method](...items).length === 0 ? 69_998 : 70_000,
      1,
    ]);
  });

  test('such as a debounce is heard when it writes later, and the object still prints as data', async () => {
    class Search {
      terms = [];
      run = _.debounce((term) => this.terms.push(term), 0);
    }
    const { object, paths } = watched(new Search());
    object.run('a');
    object.run('b');
    await new Promise((resolve) => setTimeout(resolve, 20));
    object.run('c');
    object.run.flush();
    expect([paths(), object.terms]).toEqual([
      ['terms', 'terms'],
      ['b', 'c'],
    ]);
    expect(inspect(object)).toContain("terms: [ 'b', 'c' ]");
    expect(createEngine().snapshot(object).terms).toEqual(['b', 'c']);
  });
});
