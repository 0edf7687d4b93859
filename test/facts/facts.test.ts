import Decimal from 'decimal.js';
import { describe, expect, test } from 'vitest';
import {
  between,
  CycleError,
  createEngine,
  gt,
  gte,
  includes,
  lte,
  noneOf,
  notNil,
  ref,
  satisfies,
  ValidationError,
} from 'volute';
import { createFacts } from 'volute/facts';
import { defineMachine } from 'volute/machine';
import { collect, fail, isCollected, thrownBy } from '../support/helpers';

const record = () =>
  class {
    constructor(fields?) {
      Object.assign(this, fields);
    }
  };
class Order extends record() {}
class Hold extends record() {}
class Line extends record() {}
class PickList extends record() {}

function setUp(options?, factsOptions?) {
  const engine = createEngine(options);
  const facts = createFacts(engine, factsOptions);
  return {
    engine,
    facts,
    free: facts.match('order', Order, { status: 'open' }).none(Hold, { orderId: ref('order.id') }),
  };
}
const open = (id, fields?) => new Order({ id, status: 'open', ...fields });

describe('facts', () => {
  test('are watched, counted once, and listed in the order that they came', () => {
    const { engine, facts } = setUp();
    const raw = open(1);
    const [order, note] = [facts.insert(raw), facts.insert({ kind: 'note' })];
    expect([facts.insert(raw), engine.watch(raw)].every((it) => it === order)).toBe(true);
    expect([facts.all(Order), facts.all({ kind: 'note' }), facts.all()]).toEqual([
      [order],
      [note],
      [order, note],
    ]);
    expect([facts.retract(raw), facts.retract(order), facts.all(Order)]).toEqual([true, false, []]);
  });

  test('may be plain objects, and one may fill two slots', () => {
    const { facts } = setUp();
    const [a, b] = [1, 2].map(() => facts.insert({ kind: 'town' }));
    facts.insert({ kind: 'road', to: b });
    expect(facts.match('a', { kind: 'town' }).match('b', { kind: 'town' }).results()).toHaveLength(4);
    const reached = facts
      .match('town', { kind: 'town' })
      .some({ kind: 'road' }, { to: ref('town') })
      .results();
    expect(reached.map(({ town }) => [town === a, town === b])).toEqual([[false, true]]);
  });

  test('a write updates the matches through instances, private state and quiet writes', () => {
    class Customer {
      #tier = 'basic';
      get tier() {
        return this.#tier;
      }
      promote() {
        this.#tier = 'gold';
      }
    }
    const { engine, facts } = setUp();
    const fired = [];
    facts
      .match('offer', { tier: notNil })
      .match('order', Order, { customer: { tier: ref('offer.tier') } })
      .do(({ offer }) => fired.push(offer.tier));
    const offer = facts.insert({ tier: 'gold' });
    const order = facts.insert(open(1, { customer: new Customer() }));
    order.customer.promote();
    order.customer = new Customer();
    engine.setQuietly(offer, { tier: 'basic' });
    expect(fired).toEqual(['gold', 'basic']);
  });

  test.each([
    ['dates', (n) => new Date(n)],
    ['text', (n) => `t${n}`],
    ['bigints', BigInt],
    ['values', (n) => new Decimal(n)],
  ])('joins by equality and by order take %s', (_, make) => {
    const { facts } = setUp({ values: [Decimal] });
    const fired = [];
    facts
      .match('band', Hold)
      .match('line', Line, { at: between(ref('band.from'), ref('band.to')) })
      .do(({ line }) => fired.push(`in ${line.n}`));
    facts
      .match('band', Hold)
      .match('line', Line, { at: ref('band.to') })
      .do(({ line }) => fired.push(`at ${line.n}`));
    for (const n of [1, 3]) facts.insert(new Line({ n, at: make(n) }));
    facts.insert(new Hold({ from: make(2), to: make(4) }));
    for (const n of [4, 5]) facts.insert(new Line({ n, at: make(n) }));
    for (const at of [3, null]) facts.insert(new Line({ n: 'of another kind', at }));
    expect(fired).toEqual(['in 3', 'in 4', 'at 4']);
  });

  test('a change inside a joined list, or of an instance in it, is heard', () => {
    const { facts } = setUp();
    let fired = 0;
    facts
      .match('hold', Hold)
      .match('order', Order, { lines: includes({ sku: ref('hold.sku') }) })
      .do(() => fired++);
    facts.insert(new Hold({ sku: 'a' }));
    const order = facts.insert(open(1, { lines: [new Line({ sku: 'b' })] }));
    order.lines[0].sku = 'a';
    order.lines.pop();
    order.lines.push({ sku: 'a' });
    expect(fired).toBe(2);
  });
});

