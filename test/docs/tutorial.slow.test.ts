import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { build } from 'esbuild';
import { expect, onTestFinished, test } from 'vitest';

const root = resolve(import.meta.dirname, '../..');
const page = readFileSync(join(root, 'docs/tutorial.md'), 'utf8');
const blocks = (language) =>
  [...page.matchAll(new RegExp(`^\`\`\`${language}\n(.*?)^\`\`\``, 'gms'))].map(([, block]) => block);

/** `shop.ts` as a reader has it after the step "Survive a crash", whose `js` blocks are edits to the `ts` blocks. */
function shop() {
  const [, memory, file] = page.match(/^Change `(.+?)` to `(.+?)`/m);
  const [crash, table, ...others] = blocks('js');
  expect(others).toEqual([]);
  const edited = blocks('ts')
    .join('\n')
    .replace(memory, file)
    .replace(/^.*jobs\.work\(/m, (line) => crash + line);
  return edited + table;
}

/** The id and the state in each row that `console.table` has printed. */
const ordersIn = (printed) =>
  [...printed.matchAll(/^│ +\d+ +│ +(\d+) +│.*'(\w+)'/gm)].map(([, id, state]) => `${id} ${state}`);

test("the tutorial's shop expires the order that it left unpaid when it crashed", async () => {
  // The program is compiled to where it finds its packages.
  const folder = mkdtempSync(join(root, 'node_modules/.tutorial-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  await build({
    stdin: { contents: shop(), loader: 'ts', resolveDir: root },
    tsconfig: join(root, 'tsconfig.json'),
    outfile: join(folder, 'shop.mjs'),
    bundle: true,
    platform: 'node',
    format: 'esm',
    external: ['kysely', 'libsql'],
  });
  const settings = {
    cwd: folder,
    encoding: 'utf8',
    timeout: 25_000,
    env: { ...process.env, FORCE_COLOR: '0' },
  };
  const [crashed, restarted] = [...page.split('Survive a crash')[1].matchAll(/`npx tsx shop\.ts(.*?)`/g)].map(
    ([, args]) => spawnSync(process.execPath, ['shop.mjs', ...(args.match(/\S+/g) ?? [])], settings),
  );

  expect(crashed).toMatchObject({ status: 1, stderr: '' });
  expect(crashed.stdout).toMatch(/The first order was unpaid, then paid\.\n$/);
  expect(restarted).toMatchObject({ status: 0, stderr: '' });
  expect(ordersIn(restarted.stdout)).toEqual(['1 paid', '2 expired', '3 paid', '4 expired']);
});
