import { defineMachine } from 'volute/machine';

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
