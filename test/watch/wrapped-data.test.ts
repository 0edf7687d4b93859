import { computed, reactive, readonly } from '@vue/reactivity';
import { autorun, configure, makeAutoObservable, observable } from 'mobx';
import mongoose from 'mongoose';
import { describe, expect, test } from 'vitest';
import { createEngine } from 'volute';
import { heardBy, undone, watched } from '../support/helpers';

configure({ enforceActions: 'never' });

const makeData = () => ({ n: 0, inner: { n: 0 }, list: [1, 2], map: new Map([['a', 1]]), set: new Set([1]) });
const textOf = ({ n, inner, list, map, set }) => JSON.stringify([n, inner, [...list], [...map], [...set]]);

const WRITES = [
  ['n', (it) => (it.n = 1)],
  ['inner.n', (it) => (it.inner.n = 1)],
  ['inner', (it) => (it.inner = { n: 2 })],
  ['inner.more', (it) => (it.inner.more = 1)],
  ['inner.n', (it) => delete it.inner.n],
  ['list', (it) => it.list.push(3)],
  ['list', (it) => it.list.splice(0, 1)],
  ['list', (it) => (it.list.length = 0)],
  ['list.0', (it) => (it.list[0] = 5)],
  ['map', (it) => it.map.set('b', 2)],
  ['map', (it) => it.map.delete('a')],
  ['set', (it) => it.set.add(2)],
];

/** Each wraps some data, and gives the way to ask what the library has last seen of it. */
const LIBRARIES = {
  Vue() {
    const data = reactive(makeData());
    const text = computed(() => textOf(data));
    return [data, () => text.value];
  },
  MobX() {
    const data = observable(makeData());
    let text = '';
    autorun(() => (text = textOf(data)));
    return [data, () => text];
  },
};

describe.each(Object.keys(LIBRARIES))('data that %s has wrapped', (name) => {
  test.each(WRITES)('is heard by both, and undone for both: %s %s', (path, write) => {
    const [data, seen] = LIBRARIES[name]();
    const { engine, object, paths } = watched(data);
    const twin = makeData();
    expect(seen()).toBe(textOf(twin));
    undone(engine, () => write(object));
    expect(seen()).toBe(textOf(twin));
    write(object);
    write(twin);
    expect([seen(), textOf(object), paths()]).toEqual([textOf(twin), textOf(twin), [path]]);
  });

  test('supports a conclusion and a snapshot', () => {
    const [data] = LIBRARIES[name]();
    const engine = createEngine();
    engine.when().conclude({ n: ({ list, inner }) => list.length + inner.n });
    const object = engine.watch(data);
    object.list.push(3);
    object.inner.n = 10;
    expect([data.n, engine.snapshot(object).list]).toEqual([13, [1, 2, 3]]);
  });
});

test('a watched object inside Vue is heard by both', () => {
  const { object, paths } = watched({ n: 0, inner: { n: 0 }, list: [] });
  const state = reactive(object);
  const sum = computed(() => state.n + state.inner.n + state.list.length);
  expect(sum.value).toBe(0);
  state.n = 1;
  state.inner.n = 2;
  state.list.push(0);
  expect([sum.value, paths()]).toEqual([4, ['n', 'inner.n', 'list.0']]);
});

test("Vue's readonly is refused by name", () => {
  expect(() => createEngine().watch(readonly({ n: 0 }))).toThrow(/Vue's readonly/);
});

test('an instance that MobX observes is heard in its actions and its computed values', () => {
  class Cart {
    prices = [];
    count = 0;
    constructor() {
      makeAutoObservable(this);
    }
    get total() {
      return this.prices.reduce((sum, price) => sum + price, 0);
    }
    add(price) {
      this.prices.push(price);
      this.count++;
    }
  }
  const engine = createEngine();
  const heard = heardBy(engine.when('count', 'total'));
  const cart = new Cart();
  const totals = [];
  autorun(() => totals.push(cart.total));
  engine.watch(cart).add(5);
  expect([heard.sort(), totals]).toEqual([
    [
      ['count', 0, 1],
      ['total', 0, 5],
    ],
    [0, 5],
  ]);
  expect(() => engine.watch(new Cart(), { inPlace: true })).toThrow(/MobX/);
});

describe.each([false, true])('a Mongoose document, with inPlace %s', (inPlace) => {
  const Post = mongoose.model(
    `Post${inPlace}`,
    new mongoose.Schema({
      title: String,
      slug: { type: String, lowercase: true },
      code: { type: String, uppercase: true },
      tags: [String],
      meta: { votes: Number },
      notes: [new mongoose.Schema({ text: String }, { _id: false })],
    }),
  );
  const load = () =>
    Post.hydrate({
      _id: '0123456789abcdef01234567',
      title: 'Tides',
      tags: ['sea', 'moon'],
      meta: { votes: 1 },
      notes: [{ text: 'a' }],
    });
  const plain = (value) => JSON.parse(JSON.stringify(value));

  test.each([
    ['title', (post) => (post.title = 'Waves')],
    ['title', (post) => post.set('title', 'Waves')],
    ['tags', (post) => post.tags.pull('sea')],
    ['tags', (post) => post.tags.push('salt')],
    ['tags', (post) => (post.tags = ['salt'])],
    ['meta.votes', (post) => (post.meta.votes = 2)],
    ['notes', (post) => post.notes.push({ text: 'b' })],
    ['notes.*.text', (post) => (post.notes[0].text = 'b')],
  ])('would save what its twin would, and is heard at %s: %s', (name, edit) => {
    const engine = createEngine();
    const heard = heardBy(engine.when(Post).when(name));
    const [post, twin] = [engine.watch(load(), { inPlace }), load()];
    edit(post);
    edit(twin);
    expect([plain(post.$getChanges()), plain(post)]).toEqual([plain(twin.$getChanges()), plain(twin)]);
    expect(heard).toHaveLength(1);
  });

  test('has conclusions beside a rule on a nested path', () => {
    const engine = createEngine();
    const heard = heardBy(engine.when(Post).when('meta.votes'));
    engine.when(Post).conclude({ title: ({ meta }) => `${meta.votes} votes` });
    const post = engine.watch(load(), { inPlace });
    post.meta.votes = 2;
    post.tags.push('salt');
    expect([post.title, heard]).toEqual(['2 votes', [['meta.votes', 1, 2]]]);
  });

  test('settles on what its setters make of conclusions', () => {
    const engine = createEngine();
    engine.when(Post).conclude({ slug: ({ title }) => title, code: ({ title }) => title });
    const post = engine.watch(load(), { inPlace });
    post.title = 'Waves';
    expect([post.slug, post.code]).toEqual(['waves', 'WAVES']);
  });

  test('has a refused write undone', () => {
    const engine = createEngine();
    engine.when(Post).require({ title: /\S/, 'tags.length': 2 });
    const post = engine.watch(load(), { inPlace });
    expect(() => (post.title = '')).toThrow(/title/);
    expect(() => post.tags.pop()).toThrow(/tags/);
    expect(plain(post)).toEqual(plain(load()));
  });
});
