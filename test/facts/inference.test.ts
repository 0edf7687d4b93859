import dayjs from 'dayjs';
import { describe, expect, test } from 'vitest';
import { createEngine, ref } from 'volute';
import { createFacts, sum } from 'volute/facts';

class Box {
  constructor(public content) {}
}

class Secret {
  #code;
  constructor(code) {
    this.#code = code;
  }
  opens(code) {
    return code === this.#code;
  }
}

class Shown {
  #code;
  constructor(code) {
    this.#code = code;
  }
  get code() {
    return this.#code;
  }
}

function cyclic(n) {
  const data = { n };
  return Object.assign(data, { self: data });
}

test.each([
  [1, new Box({ a: 1, b: [2] }), new Box({ b: [2], a: 1 })],
  [1, new Box(Number.NaN), new Box(Number.NaN)],
  [1, new Box(cyclic(1)), new Box(cyclic(1))],
  [1, new Box(dayjs(5100)), new Box(dayjs(5100))],
  [1, new Shown(1), new Shown(1)],
  [2, new Shown(1), new Shown(2)],
  [2, new Secret(1), new Secret(2)],
  [2, new Box(1), { content: 1 }],
  [2, new Box(1), new (class Crate extends Box {})(1)],
  [2, new Box(1), new Box('1')],
  [2, new Box(1), new Box(1n)],
  [2, new Box(null), new Box(undefined)],
  [2, new Box([[1], 2]), new Box([[1, 2]])],
  [2, new Box(new Set([1])), new Box([1])],
  [2, new Box(new Date(1)), new Box(new Date(2))],
  [2, new Box(dayjs(5100)), new Box(dayjs(5900))],
  [2, new Box(cyclic(1)), new Box(cyclic(2))],
  [2, new Box(Symbol('a')), new Box(Symbol('a'))],
])('%#: two inferred objects make %i facts', (expected, first, second) => {
  const facts = createFacts(createEngine({ values: [dayjs] }));
  facts.none(Secret, { absent: true }).infer(() => [first, second]);
  expect(facts.all()).toHaveLength(expected);
});

describe('a function sees only what has settled', () => {
  class Order {
    total = 0;
    constructor(public price) {}
  }
  class Line {
    constructor(
      public kind,
      public cents,
    ) {}
  }
  class Subtotal {
    constructor(public cents) {}
  }
  class Invoice {
    constructor(public cents) {}
  }

  const total = (items) => items.reduce((all, { cents }) => all + cents, 0);
  const permutations = (items) =>
    items.length === 0
      ? [[]]
      : items.flatMap((it) =>
          permutations(items.filter((other) => other !== it)).map((rest) => [it, ...rest]),
        );

  /** Each is the last rule of a chain of them, and tells `see` of an order and of a sum that has to be three times its price. */
  const LAST = {
    'infer over a collection': ({ orders, see }) =>
      orders
        .collect('all', Subtotal)
        .infer(({ order, all }) => new Invoice(see(order, total(all))), { priority: 9 }),
    'infer over a single fact': ({ orders, see }) =>
      orders
        .match('it', Subtotal)
        .infer(({ order, it }) => new Invoice(see(order, it.cents)), { priority: 9 }),
    'conclude over an aggregate': ({ orders, see }) =>
      orders
        .aggregate('all', Subtotal, { cents: sum('cents') })
        .conclude('order', { total: ({ order, all }) => see(order, all.cents) }),
    where: ({ orders, see }) =>
      orders
        .collect('all', Subtotal)
        .where(({ order, all }) => see(order, total(all)) > 0)
        .infer(() => new Invoice(0)),
    'infer that lists facts': ({ facts, orders, see }) =>
      orders.infer(({ order }) => new Invoice(see(order, total(facts.all(Subtotal))))),
    'infer that reads a conclusion': ({ orders, see }) => {
      orders.infer(({ order }) => new Invoice(see(order, order.total)));
      orders.collect('all', Subtotal).conclude('order', { total: ({ all }) => total(all) });
    },
  };

  test.each(Object.keys(LAST))('in %s, in any order of the rules', (last) => {
    for (const sequence of permutations([0, 1, 2, 3])) {
      const facts = createFacts(createEngine());
      const orders = facts.match('order', Order);
      const seen = [];
      const see = (order, cents) => seen.push([order.price, cents]) && cents;
      const rules = [
        () => orders.infer(({ order }) => new Line('goods', 2 * order.price)),
        () => orders.infer(({ order }) => new Line('tax', order.price)),
        () => orders.collect('lines', Line).infer(({ lines }) => new Subtotal(total(lines))),
        () => LAST[last]({ facts, orders, see }),
      ];
      for (const i of sequence) rules[i]();
      const order = facts.insert(new Order(1));
      order.price = 2;
      expect([...new Set(seen.map(String))], String(sequence)).toEqual(['1,3', '2,6']);
    }
  });

  test('in a conclusion of the core that lists facts, or rests on one of a join', () => {
    const engine = createEngine();
    const facts = createFacts(engine);
    const orders = facts.match('order', Order);
    orders.infer(({ order }) => [new Line('goods', 2 * order.price), new Line('tax', order.price)]);
    orders.collect('lines', Line).conclude('order', { total: ({ lines }) => total(lines) });
    const order = facts.insert(new Order(1));
    const seen = [];
    engine.when(Order).conclude({
      listed: ({ price }) => seen.push([price, total(facts.all(Line))]),
      joined: ({ price, total }) => seen.push([price, total]),
    });
    engine.apply(order);
    seen.length = 0;
    order.price = 2;
    expect(seen).toEqual([
      [2, 6],
      [2, 6],
    ]);
  });
});

