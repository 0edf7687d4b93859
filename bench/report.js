import { readFileSync, writeFileSync } from 'node:fs';
import { chart } from './chart.js';

const PAGE = new URL('../docs/performance.md', import.meta.url);
const CHARTED = ['write-one', 'apply-equal-1000', 'event'];

function format(figure, unit) {
  const [scale, name] = unit !== 'ns' || figure < 1e3 ? [1, unit] : figure < 1e6 ? [1e3, 'µs'] : [1e6, 'ms'];
  return `${Number((figure / scale).toPrecision(3)).toLocaleString('en')} ${name}`;
}

const cell = ({ median, low, high }, unit) =>
  `${format(median, unit)} ±${Math.round((50 * (high - low)) / median)}%`;

export function describe({ title, unit, figures }) {
  return [
    title,
    ...Object.entries(figures).map(([name, figure]) => `  ${name.padEnd(28)}${cell(figure, unit)}`),
  ].join('\n');
}

const table = ([head, ...rows]) =>
  [head, head.map(() => '---'), ...rows].map((row) => `| ${row.join(' | ')} |`).join('\n');

function tableOf(results) {
  const names = [...new Set(results.flatMap(({ figures }) => Object.keys(figures)))];
  const rows = results.map(({ title, unit, figures }) => [
    title,
    ...names.map((name) => (figures[name] ? cell(figures[name], unit) : '')),
  ]);
  if (results.length > 1) return table([['Work', ...names], ...rows]);
  return table([['Contestant', results[0].title], ...names.map((name, i) => [name, rows[0][i + 1]])]);
}

/** Replaces the table after each `<!-- section -->` of the docs page that was measured, and draws the chart. */
export function save(results, sizes) {
  const tables = {
    sizes: table([
      ['A program imports', 'Minified', 'Gzipped', 'Gzipped without rxjs and immer'],
      ...sizes.map(Object.values),
    ]),
  };
  for (const { section } of results)
    tables[section] = tableOf(results.filter((result) => result.section === section));
  const page = readFileSync(PAGE, 'utf8').replace(/<!-- ([\w-]+) -->\n(?:\n(?:\|.*\n)+)?/g, (old, section) =>
    section in tables ? `<!-- ${section} -->\n\n${tables[section]}\n` : old,
  );
  writeFileSync(PAGE, page);
  const charted = results.filter(({ id }) => CHARTED.includes(id));
  if (charted.length === CHARTED.length)
    writeFileSync(new URL('performance.svg', PAGE), chart(charted, format));
  else if (charted.length > 0)
    console.warn(`The chart is now out of date. It needs ${CHARTED.join(', ')} in one run.`);
}
