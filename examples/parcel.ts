import { type Generated, Kysely, SqliteDialect } from 'kysely';
import Database from 'libsql';
import { defineMachine } from 'volute/machine';
import { createStore } from 'volute/sql';

// Each run moves a parcel one step on. Run it again, and it goes on from what the file holds.

interface Tables {
  parcels: { id: Generated<number>; state: string | null; deliveredAt: string | null };
}

class Parcel {
  id = 0;
  state = 'booked';
}

const journey = defineMachine(Parcel, {
  states: { booked: {}, collected: {}, sorted: {}, delivered: { timestamp: true, final: true } },
  events: { advance: { through: ['booked', 'collected', 'sorted', 'delivered'] } },
  afterCommit: ({ object, to }) => console.log(`text to the customer: parcel ${object.id} has been ${to}`),
});

const database = new Database(process.argv[2] ?? 'parcels.db');
database.exec('pragma busy_timeout = 30000; pragma journal_mode = wal');
const db = new Kysely<Tables>({ dialect: new SqliteDialect({ database }) });
await db.schema
  .createTable('parcels')
  .ifNotExists()
  .addColumn('id', 'integer', (column) => column.primaryKey())
  .addColumn('state', 'text')
  .addColumn('deliveredAt', 'text')
  .execute();

const parcels = createStore(db, journey, { table: 'parcels' });
await parcels.migrate();

const { id } =
  (await db.selectFrom('parcels').select('id').where(parcels.notInState('delivered')).executeTakeFirst()) ??
  (await db.insertInto('parcels').defaultValues().returning('id').executeTakeFirstOrThrow());

console.log(`parcel ${id} is ${journey.stateOf(await parcels.load(id))}`);
await parcels.fire(id, 'advance', { metadata: { by: 'scanner' } });
for (const { sequence, from, to } of await parcels.history(id)) console.log(`${sequence}: ${from} > ${to}`);
await db.destroy();
