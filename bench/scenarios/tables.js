import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { seeded, times } from '../random.js';
import { zenTable } from './decisions.js';

const tsv = (names, rows) =>
  [[...names, '-> id'], ...rows.map((cells, i) => [...cells, i + 1])]
    .map((cells) => cells.join('\t'))
    .join('\n');

// A price list: 10 regions, 4 tiers, 5 bands of weight and 5 of total. The first row that matches wins.

const NAMES = ['region', 'tier', 'weight', 'total'];
const priceRows = () =>
  times(1000, (i) => {
    const [weight, total] = [Math.floor(i / 5) % 5, i % 5];
    return [
      `"r${Math.floor(i / 100)}"`,
      `"t${Math.floor(i / 25) % 4}"`,
      `[${10 * weight}..${10 * weight + 10})`,
      `[${100 * total}..${100 * total + 100})`,
    ];
  });
const factsBy = (random) => ({
  region: `r${random(10)}`,
  tier: `t${random(4)}`,
  weight: random(500) / 10,
  total: random(500),
});

const deciding = (setUp) => async () => {
  const decide = await setUp(priceRows());
  const random = seeded();
  const facts = times(1024, () => factsBy(random));
  let [next, sum] = [0, 0];
  return async (count) => {
    for (let i = 0; i < count; i++) {
      const answer = decide(facts[next++ & 1023]);
      sum = (sum + (answer.id ?? (await answer).result.id)) | 0;
    }
    return sum;
  };
};

/** Boxes that fill a space, of which one in ten has a side moved: so there are gaps, overlaps, and much that is right. */
function nearlyComplete(count, random) {
  const boxes = [times(7, () => [0, 1000])];
  while (boxes.length < count) {
    const [i, axis] = [random(boxes.length), random(7)];
    const [low, high] = boxes[i][axis];
    const at = low + 2 + random(high - low - 3);
    if (high - low > 3) boxes.splice(i, 1, boxes[i].with(axis, [low, at]), boxes[i].with(axis, [at, high]));
  }
  return boxes.map((box) =>
    box.map(([low, high]) => `[${low + (random(70) === 0 ? 2 * random(2) - 1 : 0)}..${high})`),
  );
}

const scattered = (count, random) =>
  times(count, () => times(7, () => random(100)).map((low) => `[${low}..${low + random(60)}]`));

const checking = (makeRows, count) => async () => {
  const { readTable } = await import('volute/data');
  const table = await readTable(tsv([...'abcdefg'], makeRows(count, seeded())));
  return () => {
    const start = performance.now();
    const { gaps } = table.check();
    return { figure: (performance.now() - start) * 1e6, checksum: gaps.length > 0 };
  };
};

const REPORT_PEAK = `data:text/javascript,process.on('exit',()=>console.error(process.resourceUsage().maxRSS))`;

const commanding = (rows, unit) => () => {
  const folder = mkdtempSync(join(tmpdir(), 'volute-'));
  const [rules, facts] = ['rules.tsv', 'facts.csv'].map((name) => join(folder, name));
  const random = seeded();
  writeFileSync(rules, tsv(NAMES, priceRows()));
  writeFileSync(facts, [NAMES, ...times(rows, () => Object.values(factsBy(random)))].join('\n'));
  const command = fileURLToPath(new URL('cli.js', import.meta.resolve('volute')));
  const work = () => {
    const start = performance.now();
    const { status, stderr } = spawnSync(
      process.execPath,
      ['--import', REPORT_PEAK, command, 'decide', rules, facts],
      { stdio: ['ignore', 'ignore', 'pipe'] },
    );
    return {
      figure: unit === 'ns' ? (performance.now() - start) * 1e6 : Number(stderr) / 1000,
      checksum: status === 0 || undefined,
    };
  };
  return Object.assign(work, { close: () => rmSync(folder, { recursive: true }) });
};

export const tables = (isTiny) => [
  {
    id: 'table-decide',
    section: 'table',
    title: 'A decision in a table of 1,000 rows',
    contestants: {
      volute: deciding(
        async (rows) => (await (await import('volute/data')).readTable(tsv(NAMES, rows))).decide,
      ),
      ZEN: deciding((rows) => zenTable('first', NAMES, rows)),
    },
  },
  {
    id: 'table-check',
    section: 'check',
    title: '`check` on 1,500 rows of 7 columns',
    reportsItself: true,
    rounds: 5,
    contestants: {
      'nearly complete': checking(nearlyComplete, isTiny ? 20 : 1500),
      'random ranges': checking(scattered, isTiny ? 5 : 1500),
    },
  },
  ...['ns', 'MB'].map((unit) => ({
    id: `table-command-${unit}`,
    section: 'command',
    title: unit === 'ns' ? 'Time' : 'Peak memory of the process',
    unit,
    reportsItself: true,
    rounds: 3,
    contestants: Object.fromEntries(
      [100_000, 1_000_000].map((rows) => [
        `${rows.toLocaleString('en')} rows`,
        commanding(isTiny ? 10 : rows, unit),
      ]),
    ),
  })),
];
