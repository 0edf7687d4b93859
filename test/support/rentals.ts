import { createEngine, gte } from 'volute';
import { defineMachine } from 'volute/machine';
import { createStore, transactionOf } from 'volute/sql';

// The program that has written `test/fixtures/format-2`. It uses everything that this format has added.

class Rental {}

/** While a rental is `held` with a large total, rules conclude its other columns. Entering `held` adds a job and a timeout. */
export function rentalsOn(db, jobs) {
  const engine = createEngine();
  engine
    .when(Rental)
    .when({ state: 'held', total: gte(100) })
    .conclude({ fee: 0, due: new Date(0), points: 1, note: 'free' });
  const machine = defineMachine(Rental, {
    states: { open: {}, held: { timeout: { after: 1, event: 'expire' } }, expired: {} },
    events: {
      hold: {
        from: 'open',
        to: 'held',
        after: (transition) => jobs.add(transactionOf(transition), 'receipt', { id: transition.object.id }),
      },
      expire: { from: 'held', to: 'expired' },
    },
  });
  return createStore(db, machine, { table: 'rentals', engine, jobs });
}
