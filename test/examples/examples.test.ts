import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { printedBy } from '../support/printed';

test.each([
  ['diagnosis', /allergy\n.*measles\n.*allergy\n.*\n.*cold\n.*flu\n.*healthy$/],
  ['light', /^red, never changed\ngreen since \d{4}-/],
  ['equation', /^240 km in 2 h at 120 km\/h\n240 km in 3 h at 80 km\/h\n240 km in 4 h at 60 km\/h$/],
  ['bookshop', /in stock\n.*running low\nreorder Road Atlas\n.*sold out\n.*out of print$/],
  ['traffic', /^north green, east red\nnorth red, east green\nnorth green, east red$/],
  ['validation', /800 needs approval\nquantity 5, total 200\n.*at least one item\nquantity 5, total 200$/],
  ['alarm', /^ALARM boiler: 3 readings average 93\nboiler is back to normal$/],
  ['review', /too short.*\n.*authors cannot review.*\n.*draft > inReview > accepted > published$/s],
  ['invoice', /shipping is free\n.*total: 60.27 -> 54.243\nrefused.*limit of 50$/s],
  ['library', /^saved: 3 days late, fine 6, blocked\nrefused.*\nreloaded: 0 days late, fine 0, good\n1 row$/],
  ['help-desk', /of 15m\n45 min.*paged the second line\n2920 min.*closed for lack of a reply$/],
  ['order', /: 60\n4 lamp, 8 bulb: 216\nrefused.*credit limit\n4 lamp, 8 bulb: 216$/],
  [
    'roster',
    /^8 hours.*\nrefused.*overlaps.*\nrefused.*hours is 20.*\n0 hours.*\n12 hours; uncovered: Monday day, Monday early$/,
  ],
])('the %s example prints what it should', async (name, output) => {
  expect(await printedBy(() => import(`../../examples/${name}.ts`))).toMatch(output);
});

test('the parcel example picks up where its last run stopped', () => {
  const folder = mkdtempSync(join(tmpdir(), 'volute-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const args = [
    '--import',
    'tsx',
    join(import.meta.dirname, '../../examples/parcel.ts'),
    join(folder, 'parcels.db'),
  ];
  const run = () => execFileSync(process.execPath, args, { encoding: 'utf8' });
  expect(run()).toMatch(/^parcel 1 is booked\n.*\n1: booked > collected\n$/);
  expect(run()).toMatch(/^parcel 1 is collected\n.*\n1: booked > collected\n2: collected > sorted\n$/);
});