test('a function runs again only when something that it read has changed', () => {
  const engine = createEngine();
  const facts = createFacts(engine);
  const calls = [];
  facts
    .match('a', { kind: 'a' })
    .match('b', { kind: 'b', id: ref('a.id') })
    .where(({ a }) => calls.push('where') && a.rules.isOn)
    .infer(({ a, b }) => calls.push('infer') && new Box(a.isLong ? b.long : b.short));
  const a = facts.insert({ kind: 'a', id: 1, isLong: false, rules: { isOn: true, other: 0 }, other: 0 });
  const b = facts.insert({ kind: 'b', id: 1, long: 'long', short: 'short' });
  calls.length = 0;
  a.other = a.rules.other = 1;
  b.long = 'longer';
  expect(calls).toEqual([]);
  a.isLong = true;
  b.short = 'shorter';
  expect([calls, facts.all(Box)]).toEqual([['infer'], [new Box('longer')]]);
  a.rules.isOn = false;
  expect(facts.all(Box)).toEqual([]);
});

describe('what a fact was made from', () => {
  class Source {
    constructor(public content) {}
  }
  function boxing(engine = createEngine()) {
    const facts = createFacts(engine);
    facts.match('source', Source).infer(({ source }) => new Box(source.content));
    const contents = () => facts.all(Box).map(({ content }) => JSON.stringify(content));
    const undone = (fn) =>
      expect(() =>
        engine.transaction(() => {
          fn();
          throw new Error('undo');
        }),
      ).toThrow('undo');
    return { engine, facts, contents: () => contents().sort(), undone };
  }

  test('comes back after a savepoint and its transaction have both been undone', () => {
    const { facts, contents, undone } = boxing();
    const source = facts.insert(new Source(0));
    const [box] = facts.all(Box);
    undone(() => {
      undone(() => {
        source.content = 1;
        expect(contents()).toEqual(['1']);
      });
      expect(contents()).toEqual(['0']);
    });
    expect(contents()).toEqual(['0']);
    expect(facts.all(Box)[0]).toBe(box);
  });

  test.each([
    ['stays', ['[1,2]', '[1]']],
    ['has gone', ['[1]']],
  ])('changes only the fact of its own match, when the first source %s', (fate, expected) => {
    const { facts, contents, undone } = boxing();
    const first = facts.insert(new Source([1]));
    facts.insert(new Source([1]));
    const [box] = facts.all(Box);
    if (fate === 'has gone') facts.retract(first);
    expect(facts.all(Box)).toHaveLength(1);
    expect(facts.all(Box)[0]).toBe(box);
    undone(() => {
      first.content.push(2);
      expect(contents()).toEqual(expected);
    });
    expect(contents()).toEqual(['[1]']);
    first.content.push(2);
    expect(contents()).toEqual(expected);
  });

  test('may be a Date, or data inside new data', () => {
    const facts = createFacts(createEngine());
    facts.match('source', Source).infer(({ source }) => new Box({ at: source.content }));
    const first = facts.insert(new Source(new Date(1)));
    facts.insert(new Source(new Date(1)));
    first.content.setTime(2);
    expect(
      facts
        .all(Box)
        .map(({ content }) => content.at.getTime())
        .sort(),
    ).toEqual([1, 2]);
  });
});

test('facts stay apart if a method sees more of a private field than the getters show', () => {
  class Score {
    #points;
    constructor(points) {
      this.#points = points;
    }
    get isHigh() {
      return this.#points > 10;
    }
    beats(points) {
      return this.#points > points;
    }
  }
  const facts = createFacts(createEngine());
  facts.none(Secret).infer(() => [new Score(1), new Score(2)]);
  expect(facts.all(Score).map((score) => score.beats(1))).toEqual([false, true]);
});

test('run retracts its facts even if a conclusion throws without them', () => {
  const facts = createFacts(createEngine());
  facts
    .match('box', Box)
    .collect('shown', Shown)
    .conclude('box', { code: ({ box, shown }) => (box.content ? shown[0].code : 0) } as never);
  const box = facts.insert(new Box(false));
  const open = () => {
    box.content = true;
  };
  expect(() => facts.run([new Shown(1)], open)).toThrow('threw TypeError');
  expect(facts.all(Shown)).toEqual([]);
});
