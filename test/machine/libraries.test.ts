import { expect, test } from 'vitest';
import { any, createEngine } from 'volute';
import { DefinitionError, defineMachine, loadMachine, TransitionError, toMermaid } from 'volute/machine';
import { collect, fail, thrownBy, tick } from '../support/helpers';

// Each test does what the users of another library rely on.

class Article {}
const NOON = new Date('2020-01-01T12:00:00Z');
const path = (records) => records.map(({ from, to }) => `${from}>${to}`);

test('workflow: arguments, results, conditional targets, hooks, halting, meta and order', () => {
  const log = [];
  const review = defineMachine(Article, {
    states: {
      draft: { exit: () => log.push('exit') },
      review: { meta: { colour: 'amber' } },
      live: { enter: () => log.push('enter') },
    },
    events: {
      submit: {
        meta: { label: 'Submit' },
        before: ({ args: [user], halt }) => user === 'banned' && halt('that user is banned'),
        action: ({ args: [user] }) => (user === 'offline' ? fail('no network') : `thanks, ${user}`),
        cases: [
          { from: 'draft', to: 'live', if: ({ args: [user] }) => user === 'editor' },
          { from: 'draft', to: 'review' },
        ],
      },
    },
    before: ({ event }) => log.push(`before ${event}`),
    after: ({ from, to }) => log.push(`${from}>${to}`),
    rescue: { run: ({ error }) => log.push(error.message) },
  });
  const article = new Article();
  expect(['editor', 'guest'].map((user) => review.check(article, 'submit', user).to)).toEqual([
    'live',
    'review',
  ]);
  expect(thrownBy(() => review.fire(article, 'submit', 'banned')).reason).toBe('that user is banned');
  review.fire(article, 'submit', 'offline');
  expect(review.fire(article, 'submit', 'editor')).toBe('thanks, editor');
  expect(log).toEqual(['before submit', 'no network', 'before submit', 'exit', 'enter', 'draft>live']);
  expect([review.meta.states.review, review.meta.events.submit]).toEqual([
    { colour: 'amber' },
    { label: 'Submit' },
  ]);
  expect(review.transitions.map(({ to, guards }) => [to, guards.length])).toEqual([
    ['live', 1],
    ['review', 0],
  ]);
  expect(review.compare(review.stateOf(article), 'review')).toBeGreaterThan(0);
});

test('workflow: a definition from JSON, inherited, composed and drawn', () => {
  class Report extends Article {}
  const json =
    '{ "states": { "draft": {}, "live": { "enter": "count" } }, "events": { "publish": { "to": "live", "if": "hasText" } } }';
  const base = loadMachine(Article, JSON.parse(json), {
    hasText: ({ object }) => object.text,
    count: ({ object }) => object.views++,
  });
  const archivable = { states: ['archived'], events: { archive: { from: 'live', to: 'archived' } } };
  const reports = base
    .extend(Report, { events: { publish: { from: 'draft', to: 'live' } } })
    .extend(archivable);
  const report = Object.assign(new Report(), { views: 0 });
  expect(base.check(report, 'publish').guard).toBe('hasText');
  reports.fire(report, 'publish');
  reports.fire(report, 'archive');
  expect([report.state, report.views, base.events]).toEqual(['archived', 1, ['publish']]);
  expect(toMermaid(reports)).toContain('s1 --> s2: archive');
});

test('can_has_state: validated assignment, sources and conditions, messages, stamps, filtered and deferred hooks', () => {
  const log = [];
  const accounts = defineMachine({
    states: {
      pending: {},
      active: {
        if: ({ object }) => object.email,
        message: 'needs an email and a pending account',
        timestamp: 'activatedAt',
      },
      closed: {},
    },
    transitions: [{ from: 'pending', to: 'active' }, { to: 'closed' }],
    clock: () => NOON,
    after: { from: ['pending', 'active'], to: '*', run: ({ to }) => log.push(to) },
  }).extend({ afterCommit: { from: any, to: 'closed', run: () => log.push('mail') } });
  const engine = createEngine();
  accounts.attach(engine);
  const account = engine.watch({});
  expect(accounts.canTransitionTo(account, 'active')).toBe(false);
  expect(() => (account.state = 'active')).toThrow('needs an email');
  engine.transaction(() => {
    Object.assign(account, { email: 'a@example.com', state: 'active' });
    account.state = 'closed';
    log.push('end');
  });
  expect([log, account.activatedAt]).toEqual([['active', 'closed', 'end', 'mail'], NOON]);
  expect(() => (account.state = 'active')).toThrow('a pending account');
});

