import ts from 'typescript';
import { describe, expect, test } from 'vitest';
import { createEngine, isWatched } from 'volute';
import { collect, counter, fail, tick, undone, watched } from '../support/helpers';

function compiled(source, compilerOptions) {
  const { outputText } = ts.transpileModule(source, { compilerOptions });
  return new Function(`${outputText}; return Subject;`)();
}

describe('an ordinary class', () => {
  const TAG = Symbol('tag');
  class Named {
    first = '';
    last = '';
    get full() {
      return `${this.first} ${this.last}`;
    }
    set full(text) {
      [this.first, this.last] = text.split(' ');
    }
    rename(first) {
      this.first = first;
      return this;
    }
  }
  class Member extends Named {}

  test('keeps its identity, and its methods are not wrapped', () => {
    const { object, paths } = watched(new Member());
    expect([object instanceof Named, object.constructor, object.rename]).toEqual([
      true,
      Member,
      Named.prototype.rename,
    ]);
    expect(object.rename('A')).toBe(object);
    expect(paths()).toEqual(['first']);
  });

  test('is not taken for one with private members because of a name or a comment', () => {
    const Subject = compiled(
      'class Subject { _privateHelper() { /* step #2 in the list, not this.#step */ return [this] } }',
      {
        target: 'ES2022',
      },
    );
    const { object } = watched(new Subject());
    expect(object._privateHelper).toBe(Subject.prototype._privateHelper);
    expect(object._privateHelper()[0]).toBe(object);
  });

  test('is matched by its new class when its prototype is replaced', () => {
    const { engine, object } = watched(new Named());
    const count = counter(engine.when(Member));
    object.first = 'A';
    Object.setPrototypeOf(object, Member.prototype);
    object.first = 'B';
    expect(count.runs).toBe(1);
  });

  test('announces what a setter writes once, as one cascade', () => {
    const { engine, object, paths } = watched(new Member());
    engine.when({ last: 'Bad' }).do(() => fail());
    object.full = 'A B';
    expect(() => (object.full = 'C Bad')).toThrow('refused');
    expect([object.full, paths()]).toEqual(['A B', ['first', 'last']]);
  });

  test('announces symbols, Object.assign and defineProperty', () => {
    const { engine, object, paths } = watched(new Member());
    const count = counter(engine.when(TAG, /zzz/));
    object[TAG] = 1;
    Object.assign(object, { first: 'A' });
    Object.defineProperty(object, 'id', { value: { n: 7 } });
    Object.defineProperty(object, 'first', { enumerable: false });
    expect([paths(), count.runs, object.id.n, Object.keys(object)]).toEqual([
      ['Symbol(tag)', 'first', 'id'],
      1,
      7,
      ['last'],
    ]);
  });

  test('has its definitions undone exactly', () => {
    const { engine, object } = watched(
      Object.defineProperty(new Member(), 'lazy', { get: () => 1, configurable: true }),
    );
    const before = Object.getOwnPropertyDescriptors(object);
    undone(engine, () => {
      Object.defineProperty(object, 'lazy', { value: 2 });
      Object.defineProperty(object, 'first', { get: () => 'x', enumerable: false });
    });
    expect(Object.getOwnPropertyDescriptors(object)).toEqual(before);
  });

  test('is left alone by writes to an object that inherits from it', () => {
    const { object, changes } = watched(new Member());
    Object.create(object).first = 'heir';
    expect([object.first, changes]).toEqual(['', []]);
  });

  test.each([true, false])(
    'has fields with no initialiser, with useDefineForClassFields %s',
    (useDefineForClassFields) => {
      const Subject = compiled('class Subject { note?: string }', {
        target: 'ES2022',
        useDefineForClassFields,
      });
      const { engine, object, log } = watched(new Subject());
      undone(engine, () => (object.note = 'x'));
      expect('note' in object).toBe(useDefineForClassFields);
      object.note = undefined;
      object.note = 'y';
      expect(log()).toEqual([['note', undefined, 'y']]);
    },
  );
});

