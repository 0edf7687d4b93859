import { sql } from 'kysely';
import { expect, onTestFinished, test } from 'vitest';
import { createEngine } from 'volute';
import { createStore } from 'volute/sql';
import { migrated, toggle } from '../support/checkout';
import { connect } from '../support/connect';
import { onEachDatabase, onEachDriver } from '../support/databases';
import { restore } from '../support/fixtures';
import { openJobs } from '../support/jobs';
import { rentalsOn } from '../support/rentals';

/** The metadata and the result of each transition of lamp 1. */
const VALUES = [
  { by_whom: 'web', nested: { list: [1, '[2]'] } },
  [1, 2],
  'plain',
  '{"looks":"like JSON"}',
  '7',
  7,
  true,
  null,
  undefined,
];
const at = (second) => new Date(Date.UTC(2020, 0, 1, 12, 0, second, 123));

onEachDatabase((fresh, _, { driver }) => {
  test.each([
    ['once it is migrated', migrated, 2],
    ['without being migrated', createStore, 1],
  ])('a database in format 1 opens whole, and goes on, %s', async (_, open, version) => {
    const { db, run } = await fresh();
    await restore(run, 1, driver);
    const lamps = await open(db, toggle, { table: 'lamps', engine: createEngine() });
    const flips = VALUES.map((metadata, i) => {
      const [from, to] = i % 2 === 0 ? ['off', 'on'] : ['on', 'off'];
      return { sequence: i + 1, from, to, event: 'flip', metadata, at: at(i) };
    });

    expect(await Promise.all([1, 2, 3].map((id) => lamps.load(id)))).toEqual(
      [1, 2, 3].map((id) => ({ id, state: 'on' })),
    );
    expect(await Promise.all([1, 2, 3].map((id) => lamps.history(id)))).toEqual([
      flips,
      [{ sequence: 1, from: 'off', to: 'on', at: at(30) }],
      [],
    ]);
    for (const [i, result] of VALUES.entries())
      expect(await lamps.fire(1, 'flip', { idempotencyKey: `k${i}` })).toEqual({ ...flips[i], result });
    await lamps.fire(1, 'flip', { metadata: '7' });
    expect(await lamps.history(1, { after: 8 })).toMatchObject([
      flips[8],
      { sequence: 10, to: 'off', metadata: '7' },
    ]);
    expect(await run('select version from volute_formats')).toEqual([{ version }]);
  });
});

/** On PostgreSQL a job is named after its schema, and those of the dumps have the names for `public`. */
async function inPublicSchema(database) {
  if (database.place.url === undefined) return database;
  const name = database.place.schema;
  await database.run(`create database ${name}`);
  const url = Object.assign(new URL(database.place.url), { pathname: name }).href;
  const place = { ...database.place, url, schema: 'public' };
  const db = connect(place);
  onTestFinished(async () => {
    await db.destroy();
    await database.run(`drop database ${name} with (force)`);
  });
  return { db, place, run: (text) => sql.raw(text).execute(db) };
}

onEachDriver((fresh, isPostgres, { driver }) => {
  test('a store that is running on format 1 keeps base values from the moment that another process migrates', async () => {
    const { db, open, run } = await fresh();
    await restore(run, 1, driver);
    await run("alter table lamps add column glow text default 'dark'");
    const engine = createEngine();
    engine.when({ state: 'off' }).conclude({ glow: 'standby' });
    const lamps = createStore(db, toggle, { table: 'lamps', engine });
    const glowAfterFlip = (id) => lamps.fire(id, 'flip').then(async () => (await lamps.load(id)).glow);
    expect([await glowAfterFlip(1), await glowAfterFlip(1)]).toEqual(['standby', 'standby']);
    await migrated(open(), toggle, { table: 'lamps' });
    expect([await glowAfterFlip(2), await glowAfterFlip(2)]).toEqual(['standby', 'dark']);
  });

  test('a database in format 2 opens whole: its base values, its jobs and its timeouts', async () => {
    const { db, place, run } = await inPublicSchema(await fresh());
    const { jobs, close } = await openJobs(db, place);
    onTestFinished(close);
    await run(`drop table ${isPostgres ? 'volute_failed_jobs' : 'volute_jobs'}`);
    await restore(run, 2, driver);
    const rentals = rentalsOn(db, jobs);
    expect(await jobs.failed()).toMatchObject([{ name: 'a reminder', payload: ['7', null], error: 'down' }]);
    expect(await rentals.load(1)).toMatchObject({ state: 'held', note: 'free' });

    const receipts = [];
    const worker = await jobs.work({ receipt: (payload) => receipts.push(payload) });
    onTestFinished(worker.stop);
    await expect
      .poll(async () => [receipts, await rentals.history(1)], { timeout: 30_000 })
      .toMatchObject([[{ id: 1 }], [{ event: 'hold', metadata: { by_whom: 'web' } }, { event: 'expire' }]]);
    const { fee, due, points, note } = await rentals.load(1);
    expect([String(fee), new Date(due), String(points), note]).toEqual([
      '7.25',
      at(0),
      isPostgres ? '9007199254740993' : '9007199254740991',
      null,
    ]);
  });
});
