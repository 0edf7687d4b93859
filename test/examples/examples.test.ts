import { expect, test } from 'vitest';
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
  ['order', /: 60\n4 lamp, 8 bulb: 216\nrefused.*credit limit\n4 lamp, 8 bulb: 216$/],
])('the %s example prints what it should', async (name, output) => {
  expect(await printedBy(() => import(`../../examples/${name}.ts`))).toMatch(output);
});
