import { expect, test } from 'vitest';
import { becomes, createEngine, gt, isWatched, unwrap } from 'volute';
import { collect, counter, fail, heardBy, isCollected, undone, watched } from '../support/helpers';

class Person {
  first = 'a';
  last = 'b';
  _nick = '';
  get fullName() {
    return `${this.first} ${this.last}`;
  }
  get nick() {
    return this._nick;
  }
  set nick(nick) {
    this._nick = nick.trim();
  }
  get unnamed() {
    return fail('called');
  }
}

class Line {
  constructor(public price) {}
}
class Cart {
  lines = [new Line(1)];
  rates = new Map([['vat', 1]]);
  at = new Date(0);
  constructor(public owner = new Person()) {}
  get total() {
    return this.lines.reduce((sum, { price }) => sum + price, 0) * this.rates.get('vat');
  }
  get prices() {
    return this.lines.map(({ price }) => price);
  }
  get items() {
    return this.lines;
  }
  get first() {
    return this.lines[0];
  }
  get year() {
    return this.at.getUTCFullYear();
  }
  get label() {
    return `${this.owner.fullName}: ${this.total}`;
  }
}

test.each([
  ['total', (cart) => (cart.lines[0].price = 5), [['total', 1, 5]]],
  ['total', (cart) => cart.lines.push(new Line(2)), [['total', 1, 3]]],
  ['total', (cart) => cart.lines.push(new Line(0)), []],
  ['total', (cart) => cart.rates.set('vat', 2), [['total', 1, 2]]],
  ['prices', (cart) => cart.lines.push(new Line(2)), [['prices', [1], [1, 2]]]],
  ['prices', (cart) => (cart.lines = [new Line(1)]), []],
  ['items', (cart) => cart.lines.pop(), [['items', [new Line(1)], []]]],
  ['items.*.price', (cart) => (cart.lines[0].price = 5), [['items.0.price', 1, 5]]],
  ['first.price', (cart) => (cart.first.price = 5), [['first.price', 1, 5]]],
  ['first.price', (cart) => cart.lines.unshift(new Line(1)), []],
  ['first.price', (cart) => cart.lines.unshift(new Line(2)), [['first', new Line(1), new Line(2)]]],
  ['year', (cart) => cart.at.setUTCFullYear(2000), [['year', 1970, 2000]]],
  ['label', (cart) => (cart.owner.last = 'c'), [['label', 'a b: 1', 'a c: 1']]],
  ['owner.fullName', (cart) => (cart.owner.last = 'c'), [['owner.fullName', 'a b', 'a c']]],
  ['owner.nick', (cart) => (cart.owner.nick = ' z '), [['owner.nick', '', 'z']]],
])('%s hears %s, whether the rule or the object came first', (name, write, expected) => {
  const [early, late] = [createEngine(), createEngine()];
  const heardEarly = heardBy(early.when(name));
  const carts = [early.watch(new Cart()), late.watch(new Cart())];
  const heardLate = heardBy(late.when(name));
  carts.forEach(write);
  expect([heardEarly, heardLate]).toEqual([expected, expected]);
});

test('only the rules and scopes that name a getter hear of it', () => {
  const { engine, object, paths } = watched(new Person());
  const counts = [
    engine.when(),
    engine.when(/name/i),
    engine.when('fullName'),
    engine.when({ fullName: /c/ }),
  ].map((scope) => counter(scope));
  const named = collect(engine.when('fullName').changes$);
  object.last = 'c';
  expect([counts.map(({ runs }) => runs), paths(), named.length]).toEqual([[1, 0, 1, 1], ['last'], 1]);
});

test('a state over a getter is tested when only another object has changed', () => {
  const engine = createEngine();
  const counts = [engine.when({ label: /c/ }), engine.when(becomes({ label: /c/ }))].map((scope) =>
    counter(scope),
  );
  const owner = engine.watch(new Person());
  engine.watch(new Cart(owner));
  owner.last = 'c';
  owner.first = 'z';
  expect(counts.map(({ runs }) => runs)).toEqual([2, 1]);
});

test('a group hears it for its rules, and a rule for its group', () => {
  const { engine, object } = watched(new Person());
  const counts = [];
  engine.when('fullName').nest((group) => counts.push(counter(group)));
  engine.when(Person).nest((group) => counts.push(counter(group.when('fullName')), counter(group)));
  object.last = 'c';
  expect(counts.map(({ runs }) => runs)).toEqual([1, 1, 1]);
});

