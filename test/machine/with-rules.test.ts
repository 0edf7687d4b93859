import { expect, test } from 'vitest';
import { CycleError, createEngine } from 'volute';
import { defineMachine, TransitionError } from 'volute/machine';
import { checkout, Order } from '../support/checkout';
import { collect, fail, tick, watched } from '../support/helpers';

function setUp(config = {}, order = new Order()) {
  const log = [];
  const machine = checkout
    .extend({
      history: true,
      after: ({ event }) => log.push(event),
      afterCommit: ({ event }) => log.push(`${event}!`),
    })
    .extend(config);
  const world = watched(order);
  return { ...world, order: world.object, machine, log, detach: machine.attach(world.engine) };
}

test('rules react to a transition and fire events, all in one cascade', () => {
  const { engine, order, machine, log } = setUp();
  const commits = collect(engine.commits$);
  engine.when({ status: 'paid' }).do(() => machine.fire(order, 'ship'));
  machine.fire(order, 'pay');
  expect([order.status, log, commits.length]).toEqual(['shipped', ['pay', 'ship', 'pay!', 'ship!'], 1]);
});

test('a rule that throws undoes the transition, what its hooks wrote, and its history', () => {
  const { engine, order, machine, log } = setUp({ before: ({ object }) => object.total++ });
  let runs = 0;
  machine.on('enter', () => runs++, { once: true });
  const rule = engine.when('status').do(() => fail());
  expect(() => machine.fire(order, 'pay')).toThrow('refused');
  expect([order, machine.history(order), log]).toStrictEqual([new Order(), [], ['pay']]);
  rule.remove();
  for (const event of ['pay', 'ship']) machine.fire(order, event);
  expect(runs).toBe(2);
});

test('assignment obeys an attached machine, with the same order of hooks, once', () => {
  const { order, log, detach } = setUp({ before: ({ object }) => log.push(`from ${object.status}`) });
  expect(() => (order.status = 'shipped')).toThrow(TransitionError);
  expect(() => (order.status = 'nonsense')).toThrow('there is no such state');
  order.status = 'paid';
  order.status = 'paid';
  expect(() => delete order.status).toThrow(TransitionError);
  expect([log, order.paidAt]).toEqual([['from cart', 'pay', 'pay!'], expect.any(Date)]);
  detach();
  order.status = 'cart';
  expect(log).toHaveLength(3);
});

test('an assignment in an arrow-function method obeys it too', () => {
  class Checkout extends Order {
    skip = () => (this.status = 'shipped');
    settle = () => (this.status = 'paid');
  }
  const { order, log } = setUp({}, new Checkout());
  expect(order.skip).toThrow(TransitionError);
  order.settle();
  expect([order.status, log]).toEqual(['paid', ['pay', 'pay!']]);
});

test('restore, quiet writes, undo, and objects of other classes pass the machine by', () => {
  const { engine, order, machine, log } = setUp();
  const history = engine.history(order);
  machine.restore(order, 'shipped');
  history.undo();
  engine.setQuietly(order, { status: 'cancelled' });
  engine.watch({ status: 'a' }).status = 'b';
  expect([order.status, log]).toEqual(['cancelled', []]);
});

test('a machine for plain objects can be attached to some of them', () => {
  const engine = createEngine();
  defineMachine({ states: ['a'] }).attach(engine, { kind: 'ticket' });
  engine.watch({ kind: 'address' }).state = 'Ohio';
  expect(() => (engine.watch({ kind: 'ticket' }).state = 'Ohio')).toThrow(TransitionError);
});

test('a what-if runs the machine and leaves no trace of it', () => {
  const { engine, order, log } = setUp();
  expect(engine.produce(order, (draft) => void (draft.status = 'paid')).paidAt).toBeInstanceOf(Date);
  expect([order.status, log]).toEqual(['cart', ['pay']]);
});

test('rules that fire for ever end in a CycleError', () => {
  const { engine, order, machine } = setUp({
    events: {
      flip: [
        { from: 'cart', to: 'paid' },
        { from: 'paid', to: 'cart' },
      ],
    },
  });
  engine.when('status').do(() => machine.fire(order, 'flip'));
  expect(() => machine.fire(order, 'flip')).toThrow(CycleError);
  expect(order.status).toBe('cart');
});

test('fireAsync makes one transition at a time for each object', async () => {
  const { order, machine, log } = setUp({ before: tick });
  const outcomes = await Promise.allSettled(
    ['pay', 'pay', 'ship'].map((event) => machine.fireAsync(order, event)),
  );
  expect(outcomes.map(({ status }) => status)).toEqual(['fulfilled', 'rejected', 'fulfilled']);
  expect(log).toEqual(['pay', 'pay!', 'ship', 'ship!']);
});

test("a late failure under fireAsync undoes the rules' writes unheard, and keeps other people's", async () => {
  const { engine, order, machine, paths } = setUp({ after: () => tick().then(() => fail()) });
  const stock = engine.watch({ left: 1 });
  engine.when('status').do(({ afterCommit }) => [stock.left--, afterCommit(() => stock.left--)]);
  const paying = machine.fireAsync(order, 'pay');
  await tick();
  order.note = 'meanwhile';
  await expect(paying).rejects.toThrow('refused');
  expect([{ ...order }, stock.left, paths()]).toStrictEqual([
    { status: 'cart', total: 10, note: 'meanwhile' },
    1,
    ['note'],
  ]);
});

test('an event fired while a transition is waiting comes after it, and cannot undo it', async () => {
  const { engine, order, machine } = setUp({
    before: {
      event: 'pay',
      run: () => tick().then(() => ['ship', 'pay'].map((event) => machine.fire(order, event))),
    },
  });
  const errors = collect(engine.errors$);
  await machine.fireAsync(order, 'pay');
  expect([order.status, errors]).toEqual(['shipped', [expect.any(TransitionError)]]);
});

test('an afterCommit hook can await the next event', async () => {
  const { order, machine } = setUp({
    afterCommit: { event: 'pay', run: () => machine.fireAsync(order, 'ship') },
  });
  await machine.fireAsync(order, 'pay');
  expect(order.status).toBe('shipped');
});

test('a transition is refused if the state was changed under it', async () => {
  const { order, machine } = setUp({ before: () => tick().then(() => machine.restore(order, 'cancelled')) });
  await expect(machine.fireAsync(order, 'pay')).rejects.toThrow('was changed while');
  expect(order.status).toBe('cancelled');
});
