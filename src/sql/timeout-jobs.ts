import { Denial, NO_ARGS } from '../machine/internal';
import { CycleError, UsageError } from '../values/errors';
import type { Database } from './database';
import { RowNotFoundError, SchemaError } from './errors';
import type { Key } from './rows';
import type { StoredMachine } from './stored-machine';
import { keyIn, type Stay, type StoredTimeouts } from './stored-timeouts';
import { transaction } from './transactions';

const PAGE = 500;
/** As many as timeouts in memory get. */
const MAX_ROUNDS = 1000;

/** Runs `work` with a row locked, unless the row has been deleted. */
async function withRow(
  trx: Database,
  stored: StoredMachine,
  timeouts: StoredTimeouts,
  key: Key,
  work: (object: object, now: Stay) => Promise<void>,
): Promise<boolean> {
  const loaded = await stored.lockRow(trx, key).catch((error) => {
    if (!(error instanceof RowNotFoundError)) throw error;
  });
  if (loaded === undefined) return false;
  const object = stored.mapping.objectFrom(loaded.row);
  timeouts.checkTimes(stored.dispatcher.definition.stateOf(object), loaded.row, object);
  await work(object, await timeouts.currentStay(trx, loaded, object));
  return true;
}

/** In another schema, the key of a stay stands for another row, and a missing row does not mean a deleted one. */
function checkSchema(stay: Stay, found: string | undefined): void {
  if (found === stay.schema) return;
  throw new SchemaError(
    `The timeout of row ${stay.key} belongs to the schema ${stay.schema ?? 'public'}, but the worker's search_path now leads to ${found ?? 'public'}. Give all its connections the same search_path, or make the store on db.withSchema(…).`,
  );
}

/** The job of a timeout. The row stays locked from the check to the event, so of several such jobs only one fires it. */
export function runTimeout(
  db: Database,
  stored: StoredMachine,
  timeouts: StoredTimeouts,
  stay: Stay,
): Promise<unknown> {
  const { definition } = stored.dispatcher;
  return transaction(db, async (trx) => {
    const isFound = await withRow(trx, stored, timeouts, keyIn(stay), async (object, now) => {
      const { sequence, state, schema } = now;
      checkSchema(stay, schema);
      if (sequence !== stay.sequence || state !== definition.findState(stay.state)?.name) return;
      const next = timeouts.nextOf(object, stay);
      if (next === undefined || next.delay > 0) return timeouts.arm(trx, object, stay);
      const round = (stay.round ?? 0) + 1;
      if (round > MAX_ROUNDS) {
        const message = `The timeouts of row ${stay.key} keep setting each other for a time that has come already, so they were stopped. Give one a duration, or a guard.`;
        throw new CycleError(message, [next.event], []);
      }
      const request = { kind: 'fire', name: next.event, args: NO_ARGS, isOptional: true } as const;
      // A rule may conclude the time from columns that a query has changed.
      let moved: object | undefined;
      const isDue = (watched: object): boolean => {
        const first = timeouts.nextOf(watched, stay);
        if (first?.position !== next.position || first.delay > 0) moved = watched;
        return moved === undefined;
      };
      // A refusal undoes the savepoint of `perform`, and with it what the guards have written.
      const fired = await stored
        .perform(keyIn(stay), request, { transaction: trx, round, isDue })
        .catch((error) => {
          if (!(error instanceof Denial)) throw error;
        });
      if (moved !== undefined) await timeouts.arm(trx, moved, stay);
      else if (fired === undefined || fired.sequence === 0)
        await timeouts.arm(trx, object, { ...stay, refused: [...stay.refused, next.position] });
    });
    if (!isFound) checkSchema(stay, await timeouts.schemaOf(trx));
  });
}

/** Answers how many of the rows there are. A row whose time cannot be read goes to `faults`, and does not stop the others. */
export function armRows(
  db: Database,
  stored: StoredMachine,
  timeouts: StoredTimeouts,
  keys: readonly Key[],
  faults: [Key, UsageError][],
): Promise<number> {
  return transaction(db, async (trx) => {
    let count = 0;
    for (const key of keys) {
      const arm = (object: object, stay: Stay): Promise<void> =>
        timeouts.arm(trx, object, stay).catch((error) => {
          if (!(error instanceof UsageError)) throw error;
          faults.push([key, error]);
        });
      if (await withRow(trx, stored, timeouts, key, arm)) count++;
    }
    return count;
  });
}

/** The keys of the rows that are in a state with a timeout, a page at a time. */
export async function* waitingKeys(db: Database, stored: StoredMachine): AsyncGenerator<Key[]> {
  const states = stored.dispatcher.definition.states.all.filter(({ timeouts }) => timeouts.length > 0);
  const isWaiting = stored.conditions.inState(...states.map(({ name }) => name));
  let keys = await stored.rows.keys(db, isWaiting, undefined, PAGE);
  for (; keys.length > 0; keys = await stored.rows.keys(db, isWaiting, keys.at(-1), PAGE)) yield keys;
}
