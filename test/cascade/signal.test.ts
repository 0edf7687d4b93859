import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test, vi } from 'vitest';
import { createEngine, lt, noneOf, ref } from 'volute';
import { loadRules } from 'volute/data';
import { createFacts } from 'volute/facts';
import { defineMachine } from 'volute/machine';
import { timedEngine } from '../support/clock';
import { collect, fail, isCollected, tick, undone } from '../support/helpers';

function signalsOf(scope, options?) {
  const signals = [];
  const rule = scope.do((...args) => void signals.push(args.at(-1).signal), options);
  return { rule, signals, aborted: () => signals.map(({ aborted }) => aborted) };
}

function setUp(options?) {
  const engine = createEngine();
  engine.when().require({ zip: noneOf('bad') });
  const form = engine.watch({ zip: '', city: '' }, options);
  return { engine, form, errors: collect(engine.errors$), ...signalsOf(engine.when('zip')) };
}

test('a run aborts only the one before it, of the same rule for the same object', () => {
  const { engine, form, aborted } = setUp();
  const others = signalsOf(engine.when('city'));
  form.city = 'Oslo';
  form.zip = '1';
  engine.watch({ zip: '' }).zip = '1';
  form.zip = '2';
  expect([aborted(), others.aborted()]).toEqual([[true, false, false], [false]]);
});

test('a write that is refused aborts its own run, and leaves the earlier one going', () => {
  const { form, aborted } = setUp();
  form.zip = '1';
  expect(() => (form.zip = 'bad')).toThrow();
  expect(aborted()).toEqual([false, true]);
  form.zip = '2';
  expect(aborted()).toEqual([true, true, false]);
});

test('a savepoint and a what-if abort only what ran in them', () => {
  const { engine, form, aborted } = setUp();
  form.zip = '1';
  engine.transaction(() => undone(engine, () => engine.apply(form, 'zip')));
  engine.produce(form, (draft) => void (draft.zip = '2'));
  expect(aborted()).toEqual([false, true, true]);
});

test('a listener hears of an undone cascade when the rollback is complete, and may write', () => {
  const { engine, form } = setUp();
  engine.when('zip').do(({ object, signal }) => {
    signal.addEventListener('abort', () => (object.city = `back to ${object.zip || 'nothing'}`));
  });
  expect(() => (form.zip = 'bad')).toThrow();
  expect(form).toEqual({ zip: '', city: 'back to nothing' });
});

test('undo aborts the runs of its step, unless it is refused', () => {
  const { engine, form, aborted } = setUp();
  const history = engine.history(form);
  form.zip = '1';
  const rule = engine.when().require({ zip: /./ });
  expect(history.undo).toThrow();
  expect(aborted()).toEqual([false]);
  rule.remove();
  history.undo();
  expect([aborted(), history.canUndo, history.redo(), form.zip]).toEqual([[true], false, true, '1']);
});

test.each([undefined, { inPlace: true }])(
  'with %j, unwatch aborts unless it is undone, and so does dispose',
  (options) => {
    const { engine, form, aborted } = setUp(options);
    form.zip = '1';
    engine.watch({ zip: '' }).zip = '1';
    undone(engine, () => engine.unwatch(form));
    expect(aborted()).toEqual([false, false]);
    engine.watch(engine.unwatch(form), options).zip = '2';
    expect(aborted()).toEqual([true, false, false]);
    engine.dispose();
    expect(aborted()).toEqual([true, true, true]);
  },
);

test('a handler that unwatches its object aborts its own signal', () => {
  const engine = createEngine();
  const signals = [];
  engine.when('zip').do((context) => engine.unwatch(context.object) && signals.push(context.signal));
  engine.watch({ zip: '' }).zip = '1';
  expect(signals.map(({ aborted }) => aborted)).toEqual([true]);
});

test('a signal that is first read after an await knows what has happened since', async () => {
  const engine = createEngine();
  const seen = [];
  engine.when('zip').do(async (context) => {
    await tick();
    seen.push([context.value, context.signal.aborted]);
  });
  const [form, gone] = [engine.watch({ zip: '' }), engine.watch({ zip: '' })];
  form.zip = 'old';
  form.zip = 'new';
  gone.zip = 'gone';
  engine.unwatch(gone);
  await engine.settled();
  expect(seen).toEqual([
    ['old', true],
    ['new', false],
    ['gone', true],
  ]);
});

