import { CompiledQuery, type DatabaseConnection, type QueryResult } from 'kysely';
import { type Fields, isObject } from '../../values/kinds';
import { codeOf, type Database, pause } from '../database';

// A lost connection harms the pool of postgres.js in two ways. Releasing it offers a closed connection to the next caller.
// And when it is opened again, the server's last error goes to whoever has asked for it, and the pool forgets the connection.
// Until then, the pool cannot even be closed.

/** The errors of postgres.js and of its socket. Those of the server have digits in their codes. */
const LOST = /^(CONNECTION_|ERR_(SSL|TLS)_|E[A-Z]+$)/;

const SETTLING_MS = 20;
/** A pool that gives no connection for this long has none left to open. */
const PATIENCE_MS = 250;

/** By the `parameters` of the statement that was cut off, which both of its errors carry. */
const lost = new WeakMap<object, DatabaseConnection>();

function parametersIn(error: unknown): object {
  const parameters = isObject(error) ? (error as Fields).parameters : undefined;
  return isObject(parameters) ? parameters : [];
}

/** The method by which kysely-postgres-js releases a connection. The connections of other dialects have none like it. */
export function releaseKeyOf(connection: DatabaseConnection): PropertyKey | undefined {
  return Reflect.ownKeys(Object.getPrototypeOf(connection)).find(
    (key) => key === 'releaseConnection' || (typeof key === 'symbol' && key.description === 'release'),
  );
}

/** Runs a statement that Kysely does not log, as that is done by a method of the instance. */
export function unlogged(connection: DatabaseConnection, text: string): Promise<QueryResult<Fields>> {
  return Object.getPrototypeOf(connection).executeQuery.call(connection, CompiledQuery.raw(text));
}

/**
 * If an error means that a connection of postgres.js is lost, this keeps the connection from being released, and gives the
 * promise of the pool's repair.
 */
export function discardIfLost(
  pool: Database,
  connection: DatabaseConnection,
  error: unknown,
): Promise<void> | undefined {
  const key = LOST.test(codeOf(error)) ? releaseKeyOf(connection) : undefined;
  if (key === undefined) return undefined;
  const parameters = parametersIn(error);
  Reflect.set(connection, key, () => {});
  lost.set(parameters, connection);
  // A server that stops closes the other connections too, and those must not be held meanwhile.
  return pause(SETTLING_MS).then(() => (pool.isTransaction ? undefined : reopen(pool, parameters)));
}

/** Holds one connection after another until the lost one comes up, so that its old error reaches no query of the user's. */
function reopen(pool: Database, parameters: object): Promise<void> {
  return new Promise((resolve) => {
    let isLate = false;
    const timer = setTimeout(() => {
      isLate = true;
      resolve();
    }, PATIENCE_MS);
    const hold = (acquired: () => void): Promise<void> =>
      pool.getExecutor().provideConnection(async () => {
        acquired();
        clearTimeout(timer);
        if (!isLate && lost.has(parameters)) await reopen(pool, parameters);
      });
    acquiring(hold).then(resolve, () => resolve());
  });
}

/** Runs `use`, which asks the pool for a connection and calls `acquired` when it has one. After an old error it asks again. */
export async function acquiring<R>(use: (acquired: () => void) => Promise<R>): Promise<R> {
  let hasAcquired = false;
  try {
    return await use(() => {
      hasAcquired = true;
    });
  } catch (error) {
    const reopened = hasAcquired ? undefined : lost.get(parametersIn(error));
    if (reopened === undefined) throw error;
    lost.delete(parametersIn(error));
    // An answer makes the pool take the connection back. One with rows also resets the driver's count of them.
    await unlogged(reopened, 'show server_version');
    return acquiring(use);
  }
}
