import { expect, test } from 'vitest';
import { counter, watched } from '../support/helpers';

const order = () => ({
  address: { city: 'Oslo', zip: 1 },
  lines: [
    { quantity: 1, note: '' },
    { quantity: 2, note: '' },
  ],
  prices: new Map([['tea', { net: 1 }]]),
});

test.each([
  ['address', (o) => (o.address.city = 'Rome'), 1],
  ['address.city', (o) => (o.address.city = 'Rome'), 1],
  ['address.city', (o) => (o.address.zip = 2), 0],
  ['address.city', (o) => (o.address = { city: 'Rome' }), 1],
  ['address.city', (o) => (o.address = { city: 'Oslo', zip: 2 }), 0],
  ['address.city', (o) => delete o.address, 1],
  ['*.city', (o) => (o.address.city = 'Rome'), 1],
  ['lines.*.quantity', (o) => o.lines[1].quantity++, 1],
  ['lines.*.quantity', (o) => (o.lines[1].note = 'x'), 0],
  ['lines.*.quantity', (o) => o.lines.push({ quantity: 1 }), 1],
  ['lines.*.quantity', (o) => o.lines.push({ note: 'x' }), 0],
  ['lines.*.quantity', (o) => o.lines.pop(), 1],
  ['lines.*.quantity', (o) => (o.lines = o.lines.map((line) => ({ ...line, note: 'x' }))), 0],
  ['lines.*.quantity', (o) => (o.lines = []), 1],
  ['lines.0.quantity', (o) => o.lines[1].quantity++, 0],
  ['lines.0.quantity', (o) => o.lines.push({ quantity: 9 }), 0],
  ['lines.0.quantity', (o) => o.lines.reverse(), 1],
  ['lines.1.quantity', (o) => o.lines.unshift({ quantity: 2 }), 1],
  ['lines.length', (o) => o.lines.push({}), 1],
  ['lines.length', (o) => (o.lines[2] = {}), 1],
  ['lines.length', (o) => o.lines.reverse(), 0],
  ['lines.length', (o) => o.lines[0].quantity++, 0],
  ['prices.tea.net', (o) => o.prices.get('tea').net++, 1],
  ['prices.tea.net', (o) => o.prices.set('milk', { net: 2 }), 0],
  ['prices.*.net', (o) => o.prices.delete('tea'), 1],
  ['prices.size', (o) => o.prices.set('tea', {}), 0],
  ['prices.size', (o) => o.prices.clear(), 1],
])('%s hears %s %i times', (name, write, runs) => {
  const { engine, object } = watched(order());
  const count = counter(engine.when(name));
  write(object);
  expect(count.runs).toBe(runs);
});

test('a path never leads to a prototype', () => {
  const { engine, object } = watched({ data: {} });
  const count = counter(
    engine.when({ 'data.constructor.name': 'Object' }, { 'data.__proto__': {} }, { constructor: /./ }),
  );
  engine.apply(object);
  expect(count.runs).toBe(0);
});