test('simple_state_machine: any source, error states, several classes, start and end states', () => {
  class NetworkError extends Error {}
  class Timeout extends NetworkError {}
  class Video {}
  const uploads = defineMachine([Article, Video], {
    states: {
      new: {},
      sent: {},
      retrying: {},
      broken: { enter: ({ object, error }) => (object.problem = error.message) },
    },
    events: {
      send: {
        to: 'sent',
        action: ({ args: [error] }) => Promise.reject(error),
        rescue: { error: NetworkError, to: 'retrying' },
      },
    },
    rescue: { to: 'broken' },
  });
  const sync = uploads.extend({ events: { send: { from: 'new', to: 'sent', action: () => fail('disk') } } });
  const [article, video] = [new Article(), new Video()];
  expect([sync.tryFire(article, 'send'), article.state, article.problem]).toEqual([false, 'broken', 'disk']);
  expect(sync.analyse()).toEqual({
    start: ['new', 'retrying'],
    end: ['sent', 'retrying', 'broken'],
    unreachable: ['retrying'],
  });
  return uploads.fireAsync(video, 'send', new Timeout()).then(() => expect(video.state).toBe('retrying'));
});

test('stateful: nested groups of states', () => {
  const orders = defineMachine({
    states: ['cart', 'packing', 'shipping', 'closed'],
    groups: { active: ['cart', 'fulfilling'], fulfilling: ['packing', 'shipping'] },
    events: { close: { from: 'active', to: 'closed' } },
  });
  const order = { state: 'shipping' };
  expect(['active', 'fulfilling', 'cart'].map((name) => orders.is(order, name))).toEqual([true, true, false]);
  orders.fire(order, 'close');
  expect(orders.is(order, 'active')).toBe(false);
});

test('stator: sets and their opposites, ambiguity, validations in a state or a transition', () => {
  const users = defineMachine({
    states: ['pending', 'active', 'banned'],
    groups: { welcome: ['pending', 'active'], unwelcome: { except: 'welcome' } },
    events: {
      activate: { from: 'pending', to: 'active' },
      ban: { to: 'banned', if: ({ object, halt }) => object.note || halt('say why') },
    },
  });
  const engine = createEngine();
  engine
    .when({ state: users.statesIn('active'), email: null })
    .do(() => fail('an active user needs an email'));
  const user = engine.watch({});
  expect(users.statesIn('unwelcome')).toEqual(['banned']);
  expect(() => users.fire(user, 'activate')).toThrow('needs an email');
  user.email = 'a@example.com';
  users.fire(user, 'activate');
  expect(() => delete user.email).toThrow('needs an email');
  expect(users.check(user, 'ban').reason).toBe('say why');
  expect(() =>
    users.extend({
      events: {
        go: [
          { from: 'pending', to: 'active' },
          { from: 'pending', to: 'banned' },
        ],
      },
    }),
  ).toThrow(/ambiguous from 'pending'/);
});

test('statesman: transitionTo with metadata, guards and hooks by from and to, history', () => {
  const seen = [];
  const payments = defineMachine({
    states: ['pending', 'submitted', 'paid', 'failed'],
    transitions: [
      { from: 'pending', to: 'submitted' },
      { from: 'submitted', to: ['paid', 'failed'] },
    ],
    if: { from: 'submitted', to: 'paid', run: ({ metadata }) => metadata?.receipt },
    before: { to: 'paid', run: ({ event, metadata }) => seen.push([event, metadata]) },
    history: true,
  });
  const payment = {};
  payments.transitionTo(payment, 'submitted');
  expect(() => payments.transitionTo(payment, 'paid')).toThrow(TransitionError);
  payments.transitionTo(payment, 'paid', { receipt: 7 });
  expect(seen).toEqual([[undefined, { receipt: 7 }]]);
  expect(path(payments.history(payment))).toEqual(['pending>submitted', 'submitted>paid']);
  expect(payments.history(payment).at(-1).metadata).toEqual({ receipt: 7 });
  expect(() => payments.on('after', fail, { from: 'pending', to: 'paid' })).toThrow(DefinitionError);
});