describe('do', () => {
  test('runs after the rules of the queue, in the same commit', () => {
    const { engine, facts, free } = setUp();
    const log = [];
    free.do(({ order }, { afterCommit }) => {
      log.push('match');
      order.status = 'released';
      afterCommit(() => log.push('committed'));
    });
    engine.when('status').do(({ value }) => log.push(value));
    const order = facts.insert(new Order({ id: 1 }));
    const commits = collect(engine.commits$);
    order.status = 'open';
    expect([log, commits.length]).toEqual([['open', 'match', 'released', 'committed'], 1]);
  });

  test('an undo and a redo bring back facts, and what had run', () => {
    const { engine, facts, free } = setUp();
    let fired = 0;
    free.do(() => fired++);
    engine
      .when(Order)
      .when('isLate')
      .do(({ object }) => facts.insert(new Hold({ orderId: object.id })));
    const order = facts.insert(open(1));
    const history = engine.history(order);
    order.isLate = true;
    history.undo();
    order.note = 'a write that starts no match';
    expect([facts.all(Hold), free.results().length, fired]).toEqual([[], 1, 1]);
    facts.retract(order);
    history.undo();
    expect([facts.all(Order), fired]).toEqual([[order], 1]);
    history.redo();
    expect(facts.all(Order)).toEqual([]);
  });

  test('a transition that fails after an await takes its inserts back', async () => {
    const { engine, facts, free } = setUp();
    let fired = 0;
    free.do(() => fired++);
    engine
      .when(Order)
      .when('state')
      .do(() => facts.insert(new Hold({ orderId: 1 })));
    const machine = defineMachine({
      states: ['a', 'b'],
      events: { go: { to: 'b', after: async () => fail(await 'late') } },
    });
    const order = facts.insert(open(1));
    await expect(machine.fireAsync(order, 'go')).rejects.toThrow('late');
    order.note = 1;
    expect([facts.all(Hold), free.results().length, fired]).toEqual([[], 1, 1]);
  });

  test('a what-if runs matches as the real write would, and changes no fact', () => {
    const { engine, facts, free } = setUp();
    const shipped = [];
    free.do(({ order }, { afterCommit }) => afterCommit(() => shipped.push(order.id)));
    facts
      .match('late', Order, { isLate: true })
      .match('other', Order, { id: 2 })
      .do(({ late }) => (late.note = 'second'));
    engine.when('isLate').do(() => facts.insert(open(2)));
    const order = facts.insert(open(1));
    expect(engine.produce(order, (draft) => void (draft.isLate = true)).note).toBe('second');
    expect(order.note).toBeUndefined();
    order.note = 1;
    expect([facts.all(Order), shipped]).toEqual([[order], [1]]);
  });

  test('a rule that throws as it is added is not added, and the engine lists and clears the others', () => {
    const { engine, facts, free } = setUp();
    facts.insert(open(1));
    expect(() => free.do(() => fail())).toThrow('refused');
    const rule = free.infer(() => new PickList());
    expect(engine.rules(Hold)).toEqual([rule]);
    expect(rule.name).toBe(
      "match('order', Order, { status: 'open' }).none(Hold, { orderId: ref('order.id') }).infer(…)",
    );
    engine.dispose();
    expect(facts.all(PickList)).toEqual([]);
  });

  test('the failure of an async handler goes to errors$', async () => {
    const { engine, facts, free } = setUp();
    const errors = collect(engine.errors$);
    free.do(async () => fail(), { name: 'ship' });
    facts.insert(open(1));
    await engine.settled();
    expect(errors).toMatchObject([{ rule: 'ship' }]);
  });
});

