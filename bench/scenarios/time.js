import { times } from '../random.js';
import { heapUsed } from './access.js';

// Deadlines among many, and carts that expire.

const YEAR = 365 * 86_400_000;

/** Invoices whose due dates lie at random in the year after the next. With `isOpen` false, they wait for none. */
async function invoicesOf(count, isOpen = true) {
  const { createEngine, lt, now } = await import('volute');
  const engine = createEngine();
  const start = Date.now() + YEAR;
  let seed = 1;
  const later = () => {
    seed = (seed * 48271) % 2147483647;
    return start + (seed / 2147483647) * YEAR;
  };
  engine.when({ dueAt: lt(now()) }).conclude({ overdue: true });
  const all = times(count, () => engine.watch({ dueAt: isOpen ? later() : Infinity, overdue: false }));
  return { all, later };
}

/** 1,000 of the invoices are written to at either size, so that only the queue of deadlines differs. */
const among = (count, write) => async () => {
  const { all, later } = await invoicesOf(count);
  const step = Math.ceil(count / 1000);
  return (writes) => {
    for (let i = 0; i < writes; i++) write(all[(i * step) % count], later);
    return Number(all[0].overdue);
  };
};

const WRITES = {
  move: ['Moving a deadline', (invoice, later) => Object.assign(invoice, { dueAt: later() })],
  set: [
    'Clearing a deadline, and setting one',
    (invoice, later) => {
      invoice.dueAt = null;
      invoice.dueAt = later();
    },
  ],
};

const deadlineHeap = (count) => async () => {
  const { all, later } = await invoicesOf(count, false);
  const before = heapUsed();
  for (const invoice of all) invoice.dueAt = later();
  await new Promise(setImmediate);
  const figure = (heapUsed() - before) / count;
  return () => ({ figure, checksum: all.length });
};

const EXPIRES_AFTER = 200;

/** Each gives a way to open a cart, and calls `expired` for each that expires. */
const shops = {
  async volute(expired) {
    const engine = (await import('volute')).createEngine();
    (await import('volute/machine'))
      .defineMachine({
        states: { open: { timeout: { after: EXPIRES_AFTER, event: 'expire' } }, expired: { enter: expired } },
        events: { expire: { from: 'open', to: 'expired' } },
      })
      .attach(engine);
    return () => engine.watch({ state: 'open' });
  },
  async XState(expired) {
    const { createActor, createMachine } = await import('xstate');
    const machine = createMachine({
      initial: 'open',
      states: { open: { after: { [EXPIRES_AFTER]: 'expired' } }, expired: { entry: expired } },
    });
    return () => createActor(machine).start();
  },
};

const expiring = (shop, count, figure) => async () => {
  let expired = () => {};
  const open = await shop(() => expired());
  return async () => {
    let left = count;
    const done = new Promise((resolve) => {
      expired = () => --left === 0 && resolve();
    });
    const heap = figure === 'heap' ? heapUsed() : 0;
    const start = process.cpuUsage();
    const carts = times(count, open);
    const kept = figure === 'heap' ? (heapUsed() - heap) / count : 0;
    await done;
    const { user, system } = process.cpuUsage(start);
    return { figure: figure === 'heap' ? kept : 1000 * (user + system), checksum: carts.length };
  };
};

export function time(isTiny) {
  const carts = isTiny ? 100 : 100_000;
  const forEachShop = (figure) =>
    Object.fromEntries(Object.entries(shops).map(([name, shop]) => [name, expiring(shop, carts, figure)]));
  return [
    ...Object.entries(WRITES).map(([id, [title, write]]) => ({
      id: `deadline-${id}`,
      section: 'deadlines',
      title,
      contestants: {
        'among 1,000': among(isTiny ? 10 : 1000, write),
        'among 1,000,000': among(isTiny ? 100 : 1_000_000, write),
      },
    })),
    {
      id: 'deadline-heap',
      section: 'deadline-heap',
      title: 'Heap for a waiting deadline',
      unit: 'B',
      reportsItself: true,
      rounds: 1,
      contestants: { volute: deadlineHeap(carts) },
    },
    {
      id: 'carts-time',
      section: 'carts',
      title: '100,000 carts open and expire: processor time',
      reportsItself: true,
      rounds: 5,
      contestants: forEachShop('time'),
    },
    {
      id: 'carts-heap',
      section: 'carts',
      title: 'Heap for a waiting cart',
      unit: 'B',
      reportsItself: true,
      rounds: 3,
      contestants: forEachShop('heap'),
    },
  ];
}
