import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { migrated, toggle } from '../support/checkout';
import { onEachDatabase } from '../support/databases';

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
  test('a database in format 1 opens whole, and goes on', async () => {
    const { db, run } = await fresh();
    const dump = readFileSync(new URL(`../fixtures/format-1/${driver}.sql`, import.meta.url), 'utf8');
    for (const statement of dump.split(';\n').filter(Boolean)) await run(statement);
    const lamps = await migrated(db, toggle, { table: 'lamps' });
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
  });
});