describe('infer and conclude', () => {
  test('an inferred fact follows what its function read, and is one for equal matches', () => {
    const { facts, free } = setUp();
    free.infer(({ order }) => (order.depot ? new PickList({ depot: order.depot }) : null));
    const [a, b] = [1, 2].map((id) => facts.insert(open(id, { depot: 'north' })));
    const [north] = facts.all(PickList);
    a.depot = 'south';
    expect(facts.all(PickList).map((it) => it === north || it.depot)).toEqual([true, 'south']);
    expect(() => facts.retract(north)).toThrow('is inferred by the rule');
    b.depot = null;
    expect(facts.all(PickList)).toEqual([{ depot: 'south' }]);
  });

  test('a rollback brings back the very fact, though the function makes a new one each time', () => {
    const { facts, free } = setUp();
    let number = 0;
    free.infer(() => new PickList({ number: ++number }));
    facts
      .match('hold', Hold)
      .none(PickList)
      .do(() => fail());
    facts.insert(open(1));
    const [list] = facts.all(PickList);
    expect(() => facts.insert(new Hold({ orderId: 1 }))).toThrow('refused');
    expect(facts.all(PickList).map((it) => it === list)).toEqual([true]);
  });

  test('conclusions follow a collection, feed those of the core, and meet requirements', () => {
    const { engine, facts, free } = setUp();
    const order = facts.insert(open(1, { total: 0 }));
    const rule = free.collect('lines', Line, { orderId: ref('order.id') }).conclude('order', {
      total: ({ lines }) => lines.reduce((sum, { price }) => sum + price, 0),
      size: ref('lines.length'),
    });
    engine
      .when(Order)
      .when({ total: gt(5) })
      .conclude({ isLarge: true });
    engine.when(Order).require({ total: lte(10) });
    const line = facts.insert(new Line({ orderId: 1, price: 4 }));
    line.price = 6;
    expect(() => facts.insert(new Line({ orderId: 1, price: 5 }))).toThrow(ValidationError);
    expect([order.total, order.size, order.isLarge, facts.all(Line).length]).toEqual([6, 1, true, 1]);
    rule.remove();
    expect([order.total, order.size, order.isLarge]).toEqual([0, undefined, undefined]);
  });

  test('no handler sees a passing value, and no function a match that has ended', () => {
    const { engine, facts } = setUp();
    facts
      .match('order', Order)
      .match('hold', Hold, { id: ref('order.holdId'), by: notNil })
      .conclude('order', { by: ({ hold }) => hold.by.name });
    const holds = ['a', 'b'].map((name, id) => facts.insert(new Hold({ id, by: { name } })));
    const order = facts.insert(open(1, { holdId: 0, by: 'nobody' }));
    const seen = [];
    engine.when(Order).do(({ object }) => seen.push(object.by));
    order.holdId = 1;
    holds[1].by = null;
    expect(seen).toEqual(['b', 'b', 'nobody']);
  });

  test('a conclusion of the core may ask for results', () => {
    const { engine, facts, free } = setUp();
    engine.when({ kind: 'board' }).conclude({ waiting: () => free.results().length });
    const board = engine.watch({ kind: 'board' });
    const counts = [
      () => facts.insert(open(1)),
      () => facts.insert(new Hold({ orderId: 1 })),
      () => facts.all(Hold)[0].orderId++,
    ].map((act) => [act(), board.waiting][1]);
    expect(counts).toEqual([1, 0, 1]);
  });
});

describe('explanations', () => {
  function explained() {
    const { engine, facts, free } = setUp();
    free.infer(({ order }) => new PickList({ orderId: order.id }), { name: 'pick' });
    const listed = facts.match('list', PickList).match('order', Order, { id: ref('list.orderId') });
    listed.conclude('order', { isPicked: true }, { name: 'picked' });
    listed.do(({ order }) => (order.note = 'go'), { name: 'note' });
    return {
      engine,
      facts,
      free,
      order: facts.insert(open(1)),
      hold: facts.insert(new Hold({ orderId: 1 })),
    };
  }

  test('explain says at which slot the matches run out', () => {
    const { free } = explained();
    expect(free.explain()).toMatchObject({
      stopsAt: 'none(Hold)',
      slots: [
        { slot: 'order', matches: 1 },
        { facts: 1, matches: 0 },
      ],
    });
    expect(String(free.explain())).toContain(
      'The matches run out at none(Hold), for one when order is Order { id: 1',
    );
  });

  test('a trace and why name the facts of a match', () => {
    const { engine, facts, order, hold } = explained();
    order.note = '';
    const trace = engine.trace(() => facts.retract(hold));
    expect(String(trace)).toMatch(
      /^retract Hold.*\n└─ ✓ pick .* for order: Order\n +└─ insert PickList.*\n.*✓ picked .* for list: PickList, order: Order\n.*Order.isPicked: undefined → true/,
    );
    expect(trace.why(order, 'note').at(-1)).toMatchObject({
      rule: 'note',
      facts: { list: 'PickList', order: 'Order' },
    });
    expect(String(engine.why(order, 'isPicked'))).toMatch(
      /"picked".*\n.*list is PickList \{ orderId: 1 \}\n.*"pick".*\n.*order is Order/,
    );
    expect(engine.why(facts.all(PickList)[0], 'orderId')).toMatchObject({
      rule: 'pick',
      because: [{ path: 'order' }],
    });
  });
});

