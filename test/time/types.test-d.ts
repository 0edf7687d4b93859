import { test } from 'vitest';
import { between, createEngine, gt, lt, now, ref } from 'volute';
import { defineMachine } from 'volute/machine';

class Invoice {
  dueAt = new Date();
  sentAt: number | null = null;
  note = '';
  state = 'open';
}

const invoices = createEngine().when(Invoice);

test('now bounds Dates and numbers, and a duration has one unit', () => {
  invoices.when({ dueAt: lt(now()), sentAt: gt(now('-1.5h')) }).for('5m');
  invoices.when({ dueAt: between(now(), now('1d')), sentAt: between(0, now()) });
  invoices.when({ dueAt: between(ref('dueAt', '-1d'), now()) });
  // @ts-expect-error text is no time
  invoices.when({ note: lt(now()) });
  // @ts-expect-error now is only a bound
  invoices.when({ dueAt: now() });
  // @ts-expect-error no such unit
  invoices.for('2 weeks');
});

test('a timeout names an attribute of the class', () => {
  const events = { close: { from: 'open', to: 'closed' } } as const;
  defineMachine(Invoice, {
    states: { open: { timeout: { at: 'dueAt', event: 'close' } }, closed: {} },
    events,
  });
  const states = { open: { timeout: { at: 'due', event: 'close' } }, closed: {} } as const;
  // @ts-expect-error a misspelt attribute
  defineMachine(Invoice, { states, events });
});
