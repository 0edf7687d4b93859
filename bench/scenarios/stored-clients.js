// Ways to flip the state of a row in the table `lamps`, with a history row, in one transaction.

import { Kysely, PostgresDialect, SqliteDialect, sql } from 'kysely';
import Database from 'libsql';
import pg from 'pg';
import { defineMachine } from 'volute/machine';
import { createStore } from 'volute/sql';

export const machine = defineMachine({
  states: ['off', 'on'],
  events: { flip: { through: ['off', 'on', 'off'] } },
});
const flipped = (state) => (state === 'on' ? 'off' : 'on');

/** With no schema, a SQLite database. */
export function open(schema, file = ':memory:') {
  const pool =
    schema &&
    new pg.Pool({ connectionString: process.env.VOLUTE_POSTGRES_URL, options: `-c search_path=${schema}` });
  const db = new Kysely({
    dialect: pool ? new PostgresDialect({ pool }) : new SqliteDialect({ database: new Database(file) }),
  });
  return {
    pool,
    db,
    store: createStore(db, machine, { table: 'lamps' }),
    run: (text) => sql.raw(text).execute(db),
  };
}

export const clients = {
  volute: ({ store }, id) => store.fire(id, 'flip').then(({ sequence }) => sequence),

  'by hand, on Kysely': ({ db, pool }, id, after) =>
    db.transaction().execute(async (trx) => {
      // SQLite locks no rows, so the transaction has to begin with a write.
      if (pool === undefined) await trx.deleteFrom('lamps_transitions').where(sql.lit(false)).execute();
      const { state } = await trx
        .selectFrom('lamps')
        .selectAll()
        .where('id', '=', id)
        .$if(pool !== undefined, (query) => query.forNoKeyUpdate())
        .executeTakeFirstOrThrow();
      if (after) await after(trx);
      await trx
        .updateTable('lamps')
        .set({ state: flipped(state) })
        .where('id', '=', id)
        .where('state', '=', state)
        .execute();
      const last = trx
        .selectFrom('lamps_transitions')
        .select('sequence')
        .where('machine', '=', 'lamps.state')
        .where('record', '=', String(id))
        .orderBy('sequence', 'desc')
        .limit(1);
      const row = {
        machine: 'lamps.state',
        record: String(id),
        from_state: state,
        to_state: flipped(state),
        event: 'flip',
        created_at: new Date().toISOString(),
      };
      const stored = await trx
        .insertInto('lamps_transitions')
        .values({ ...row, sequence: sql`coalesce(${last}, 0) + 1` })
        .returning('sequence')
        .executeTakeFirstOrThrow();
      return stored.sequence;
    }),

  async 'by hand, on pg'({ pool }, id) {
    const client = await pool.connect();
    try {
      await client.query('begin');
      const { state } = (await client.query('select * from lamps where id = $1 for no key update', [id]))
        .rows[0];
      await client.query('update lamps set state = $1 where id = $2 and state = $3', [
        flipped(state),
        id,
        state,
      ]);
      const { rows } = await client.query(
        `insert into lamps_transitions (machine, record, sequence, from_state, to_state, event, created_at)
         values ($1, $2, coalesce((select sequence from lamps_transitions where machine = $1 and record = $2 order by sequence desc limit 1), 0) + 1, $3, $4, $5, $6)
         returning sequence`,
        ['lamps.state', String(id), state, flipped(state), 'flip', new Date()],
      );
      await client.query('commit');
      return rows[0].sequence;
    } finally {
      client.release();
    }
  },
};
