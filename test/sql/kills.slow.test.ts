import { execSync, fork } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import { build } from 'esbuild';
import fc from 'fast-check';
import { afterAll, beforeAll, expect, onTestFinished, test, vi } from 'vitest';
import { onEachDriver } from '../support/databases';
import { runs } from '../support/helpers';

// `RUNS` is the number of orders, each of which makes two transitions. A long run also restarts the server, if
// `VOLUTE_POSTGRES_RESTART` has the command for that, as it has under `.ci/with-postgres`. This makes 2,000 transitions
// with each driver, restarts the server three times under `pg`, and prints the counts:
//
//   RUNS=1000 bash .ci/with-postgres npx vitest run --mode long test/sql/kills.slow.test.ts

const ORDERS = Math.min(runs(60), 20_000);
const IS_LONG = process.env.RUNS !== undefined;
const ROLES = ['writer', 'worker', ...(IS_LONG ? ['writer', 'worker'] : [])];
const restart = IS_LONG ? process.env.VOLUTE_POSTGRES_RESTART : undefined;

/** The program is started many times, so it is compiled once, to where it finds its packages. */
let folder = '';
beforeAll(async () => {
  folder = mkdtempSync(join(import.meta.dirname, '../../node_modules/.kills-'));
  await build({
    entryPoints: [join(import.meta.dirname, '../support/order-process.ts')],
    outfile: join(folder, 'main.mjs'),
    bundle: true,
    platform: 'node',
    format: 'esm',
    external: ['kysely', 'kysely-postgres-js', 'libsql', 'pg', 'pg-boss', 'postgres'],
  });
});
afterAll(() => rmSync(folder, { recursive: true }));

function start(settings) {
  const child = fork(join(folder, 'main.mjs'), [JSON.stringify(settings)]);
  const end = once(child, 'exit');
  const kill = () => child.kill('SIGKILL') && end;
  return {
    kill,
    ready: Promise.race([once(child, 'message'), end]),
    hasEnded: () => child.exitCode !== null,
  };
}

onEachDriver(
  (fresh, isPostgres, { driver }) => {
    test('while writers and workers are killed, the committed jobs run, no others do, and each timeout is stored once', async () => {
      const { place, run, jobs } = await fresh();
      const log = join(mkdtempSync(join(tmpdir(), 'volute-')), 'log');
      writeFileSync(log, '');
      await run('delete from orders');
      await run(
        `with recursive n(i) as (select 1 union all select i + 1 from n where i < ${ORDERS}) insert into orders (id) select i from n`,
      );
      const processes = ROLES.map((role) => start({ place, role, log }));
      onTestFinished(async () => {
        await Promise.all(processes.map(({ kill }) => kill()));
        rmSync(join(log, '..'), { recursive: true });
      });
      const count = async (from) => Number((await run(`select count(*) as n from ${from}`))[0].n);
      const choices = fc.sample(fc.nat(1000), { seed: 25, numRuns: 10_000, unbiased: true });
      let kills = 0;
      let restarts = 0;
      for (let carts = ORDERS; carts > 0; carts = await count('orders where status is null')) {
        await Promise.all(processes.map(({ ready }) => ready));
        expect(processes.filter(({ hasEnded }) => hasEnded())).toEqual([]);
        await pause(50 + (choices[kills] % 200));
        // The test's own pool is idle during the restart. postgres.js can lose its connections for good in one.
        if (restart && driver === 'pg' && carts < (ORDERS * (3 - restarts)) / 4) {
          execSync(restart, { stdio: 'ignore' });
          restarts++;
          await pause(500);
        }
        const victim = (IS_LONG ? choices[++kills] : ++kills) % ROLES.length;
        await processes[victim].kill();
        processes[victim] = start({ place, role: ROLES[victim], log });
      }
      const waiting = isPostgres ? "job where state < 'completed'" : 'volute_jobs';
      await vi.waitUntil(async () => (await count(waiting)) === 0, {
        timeout: IS_LONG ? 600_000 : 50_000,
        interval: 100,
      });

      const history = await run(
        'select * from orders_transitions order by cast(record as integer), sequence',
      );
      const orders = await run('select id, status from orders order by id');
      const moves = orders.flatMap(({ id, status }) => [
        `${id} unpaid`,
        `${id} ${id % 2 ? status : 'expired'}`,
      ]);
      expect(history.map((row) => `${row.record} ${row.to_state}`)).toEqual(moves);
      const committed = await jobs();
      expect(committed.map((line) => line.replace(/\S+ /, '')).sort()).toEqual(moves.sort());
      const ran = readFileSync(log, 'utf8').trim().split('\n');
      expect([...new Set(ran)].sort()).toEqual(committed.sort());
      if (IS_LONG)
        console.log(driver, {
          transitions: moves.length,
          kills,
          restarts,
          repeats: ran.length - moves.length,
        });
    });
  },
  IS_LONG ? undefined : ['libsql', 'pg'],
);
