import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Readable, Writable } from 'node:stream';
import { afterAll } from 'vitest';
import { main } from '../../src/cli/main';

/** A folder that is removed after the calling test file, and a function that writes a new file in it. */
export function temporaryFiles() {
  const folder = mkdtempSync(join(tmpdir(), 'volute-'));
  afterAll(() => rmSync(folder, { recursive: true }));
  let count = 0;
  function file(contents) {
    const path = join(folder, `file${++count}`);
    writeFileSync(path, contents);
    return path;
  }
  return { folder, file };
}

export async function volute(
  args,
  stdin = '',
  { isTTY = false, onWrite = (_stream): unknown => undefined } = {},
) {
  const written = { stdout: '', stderr: '' };
  const [stdout, stderr] = Object.keys(written).map((name) =>
    new Writable({
      write(chunk, _, done) {
        written[name] += chunk;
        const error = onWrite(name);
        done(error instanceof Error ? error : undefined);
      },
    }).on('error', () => {}),
  );
  const pieces = typeof stdin === 'string' || Buffer.isBuffer(stdin) ? [Buffer.from(stdin)] : stdin;
  const code = await main(args, {
    stdin: Readable.from(pieces),
    stdout,
    stderr: Object.assign(stderr, { isTTY }),
  });
  return { code, ...written };
}
