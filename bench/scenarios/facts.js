import { seeded, times } from '../random.js';
import { heapUsed } from './access.js';
import { hasClips } from './clips.js';
import { closure, graphOf } from './closure.js';
import { drawingOf, labelling } from './labelling.js';
import { guestsFor, isSeated, withClips, withNools, withVolute } from './manners.js';
import { factClasses, timeOf } from './programs.js';
import { defining, keeping, serving } from './requests.js';

/** With `isSlow`, the first run counts for all rounds. */
const seating = (setUp, seats, isSlow) => async () => {
  const seat = await setUp();
  const guests = guestsFor(seats);
  let last;
  return async () => {
    if (isSlow && last !== undefined) return last;
    const { ms, names } = await seat(guests, seats);
    last = {
      figure: ms * 1e6,
      checksum: isSeated(guests, names, seats) || undefined,
    };
    return last;
  };
};

/** Each engine runs a whole program and times itself. They must leave the same rows, in any order. */
function racing({ volute, CLIPS }, makeInput) {
  const running = (program) => () => {
    const input = makeInput();
    return async () => {
      const { ms, rows } = await program(input);
      return { figure: ms * 1e6, checksum: rows.length > 0 ? rows.map(String).sort() : undefined };
    };
  };
  return { volute: running(volute), ...(hasClips() && { CLIPS: running(CLIPS) }) };
}

const [Account, Payment] = factClasses(2);

/** Only the inserts are timed. Each batch is retracted afterwards, so the aggregate keeps its size. */
const aggregating = (members, batches) => async () => {
  const { createEngine, ref } = await import('volute');
  const { count, createFacts, max, sum } = await import('volute/facts');
  const { insert, retract, match } = createFacts(createEngine());
  match('account', Account)
    .aggregate(
      'paid',
      Payment,
      { account: ref('account.id') },
      { n: count(), total: sum('cents'), top: max('cents') },
    )
    .conclude('account', { balance: ref('paid.total') });
  const account = insert(new Account({ id: 1, balance: 0 }));
  const pay = (random) => insert(new Payment({ account: 1, cents: 1 + random(1_000_000) }));
  const [old, fresh] = [seeded(1), seeded(2)];
  times(members, () => pay(old));
  const opening = account.balance;
  return () => {
    let [ms, checksum] = [0, 0];
    for (let i = 0; i < batches; i++) {
      let batch;
      ms += timeOf(() => {
        batch = times(100, () => pay(fresh));
      });
      checksum += account.balance - opening;
      for (const payment of batch) retract(payment);
    }
    return { figure: (ms * 1e6) / (100 * batches), checksum };
  };
};

// A shop: an open order of a customer who is not blocked, with no hold on it, is released. Each customer has 4 orders.

class Customer {
  isBlocked = false;
  constructor(id) {
    this.id = id;
  }
}
class Order {
  status = 'open';
  constructor(id, customerId) {
    Object.assign(this, { id, customerId });
  }
}
class Hold {
  constructor(orderId) {
    this.orderId = orderId;
  }
}

const shops = {
  async volute(release) {
    const { createEngine, ref } = await import('volute');
    const facts = (await import('volute/facts')).createFacts(createEngine());
    facts
      .match('order', Order, { status: 'open' })
      .match('customer', Customer, { id: ref('order.customerId'), isBlocked: false })
      .none(Hold, { orderId: ref('order.id') })
      .do(({ order }) => release(order));
    return { insert: facts.insert, retract: facts.retract, write: Object.assign };
  },

  async nools(release) {
    const patterns = [
      [Order, 'order', "order.status == 'open'"],
      [Customer, 'customer', 'customer.id == order.customerId && customer.isBlocked == false'],
      ['not', Hold, 'hold', 'hold.orderId == order.id'],
    ];
    const { default: nools } = await import('nools');
    const session = nools
      .flow('shop', (rules) => rules.rule('release', patterns, ({ order }) => void release(order)))
      .getSession();
    return {
      insert: (fact) => session.assert(fact),
      retract: (fact) => session.retract(fact),
      write: (fact, fields) => session.modify(Object.assign(fact, fields)),
      settle: () => session.match(),
    };
  },
};

