import { transformSync as babel } from '@babel/core';
import { transformSync } from 'esbuild';
import ts from 'typescript';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { createEngine } from 'volute';
import { collect, fail, heardBy, tick, watched } from '../support/helpers';

const DOMAIN = `
  const log = [];
  const later = (fn) => (...args) => { setTimeout(() => fn(...args)); };

  class Account {
    static #opened = 0;
    #balance = 0;
    entries = [];
    note = '';
    remember = later((note) => { this.note = note; this.entries.push(note); });
    constructor() { Account.#opened++; }
    get balance() { return this.#balance; }
    #add(amount) { this.#balance += amount; }
    deposit(amount) { log.push('deposit'); this.entries.push(amount); this.#add(amount); }
    moveTo(other) { if (#balance in other) { other.#add(this.#balance); this.#balance = 0; } }
    async charge(amount) { await null; log.push('charge'); this.#add(-amount); }
  }

  class Vault {
    #code = 0;
    tries = 0;
    guess(code) { this.tries++; return code === this.#code; }
  }

  class Invoice {
    lines = [];
    account = new Account();
    get count() { return this.lines.length; }
    format() { return "#,##0.## x.#y __privateGet(this) _this"; }
    add(line) { const _this = this; _this.lines.push(line); return this; }
  }

  class Tag { label = ''; }
  done({ Account, Vault, Invoice, Tag, log });
`;

const byTsc = (target) => ts.transpileModule(DOMAIN, { compilerOptions: { target } }).outputText;
const byEsbuild = (source, options) => transformSync(source, { format: 'iife', ...options }).code;

const byBabel = (targets) => babel(DOMAIN, { presets: [['@babel/preset-env', { targets }]] }).code;

const BUILDS = ['es2015', 'es2019', 'es2022'].flatMap((target) => [
  [`tsc for ${target}`, () => byTsc(target)],
  [`tsc for ${target}, minified`, () => byEsbuild(byTsc(target), { minify: true })],
  [`esbuild for ${target}`, () => byEsbuild(DOMAIN, { target })],
  [`esbuild for ${target}, minified`, () => byEsbuild(DOMAIN, { target, minify: true })],
  [`esbuild for ${target}, keeping names`, () => byEsbuild(DOMAIN, { target, keepNames: true })],
]);
for (const targets of ['ie 11', 'chrome 70']) {
  BUILDS.push([`Babel for ${targets}`, () => byBabel(targets)]);
  BUILDS.push([`Babel for ${targets}, minified`, () => byEsbuild(byBabel(targets), { minify: true })]);
}

function load(code) {
  let classes: unknown;
  new Function('done', code)((exported) => (classes = exported));
  return classes;
}

afterEach(() => vi.restoreAllMocks());

test.each(BUILDS)('the same classes behave the same when built by %s', async (_, build) => {
  const { Account, Vault, Invoice, Tag, log } = load(build());
  const engine = createEngine();
  const changes = collect(engine.changes$);
  const heard = heardBy(engine.when(Invoice).when('count', 'account.balance'));
  engine.when({ count: 2 }).do(() => fail());
  engine.when(Tag).do(() => fail('tag'));
  const [invoice, other, vault] = [new Invoice(), new Account(), new Vault()].map((it) => engine.watch(it));

  invoice.add('lamp');
  expect(() => invoice.add('bulb')).toThrow('refused');
  await invoice.account.charge(1);
  invoice.account.deposit(6);
  invoice.account.moveTo(other);
  other.remember('hello');
  await tick();

  expect([vault.guess(1), vault.guess(0), vault.tries, other.balance, invoice.count]).toEqual([
    false,
    true,
    2,
    5,
    1,
  ]);
  expect(() => (engine.watch(new Tag()).label = 'x')).toThrow('tag');
  expect(log).toEqual(['charge', 'deposit']);
  expect(heard.map((it) => it.join(' '))).toEqual([
    'count 0 1',
    'account.balance 0 -1',
    'account.balance -1 5',
    'account.balance 5 0',
  ]);
  const ofOthers = changes.filter(({ object }) => object === other || object === vault);
  expect(ofOthers.map(({ attribute }) => attribute)).toEqual([
    'balance',
    'note',
    'entries',
    'tries',
    'tries',
  ]);
});

describe('a class with no getter', () => {
  test('has a TypeError of its own thrown once', () => {
    let calls = 0;
    class Strict {
      check(value) {
        calls++;
        return value.length;
      }
    }
    expect(() => watched(new Strict()).object.check(null)).toThrow(TypeError);
    expect(calls).toBe(1);
  });

  test('has an async method called once, whatever it has awaited', async () => {
    const make = () =>
      new (class {
        #n = 0;
        async early() {
          return ++this.#n;
        }
        async late() {
          await tick();
          return ++this.#n;
        }
      })();
    expect(await watched(make()).object.early()).toBe(1);
    const { object } = watched(make());
    expect(await object.late()).toBe(1);
  });
});