test('a handler that is not async may first read its signal in afterCommit, and no later', () => {
  const engine = createEngine();
  const [contexts, signals] = [[], []];
  engine.when('zip').do((context) => void contexts.push(context), { name: 'late' });
  engine.when('zip').do((context) => context.afterCommit(() => signals.push(context.signal)));
  const form = engine.watch({ zip: '' });
  form.zip = '1';
  form.zip = '2';
  expect(signals.map(({ aborted }) => aborted)).toEqual([true, false]);
  expect(() => contexts[0].signal).toThrow(/The rule late read signal too late/);
});

test('no controller is made for a handler that does not read its signal', async () => {
  const made = vi.spyOn(globalThis, 'AbortController');
  const engine = createEngine();
  const count = { runs: 0 };
  engine.when('zip').do(async () => count.runs++);
  const form = engine.watch({ zip: '' });
  form.zip = '1';
  form.zip = '2';
  await engine.settled();
  expect([count.runs, made.mock.calls.length]).toEqual([2, 0]);
  made.mockRestore();
});

test('a rejection is no failure only if it tells of the aborted signal', async () => {
  const { engine, form, errors } = setUp();
  const ends = {
    reason: (signal) => signal.throwIfAborted(),
    node: (signal) => sleep(1, undefined, { signal }),
    other: () => fail('other'),
    own: () => Promise.reject(new DOMException('own', 'AbortError')),
  };
  engine.when('zip').do(async ({ value, signal }) => tick().then(() => ends[value](signal)));
  engine.when('zip').do(({ value, signal, afterCommit }) => afterCommit(() => sleep(1, value, { signal })));
  for (const zip of Object.keys(ends)) form.zip = zip;
  await engine.settled();
  expect(errors.map(({ message }) => message)).toEqual(['other', 'own']);
});

test('a rule that goes aborts nothing, and its replacement takes over', () => {
  const { engine, form, rule, aborted } = setUp();
  const once = signalsOf(engine.when('zip'), { once: true });
  form.zip = '1';
  signalsOf(engine.when('zip'), { replaces: rule });
  expect(aborted()).toEqual([false]);
  form.zip = '2';
  expect([aborted(), once.aborted()]).toEqual([[true], [false]]);
});

test('apply, groups, timed rules and the actions of JSON rules have one too', () => {
  const { engine, advance } = timedEngine();
  const timed = signalsOf(engine.when({ isOpen: true }).for('1s'));
  const signals = [];
  const actions = { note: ({ signal }) => signals.push(signal) };
  loadRules(engine, { version: 1, rules: [{ when: [{ attribute: 'zip' }], do: 'note' }] }, { actions });
  const [door, plain] = [engine.watch({ isOpen: false }), { zip: '1' }];
  for (const isOpen of [true, false, true]) {
    door.isOpen = isOpen;
    engine.apply(plain, 'zip');
    advance(1000);
  }
  expect([timed.aborted(), signals.map(({ aborted }) => aborted)]).toEqual([
    [true, false],
    [true, true, false],
  ]);
});

test('an async event of a machine that fails aborts what it has started', async () => {
  const { engine, form, aborted } = setUp();
  const machine = defineMachine({
    states: ['open', 'sent'],
    events: {
      send: {
        to: 'sent',
        action: ({ object }) => void (object.zip = '2'),
        after: () => tick().then(() => fail()),
      },
    },
  });
  machine.attach(engine);
  form.zip = '1';
  await expect(machine.fireAsync(form, 'send')).rejects.toThrow('refused');
  expect([form.zip, aborted()]).toEqual(['1', [false, true]]);
});

test('in a join, it belongs to the same facts, and ends with any of them', async () => {
  const engine = createEngine();
  const errors = collect(engine.errors$);
  const facts = createFacts(engine);
  const pairs = facts
    .match('order', { kind: 'order' })
    .match('depot', { kind: 'depot', km: lt(ref('order.km')) });
  const { aborted } = signalsOf(pairs);
  pairs.do((_, { signal }) => sleep(60_000, undefined, { signal }));
  const order = facts.insert({ kind: 'order', km: 9 });
  const [near, far] = [1, 5].map((km) => facts.insert({ kind: 'depot', km }));
  order.km = 3;
  order.km = 9;
  expect(aborted()).toEqual([false, true, false]);
  engine.unwatch(near);
  expect([aborted(), far.km]).toEqual([[true, true, false], 5]);
  engine.dispose();
  await engine.settled();
  expect([aborted(), errors]).toEqual([[true, true, true], []]);
});

test('a signal keeps no object alive, and dispose still reaches it', async () => {
  const { engine, signals, aborted } = setUp();
  const weak = new WeakRef(Object.assign(engine.watch({ zip: '' }), { zip: '1' }));
  expect([await isCollected(weak), signals.length]).toEqual([true, 1]);
  engine.dispose();
  expect(aborted()).toEqual([true]);
});
