import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { CycleError, createEngine, UsageError } from 'volute';
import { defineMachine, TransitionError, UnknownStateError } from 'volute/machine';
import { checkout, Order, WAYS_TO_FIRE } from '../support/checkout';
import { collect, fail, runs, SEED, thrownBy } from '../support/helpers';

describe.each(WAYS_TO_FIRE)('%s on an %s object', (method, kind) => {
  const make = () => (kind === 'watched' ? createEngine().watch(new Order()) : new Order());
  const fire = async (machine, ...args) => machine[method](...args);

  test('runs the hooks in their order, around the write', async () => {
    const log = [];
    const note =
      (name) =>
      ({ object }) =>
        log.push(`${name} ${object.status} ${'paidAt' in object}`) > 0 && name !== 'unless';
    const hooks = Object.fromEntries(
      ['afterCommit', 'after', 'action', 'before', 'unless', 'if'].map((name) => [name, note(name)]),
    );
    const machine = checkout.extend({
      states: { cart: { exit: note('exit') }, paid: { enter: note('enter') } },
      events: { pay: { from: 'cart', to: 'paid', ...hooks } },
    });
    expect(await fire(machine, make(), 'pay')).toBe(true);
    expect(log).toEqual([
      ...['if', 'unless', 'before', 'action', 'exit'].map((name) => `${name} cart false`),
      ...['enter', 'after', 'afterCommit'].map((name) => `${name} paid true`),
    ]);
  });

  test('gives hooks the transition', async () => {
    const seen = [];
    const object = make();
    await fire(
      checkout.extend({ after: (transition) => seen.push({ ...transition }) }),
      object,
      'pay',
      'card',
    );
    expect(seen).toEqual([{ object, from: 'cart', to: 'paid', event: 'pay', args: ['card'] }]);
  });

  test('leaves nothing of a transition that throws', async () => {
    const machine = checkout.extend({ history: true, after: () => fail(), afterCommit: () => fail('ran') });
    const heard = collect(machine.transitions$);
    const order = make();
    await expect(fire(machine, order, 'pay')).rejects.toThrow('refused');
    expect([order, machine.history(order), heard]).toStrictEqual([new Order(), [], []]);
  });

  test('makes an event from a hook wait, and checks it afresh', async () => {
    const log = [];
    const machine = checkout.extend({
      before: {
        event: 'pay',
        run: ({ object }) => [machine[method](object, 'ship'), machine.tryFire(object, 'cancel')],
      },
      after: ({ to }) => log.push(to),
    });
    const order = make();
    await fire(machine, order, 'pay');
    expect([log, order.status]).toEqual([['paid', 'shipped'], 'shipped']);
  });

  test('undoes both when a waiting event is refused', async () => {
    const machine = checkout.extend({ after: ({ object }) => machine.fire(object, 'pay') });
    const order = make();
    await expect(fire(machine, order, 'pay')).rejects.toMatchObject({
      name: 'TransitionError',
      state: 'paid',
    });
    expect(order).toStrictEqual(new Order());
  });

  test('ends endless firing in a CycleError', async () => {
    const machine = checkout.extend({
      events: { spin: { to: 'paid', after: ({ object }) => machine.fire(object, 'spin') } },
    });
    const order = make();
    await expect(fire(machine, order, 'spin')).rejects.toMatchObject({ name: 'CycleError', rules: ['spin'] });
    expect(order).toStrictEqual(new Order());
  });

  test('undoes a failed transition before it takes the way to an error state', async () => {
    const machine = checkout.extend({
      history: true,
      after: { to: 'paid', run: () => fail() },
      rescue: { to: 'cancelled' },
    });
    const order = make();
    await fire(machine, order, 'pay');
    expect({ ...order }).toStrictEqual({ status: 'cancelled', total: 10 });
    expect(machine.history(order)).toMatchObject([
      { from: 'cart', to: 'cancelled', error: { message: 'refused' } },
    ]);
  });
});

test('a refusal names the state, the event, the guard, the reason and the allowed events', () => {
  const order = Object.assign(new Order(), { total: 0 });
  const refusal = {
    state: 'cart',
    event: 'pay',
    to: 'paid',
    guard: 'hasTotal',
    reason: 'the guard hasTotal refused',
    allowed: ['cancel'],
  };
  const error = thrownBy(() => checkout.fire(order, 'pay'));
  expect(error).toBeInstanceOf(TransitionError);
  expect(error).toMatchObject(refusal);
  expect(error.message).toBe(
    "Order.status cannot fire 'pay' from 'cart': the guard hasTotal refused. Allowed: 'cancel'.",
  );
  expect(checkout.check(order, 'pay')).toEqual({ ok: false, ...refusal });
  expect(['ship', 'fly'].map((event) => checkout.check(order, event).reason)).toEqual([
    'the event has no transition from that state',
    'there is no such event',
  ]);
});

test('tryFire answers false for a refusal, and lets other errors through', () => {
  expect(checkout.extend({ enter: ({ halt }) => halt() }).tryFire(new Order(), 'pay')).toBe(false);
  expect(() => checkout.extend({ enter: () => fail() }).tryFire(new Order(), 'pay')).toThrow('refused');
});