test('private state in a WeakMap works', () => {
  const counts = new WeakMap();
  class Counter {
    constructor() {
      counts.set(this, 5);
    }
    get count() {
      return counts.get(this) ?? 0;
    }
    add() {
      counts.set(this, this.count + 1);
    }
  }
  const { object, log } = watched(new Counter());
  expect(object.count).toBe(5);
  object.add();
  expect(log()).toEqual([['count', 5, 6]]);
});

test.each([
  ['first', 'set(this, state, value)'],
  ['second', 'setIn(state, this, value)'],
])('a minified subclass is tied by helpers that take the instance %s', (_, write) => {
  const Cell = new Function(`
    const state = new WeakMap();
    const init = (self, map, value) => map.set(self, value), build = (self) => self;
    const set = (self, map, value) => map.has(self) && map.set(self, value), setIn = (map, self, value) => set(self, map, value);
    function Cell() { var t; return init(t = function (e) { return e; }(build(this)), state, 0), t; }
    Cell.prototype.put = function (value) { return Boolean(${write}); };
    return Cell;`)();
  expect(watched(new Cell()).object.put(1)).toBe(true);
});

test('so does state that a mixin keeps in a WeakMap, from its first use on', () => {
  const tags = new WeakMap();
  class Post {}
  Object.assign(Post.prototype, {
    tag(name) {
      return tags.set(this, [...(tags.get(this) ?? []), name]).get(this);
    },
  });
  const post = new Post();
  post.tag('a');
  expect(watched(post).object.tag('b')).toEqual(['a', 'b']);
});

test('a class reaches into the private members of its watched children', () => {
  class Tree {
    #size = 1;
    children = [];
    get size() {
      return this.children.reduce((sum, child) => sum + child.#size, this.#size);
    }
    grow() {
      for (const child of this.children) child.#size++;
      return this.children.filter(() => true);
    }
  }
  const { engine, object, paths } = watched(new Tree());
  const child = engine.watch(new Tree());
  object.children.push(child);
  expect(object.grow()[0]).toBe(child);
  expect([object.size, paths()]).toEqual([3, ['children', 'size', 'size']]);
});

test('a subclass of a watched class is built quietly with no stack trace to go by', () => {
  const { stackTraceLimit } = Error;
  const engine = createEngine();
  const changes = collect(engine.changes$);
  const Model = engine.watchClass(class Model {});
  class Part extends Model {
    constructor() {
      super();
      this.n = 0;
    }
  }
  Error.stackTraceLimit = 0;
  const part = new Part();
  Error.stackTraceLimit = stackTraceLimit;
  part.n++;
  part.note = 'new';
  expect(changes.map(({ attribute }) => attribute)).toEqual(['n', 'note']);
});

describe.each([
  [
    'an ordinary class',
    class {
      a = 0;
      b = 0;
      both(n, then?) {
        this.a = n;
        this.b = n;
        then?.();
      }
    },
  ],
  [
    'a private one',
    class {
      #n = 0;
      a = 0;
      b = 0;
      get n() {
        return this.#n;
      }
      both(n, then?) {
        this.a = this.b = n;
        then?.();
      }
    },
  ],
  [
    'an arrow function',
    class {
      a = 0;
      b = 0;
      both = (n, then?) => {
        this.a = this.b = n;
        then?.();
      };
    },
  ],
  [
    'a plain object',
    function Plain() {
      return {
        a: 0,
        b: 0,
        both(n, then?) {
          this.a = n;
          this.b = n;
          then?.();
        },
      };
    },
  ],
])('atomic, on %s,', (_, Type) => {
  test('makes a call one cascade, which a throw undoes', () => {
    const engine = createEngine();
    engine.when().do(({ object }) => object.a === object.b || fail('half'));
    const commits = collect(engine.commits$);
    const object = engine.watch(new Type(), { atomic: true });
    object.both(1);
    expect(() => object.both(2, fail)).toThrow('refused');
    expect([object.a, object.b, commits.length]).toEqual([1, 1, 1]);
  });
});

test('without atomic, each assignment of an ordinary method is a cascade', () => {
  class Pair {
    both() {
      this.a = this.b = 1;
    }
  }
  const engine = createEngine();
  const commits = collect(engine.commits$);
  engine.watch(new Pair()).both();
  new (engine.watchClass(Pair, { atomic: true }))().both();
  expect(commits.map(({ changes }) => changes.length)).toEqual([1, 1, 2]);
});

test('a generator of a class with no getter works from its first step', async () => {
  const make = () =>
    watched(
      new (class {
        #items = [1, 2];
        *[Symbol.iterator]() {
          yield* this.#items;
        }
        async *[Symbol.asyncIterator]() {
          yield* this.#items;
        }
      })(),
    ).object;
  const items = [...make()];
  for await (const item of make()) items.push(item);
  expect(items).toEqual([1, 2, 1, 2]);
});
