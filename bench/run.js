// node run.js [--tiny] [--save] [part of a scenario's id ...]

import { parseArgs } from 'node:util';
import { measure } from './measure.js';
import { describe, save } from './report.js';
import { scenarios } from './scenarios/index.js';
import { bundleSizes } from './sizes.js';

const { values, positionals } = parseArgs({
  options: { tiny: { type: 'boolean' }, save: { type: 'boolean' } },
  allowPositionals: true,
});
const hasPostgres = process.env.VOLUTE_POSTGRES_URL !== undefined;
const all = scenarios(values.tiny);
const chosen = all.filter(
  ({ id }) => positionals.length === 0 || positionals.some((part) => id.includes(part)),
);
if (values.save) {
  const isMeasured = (it) => !values.tiny && chosen.includes(it) && (hasPostgres || !it.needsPostgres);
  const missing = all.find((it) => !isMeasured(it) && chosen.some(({ section }) => section === it.section));
  if (missing !== undefined)
    throw new Error(
      `--save rewrites whole tables, so it needs ${missing.id}, at full size and with any database.`,
    );
}

const results = [];
for (const scenario of chosen) {
  const { id, section, title, unit = 'ns' } = scenario;
  if (scenario.needsPostgres && !hasPostgres) {
    console.log(`${title}\n  skipped: set VOLUTE_POSTGRES_URL`);
    continue;
  }
  results.push({ id, section, title, unit, figures: await measure(scenario, values.tiny) });
  console.log(describe(results.at(-1)));
}

const sizes = await bundleSizes();
console.table(sizes);
if (values.save) save(results, sizes);
