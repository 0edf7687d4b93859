import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export const hasClips = () => spawnSync('clips', { input: '(exit)\n' }).error === undefined;

/**
 * Runs a program, and gives the fields of each ordered fact named `result` that is left. CLIPS times itself, from the first
 * assert to the last firing, so its start, its parsing and its printing are left out.
 */
export function runClips(rules, facts, result) {
  const folder = mkdtempSync(join(tmpdir(), 'volute-'));
  const file = join(folder, 'program.clp');
  writeFileSync(
    file,
    `${rules}
(deffacts input ${facts.join('\n')})
(deffunction timed () (bind ?start (time)) (reset) (run) (printout t "seconds " (- (time) ?start) crlf))
(timed)
(do-for-all-facts ((?fact ${result})) TRUE (printout t "row " (implode$ ?fact:implied) crlf))
(exit)
`,
  );
  // CLIPS does not stop at the end of its input, so it gets a second `exit` in case the file breaks off.
  const { stdout } = spawnSync('clips', ['-f2', file], {
    input: '(exit)\n',
    encoding: 'utf8',
    maxBuffer: 2 ** 28,
  });
  rmSync(folder, { recursive: true });
  const seconds = /^seconds (\S+)$/m.exec(stdout)?.[1];
  assert.ok(
    seconds !== undefined && !/^\[[A-Z]+\d+\]/m.test(stdout),
    `CLIPS failed: ${stdout.slice(0, 1000)}`,
  );
  return {
    ms: 1000 * Number(seconds),
    rows: [...stdout.matchAll(/^row (.*)$/gm)].map(([, row]) => row.split(' ')),
  };
}