describe('limits', () => {
  test.each([
    [
      'inserts',
      (chain, facts) => chain.do(({ line }) => facts.insert(new Line({ n: line.n + 1 })), { name: 'breed' }),
    ],
    ['inferences', (chain) => chain.infer(({ line }) => new Line({ n: line.n + 1 }), { name: 'breed' })],
    ['a fact that forbids itself', (chain) => chain.none(Hold).infer(() => new Hold(), { name: 'breed' })],
  ])('a runaway of %s is a CycleError that names the rule', (_, add) => {
    const { facts } = setUp({ limits: { changes: 500 } });
    add(facts.match('line', Line), facts);
    const error = thrownBy(() => facts.insert(new Line({ n: 0 })));
    expect([error instanceof CycleError, error.rules, facts.all()]).toEqual([true, ['breed'], []]);
  });

  test('a runaway that inserts meets the limit on changes before an equal one on matches', () => {
    const { facts } = setUp({ limits: { changes: 500 } }, { limits: { matches: 500 } });
    facts.match('line', Line).do(() => [facts.insert(new Line()), facts.insert(new Line())]);
    expect(() => facts.insert(new Line())).toThrow(CycleError);
  });

  test('a fact that forbids itself is stopped long before the limit, and one that a handler toggles is not', () => {
    const { facts } = setUp();
    let made = 0;
    facts
      .match('order', Order)
      .none(Hold)
      .infer(() => ++made && new Hold());
    expect(() => facts.insert(new Order())).toThrow('cannot rest on its own absence');
    expect(made).toBeLessThan(2000);
    facts.match('line', Line, { isOdd: true }).infer(() => new PickList(1));
    for (const isOdd of [true, false]) {
      facts
        .match('line', Line, { isOdd, n: lte(3000) })
        .do(({ line }) => Object.assign(line, { n: line.n + 1, isOdd: !isOdd }));
    }
    expect(facts.insert(new Line({ n: 0, isOdd: false })).n).toBe(3001);
  });

  test('firings do not count against the depth', () => {
    const { facts } = setUp({ limits: { depth: 3 } });
    facts.match('line', Line, { n: lte(2000) }).infer(({ line }) => new Line({ n: line.n + 1 }));
    const first = facts.insert(new Line({ n: 1 }));
    expect(facts.all(Line)).toHaveLength(2001);
    facts.retract(first);
    expect(facts.all(Line)).toEqual([]);
  });

  test('a join that makes too many matches is refused by its rule and its slot', () => {
    const { facts } = setUp({}, { limits: { matches: 100 } });
    for (let i = 0; i < 20; i++) facts.insert(new Line());
    const pairs = facts.match('hold', Hold).match('a', Line).match('b', Line);
    pairs.do(() => {}, { name: 'pairs' });
    expect(() => facts.insert(new Hold())).toThrow(
      "The rule pairs would make more than 100 matches, at the slot 'b'",
    );
    expect(facts.all(Hold)).toEqual([]);
    expect(() => facts.match('a', Line).match('b', Line).results()).toThrow("at the slot 'b'");
  });

  test('a large join is counted before it is kept, and passes if it just fits', () => {
    const { engine, facts } = setUp({}, { limits: { matches: 150 * 150 } });
    let runs = 0;
    facts
      .match('a', Line)
      .match('b', Line)
      .do(() => runs++);
    const insert = (length) =>
      engine.transaction(() => Array.from({ length }, () => facts.insert(new Line())));
    expect(() => insert(151)).toThrow('more than 22,500 matches');
    runs = 0;
    insert(150);
    expect(runs).toBe(150 * 150);
  });
});