/** Each update is to a random order or its customer, and the next one takes it back. */
const updating = (setUp, size) => async () => {
  let released = 0;
  const { insert, retract, write, settle } = await setUp(() => released++);
  const customers = times(size / 5, (id) => insert(new Customer(id)));
  const orders = times(4 * customers.length, (id) => insert(new Order(id, id >> 2)));
  await settle?.();
  released = 0;
  const random = seeded();
  let [turn, order, hold] = [0, undefined, undefined];
  const updates = [
    () => {
      order = orders[random(orders.length)];
      write(order, { status: 'draft' });
    },
    () => write(order, { status: 'open' }),
    () => {
      hold = insert(new Hold(order.id));
    },
    () => retract(hold),
    () => write(customers[order.customerId], { isBlocked: true }),
    () => write(customers[order.customerId], { isBlocked: false }),
  ];
  return async (count) => {
    for (let i = 0; i < count; i++) {
      updates[turn++ % updates.length]();
      if (settle !== undefined) await settle();
    }
    return released;
  };
};

const churning = (count) => async () => {
  const { insert, retract } = await shops.volute(() => {});
  insert(new Customer(0));
  return async () => {
    const heap = heapUsed();
    for (let id = 0; id < count; id++) retract(insert(new Order(id, 0)));
    await new Promise(setImmediate);
    return { figure: Math.max(1, (heapUsed() - heap) / 1000), checksum: true };
  };
};

export const facts = (isTiny) => [
  ...(isTiny ? [8] : [64, 128]).map((seats) => ({
    id: `manners-${seats}`,
    section: 'manners',
    title: `Miss Manners, ${seats} guests`,
    reportsItself: true,
    rounds: 5,
    contestants: {
      volute: seating(withVolute, seats),
      ...(hasClips() && { CLIPS: seating(withClips, seats) }),
      nools: seating(withNools, seats, true),
    },
  })),
  ...(isTiny ? [4] : [50, 200]).map((boxes) => ({
    id: `facts-labelling-${boxes}`,
    section: 'labelling',
    title: `Line labelling, ${(9 * boxes).toLocaleString('en')} lines`,
    reportsItself: true,
    rounds: 5,
    contestants: racing(labelling, () => drawingOf(boxes)),
  })),
  ...(isTiny ? [20] : [100, 300]).map((nodes) => ({
    id: `facts-closure-${nodes}`,
    section: 'closure',
    title: `Transitive closure, ${nodes} nodes`,
    reportsItself: true,
    rounds: 5,
    contestants: racing(closure, () => graphOf(nodes)),
  })),
  {
    id: 'facts-aggregate',
    section: 'aggregate',
    processes: 3,
    title: 'One insert under an aggregate',
    reportsItself: true,
    contestants: {
      '1,000 members': aggregating(isTiny ? 10 : 1000, isTiny ? 1 : 50),
      '100,000 members': aggregating(isTiny ? 20 : 100_000, isTiny ? 1 : 50),
    },
  },
  {
    id: 'facts-requests-time',
    section: 'requests',
    processes: 3,
    title: 'Time',
    checked: 10,
    contestants: { 'defining 200 rules': defining, 'one `run` on 20 facts': serving },
  },
  {
    id: 'facts-requests-heap',
    section: 'requests-heap',
    title: 'Heap kept after 100,000 requests',
    unit: 'kB',
    reportsItself: true,
    rounds: 1,
    contestants: { volute: keeping(isTiny ? 10 : 100_000) },
  },
  {
    id: 'facts-shop',
    section: 'shop',
    processes: 3,
    title: 'One update, with its firings',
    checked: 600,
    contestants: {
      'volute, 1,000 facts': updating(shops.volute, isTiny ? 10 : 1000),
      'volute, 100,000 facts': updating(shops.volute, isTiny ? 20 : 100_000),
      'nools, 1,000 facts': updating(shops.nools, isTiny ? 10 : 1000),
    },
  },
  {
    id: 'facts-churn',
    section: 'churn',
    title: 'Heap kept after a million orders have come and gone',
    unit: 'kB',
    reportsItself: true,
    rounds: 1,
    contestants: { volute: churning(isTiny ? 10 : 1_000_000) },
  },
];
