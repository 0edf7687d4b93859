import { fork } from 'node:child_process';
import { once } from 'node:events';
import { times } from '../random.js';

export const series = (count) =>
  `with recursive n(i) as (select 1 union all select i + 1 from n where i < ${count})`;

/** 1,000 lamps, and ten history rows each for as many other records as it takes. */
export async function prepare(isPostgres, historyRows, file) {
  const schema = isPostgres ? `bench_${process.pid}` : undefined;
  const connection = (await import('./stored-clients.js')).open(schema, file);
  const { db, store, run } = connection;
  if (isPostgres) await run(`create schema ${schema}`);
  else await run('pragma journal_mode = wal');
  await run('create table lamps (id integer primary key, state text)');
  await run(`${series(1000)} insert into lamps select i, 'off' from n`);
  await store.migrate();
  await run(`${series(historyRows)} insert into lamps_transitions (machine, record, sequence, from_state, to_state, created_at)
    select 'lamps.state', cast(2000 + (i - 1) / 10 as text), 1 + (i - 1) % 10, 'off', 'on', current_timestamp from n`);
  for (const table of ['lamps', 'lamps_transitions']) await run(`analyze ${table}`);
  const close = async () => {
    if (isPostgres) await run(`drop schema ${schema} cascade`);
    await db.destroy();
  };
  return { ...connection, schema, close };
}

const sideBySide = (name, processes, count) => async () => {
  const { schema, close } = await prepare(true, 10_000);
  const children = times(processes, (index) =>
    fork(new URL('stored-process.js', import.meta.url), [JSON.stringify({ schema, name, index })]),
  );
  const work = async () => {
    const start = performance.now();
    const sums = await Promise.all(
      children.map((child) => child.send(count) && once(child, 'message').then(([sum]) => sum)),
    );
    return { figure: (1000 * processes * count) / (performance.now() - start), checksum: sums };
  };
  for (let i = 0; i < 3; i++) await work();
  const stop = (child) => {
    child.disconnect();
    return once(child, 'exit');
  };
  return Object.assign(work, { close: () => Promise.all(children.map(stop)).then(close) });
};

const CALLS = {
  fire: async (store, i) => (await store.fire(1 + (i % 1000), 'flip')).sequence,
  history: async (store, i) => (await store.history(2000 + (i % 10))).length,
};

/** The work of a contestant whose operation is `call(i)`. */
export function repeating(call, close) {
  let next = 0;
  const work = async (count) => {
    let sum = 0;
    for (let i = 0; i < count; i++) sum += await call(next++);
    return sum;
  };
  return Object.assign(work, { close });
}

const withHistory = (isPostgres, rows, call) => async () => {
  const { store, close } = await prepare(isPostgres, rows);
  return repeating((i) => call(store, i), close);
};

export function stored(isTiny) {
  const names = ['volute', 'by hand, on Kysely', 'by hand, on pg'];
  return [
    ...[1, 4].map((processes) => ({
      id: `stored-rate-${processes}`,
      section: 'stored',
      title: processes === 1 ? '1 process' : `${processes} processes`,
      unit: 'a second',
      needsPostgres: true,
      reportsItself: true,
      contestants: Object.fromEntries(
        names.map((name) => [name, sideBySide(name, processes, isTiny ? 2 : 500)]),
      ),
    })),
    ...['SQLite', 'PostgreSQL'].flatMap((database) =>
      Object.entries(CALLS).map(([method, call]) => ({
        id: `stored-history-${method}-${database}`,
        section: 'history',
        title: `\`${method}\` on ${database}`,
        needsPostgres: database === 'PostgreSQL',
        checked: 20,
        contestants: {
          '100,000 history rows': withHistory(database === 'PostgreSQL', isTiny ? 100 : 100_000, call),
          '1,000,000 history rows': withHistory(database === 'PostgreSQL', isTiny ? 1000 : 1_000_000, call),
        },
      })),
    ),
  ];
}
