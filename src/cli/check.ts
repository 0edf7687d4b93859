import { at } from '../data/limits';
import { printFindings } from '../data/tables/check/check';
import type { Findings, Table } from '../data/tables/types';
import { UsageError } from '../values/errors';
import { printable, quote } from '../values/show';
import type { Decider } from './decider';
import { KINDS, type Options, withFlags } from './options';
import { type Terminal, writeIfRead } from './streams';

/** Such as `inputs 'age' (number); outputs 'band' (text); ignored 'Notes'`. */
function columnsText({ columns }: Table<unknown>): string {
  const titles = { input: 'inputs', output: 'outputs', ignored: 'ignored' };
  return Object.entries(titles)
    .flatMap(([role, title]) => {
      const texts = columns
        .filter((column) => column.role === role)
        .map(({ name, kind }) => (kind === 'ignored' ? quote(name) : `${quote(name)} (${kind})`));
      return texts.length > 0 ? `${title} ${texts.join(', ')}` : [];
    })
    .join('; ');
}

/** Prints the findings of `volute check`, and returns whether there were any. */
export async function check(
  { tables, notes }: Decider,
  { ignore, limit, json }: Options,
  { stdout, stderr }: Terminal,
): Promise<boolean> {
  if (tables.length === 0) throw new UsageError('It has no decision table to check.');
  const readings = [
    ...tables.map((table) => `${tables.length > 1 ? `${table.name}: ` : ''}${columnsText(table)}`),
    ...(notes?.() ?? []).map(withFlags),
  ];
  await writeIfRead(stderr, readings.map((line) => `volute: ${printable(line)}\n`).join(''));
  const reports = tables.map(({ name, check: checkTable }): Findings & { readonly name?: string } => {
    const findings =
      tables.length === 1 ? checkTable({ limit }) : at(name ?? '', () => checkTable({ limit }));
    const truncated = findings.truncated?.filter((kind) => !ignore.includes(kind));
    return {
      name,
      ...findings,
      ...Object.fromEntries(ignore.map((kind) => [kind, []])),
      truncated: truncated?.length ? truncated : undefined,
    };
  });
  const texts = reports.map((report) =>
    tables.length === 1
      ? printFindings(report)
      : `${printable(report.name ?? '')}\n${printFindings(report).replace(/^/gm, '  ')}`,
  );
  await writeIfRead(stdout, `${json ? JSON.stringify(reports, undefined, 2) : texts.join('\n')}\n`);
  return reports.some((report) => KINDS.some((kind) => report[kind].length > 0));
}
