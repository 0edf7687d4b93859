import { readFileSync } from 'node:fs';

/** Runs the dump of a database that a driver has written in one of the stored formats. */
export async function restore(run, format, driver) {
  const dump = readFileSync(new URL(`../fixtures/format-${format}/${driver}.sql`, import.meta.url), 'utf8');
  for (const statement of dump.split(';\n').filter(Boolean)) await run(statement);
}
