import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import { times } from '../random.js';
import { prepare, repeating, series } from './stored.js';

const DATABASES = ['SQLite', 'PostgreSQL'];

/** The lamps of the stored scenarios, with jobs. `storeWith(config)` gives a store whose machine is extended by that. */
async function prepareJobs(database) {
  const [{ createJobs, createStore }, { machine }] = await Promise.all(
    ['volute/sql', './stored-clients.js'].map((name) => import(name)),
  );
  const folder = mkdtempSync(join(tmpdir(), 'volute-bench-'));
  const file = database === 'SQLite' ? join(folder, 'lamps.db') : undefined;
  const connection = await prepare(database === 'PostgreSQL', 10_000, file);
  const { db, schema } = connection;
  const { default: PgBoss } = await import('pg-boss');
  const settings = {
    connectionString: process.env.VOLUTE_POSTGRES_URL,
    schema,
    supervise: false,
    schedule: false,
  };
  const boss = schema && (await new PgBoss(settings).start());
  await boss?.createQueue('receipt');
  const jobs = createJobs(db, { boss });
  await jobs.migrate();
  return {
    ...connection,
    boss,
    jobs,
    storeWith: (config) => createStore(db, machine.extend(config), { table: 'lamps', jobs }),
    async close() {
      await boss?.stop({ graceful: false });
      await connection.close();
      rmSync(folder, { recursive: true });
    },
  };
}

const lampFor = (i) => 1 + (i % 1000);
const flipping = (store, close) =>
  repeating(async (i) => (await store.fire(lampFor(i), 'flip')).sequence, close);

const transitions = (database) => ({
  async volute() {
    const { transactionOf } = await import('volute/sql');
    const { jobs, storeWith, close } = await prepareJobs(database);
    const after = (transition) =>
      jobs.add(transactionOf(transition), 'receipt', { id: transition.object.id });
    return flipping(storeWith({ after }), close);
  },

  async 'by hand, on Kysely'() {
    const [{ CompiledQuery }, { clients }] = await Promise.all([
      import('kysely'),
      import('./stored-clients.js'),
    ]);
    const connection = await prepareJobs(database);
    const send = (trx, id) => {
      const executeSql = (text, values) => trx.executeQuery(CompiledQuery.raw(text, values));
      return connection.boss.send('receipt', { id }, { db: { executeSql } });
    };
    const insert = (trx, id) => {
      const job = { id: crypto.randomUUID(), name: 'receipt', payload: JSON.stringify({ id }) };
      const policy = { retries: 5, backoff: 10_000, lease: 300_000, attempts: 0, due: Date.now() };
      return trx
        .insertInto('volute_jobs')
        .values({ ...job, ...policy })
        .execute();
    };
    const add = connection.boss ? send : insert;
    const flip = (id) => clients['by hand, on Kysely'](connection, id, (trx) => add(trx, id));
    return repeating((i) => flip(lampFor(i)), connection.close);
  },
});

/** Each round fills an empty queue with `count` jobs, and times only `drain`, which gives the sum of their payloads. */
const draining = (count, add, drain) => async () => {
  const connection = await prepareJobs('PostgreSQL');
  const work = async () => {
    await connection.run('truncate job');
    for (const payload of times(count, (n) => ({ n }))) await add(connection, payload);
    await connection.run('analyze job');
    const start = performance.now();
    const checksum = await drain(connection);
    return { figure: (1000 * count) / (performance.now() - start), checksum };
  };
  await work();
  return Object.assign(work, { close: connection.close });
};

