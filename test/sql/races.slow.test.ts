import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { onEachDriver } from '../support/databases';
import { isLong } from '../support/helpers';

const ROWS = isLong ? 1000 : 100;
const FATES = [
  { dies: 'in a hook', doomedAt: ROWS * 0.2 },
  { dies: 'in a hook', doomedAt: ROWS * 0.8 },
  { dies: 'before the commit', doomedAt: ROWS * 0.5 },
  ...Array(5).fill({}),
];

function startRacer(settings) {
  const script = join(import.meta.dirname, '../support/racer.ts');
  const child = spawn(process.execPath, ['--import', 'tsx', script, JSON.stringify(settings)], {
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  onTestFinished(() => child.kill());
  let output = '';
  child.stdout.on('data', (chunk) => (output += chunk));
  const end = once(child, 'close').then(([code, signal]) => ({
    end: signal ?? code,
    acknowledged: output.split('\n').slice(1, -1),
  }));
  return { ready: once(child.stdout, 'data'), input: child.stdin, end };
}

onEachDriver((fresh) => {
  test(`eight processes migrate and race over ${ROWS} rows while three are killed`, {
    timeout: 300_000,
  }, async () => {
    const { place, run, jobs } = await fresh();
    await run('delete from orders');
    await run(
      `with recursive n(i) as (select 1 union all select i + 1 from n where i < ${ROWS}) insert into orders (id, total) select i, 0 from n`,
    );
    const racers = FATES.map((fate) => startRacer({ place, rows: ROWS, ...fate }));
    await Promise.all(racers.map(({ ready }) => ready));
    for (const { input } of racers) input.write('go');
    await Promise.all(racers.filter((_, i) => FATES[i].dies).map(({ end }) => end));
    for (const { input } of racers.filter((_, i) => !FATES[i].dies)) input.end();
    const ends = await Promise.all(racers.map(({ end }) => end));
    expect(ends.map(({ end }) => end)).toEqual(FATES.map(({ dies }) => (dies ? 'SIGKILL' : 0)));

    const history = await run('select * from orders_transitions order by cast(record as integer), sequence');
    const ids = Array.from({ length: ROWS }, (_, i) => i + 1);
    expect(history.map((row) => `${row.record} ${row.sequence} ${row.from_state}>${row.to_state}`)).toEqual(
      ids.flatMap((id) => [`${id} 1 cart>paid`, `${id} 2 paid>shipped`]),
    );
    expect(await run('select distinct status, total from orders')).toEqual([{ status: 'shipped', total: 2 }]);
    expect((await jobs()).sort()).toEqual(history.map((row) => `${row.record} ${row.to_state}`).sort());
    expect(ends.flatMap(({ acknowledged }) => acknowledged).sort()).toEqual(
      history.map((row) => `${row.record} ${row.sequence} ${row.to_state} ${row.metadata}`).sort(),
    );
  });
});