test('finite_machine: guard lists, final states, later hooks, cancelling, async, silent, forced, restore, a stream', async () => {
  const log = [];
  const lights = defineMachine({
    states: { red: {}, green: {}, scrapped: { final: true } },
    events: {
      go: {
        from: 'red',
        to: 'green',
        if: [() => true, async () => tick().then(() => true)],
        unless: [({ object }) => object.isJammed],
      },
      reset: { to: 'red', silent: true },
    },
  });
  const heard = collect(lights.transitions$);
  const light = {};
  const remove = lights.on('enter', ({ to }) => log.push(to));
  lights.on('after', () => log.push('first'), { once: true });
  const uncancel = lights.on('exit', ({ halt }) => halt());
  await expect(lights.fireAsync(light, 'go')).rejects.toThrow('it was halted');
  uncancel();
  await lights.fireAsync(light, 'go');
  lights.fire(light, 'reset');
  expect((await lights.checkAsync({ isJammed: true }, 'go')).ok).toBe(false);
  lights.force(light, 'scrapped');
  expect([lights.isFinal(light), lights.can(light, 'reset')]).toEqual([true, false]);
  lights.restore(light, 'red');
  remove();
  await lights.fireAsync(light, 'go');
  expect(log).toEqual(['green', 'first', 'scrapped']);
  expect(path(heard)).toEqual(['red>green', 'green>red', 'red>scrapped', 'red>green']);
});

test('simple_states, statum, finite: several machines, hooks on all events, past states, stamps, possible events', () => {
  const log = [];
  const shared = {
    timestamps: true,
    history: true,
    clock: () => NOON,
    after: ({ event }) => log.push(event),
  };
  const payment = defineMachine({
    ...shared,
    attribute: 'payment',
    states: ['due', 'paid'],
    events: { pay: { from: 'due', to: 'paid' } },
  });
  const delivery = defineMachine({
    ...shared,
    attribute: 'delivery',
    states: ['held', 'sent'],
    events: { send: { from: 'held', to: 'sent', if: ({ object }) => payment.is(object, 'paid') } },
  });
  const order = {};
  expect(delivery.availableEvents(order)).toEqual([]);
  payment.fire(order, 'pay');
  expect(delivery.availableEvents(order)).toEqual(['send']);
  delivery.fire(order, 'send');
  expect(order).toEqual({ payment: 'paid', paidAt: NOON, delivery: 'sent', sentAt: NOON });
  expect([log, delivery.history(order).map(({ from }) => from)]).toEqual([['pay', 'send'], ['held']]);
});

test('manhattan: a bare list with free movement, a default, and hooks around each status', () => {
  const log = [];
  const moods = defineMachine({
    attribute: 'status',
    states: ['open', 'pending', 'closed'],
    initial: 'pending',
    before: { to: 'open', run: ({ object }) => log.push(`before ${object.status}`) },
    after: { to: 'open', run: ({ object }) => log.push(`after ${object.status}`) },
  });
  const ticket = {};
  expect(moods.stateOf(ticket)).toBe('pending');
  for (const status of ['closed', 'open', 'pending']) moods.transitionTo(ticket, status);
  expect(log).toEqual(['before closed', 'after open']);
});

test('stateful-simple: a forward and a backward event as one pair', () => {
  const posts = defineMachine({
    states: ['draft', 'live'],
    events: { publish: { from: 'draft', to: 'live', reverse: 'unpublish' } },
  });
  const post = {};
  expect(
    ['unpublish', 'publish', 'unpublish'].map((event) => [posts.tryFire(post, event), post.state]),
  ).toEqual([
    [false, undefined],
    [true, 'live'],
    [true, 'draft'],
  ]);
});

test('workflow_to_hash, ecto_as_state_machine: a sequence as one event, stepped through', () => {
  const states = ['new', 'checked', 'approved'];
  const steps = defineMachine({ states, events: { advance: { through: states, reverse: 'retreat' } } });
  const form = {};
  const visited = [];
  while (steps.tryFire(form, 'advance')) visited.push(form.state);
  steps.fire(form, 'retreat');
  expect([visited, form.state]).toEqual([['checked', 'approved'], 'checked']);
});

test('ex_workflow, ecto_state_machine: a target for each source, any attribute, lists, a pure form', () => {
  const doors = defineMachine({
    attribute: 'position',
    states: { shut: {}, open: { timestamp: true, enter: fail } },
    events: {
      toggle: [
        { from: 'shut', to: 'open' },
        { from: 'open', to: 'shut' },
      ],
    },
    clock: () => NOON,
  });
  const door = Object.freeze({ id: 1, position: 'shut' });
  const opened = doors.next(door, 'toggle');
  expect([opened, doors.next(opened, 'toggle').position]).toEqual([
    { id: 1, position: 'open', openAt: NOON },
    'shut',
  ]);
  expect([doors.states, doors.events, door.position]).toEqual([['shut', 'open'], ['toggle'], 'shut']);
});