test.each([async () => true, () => Promise.reject(new Error('late'))])(
  'under fire, a guard that returns a promise is an error',
  (guard) => {
    const order = new Order();
    for (const phase of ['if', 'unless'])
      expect(() => checkout.extend({ [phase]: guard }).tryFire(order, 'pay')).toThrow(UsageError);
    expect(order.status).toBe('cart');
  },
);

test('a transition of another object in a hook stands or falls with the first', () => {
  const [first, second] = [new Order(), new Order()];
  const log = [];
  const inner = checkout.extend({ afterCommit: () => log.push('sent') });
  expect(() =>
    checkout.extend({ after: [() => inner.fire(second, 'pay'), () => fail()] }).fire(first, 'pay'),
  ).toThrow();
  expect([second.status, log]).toEqual(['cart', []]);
});

test('hooks that fire on ever new objects end in a CycleError', () => {
  const machine = checkout.extend({ after: () => machine.fire(new Order(), 'pay') });
  expect(() => machine.fire(new Order(), 'pay')).toThrow(CycleError);
});

test('an unknown stored state gets a precise error, and a renamed one is understood', () => {
  const error = thrownBy(() => checkout.stateOf({ status: 'basket' }));
  expect(error).toBeInstanceOf(UnknownStateError);
  expect(error.message).toMatch(
    /Order.status is 'basket', which is none of 'cart', .* renamedFrom: 'basket'/,
  );
  const renamed = checkout.extend({ states: { cart: { renamedFrom: 'basket' } } });
  expect([renamed.stateOf({ status: 'basket' }), renamed.can({ status: 'basket' }, 'cancel')]).toEqual([
    'cart',
    true,
  ]);
});

test('states and events may be called constructor, toString or __proto__', () => {
  const machine = defineMachine(
    JSON.parse(
      '{ "states": { "constructor": {}, "__proto__": {} }, "events": { "toString": { "to": "__proto__" } } }',
    ),
  );
  const object = {};
  expect([machine.can(object, 'valueOf'), machine.tryFire(object, 'toString'), object.state]).toEqual([
    false,
    true,
    '__proto__',
  ]);
  expect(() => machine.stateOf({ state: 'toString' })).toThrow(UnknownStateError);
});

test('history is opt-in and bounded', () => {
  expect(() => checkout.history(new Order())).toThrow(/history: true/);
  const machine = defineMachine({ states: ['a', 'b'], history: { limit: 2 } });
  const object = {};
  for (const [i, state] of ['b', 'a', 'b'].entries()) machine.transitionTo(object, state, i);
  expect(machine.history(object).map(({ metadata }) => metadata)).toEqual([1, 2]);
});

test.each([
  [() => checkout.fire(undefined, 'pay'), /works on an object/],
  [() => checkout.is(new Order(), 'payd'), /'payd' is not a state/],
  [() => checkout.restore(new Order(), 'payd'), /not a state of Order.status/],
  [() => checkout.on('during', fail), /is no phase/],
  [() => checkout.attach({}), /createEngine/],
  [() => defineMachine(undefined, { states: ['a'] }), /for a class/],
])('a mistake in a call is a UsageError: %s', (call, message) => {
  expect(call).toThrow(UsageError);
  expect(call).toThrow(message);
});

test('a machine agrees with a simple transition table', () => {
  const states = ['a', 'b', 'c', 'd'];
  const aState = fc.constantFrom(...states);
  const anEvent = fc.constantFrom('x', 'y', 'z');
  const aRow = fc.record({
    event: anEvent,
    from: fc.subarray(states, { minLength: 1 }),
    to: aState,
    least: fc.nat(3),
    throws: fc.constantFrom(false, false, true),
  });
  fc.assert(
    fc.property(
      fc.array(aRow, { minLength: 1 }),
      fc.array(fc.tuple(anEvent, fc.nat(3))),
      fc.boolean(),
      (table, steps, isWatched) => {
        const events = {};
        for (const { event, from, to, least, throws } of table) {
          events[event] = [
            ...(events[event] ?? []),
            { from, to, if: ({ args: [n] }) => n >= least, after: () => throws && fail() },
          ];
        }
        const machine = defineMachine({ states, events, history: true });
        const engine = createEngine();
        machine.attach(engine);
        const object = isWatched ? engine.watch({}) : {};
        const visited = ['a'];
        for (const [event, n] of steps) {
          const row = table.find(
            (it) => it.event === event && it.from.includes(visited.at(-1)) && n >= it.least,
          );
          expect(machine.can(object, event, n)).toBe(row !== undefined);
          if (row?.throws) expect(() => machine.fire(object, event, n)).toThrow('refused');
          else if (machine.tryFire(object, event, n)) visited.push(row.to);
          expect(machine.stateOf(object)).toBe(visited.at(-1));
        }
        expect(machine.history(object).map(({ to }) => to)).toEqual(visited.slice(1));
      },
    ),
    { seed: SEED, numRuns: runs(300) },
  );
});
