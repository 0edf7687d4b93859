import { createServer, type IncomingMessage } from 'node:http';
import { type Generated, Kysely, PostgresDialect, SqliteDialect } from 'kysely';
import Database from 'libsql';
import pg from 'pg';
import PgBoss from 'pg-boss';
import { defineMachine, TransitionError } from 'volute/machine';
import { createJobs, createStore, RowNotFoundError, transaction, transactionOf } from 'volute/sql';

// A paid order gets a receipt, and an unpaid one expires. Kill the service at any moment and start it again: both still happen.
//
//   npm run start:orders                                          on SQLite, in the file orders.db
//   DATABASE=postgres://localhost/shop npm run start:orders       on PostgreSQL
//
//   curl -X POST 127.0.0.1:8080/orders
//   curl -X POST 127.0.0.1:8080/orders/1/payment
//   curl 127.0.0.1:8080/orders/1
//
// With WORKER=off, a process only answers requests, and leaves the jobs to others.

const { DATABASE = 'orders.db', PORT = '8080', PAY_WITHIN_SECONDS = '60', WORKER = 'on' } = process.env;

interface Tables {
  orders: { id: Generated<number>; state: string };
  receipts: { job: string; orderId: number };
}

function openSqlite(file: string) {
  const database = new Database(file);
  database.exec('pragma busy_timeout = 30000; pragma journal_mode = wal');
  return { dialect: new SqliteDialect({ database }), boss: undefined };
}

async function openPostgres(connectionString: string) {
  const pool = new pg.Pool({ connectionString });
  pool.on('error', console.error);
  pool.on('connect', (client) => client.on('error', console.error));
  const boss = new PgBoss({ connectionString, maintenanceIntervalSeconds: 10 });
  boss.on('error', console.error);
  return { dialect: new PostgresDialect({ pool }), boss: await boss.start() };
}

const { dialect, boss } = /^postgres(ql)?:/.test(DATABASE)
  ? await openPostgres(DATABASE)
  : openSqlite(DATABASE);
const db = new Kysely<Tables>({ dialect });
const jobs = createJobs(db, { boss, lease: '10s' });

class Order {
  id = 0;
  state = 'cart';
}

const checkout = defineMachine(Order, {
  states: {
    cart: {},
    unpaid: { timeout: { after: Number(PAY_WITHIN_SECONDS) * 1000, event: 'expire' } },
    paid: { final: true },
    expired: { final: true },
  },
  events: {
    place: { from: 'cart', to: 'unpaid' },
    pay: {
      from: 'unpaid',
      to: 'paid',
      after: (transition) => jobs.add(transactionOf(transition), 'receipt', transition.object.id),
    },
    expire: { from: 'unpaid', to: 'expired' },
  },
  afterCommit: ({ object, to }) => console.log(`order ${object.id} is ${to}`),
});
const orders = createStore(db, checkout, { table: 'orders', jobs });

await db.schema
  .createTable('orders')
  .ifNotExists()
  .addColumn('id', boss ? 'serial' : 'integer', (column) => column.primaryKey())
  .addColumn('state', 'text', (column) => column.notNull())
  .execute();
await db.schema
  .createTable('receipts')
  .ifNotExists()
  .addColumn('job', 'text', (column) => column.primaryKey())
  .addColumn('orderId', 'integer', (column) => column.notNull())
  .execute();
await orders.migrate();

/** The table stands in for a mail service. A job may run twice, so its id is what keeps a second receipt from going out. */
async function receipt(orderId: number, { id }: { id: string }) {
  await db
    .insertInto('receipts')
    .values({ job: id, orderId })
    .onConflict((conflict) => conflict.doNothing())
    .execute();
  console.log(`order ${orderId} has its receipt`);
}

const worker = WORKER === 'off' ? undefined : await jobs.work({ receipt }, { concurrency: 4 });

/** The row, its first transition and its timeout are stored together. */
function place(): Promise<number> {
  return transaction(db, async (trx) => {
    const cart = trx.insertInto('orders').values({ state: 'cart' }).returning('id');
    const { id } = await cart.executeTakeFirstOrThrow();
    await orders.fire(id, 'place', { transaction: trx });
    return id;
  });
}

async function describe(id: number) {
  const { state } = await orders.load(id);
  const history = await orders.history(id);
  const receipts = await db.selectFrom('receipts').select('job').where('orderId', '=', id).execute();
  return { id, state, events: history.map(({ event }) => event), receipts: receipts.length };
}

async function handle({ method, url = '' }: IncomingMessage): Promise<[status: number, body: object]> {
  if (method === 'POST' && url === '/orders') return [201, await describe(await place())];
  const [, id, payment] = /^\/orders\/(\d{1,9})(\/payment)?$/.exec(url) ?? [];
  if (id === undefined || method !== (payment ? 'POST' : 'GET')) return [404, { error: 'no such route' }];
  if (payment) await orders.fire(Number(id), 'pay');
  return [200, await describe(Number(id))];
}

function refusal(error: unknown): [status: number, body: object] {
  if (error instanceof RowNotFoundError) return [404, { error: 'no such order' }];
  if (error instanceof TransitionError) return [409, { error: error.message }];
  console.error(error);
  return [500, { error: 'try again later' }];
}

const server = createServer(async (request, response) => {
  const [status, body] = await handle(request).catch(refusal);
  response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body));
});

server.listen(Number(PORT), '127.0.0.1', () => {
  const address = server.address();
  if (typeof address === 'object') console.log(`POST to http://127.0.0.1:${address?.port}/orders`);
});

process.once('SIGTERM', () =>
  server.close(async () => {
    await worker?.stop();
    await boss?.stop();
    await db.destroy();
  }),
);
