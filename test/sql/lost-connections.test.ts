import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { setTimeout as pause } from 'node:timers/promises';
import { sql } from 'kysely';
import { describe, expect, onTestFinished, test } from 'vitest';
import { transaction, transactionOf } from 'volute/sql';
import { onEachDriver } from '../support/databases';

const note = (trx, name) => trx.insertInto('jobs').values({ name }).execute();

/** A way to the server that can be cut. It then ends its connections, and refuses new ones until it is mended. */
async function relayTo(url) {
  const { hostname, port } = new URL(url);
  const sockets = [];
  const relay = createServer((near) => {
    const far = connect(Number(port || 5432), hostname);
    for (const socket of [near, far]) sockets.push(socket.setNoDelay().on('error', () => {}));
    near.pipe(far).pipe(near);
  });
  const listen = (on) => once(relay.listen(on, '127.0.0.1'), 'listening');
  function cut() {
    relay.close();
    for (const socket of sockets.splice(0)) socket.destroy();
  }
  await listen(0);
  onTestFinished(cut);
  const own = relay.address().port;
  return {
    url: Object.assign(new URL(url), { host: `127.0.0.1:${own}` }).href,
    cut,
    mend: () => listen(own),
  };
}

onEachDriver(
  (fresh) => {
    /** The store has a pool of one connection, which its first transition loses. */
    async function losing(afterwards, config = {}) {
      const database = await fresh();
      const db = database.open({}, { poolSize: 1 });
      let outages = 1;
      async function before(transition) {
        const trx = transactionOf(transition);
        await note(trx, 'before');
        if (outages-- <= 0) return;
        const [{ pid }] = (await sql`select pg_backend_pid() as pid`.execute(trx)).rows;
        await database.run(`select pg_terminate_backend(${pid})`);
        await pause(60);
        await afterwards(trx, db);
      }
      const orders = await database.store({ before, ...config }, {}, db);
      const stored = async () => [(await database.row()).status, await database.jobs()];
      return { db, orders, stored };
    }

    describe('after a lost connection', () => {
      test.each([
        ['the hook returns', () => {}],
        ['the hook writes', (trx) => note(trx, 'after')],
        [
          'the hook writes, and ignores the errors',
          (trx) => note(trx, 'a').catch(() => note(trx, 'b').catch(() => {})),
        ],
        ['the hook throws', () => Promise.reject(new Error('gave up'))],
      ])('nothing is stored if %s, and the transition can be made again', async (_, afterwards) => {
        const { orders, stored } = await losing(afterwards, { rescue: { to: 'cancelled' } });
        await expect(orders.fire(1, 'pay')).rejects.toThrow();
        expect(await stored()).toEqual(['cart', []]);
        await orders.fire(1, 'pay');
        expect(await stored()).toEqual(['paid', ['before']]);
      });

      test.each([
        ['transaction()', (db, work) => transaction(db, work)],
        ["Kysely's transaction", (db, work) => db.transaction().execute(work)],
      ])('nothing of %s is stored, even if it goes on', async (_, within) => {
        const { db, orders, stored } = await losing(() => {});
        const work = async (trx) => {
          await orders.fire(1, 'pay', { transaction: trx }).catch(() => {});
          await note(trx, 'after').catch(() => {});
        };
        await expect(within(db, work)).rejects.toThrow();
        expect(await stored()).toEqual(['cart', []]);
        expect((await orders.fire(1, 'pay')).sequence).toBe(1);
      });
    });

    test("the server's limit on idle transactions ends one whose hook waits for too long", async () => {
      const { store, row, run } = await fresh();
      async function before(transition) {
        await sql`set local idle_in_transaction_session_timeout = 30`.execute(transactionOf(transition));
        await run('update orders set total = 99 where id = 1');
      }
      await expect((await store({ before })).fire(1, 'pay')).rejects.toThrow();
      expect(await row()).toMatchObject({ status: 'cart', total: 99 });
    });

    test('a transaction that waits can still set its isolation level, and get over an error', async () => {
      const { db, jobs, queries } = await fresh();
      queries.length = 0;
      const level = await transaction(db, async (trx) => {
        await pause(5);
        await sql`set transaction isolation level serializable`.execute(trx);
        const failing = async (inner) => {
          await sql`select 1 / 0`.execute(inner).catch(() => pause(5));
        };
        await expect(transaction(trx, failing)).rejects.toMatchObject({ code: '25P02' });
        await note(trx, 'kept');
        return (await sql`show transaction_isolation`.execute(trx)).rows[0].transaction_isolation;
      });
      expect([level, await jobs()]).toEqual(['serializable', ['kept']]);
      expect(queries.filter((query) => query.sql.includes('pg_sleep'))).toEqual([]);
    });
  },
  ['pg', 'postgres.js'],
);

onEachDriver(
  (fresh) => {
    test('a transaction that has lost its connection leaves alone the next one on that connection', async () => {
      const { open, run, jobs } = await fresh();
      const db = open({}, { poolSize: 1 });
      let next: Promise<unknown> | undefined;
      const first = transaction(db, async (trx) => {
        const [{ pid }] = (await sql`select pg_backend_pid() as pid`.execute(trx)).rows;
        await run(`select pg_terminate_backend(${pid})`);
        await pause(60);
        await new Promise((hasBegun) => {
          next = transaction(db, async (other) => {
            hasBegun(await note(other, 'next'));
            await first.catch(() => {});
          });
        });
        await note(trx, 'lost');
      });
      await expect(first).rejects.toThrow(/connection.*was lost/);
      await next;
      expect(await jobs()).toEqual(['next']);
    });

    test('fire rejects, and does not hang, for as long as the driver cannot reconnect', async () => {
      const { open, place, store, row, jobs } = await fresh();
      const { url, cut, mend } = await relayTo(place.url);
      let outages = 1;
      async function before(transition) {
        await note(transactionOf(transition), 'before');
        if (outages-- <= 0) return;
        cut();
        await pause(60);
      }
      const orders = await store({ before }, {}, open({}, { url, poolSize: 1 }));
      const fire = () => Promise.race([orders.fire(1, 'pay'), pause(10_000, 'hung', { ref: false })]);
      await expect(fire()).rejects.toThrow(/connection.*was lost/);
      await expect(fire()).rejects.toMatchObject({ code: 'ECONNREFUSED' });
      expect([(await row()).status, await jobs()]).toEqual(['cart', []]);
      await mend();
      expect(await fire()).toMatchObject({ sequence: 1, to: 'paid' });
    });

    test('a hook can stream rows', async () => {
      const ids = [];
      async function before(transition) {
        for await (const { id } of transactionOf(transition)
          .selectFrom('orders')
          .select('id')
          .orderBy('id')
          .stream(1))
          ids.push(await pause(3, id));
      }
      await (await (await fresh()).store({ before })).fire(1, 'pay');
      expect(ids).toEqual([1, 2, 3]);
    });
  },
  ['postgres.js'],
);
