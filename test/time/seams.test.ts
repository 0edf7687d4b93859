import { describe, expect, test } from 'vitest';
import { becomes, gt, lt, lte, now } from 'volute';
import { loadRules } from 'volute/data';
import { createFacts } from 'volute/facts';
import { defineMachine } from 'volute/machine';
import { DAY, timedEngine } from '../support/clock';
import { collect, undone } from '../support/helpers';

describe('timeouts', () => {
  class Cart {
    state = 'open';
    since = new Date(0);
  }

  test('one that is long overdue fires once, at the present time', () => {
    const { engine, advance } = timedEngine(DAY);
    const polls = [];
    defineMachine(Cart, {
      states: { open: { timestamp: 'since', timeout: { after: '1m', event: 'poll' } } },
      events: { poll: { to: 'open', afterCommit: () => void polls.push(engine.now()) } },
    }).attach(engine);
    engine.watch(new Cart());
    advance(1);
    expect(polls).toEqual([DAY]);
  });

  test.each([
    ['succeeds', 'paid'],
    ['fails', 'cancelled'],
  ])('one that falls due during an async transition that %s leaves the object %s', async (fate, expected) => {
    const { engine, advance } = timedEngine();
    const action = async () => {
      await null;
      advance(200);
      if (fate === 'fails') throw new Error('declined');
    };
    const machine = defineMachine(Cart, {
      states: { open: { timeout: { after: 100, event: 'cancel' } }, paid: {}, cancelled: {} },
      events: { pay: { from: 'open', to: 'paid', action }, cancel: { to: 'cancelled' } },
    });
    machine.attach(engine);
    const cart = engine.watch(new Cart());
    await machine.fireAsync(cart, 'pay').catch(() => {});
    expect(cart.state).toBe(expected);
  });

  test('only those of the machine that was attached last count, by a clock that asks the engine', () => {
    class Favoured extends Cart {}
    const { engine, advance } = timedEngine();
    const base = defineMachine(Cart, {
      clock: () => new Date(engine.now()),
      states: { open: { timestamp: 'since', timeout: { after: 100, event: 'expire' } }, expired: {} },
      events: { expire: { to: 'expired' } },
    });
    base.attach(engine);
    const carts = [new Cart(), new Favoured()].map((cart) => engine.watch(cart));
    const detach = base
      .extend(Favoured, { states: { open: { timeout: { after: 300, event: 'expire' } } } })
      .attach(engine);
    advance(150);
    expect(carts.map(({ state }) => state)).toEqual(['expired', 'open']);
    detach();
    advance(1);
    expect(carts[1].state).toBe('expired');
  });
});

describe('facts that turn in one millisecond', () => {
  class Shift {
    constructor(
      public from,
      public to,
    ) {}
  }
  const current = { from: lte(now()), to: gt(now()) };

  test('leave no gap between them', () => {
    const { engine, advance } = timedEngine();
    const facts = createFacts(engine);
    const gaps = [];
    facts.insert(new Shift(0, 100));
    facts.insert(new Shift(100, 300));
    facts.none(Shift, current).do(() => void gaps.push(engine.now()));
    advance(500);
    expect(gaps).toEqual([300]);
  });

  test.each(['window', 'expiry'])('go on by %s when the handler for one of them throws', (kind) => {
    const { engine, advance } = timedEngine();
    const facts = createFacts(engine);
    const errors = collect(engine.errors$);
    const ended = [];
    for (const id of [1, 2, 3]) {
      const shift = Object.assign(new Shift(0, kind === 'window' ? 100 : DAY), { id });
      facts.insert(shift, kind === 'expiry' ? { expires: 100 } : {});
      facts.none(Shift, { ...current, id }).do((_, { afterCommit }) => {
        if (id === 2) throw new Error('no');
        afterCommit(() => ended.push(id));
      });
    }
    advance(200);
    expect([ended, errors.length]).toEqual([[1, 3], 1]);
    expect(facts.match('shift', Shift, current).results()).toEqual([]);
  });
});

describe('replaces', () => {
  const held = [{ state: { hot: true } }, { for: 100 }];
  const due = [{ becomes: { due: { $lte: { $now: 0 } } } }];

  test.each([
    [held, 50],
    [held, 150],
    [due, 50],
    [due, 150],
  ])('%#: a file that is loaded again neither drops nor repeats a handler', (when, reloadAt) => {
    const { engine, advance } = timedEngine();
    const fired = [];
    const actions = { note: () => void fired.push(engine.now()) };
    const rules = [
      { when, do: 'note' },
      { when: held, conclude: { alarm: true } },
    ];
    const group = loadRules(engine, { version: 1, rules }, { actions });
    const sensor = engine.watch({ hot: true, due: 100, alarm: false, reads: 0 });
    advance(reloadAt);
    loadRules(engine, { version: 1, rules }, { actions, replaces: group });
    expect(sensor.alarm).toBe(reloadAt > 100);
    advance(500);
    sensor.reads++;
    advance(500);
    expect([fired, sensor.alarm]).toEqual([[100], true]);
  });

  test('a rule with other filters reaches the idle objects of the old one', () => {
    const { engine, advance } = timedEngine();
    const fired = [];
    const note = () => void fired.push(engine.now());
    const old = engine.when(becomes({ due: lte(now()) })).do(note);
    engine.watch({ due: 100 });
    engine.when(becomes({ due: lte(now(-50)) })).do(note, { replaces: old });
    advance(500);
    expect(fired).toEqual([150]);
  });
});

test('an unwatch that is undone is no break', () => {
  const { engine, advance } = timedEngine();
  const fired = [];
  const held = engine.when({ hot: true }).for(100);
  held.do(() => void fired.push(engine.now()));
  held.conclude({ alarm: true });
  const sensor = engine.watch({ hot: true, alarm: false });
  advance(150);
  undone(engine, () => engine.unwatch(sensor));
  expect(sensor.alarm).toBe(true);
  advance(500);
  expect(fired).toEqual([100]);
});

test('produce runs a handler whose filters after for the draft completes', () => {
  const { engine, advance } = timedEngine();
  engine
    .when({ hot: true })
    .for(100)
    .when({ armed: true })
    .do(({ object }) => void object.alarms++);
  const sensor = engine.watch({ hot: true, armed: false, alarms: 0 });
  const alarmsWith = (change) => engine.produce(sensor, (draft) => void Object.assign(draft, change)).alarms;
  expect(alarmsWith({ armed: true })).toBe(0);
  advance(150);
  expect([alarmsWith({ armed: true }), alarmsWith({ armed: true, hot: false })]).toEqual([1, 0]);
  sensor.armed = true;
  expect([sensor.alarms, alarmsWith({ note: 'again' })]).toEqual([1, 1]);
});

test('a timed group is entered once for all its rules', () => {
  const { engine, advance } = timedEngine();
  engine
    .when({ hot: true })
    .for(100)
    .nest((group) => {
      group.do(({ object }) => void (object.hot = false));
      group.do(({ object }) => void object.notices++);
    });
  const sensor = engine.watch({ hot: true, notices: 0 });
  advance(500);
  expect(sensor).toEqual({ hot: false, notices: 1 });
});

test('an untouched instance of a subclass of a watched class gets its timers', async () => {
  const { engine, advance } = timedEngine();
  class Invoice extends engine.watchClass(class {}) {
    due = 100;
    reminders = 0;
  }
  engine.when(becomes({ due: lt(now()) })).do(({ object }) => void object.reminders++);
  const invoice = new Invoice();
  await null;
  advance(500);
  expect(invoice.reminders).toBe(1);
});
