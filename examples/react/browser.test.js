import assert from 'node:assert/strict';
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { test } from 'node:test';
import { chromium } from 'playwright-core';
import { serve } from './serve.js';

const executablePath =
  process.env.CHROMIUM ??
  process.env.PATH.split(delimiter)
    .map((folder) => join(folder, 'chromium'))
    .find(existsSync);

test('symptoms change the diagnosis, the page says why, and undo takes it back', async (t) => {
  assert.ok(executablePath, 'Put chromium on the PATH, or set CHROMIUM to a browser.');
  const server = await serve(0);
  t.after(server.close);
  const browser = await chromium.launch({ executablePath, args: ['--disable-quic'] });
  t.after(() => browser.close());
  const page = await browser.newPage({ viewport: { width: 1280, height: 800 } });
  const problems = [];
  page.on('pageerror', (error) => problems.push(error.message));
  page.on('console', (message) => message.type() === 'error' && problems.push(message.text()));
  await page.goto(server.url);

  const policy = await page.locator('meta[http-equiv="Content-Security-Policy"]').getAttribute('content');
  assert.match(policy, /default-src 'self'/);
  assert.doesNotMatch(policy, /unsafe/);
  const diagnosis = () => page.getByRole('status').textContent();
  assert.equal(await diagnosis(), 'healthy');

  await page.getByLabel('Spots').check();
  assert.equal(await diagnosis(), 'allergy');
  await page.getByLabel('Fever').check();
  assert.equal(await diagnosis(), 'measles');
  assert.match(
    await page.getByRole('region', { name: 'What just happened' }).textContent(),
    /measles.*diagnosis.*isolate/s,
  );
  assert.match(
    await page.getByRole('region', { name: 'Why this diagnosis' }).textContent(),
    /soreThroat is false, needs true/,
  );
  if (process.env.SCREENSHOT) await page.screenshot({ path: process.env.SCREENSHOT });

  await page.getByRole('button', { name: 'Undo' }).click();
  assert.equal(await diagnosis(), 'allergy');
  assert.equal(await page.getByLabel('Fever').isChecked(), false);
  await page.getByRole('button', { name: 'Redo' }).click();
  assert.equal(await diagnosis(), 'measles');
  assert.deepEqual(problems, []);
});