describe('cost', () => {
  function counting() {
    const count = { tests: 0 };
    return [count, satisfies(() => ++count.tests > 0)];
  }

  test('a chain whose first slot is empty, or has long been, looks at no fact', () => {
    const { facts } = setUp();
    const [count, counted] = counting();
    facts
      .match('hold', Hold)
      .match('line', Line, { n: counted })
      .do(() => {});
    const line = facts.insert(new Line({ n: 0 }));
    expect(count.tests).toBe(0);
    facts.retract(facts.insert(new Hold()));
    for (let i = 0; i < 1000; i++) line.n++;
    expect(count.tests).toBeLessThan(200);
  });

  test.each([
    ['equality', { n: ref('hold.n') }],
    ['order', { n: between(ref('hold.n'), ref('hold.top')) }],
  ])('a join by %s tries only the facts that fit, from either side', (_, state) => {
    const { facts } = setUp();
    const [count, counted] = counting();
    facts
      .match('hold', Hold)
      .match('line', Line, { other: [counted, ref('hold.n')], ...state })
      .do(() => {});
    const [holds, lines] = [Hold, Line].map((Type) =>
      Array.from({ length: 1000 }, (_, n) => facts.insert(new Type({ n, top: n + 1 }))),
    );
    count.tests = 0;
    lines[3].n = 500;
    holds[3].n = 2;
    expect(count.tests).toBeLessThan(20);
  });

  test('a match that ends all others runs before those are made', () => {
    const { engine, facts } = setUp({}, { limits: { matches: 100 } });
    engine.transaction(() => Array.from({ length: 1000 }, (_, n) => facts.insert(new Line({ n }))));
    facts
      .match('hold', Hold, { pick: null })
      .match('a', Line)
      .match('b', Line, { n: noneOf(ref('a.n')) })
      .do(({ hold, a, b }) => (hold.pick = a.n + b.n));
    expect(facts.insert(new Hold()).pick).toBe(999 + 998);
  });

  test('retracted facts, what they inferred and a removed rule are let go', async () => {
    const { facts, free } = setUp();
    const lined = free.collect('lines', Line, { orderId: ref('order.id'), price: gte(ref('order.least')) });
    const line = facts.insert(new Line({ orderId: 1, price: 1 }));
    lined.infer(({ order }) => new PickList({ orderId: order.id }));
    lined.conclude('order', { size: ref('lines.length') });
    const refs = (() => {
      const handler = () => {};
      const rule = lined.do(handler);
      const order = facts.insert(open(1, { least: 0 }));
      const held = [order, facts.all(PickList)[0], handler].map((it) => new WeakRef(it));
      facts.retract(order);
      rule.remove();
      return held;
    })();
    for (const it of refs) expect(await isCollected(it)).toBe(true);
    expect(facts.all()).toEqual([line]);
  });
});

test.each([
  [({ facts }) => facts.insert(5), 'must be an object'],
  [({ facts }) => facts.match(Order), 'first takes a name'],
  [({ facts }) => facts.match('a', undefined), 'takes a class, or a state'],
  [({ facts }) => facts.match('a', Order).match('a', Hold), "already has a slot 'a'"],
  [
    ({ facts }) => facts.match('a', Order).none(Hold, { id: ref('id') }),
    "has to start with the name of an earlier slot. The chain has 'a'",
  ],
  [({ facts }) => facts.collect('a', Order).none(Hold, { id: ref('a.0.id') }), 'leads into a collection'],
  [({ free }) => free.conclude('hold', { a: 1 }), 'a slot that holds one fact'],
  [({ free }) => free.do(() => {}, { prority: 1 }), "unknown option 'prority'"],
  [({ free }) => free.infer(() => [[new Hold()]]), 'one object or nil'],
  [({ free }) => free.infer(({ order }) => ({ n: (order.n = 1) })), 'may only read'],
  [({ free, facts }) => free.infer(() => facts.insert(new Line())), 'may only read'],
])('%#: misuse is refused with its cause', (misuse, message) => {
  const made = setUp();
  made.facts.insert(open(1));
  expect(() => misuse(made)).toThrow(message);
});