test('a transaction is one change of it, and quiet or undone writes are none', () => {
  const { engine, object } = watched(new Person());
  const heard = heardBy(engine.when('fullName'));
  engine.transaction(() => Object.assign(object, { first: 'x', last: 'y' }));
  undone(engine, () => (object.first = 'undone'));
  engine.setQuietly(object, { first: 'quiet' });
  engine.when({ fullName: /bad/ }).do(() => fail());
  object.last = 'z';
  expect(() => (object.last = 'bad')).toThrow('refused');
  object.last = 'ok';
  expect(heard.map(([, previous, value]) => `${previous} > ${value}`)).toEqual([
    'a b > x y',
    'quiet y > quiet z',
    'quiet z > quiet ok',
  ]);
});

test('it runs again only for what it read last time, and not once its rule is gone', () => {
  let calls = 0;
  const { engine, object } = watched({
    side: 'a',
    a: 1,
    b: 1,
    get chosen() {
      calls++;
      return this[this.side];
    },
  });
  const rule = engine.when('chosen').do(() => {});
  object.side = 'b';
  calls = 0;
  object.a++;
  object.b++;
  rule.remove();
  object.b++;
  expect(calls).toBe(1);
});

test('one that throws counts as nil, and one that caches announces nothing more', () => {
  const { engine, object, paths } = watched({
    owner: null,
    get name() {
      this.looked = this.owner;
      return this.owner.name;
    },
  });
  const heard = heardBy(engine.when('name'));
  object.owner = { name: 'a' };
  expect([heard, paths()]).toEqual([[['name', undefined, 'a']], ['owner']]);
});

test('an instance that a getter only compares stays as it is, and constants compare as they do outside', () => {
  class Status {
    static open = new Status('open');
    constructor(public label) {}
  }
  const NOBODY = new Person();
  const { engine, object } = watched({
    owner: new Person(),
    status: Status.open,
    get summary() {
      return [this.owner === NOBODY, this.status === Status.open, this.status.label].join();
    },
  });
  const heard = heardBy(engine.when('summary'));
  object.owner = NOBODY;
  expect([heard, isWatched(object.owner)]).toEqual([
    [['summary', 'false,true,open', 'true,true,open']],
    false,
  ]);
});

class Basket {
  #lines = [];
  #owner = new Person();
  rate = 1;
  get lines() {
    return this.#lines;
  }
  get owner() {
    return this.#owner;
  }
  get total() {
    return this.#lines.reduce((sum, { price }) => sum + price, 0) * this.rate;
  }
  add(line) {
    this.#lines.push(line);
  }
}

test('a getter over private state hears methods, public attributes and the data that it hands out, once each', () => {
  const { engine, object } = watched(new Basket());
  const heard = heardBy(engine.when('total'));
  const edges = counter(engine.when(becomes({ total: gt(5) })));
  object.add(new Line(1));
  object.rate = 2;
  object.lines[0].price = 3;
  object.lines.push({ price: 1 });
  object.add(new Line(1));
  expect([heard.map(([, , value]) => value), edges.runs]).toEqual([[1, 2, 6, 8, 10], 1]);
});

test('a path leads through a private field', () => {
  const { engine, object } = watched(new Basket());
  const heard = heardBy(engine.when('owner.fullName'));
  object.owner.first = 'z';
  expect(heard).toEqual([['owner.fullName', 'a b', 'z b']]);
});

test('the getters of a class with private members are left alone if nobody could hear of them', () => {
  let calls = 0;
  class Meter {
    #n = 0;
    get n() {
      return this.#n;
    }
    get report() {
      return ++calls + this.#n;
    }
    tick() {
      this.#n++;
    }
  }
  const engine = createEngine();
  const heard = heardBy(engine.when('n'));
  engine.watch(new Meter()).tick();
  expect([heard, calls]).toEqual([[['n', 0, 1]], 0]);
});

test('a getter that feeds itself through a rule is named in the CycleError', () => {
  const { engine, object } = watched(new Person());
  engine.when('fullName').do(() => (object.last += 'x'), { name: 'grow' });
  expect(() => (object.first = 'z')).toThrow(/100 generations.*the getter fullName/s);
});

test('what a getter has read keeps its object no longer alive', async () => {
  const engine = createEngine();
  const count = counter(engine.when('label'));
  const owner = engine.watch(new Person());
  expect(await isCollected(new WeakRef(unwrap(engine.watch(new Cart(owner)))))).toBe(true);
  owner.first = 'z';
  expect(count.runs).toBe(0);
});

test.each([
  [
    'a factory',
    (n) => ({
      get n() {
        return n;
      },
      add: () => n++,
    }),
  ],
  [
    'a constructor',
    (start) =>
      new (class {
        constructor(n) {
          Object.defineProperty(this, 'n', { get: () => n }).add = () => n++;
        }
      })(start),
  ],
])('a getter over the closure of %s hears the functions beside it', (_, make) => {
  const { engine, object } = watched(make(0));
  const heard = heardBy(engine.when('n'));
  object.add();
  expect(heard).toEqual([['n', 0, 1]]);
});
