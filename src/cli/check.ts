import { at } from '../data/limits';
import { printFindings } from '../data/tables/check/check';
import type { Findings } from '../data/tables/types';
import { UsageError } from '../values/errors';
import { printable } from '../values/show';
import type { Decider } from './decider';
import { KINDS, type Options } from './options';
import { type Terminal, write } from './streams';

/** Prints the findings of `volute check`, and returns whether there were any. */
export async function check(
  { tables }: Decider,
  { ignore, limit, json }: Options,
  { stdout }: Terminal,
): Promise<boolean> {
  if (tables.length === 0) throw new UsageError('It has no decision table to check.');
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
  await write(stdout, `${json ? JSON.stringify(reports, undefined, 2) : texts.join('\n')}\n`);
  return reports.some((report) => KINDS.some((kind) => report[kind].length > 0));
}
