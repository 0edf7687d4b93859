import { fork } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { createStore } from 'volute/sql';
import { toggle } from '../support/checkout';
import { onEachDriver } from '../support/databases';
import { restore } from '../support/fixtures';

const script = join(import.meta.dirname, '../support/migrator.ts');

onEachDriver((fresh, _, { driver }) => {
  test('four processes take a database from format 1 to format 2 at once, while they make transitions', async () => {
    const { db, place, run } = await fresh();
    await restore(run, 1, driver);
    const lamps = createStore(db, toggle, { table: 'lamps' });
    const history = await lamps.history(1);
    const children = [1, 2, 3, 4].map(() =>
      fork(script, [JSON.stringify(place)], { execArgv: ['--import', 'tsx'] }),
    );
    for (const child of children) onTestFinished(() => child.kill());
    const ends = children.map((child) => once(child, 'exit'));
    await Promise.all(children.map((child) => once(child, 'message')));
    for (const child of children) child.send('go');

    expect(await Promise.all(ends)).toEqual(children.map(() => [0, null]));
    expect(await run('select version from volute_formats')).toEqual([{ version: 2 }]);
    expect([await lamps.history(1), (await lamps.lastTransition(3)).sequence]).toEqual([history, 8]);
  });
});