describe('a class with private members', () => {
  class Account {
    #balance = 0;
    #owner = '';
    #notes = [];
    entries = [];
    count = 0;
    get balance() {
      return this.#balance;
    }
    get notes() {
      return this.#notes;
    }
    get summary() {
      return new URL(`account:${this.#owner}`);
    }
    get owner() {
      return this.#owner;
    }
    set owner(owner) {
      this.#owner = owner;
    }
    deposit(amount, then?) {
      this.#balance += amount;
      this.count++;
      this.entries.push(amount);
      then?.();
      return this;
    }
    note(text) {
      this.#notes.push(text);
    }
    async settle(amount) {
      this.count++;
      await tick();
      this.#balance -= amount;
      return amount > 0 ? 'settled' : fail();
    }
  }

  test('announces own attributes, nested data and getters when a method returns', () => {
    const { engine, object, paths, log } = watched(new Account());
    const commits = [];
    engine.when('entries').do(() => commits.push(object.balance));
    expect(object.deposit(5)).toBe(object);
    expect([paths(), commits]).toEqual([['count', 'entries', 'balance'], [5]]);
    object.note('hello');
    expect(log().at(-1)).toEqual(['notes', [], ['hello']]);
    expect(isWatched(engine.unwatch(engine.watch(new Account())).entries)).toBe(false);
    expect(object.deposit).toBe(object.deposit);
  });

  test('announces once what a callback writes through the proxy', () => {
    const { object, log } = watched(new Account());
    object.deposit(0, () => (object.label = 'x'));
    expect(log().filter(([path]) => path === 'label')).toEqual([['label', undefined, 'x']]);
  });

  test('announces again when its promise settles, either way', async () => {
    const { object, log } = watched(new Account());
    const settling = object.settle(3);
    object.count = 10;
    expect(await settling).toBe('settled');
    await expect(object.settle(-1)).rejects.toThrow('refused');
    expect(log()).toEqual([
      ['count', 0, 1],
      ['count', 1, 10],
      ['balance', 0, -3],
      ['count', 10, 11],
      ['balance', -3, -2],
    ]);
  });

  test('keeps and announces what a method wrote before it threw', () => {
    const { object, paths } = watched(new Account());
    expect(() => object.deposit(1, fail)).toThrow('refused');
    expect([object.count, paths()]).toEqual([1, ['count', 'entries', 'balance']]);
  });

  test('has public data undone, and private data that has a setter', () => {
    const { engine, object } = watched(new Account());
    engine.when('owner', 'count').do(() => fail());
    expect(() => (object.owner = 'x')).toThrow('refused');
    expect(() => object.deposit(5)).toThrow('refused');
    expect([object.owner, object.count, object.entries, object.balance]).toEqual(['', 0, [], 5]);
  });

  test('can reach into a watched peer', () => {
    class Tank {
      #level = 5;
      get level() {
        return this.#level;
      }
      drainInto(other) {
        other.#level += this.#level;
        this.#level = 0;
      }
    }
    const { engine, object, log } = watched(new Tank());
    object.drainInto(engine.watch(new Tank()));
    expect(log()).toEqual([
      ['level', 5, 0],
      ['level', 5, 10],
    ]);
  });

  test('works through super', () => {
    class Savings extends Account {
      override deposit(amount) {
        return super.deposit(2 * amount);
      }
    }
    expect(watched(new Savings()).object.deposit(2).balance).toBe(4);
  });

  test.each(['ES2015', 'ES2022'])('works when compiled to %s', (target) => {
    const Subject = compiled(
      'class Subject { #n = 0; list = []; get n() { return this.#n } add() { this.list.push(this.#n++) } }',
      { target },
    );
    const { object, paths } = watched(new Subject());
    object.add();
    expect(paths()).toEqual(['list', 'n']);
  });

  test('may extend a built-in class', () => {
    class Registry extends Map {}
    const { object, log } = watched(new Registry());
    object.set('a', 1);
    expect([object.get('a'), log()]).toEqual([1, [['size', 0, 1]]]);
  });
});

