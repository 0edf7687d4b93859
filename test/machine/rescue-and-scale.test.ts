import { describe, expect, test } from 'vitest';
import { createEngine } from 'volute';
import { DefinitionError, defineMachine } from 'volute/machine';
import { checkout, Order, toggle, WAYS_TO_FIRE } from '../support/checkout';
import { fail, isCollected, tick } from '../support/helpers';

describe.each(WAYS_TO_FIRE)('%s on an %s object', (method, kind) => {
  const make = () => {
    const order = Object.assign(new Order(), { lines: [{ count: 1 }] });
    return kind === 'watched' ? createEngine().watch(order) : order;
  };

  test.each(['before', 'exit', 'enter', 'after'])(
    'a rescue undoes a failed %s, and does not run it again',
    async (phase) => {
      let runs = 0;
      const spoil = ({ object }) => {
        runs++;
        Object.assign(object, { total: 0, extra: true });
        object.lines[0].count++;
        object.lines.push({ count: 5 });
        fail();
      };
      const order = make();
      await checkout.extend({ [phase]: spoil, rescue: { to: 'cancelled' } })[method](order, 'pay');
      expect([{ ...order }, runs]).toEqual([{ status: 'cancelled', total: 10, lines: [{ count: 1 }] }, 1]);
    },
  );

  test.each([
    ['at once', () => {}],
    ['after a wait', tick],
  ])('a hook that awaits fireAsync on its own object %s queues the event', async (_, wait) => {
    const machine = checkout.extend({
      after: {
        event: 'pay',
        async run({ object }) {
          if (wait === tick) await wait();
          await machine.fireAsync(object, 'ship');
        },
      },
    });
    const order = make();
    await machine[method](order, 'pay');
    await expect.poll(() => order.status).toBe('shipped');
  });
});

test('a once hook is let go when it has run', async () => {
  const machine = toggle.extend({});
  const add = (run) => {
    machine.on('enter', run, { once: true });
    return new WeakRef(run);
  };
  let runs = 0;
  const hook = add(() => runs++);
  const lamp = {};
  for (let i = 0; i < 3; i++) machine.fire(lamp, 'flip');
  expect([runs, await isCollected(hook)]).toEqual([1, true]);
});

describe('a large machine', () => {
  const names = (count) => Array.from({ length: count }, (_, i) => `s${i}`);

  test('moves freely among 100,000 states, and refuses to list the ways', () => {
    const [machine, parcel] = [defineMachine({ states: names(100_000) }), {}];
    machine.transitionTo(parcel, 's99999');
    expect(parcel.state).toBe('s99999');
    expect(() => machine.transitions).toThrow(/more than 1,000,000 transitions/);
  });

  test('takes 3,000 events from any of 3,000 states', () => {
    const events = Object.fromEntries(names(3000).map((to) => [`go ${to}`, { to }]));
    const [machine, parcel] = [defineMachine({ states: names(3000), events }), {}];
    machine.fire(parcel, 'go s2999');
    expect([parcel.state, machine.availableEvents(parcel).length]).toEqual(['s2999', 3000]);
  });

  test('is refused past the limit', () => {
    expect(() => defineMachine({ states: names(100_001) })).toThrow(DefinitionError);
  });
});
