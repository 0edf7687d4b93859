import { appendFileSync } from 'node:fs';
import { setTimeout as pause } from 'node:timers/promises';
import { defineMachine, TransitionError } from 'volute/machine';
import { createStore, transactionOf } from 'volute/sql';
import { connect } from './connect';
import { openJobs } from './jobs';

// A writer or a worker that is there to be killed. A writer places each order, and pays for the odd ones, unless they have
// expired. Each transition adds a job, and some are undone after that. A worker notes each run of a job in a file.

const { place, role, log } = JSON.parse(process.argv[2]);
const db = connect(place);
const { jobs } = await openJobs(db, place, { lease: '1s', backoff: 0, retries: 1000 });

class Declined extends Error {}

const machine = defineMachine({
  attribute: 'status',
  states: { cart: {}, unpaid: { timeout: { after: 20, event: 'expire' } }, paid: {}, expired: {} },
  events: {
    place: { from: 'cart', to: 'unpaid' },
    pay: { from: 'unpaid', to: 'paid' },
    expire: { from: 'unpaid', to: 'expired' },
  },
  async after(transition) {
    const { object, to, args } = transition;
    const trx = transactionOf(transition);
    const id = await jobs.add(trx, 'notice', `${object.id} ${to}`);
    await trx
      .insertInto('jobs')
      .values({ name: `${id} ${object.id} ${to}` })
      .execute();
    if (args[0]) throw new Declined();
  },
});
const orders = createStore(db, machine, { table: 'orders', jobs });

async function write() {
  const carts = db.selectFrom('orders').select('id').where(orders.inState('cart')).orderBy('id').limit(1);
  const { id } = (await carts.executeTakeFirst()) ?? {};
  if (id === undefined) return pause(100);
  if (id % 5 === 0) await orders.fire(id, 'place', { args: [true] }).catch(() => {});
  await orders.fire(id, 'place');
  if (id % 2 === 1) await orders.fire(id, 'pay');
  // SQLite's lock is not fair.
  await pause(1);
}

await orders.migrate();
process.on('disconnect', () => process.exit());
if (role === 'worker') {
  const notice = (payload, { id }) => appendFileSync(log, `${id} ${payload}\n`);
  await jobs.work({ notice }, { concurrency: 4, onError() {} });
}
process.send('ready');
while (role === 'writer') await write().catch((error) => error instanceof TransitionError || pause(20));
