import { afterEach, describe, expect, test, vi } from 'vitest';
import { becomes, between, CycleError, createEngine, gt, gte, lt, lte, now, ref } from 'volute';
import { loadRules, readDmn, saveRules } from 'volute/data';
import { createFacts } from 'volute/facts';
import { defineMachine, toDot, toMermaid } from 'volute/machine';
import { DAY, HOUR, MINUTE, timedEngine } from '../support/clock';
import { collect, fail, isCollected, undone } from '../support/helpers';

afterEach(() => vi.useRealTimers());

describe('now', () => {
  test.each([
    [lt, 11, false],
    [lte, 10, false],
    [gt, 10, true],
    [gte, 11, true],
  ])('%#: a comparison turns at its very millisecond, for numbers and Dates', (compare, turn, before) => {
    const { engine, advance } = timedEngine();
    engine.when({ at: compare(now()) }).conclude({ holds: true });
    const both = [10, new Date(10)].map((at) => engine.watch({ at, holds: false }));
    advance(turn - 1);
    expect(both.map(({ holds }) => holds)).toEqual([before, before]);
    advance(1);
    expect(both.map(({ holds }) => holds)).toEqual([!before, !before]);
  });

  test('apply, validate and produce use the time, and leave no timer', () => {
    const { engine, scheduler } = timedEngine(100);
    engine.when({ at: lt(now()) }).conclude({ isLate: true });
    engine.when().require({ at: lte(now(50)) });
    const early = { at: 5, isLate: false };
    engine.apply(early);
    expect([early.isLate, engine.validate({ at: 151 }).length]).toEqual([true, 1]);
    expect(engine.produce({ at: 5, isLate: false }, (draft) => void (draft.at = 120)).isLate).toBe(false);
    expect(scheduler.actions).toEqual([]);
  });

  test('a conclusion that asks validate depends on the time that was read', () => {
    const { engine, advance } = timedEngine();
    engine.when({ kind: 'offer' }).require({ until: gt(now()) });
    engine
      .when({ kind: 'page' })
      .conclude({ problems: () => engine.validate({ kind: 'offer', until: 9 }).length });
    const page = engine.watch({ kind: 'page' });
    advance(9);
    expect(page.problems).toBe(1);
  });

  test('engine.now has a function run again that often, and refuses to leave it stale', () => {
    const { engine, advance } = timedEngine();
    engine
      .when({ kind: 'a' })
      .conclude({ minutes: ({ start }) => Math.floor((engine.now('1m') - start) / MINUTE) });
    const ticket = engine.watch({ kind: 'a', start: 1 });
    advance(MINUTE / 2);
    ticket.start = 0;
    advance(2.5 * MINUTE);
    expect([ticket.minutes, engine.now()]).toEqual([3, 3 * MINUTE]);
    engine.when({ kind: 'b' }).conclude({ at: () => engine.now() });
    expect(() => engine.watch({ kind: 'b' })).toThrow("engine.now('1m')");
  });
});

