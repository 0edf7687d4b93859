import { defineMachine } from 'volute/machine';
import { createStore } from 'volute/sql';

export class Order {
  status = 'cart';
  total = 10;
}

export const checkout = defineMachine(Order, {
  attribute: 'status',
  states: { cart: {}, paid: { timestamp: 'paidAt' }, shipped: {}, cancelled: {} },
  groups: { open: ['cart', 'paid'] },
  events: {
    pay: {
      from: 'cart',
      to: 'paid',
      if: function hasTotal({ object }) {
        return object.total > 0;
      },
    },
    ship: { from: 'paid', to: 'shipped' },
    cancel: { from: 'open', to: 'cancelled' },
  },
});

export const toggle = defineMachine({
  states: ['off', 'on'],
  events: {
    flip: [
      { from: 'off', to: 'on' },
      { from: 'on', to: 'off' },
    ],
  },
});

export async function migrated(db, machine, options) {
  const store = createStore(db, machine, options);
  await store.migrate();
  return store;
}

export const WAYS_TO_FIRE = [
  ['fire', 'unwatched'],
  ['fire', 'watched'],
  ['fireAsync', 'unwatched'],
  ['fireAsync', 'watched'],
];