const drains = (concurrency, count) => ({
  volute: draining(
    count,
    ({ db, jobs }, payload) => jobs.add(db, 'receipt', payload),
    async ({ jobs }) => {
      let [sum, left, worker] = [0, count, undefined];
      await new Promise((resolve) => {
        const receipt = ({ n }) => {
          sum += n;
          if (--left === 0) resolve();
        };
        worker = jobs.work({ receipt }, { concurrency });
      });
      await (await worker).stop();
      return sum;
    },
  ),

  // pg-boss's own `work` waits for half a second or more between batches, so this loop is the faster way to use it.
  'by hand, on pg-boss': draining(
    count,
    ({ boss }, payload) => boss.send('receipt', payload),
    async ({ boss }) => {
      let sum = 0;
      for (let left = count; left > 0; ) {
        const batch = await boss.fetch('receipt', { batchSize: concurrency });
        for (const { data } of batch) sum += data.n;
        await boss.complete(
          'receipt',
          batch.map(({ id }) => id),
        );
        left -= batch.length;
      }
      return sum;
    },
  ),
});

/** Every flip adds a timeout. The job of the first one is copied until `count` are waiting. */
async function prepareTimeouts(database, count) {
  const connection = await prepareJobs(database);
  const { boss, run, storeWith } = connection;
  const timeout = { after: '30d', event: 'flip' };
  const store = storeWith({ states: { off: { timeout }, on: { timeout } } });
  await store.fire(1000, 'flip');
  await run(
    boss
      ? `insert into job (name, data, start_after, keep_until, policy)
         select name, data, start_after - i * interval '1 second', keep_until, policy from job, generate_series(2, ${count}) i`
      : `${series(count - 1)} insert into volute_jobs
         select lower(hex(randomblob(18))), name, payload, retries, backoff, lease, error, attempts, due - 1000 * i
         from (select * from volute_jobs limit 1), n`,
  );
  await run(`analyze ${boss ? 'job' : 'volute_jobs'}`);
  return { ...connection, store };
}

const withWaiting = (database, count) => async () => {
  const { store, close } = await prepareTimeouts(database, count);
  return flipping(store, close);
};

/** The processor time of the process, while its worker looks for jobs of two names and finds none that is due. */
const idling = (database, hasWorker, count, ms) => async () => {
  const { jobs, close } = await prepareTimeouts(database, count);
  const worker = hasWorker ? await jobs.work({ receipt() {} }) : undefined;
  const work = async () => {
    const before = process.cpuUsage();
    await pause(ms);
    const { user, system } = process.cpuUsage(before);
    return { figure: (user + system) / ms, checksum: (await jobs.failed()).length };
  };
  return Object.assign(work, {
    async close() {
      await worker?.stop();
      await close();
    },
  });
};

export function jobs(isTiny) {
  const million = isTiny ? 100 : 1_000_000;
  const onEach = (section, scenario, databases = DATABASES) =>
    databases.map((database) => ({
      id: `${section}-${database.replaceAll(' ', '-')}`,
      section,
      title: database,
      needsPostgres: database === 'PostgreSQL',
      ...scenario(database),
    }));
  return [
    ...onEach(
      'jobs-transition',
      (database) => ({
        checked: 20,
        rounds: 151,
        roundMs: 60,
        contestants: transitions(database),
      }),
      [...DATABASES, 'SQLite in memory'],
    ),
    ...[1, 16].map((concurrency) => ({
      id: `jobs-drain-${concurrency}`,
      section: 'jobs-drain',
      title: `${concurrency} at a time`,
      unit: 'a second',
      needsPostgres: true,
      reportsItself: true,
      rounds: 9,
      contestants: drains(concurrency, isTiny ? 20 : 500),
    })),
    ...onEach('jobs-waiting', (database) => ({
      checked: 20,
      roundMs: 300,
      contestants: {
        '100 waiting timeouts': withWaiting(database, 100),
        '1,000,000 waiting timeouts': withWaiting(database, million),
      },
    })),
    ...onEach('jobs-idle', (database) => ({
      unit: 'ms a second',
      reportsItself: true,
      rounds: 5,
      contestants: {
        'an idle worker': idling(database, true, million / 10, isTiny ? 10 : 3000),
        'no worker': idling(database, false, million / 10, isTiny ? 10 : 3000),
      },
    })),
  ];
}