describe('when time passes', () => {
  test('a handler that throws is undone, what time concluded is heard, and other objects go on', () => {
    const { engine, advance } = timedEngine();
    engine.when({ at: lt(now()) }).conclude({ isLate: true });
    engine.when('isLate').do(({ object }) => {
      object.fee = 5;
      if (object.id === 1) fail();
    });
    const [errors, changes] = [collect(engine.errors$), collect(engine.when('isLate').changes$)];
    const both = [1, 2].map((id) => engine.watch({ id, at: 5, isLate: false, fee: 0 }));
    advance(10);
    expect(both.map(({ isLate, fee }) => [isLate, fee])).toEqual([
      [true, 0],
      [true, 5],
    ]);
    expect([errors.length, changes.length]).toEqual([1, 2]);
  });

  test('no requirement refuses or reports it, but one still refuses what a handler writes', () => {
    const { engine, advance } = timedEngine();
    engine.when().require({ until: gt(now()) });
    engine.when().require({ fee: lt(5) }, { message: 'too dear' });
    engine.when(becomes({ until: lt(now(-10)) })).do(({ object }) => (object.fee = 9));
    const errors = collect(engine.errors$);
    const offer = engine.watch({ until: 5, fee: 0 });
    advance(10);
    expect(errors).toEqual([]);
    advance(10);
    expect([offer.fee, errors.length]).toEqual([0, 1]);
  });

  test('conclusions that turn together are seen together, and make no step of a history', () => {
    const { engine, advance } = timedEngine();
    engine.when({ at: gt(now()) }).conclude({ isOpen: true });
    engine.when({ at: lte(now()) }).conclude({ isClosed: true });
    const shop = engine.watch({ at: 5, isOpen: false, isClosed: false });
    const [commits, history] = [collect(engine.commits$), engine.history(shop)];
    advance(5);
    expect([commits.map(({ changes }) => changes.length), history.canUndo]).toEqual([[2], false]);
  });

  test('handlers that come true together run by priority, and over stops the later ones', () => {
    const { engine, advance } = timedEngine();
    const log = [];
    const late = engine.when(becomes({ at: lt(now()) }));
    late.do(() => log.push('last'));
    engine.when(becomes({ at: lt(now()) })).do(({ over }) => log.push('second') && over(), { priority: 1 });
    late.do(() => log.push('first'), { priority: 2 });
    engine.watch({ at: 5 });
    advance(10);
    expect(log).toEqual(['first', 'second']);
  });

  test('after a long sleep, what was due runs in order, also a window that has opened and closed', () => {
    const { engine, scheduler, advance } = timedEngine();
    const log = [];
    engine.when(becomes({ at: between(now(-2), now()) })).do(({ object }) => log.push(object.at));
    for (const at of [30, 10, 20]) engine.watch({ at });
    scheduler.frame = 1000;
    advance(0);
    expect(log).toEqual([10, 20, 30]);
  });

  test.each([false, true])(
    'a write that comes before a late timer fires its edge once, refused: %s',
    (isRefused) => {
      const { engine, scheduler, advance } = timedEngine();
      const log = [];
      engine
        .when(becomes({ at: lt(now()), n: gte(0) }))
        .do(({ afterCommit }) => afterCommit(() => log.push('late')));
      const invoice = engine.watch({ at: 5, n: 0 });
      scheduler.frame = 100;
      if (isRefused) undone(engine, () => invoice.n++);
      else invoice.n++;
      advance(100);
      expect(log).toEqual(['late']);
    },
  );
});

describe('for', () => {
  function sensors() {
    const { engine, advance, scheduler } = timedEngine();
    const hot = engine.when({ celsius: gt(90) }).for('5m');
    const rule = hot.conclude({ alarm: true }, { name: 'hot' });
    return {
      engine,
      advance,
      scheduler,
      hot,
      rule,
      sensor: engine.watch({ celsius: 95, alarm: false, note: '' }),
    };
  }

  test('why, explain and trace show the time', () => {
    const { engine, advance, sensor } = sensors();
    advance(3 * MINUTE);
    expect(String(engine.why(sensor, 'alarm'))).toContain('has held for 3m of 5m');
    expect(String(engine.explain(sensor))).toContain('has held for 3m of 5m');
    expect(String(engine.trace(() => advance(HOUR)))).toMatch(
      /^time reaches .*00:05:00.* for Object\n.*hot.*\n.*alarm: false → true/,
    );
    expect(String(engine.why(sensor, 'alarm'))).toContain('celsius is above 90 and that has held for 5m');
  });

  test('a filter about a change may follow it, and a draft has held as long as its object', () => {
    const { engine, advance, hot, sensor } = sensors();
    const notes = [];
    hot.when('note').do(({ value }) => notes.push(value));
    sensor.note = 'early';
    advance(HOUR);
    sensor.note = 'late';
    expect(notes).toEqual(['late']);
    expect(
      [99, 20].map((celsius) => engine.produce(sensor, (it) => void (it.celsius = celsius)).alarm),
    ).toEqual([true, false]);
  });

  test.each([
    ['the rule is removed', ({ rule }) => rule.remove()],
    ['the object is unwatched', ({ engine, sensor }) => engine.unwatch(sensor)],
    ['the engine is disposed', ({ engine }) => engine.dispose()],
    ['the state ends', ({ sensor }) => (sensor.celsius = 20)],
  ])('no timer is left when %s', (_, end) => {
    const made = sensors();
    expect(made.scheduler.actions).toHaveLength(1);
    end(made);
    expect(made.scheduler.actions).toEqual([]);
  });
});

