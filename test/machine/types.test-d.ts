import { expectTypeOf, test } from 'vitest';
import { any, createEngine } from 'volute';
import { defineMachine, loadMachine, type Transition } from 'volute/machine';

class Order {
  status = 'cart';
  total = 0;
}
class GiftOrder extends Order {
  card = '';
}
interface Card {
  number: string;
}
const order = new Order();

const checkout = defineMachine(Order, {
  attribute: 'status',
  initial: 'cart',
  states: {
    cart: {},
    paid: {
      timestamp: 'paidAt',
      enter: ({ object, to }) =>
        expectTypeOf([object, to] as const).toEqualTypeOf<readonly [Order, 'cart' | 'paid' | 'shipped']>(),
    },
    shipped: {},
  },
  groups: { open: ['cart', 'paid'], closed: { except: 'open' } },
  events: {
    pay: {
      from: 'cart',
      to: 'paid',
      if: ({ object }) => object.total > 0,
      action: ({ args: [card] }: Transition<Order, [card: Card]>) => card.number.length,
    },
    ship: { from: 'paid', to: 'shipped', reverse: 'recall', action: ({ object }) => object.status },
    reset: [
      { from: 'open', to: 'cart', unless: [({ object }) => object.total > 1] },
      { from: any, to: 'cart' },
    ],
  },
  after: [({ object }) => object.total, { from: 'open', run: ({ object }) => object.total }],
});

test('states, events, arguments and results are inferred', () => {
  expectTypeOf(checkout.stateOf(order)).toEqualTypeOf<'cart' | 'paid' | 'shipped'>();
  expectTypeOf(checkout.availableEvents(order)).toEqualTypeOf<('pay' | 'ship' | 'recall' | 'reset')[]>();
  expectTypeOf(checkout.fire(order, 'pay', { number: '' })).toEqualTypeOf<number>();
  expectTypeOf(checkout.fireAsync(order, 'ship')).toEqualTypeOf<Promise<string>>();
  expectTypeOf(checkout.fire(order, 'reset', 'anything')).toEqualTypeOf<undefined>();
  checkout.is(order, ['closed', 'cart']);
  checkout.attach(createEngine());
  checkout.attach(createEngine<Order>(), { total: 1 });
});

test('wrong names and arguments do not compile', () => {
  // @ts-expect-error
  checkout.fire(order, 'pya');
  // @ts-expect-error
  checkout.fire(order, 'pay');
  // @ts-expect-error
  checkout.can(order, 'pay', 3);
  // @ts-expect-error
  checkout.is(order, 'payd');
  // @ts-expect-error
  checkout.transitionTo(order, 'open');
  // @ts-expect-error
  checkout.fire({ status: 'cart' }, 'ship');
  // @ts-expect-error
  defineMachine(Order, { states: ['a'], events: { go: { from: 'a', to: 'b' } } });
  // @ts-expect-error
  defineMachine(Order, { states: ['a'], initial: 'b' });
  // @ts-expect-error
  defineMachine(Order, { states: ['a'], attribute: 'staus' });
  // @ts-expect-error
  defineMachine(Order, { states: ['a'], groups: { all: ['b'] } });
});

test('an extension has the names of both', () => {
  const gifts = checkout.extend(GiftOrder, {
    states: ['wrapped'],
    events: { wrap: { from: 'paid', to: 'wrapped', if: ({ object }) => object.card !== '' } },
  });
  expectTypeOf(gifts.states).toEqualTypeOf<readonly ('cart' | 'paid' | 'shipped' | 'wrapped')[]>();
  expectTypeOf(gifts.fire(new GiftOrder(), 'pay', { number: '' })).toEqualTypeOf<number>();
  gifts.fire(new GiftOrder(), 'wrap');
  checkout.extend({ clock: () => new Date(0) }).fire(order, 'ship');
  // @ts-expect-error
  checkout.fire(order, 'wrap');
});

test('plain objects, several classes and loaded definitions are typed', () => {
  const tickets = defineMachine<{ state?: string; owner: string }>()({
    states: ['open', 'done'],
    events: { close: { to: 'done', if: ({ object }) => object.owner !== '' } },
  });
  tickets.fire({ owner: 'a' }, 'close');
  defineMachine({ attribute: 'step', states: ['a', 'b'], events: { go: { to: 'b' } } }).fire({}, 'go');
  defineMachine([Order, GiftOrder], { states: ['a'], enter: ({ object }) => object.total }).stateOf(order);
  loadMachine(Order, {}, { hasTotal: ({ object }) => object.total > 0, RangeError }).fire(order, 'any', 1);
});