describe('a class with arrow-function methods', () => {
  class Counter {
    n = 0;
    seen = [];
    add = () => this.seen.push(++this.n);
    addLater = async () => {
      await tick();
      this.n++;
    };
    constructor() {
      this.reset = this.reset.bind(this);
    }
    reset() {
      this.n = 0;
    }
  }

  test('announces what they write, also when they are detached', async () => {
    const { object, paths } = watched(new Counter());
    const { add, addLater, reset } = object;
    add();
    await addLater();
    reset();
    expect([paths(), object.add]).toEqual([['n', 'seen', 'n', 'n'], add]);
  });

  test('has their writes undone', () => {
    const { engine, object } = watched(new Counter());
    undone(engine, object.add);
    expect([object.n, object.seen]).toEqual([0, []]);
  });

  test('gives back a callback as it was assigned', () => {
    const { object } = watched(new Counter());
    const { add } = new Counter();
    object.callback = add;
    expect(object.callback).toBe(add);
  });
});

describe('watchClass', () => {
  class Light {
    static made = 0;
    constructor(readonly colour = 'red') {
      Light.made++;
    }
  }

  function setUp() {
    const engine = createEngine();
    const changes = collect(engine.changes$);
    return {
      engine,
      Watched: engine.watchClass(Light),
      attributes: () => changes.map(({ attribute }) => attribute),
    };
  }

  test('watches instances once they are constructed', () => {
    const { Watched, attributes } = setUp();
    const light = new Watched('green');
    expect([light instanceof Light, light instanceof Watched, Watched.name, Watched.made]).toEqual([
      true,
      true,
      'Light',
      Light.made,
    ]);
    expect(attributes()).toEqual([]);
    light.colour = 'red';
    expect(attributes()).toEqual(['colour']);
  });

  test.each(['as they are', 'through watchClass'])(
    'subclasses work %s, and the attributes that their constructors add are quiet',
    (how) => {
      const { engine, Watched, attributes } = setUp();
      class Dimmer extends Watched {
        #level = 1;
        modes = [];
        brighten = () => (this.colour = 'white');
        constructor() {
          super();
          this.colour = 'amber';
          this.modes.push('night');
        }
        get level() {
          return this.#level;
        }
        dim() {
          this.#level--;
        }
      }
      class Smart extends Dimmer {
        online = true;
      }
      const Subject = how === 'as they are' ? Smart : engine.watchClass(Smart);
      const light = new Subject();
      const count = counter(engine.when({ level: 0 }).when('level'));
      // Only a class that went through watchClass itself is known to be under construction.
      const early = how === 'as they are' ? ['colour', 'modes'] : [];
      expect([attributes(), light instanceof Smart]).toEqual([early, true]);
      light.online = false;
      light.dim();
      light.brighten();
      expect([attributes(), count.runs]).toEqual([[...early, 'online', 'level', 'colour'], 1]);
    },
  );

  test('gives its options to every instance', () => {
    const { engine, attributes } = setUp();
    const Quiet = engine.watchClass(Light, { ignore: ['colour'] });
    for (const light of [new Quiet(), new Quiet()]) Object.assign(light, { colour: 'green', watts: 40 });
    expect(attributes()).toEqual(['watts', 'watts']);
  });

  test("a finished instance is heard from inside another's constructor", () => {
    const { Watched, attributes } = setUp();
    class Chained extends Watched {
      constructor(previous) {
        super();
        this.previous = previous;
        if (previous) previous.next = 'set';
      }
    }
    let last: unknown;
    for (let i = 0; i < 3; i++) last = new Chained(last);
    expect(attributes()).toEqual(['next', 'next']);
  });
});

test('a private field that follows a static block ties its class', () => {
  class Purse {
    static opened;
    static {
      Purse.opened = true;
    }
    #coins = 3;
    count() {
      return this.#coins;
    }
  }
  expect(createEngine().watch(new Purse()).count()).toBe(3);
});