describe('the real clock', () => {
  test('a wait of years takes a few timers, under fake ones', () => {
    vi.useFakeTimers();
    const engine = createEngine();
    engine.when({ at: lte(now()) }).conclude({ isDue: true });
    const bond = engine.watch({ at: Date.now() + 700 * DAY, isDue: false });
    let timers = 0;
    while (vi.getTimerCount() > 0 && ++timers < 100) vi.advanceTimersToNextTimer();
    expect([bond.isDue, Date.now() - bond.at, timers]).toEqual([true, 0, 29]);
  });

  test('a clock that jumps fires nothing twice, and loses nothing', () => {
    vi.useFakeTimers({ now: 10 * DAY });
    const engine = createEngine();
    const log = [];
    engine.when(becomes({ at: lt(now()), n: gte(0) })).do(({ object }) => log.push(object.at / DAY));
    const [first] = [11, 12, 30].map((days) => engine.watch({ at: days * DAY, n: 0 }));
    vi.advanceTimersByTime(1.5 * DAY);
    vi.setSystemTime(5 * DAY);
    first.n++;
    vi.advanceTimersByTime(8 * DAY);
    vi.setSystemTime(40 * DAY);
    first.n++;
    vi.advanceTimersByTime(1);
    expect(log).toEqual([11, 12, 30]);
  });

  test('a waiting handler keeps its object alive, and a waiting conclusion does not', async () => {
    const { engine } = timedEngine();
    engine.when({ kind: 'a', at: lt(now()) }).conclude({ isLate: true });
    engine.when(becomes({ kind: 'b', at: lt(now()) })).do(() => {});
    const [a, b] = ['a', 'b'].map((kind) => new WeakRef(engine.watch({ kind, at: 5 })));
    expect([await isCollected(a), await isCollected(b), engine.rules().length]).toEqual([true, false, 2]);
  });
});

describe('timeouts', () => {
  class Cart {
    state = 'open';
    openedAt = null;
    closesAt = null;
  }
  const define = (timeout, more = {}) =>
    defineMachine(Cart, {
      states: { open: { timestamp: 'openedAt', timeout }, gone: { timestamp: true } },
      events: { expire: { from: 'open', to: 'gone', ...more }, touch: { from: 'open', to: 'open' } },
    });

  test('the earliest of a list fires, and follows its attribute', () => {
    const { engine, advance } = timedEngine();
    define([
      { after: '1h', event: 'expire' },
      { at: 'closesAt', event: 'expire' },
    ]).attach(engine);
    const [idle, closing] = [1, 2].map(() => engine.watch(new Cart()));
    closing.closesAt = new Date(5 * MINUTE);
    closing.closesAt.setMinutes(10);
    advance(DAY);
    expect([+idle.goneAt, +closing.goneAt]).toEqual([HOUR, 10 * MINUTE]);
  });

  test('a hook that throws goes to errors$ once, and a detached machine has no timer', () => {
    const { engine, advance, scheduler } = timedEngine();
    const errors = collect(engine.errors$);
    const detach = define({ after: 5, event: 'expire' }, { action: () => fail() }).attach(engine);
    const cart = engine.watch(new Cart());
    advance(DAY);
    expect([cart.state, errors.length]).toEqual(['open', 1]);
    engine.watch(new Cart());
    detach();
    expect(scheduler.actions).toEqual([]);
  });

  test('one that sets itself for the past is a CycleError', () => {
    const { engine, advance } = timedEngine(100);
    const errors = collect(engine.errors$);
    define({ at: 'closesAt', event: 'touch' }).attach(engine);
    engine.watch(Object.assign(new Cart(), { closesAt: 5 }));
    advance(1);
    expect(errors).toEqual([expect.any(CycleError)]);
  });

  test('diagrams show them', () => {
    const machine = define({ after: '15m', event: 'expire' });
    expect([toDot(machine), toMermaid(machine)]).toEqual([
      expect.stringContaining('expire (after 15m)'),
      expect.stringContaining('after 15m'),
    ]);
  });

  test.each([
    [{ event: 'expire' }, 'either after or at'],
    [{ after: '15 min', event: 'expire' }, 'states.open.timeout.after'],
    [{ after: 5, event: 'expier' }, "'expier' is not an event"],
  ])('%#: a faulty one is refused', (timeout, message) => {
    expect(() => define(timeout)).toThrow(message);
  });
});

