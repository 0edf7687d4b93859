import { once } from 'node:events';
import { writeSync } from 'node:fs';
import { defineMachine, TransitionError } from 'volute/machine';
import { ConflictError, createStore, transactionOf } from 'volute/sql';
import { connect } from './connect';

// One of several processes that try to take every row along the same path. It prints each transition that
// the store acknowledged. A doomed one kills itself in mid-transition, with its writes made but not committed.

const { place, rows, doomedAt, dies } = JSON.parse(process.argv[2]);
let id = 1;
const dieAt = (moment) => moment === dies && id >= doomedAt && process.kill(process.pid, 'SIGKILL');

const db = connect(place, {
  log: ({ query }) =>
    void (query.sql.startsWith('insert into "orders_transitions"') && dieAt('before the commit')),
});
const machine = defineMachine({
  attribute: 'status',
  states: ['cart', 'paid', 'shipped'],
  events: { pay: { from: 'cart', to: 'paid' }, ship: { from: 'paid', to: 'shipped' } },
  after: async (transition) => {
    transition.object.total++;
    await transactionOf(transition)
      .insertInto('jobs')
      .values({ name: `${transition.object.id} ${transition.to}` })
      .execute();
    dieAt('in a hook');
  },
});
const orders = createStore(db, machine, { table: 'orders', retries: 5 });

const go = once(process.stdin, 'data');
const doomedAreDead = once(process.stdin, 'end');
writeSync(1, 'ready\n');
await go;
await orders.migrate();
for (; id <= rows; id++) {
  // The last rows are left to the doomed, in case one of them has not won a race by then.
  if (!dies && id === rows - 10) await doomedAreDead;
  for (const event of ['pay', 'ship']) {
    try {
      const { sequence, to } = await orders.fire(id, event, { metadata: process.pid });
      writeSync(1, `${id} ${sequence} ${to} ${process.pid}\n`);
    } catch (error) {
      if (!(error instanceof TransitionError || error instanceof ConflictError)) throw error;
    }
    // SQLite's lock is not fair: without a pause, one process could keep it from start to end.
    if (place.file) await new Promise((resolve) => setTimeout(resolve, 1));
  }
}
await db.destroy();