test('a fact expires once, later if it is inserted again, and not after its insert is undone', () => {
  const { engine, advance, scheduler } = timedEngine();
  const facts = createFacts(engine);
  undone(engine, () => facts.insert({}, { expires: 5 }));
  expect(scheduler.actions).toEqual([]);
  const session = facts.insert({}, { expires: 5 });
  advance(4);
  facts.insert(session, { expires: 5 });
  undone(engine, () => facts.retract(session));
  advance(4);
  expect(facts.all()).toEqual([session]);
  advance(1);
  expect(facts.all()).toEqual([]);
});

test('a join follows a range from a ref to now', () => {
  const { engine, advance } = timedEngine();
  const facts = createFacts(engine);
  const log = [];
  facts
    .match('shift', { kind: 'shift' })
    .match('job', { kind: 'job' }, { at: between(ref('shift.start'), now()) })
    .do(({ job }) => log.push([job.at, engine.now()]));
  for (const fact of [{ kind: 'shift', start: 5 }, ...[3, 8].map((at) => ({ kind: 'job', at }))])
    facts.insert(fact);
  advance(20);
  expect(log).toEqual([[8, 8]]);
});

test('JSON rules have now, for and offsets', () => {
  const { engine, advance } = timedEngine();
  const when = [
    { state: { at: { $lt: { $now: '-1m' } }, end: { $gt: { $ref: ['at', 5] } } } },
    { for: '2m' },
  ];
  const file = { version: 1, rules: [{ when, conclude: { isStale: true } }] };
  expect(saveRules(loadRules(engine, file))).toEqual(file);
  const job = engine.watch({ at: 0, end: 6, isStale: false });
  advance(3 * MINUTE);
  expect(job.isStale).toBe(false);
  advance(1);
  expect(job.isStale).toBe(true);
});

test("an attached DMN table has the engine's time", async () => {
  const { engine, advance } = timedEngine(new Date(2030, 11, 31, 12).getTime());
  const model =
    await readDmn(`<definitions xmlns="https://www.omg.org/spec/DMN/20191111/MODEL/" name="m" namespace="m">
    <decision id="d" name="year"><decisionTable><input><inputExpression><text>kind</text></inputExpression></input><output/>
    <rule><inputEntry><text>-</text></inputEntry><outputEntry><text>today().year</text></outputEntry></rule></decisionTable></decision></definitions>`);
  model.tables[0].attach(engine.when());
  const page = engine.watch({ kind: 'a' });
  expect(page.year).toBe(2030);
  advance(12 * HOUR);
  expect(page.year).toBe(2031);
});

test.each([
  [(engine) => engine.when({ at: now() }), 'Write lt(now())'],
  [(engine) => engine.when({ at: lt(now() - 5) }), "Give it an offset: now('-5m')"],
  [(engine) => engine.when({ at: between(now(), now(-5)) }), 'can never match'],
  [(engine) => engine.when('at').for(5), 'is about a change'],
  [(engine) => engine.when().for(5).changes$, 'Conclude an attribute'],
  [() => createEngine({ scheduler: Date }), 'an RxJS scheduler'],
])('%#: misuse is refused with its cause', (misuse, message) => {
  expect(() => misuse(createEngine())).toThrow(message);
});
