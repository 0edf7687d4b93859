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

test('in StrictMode, the diagnosis follows the symptoms both ways and says why, and a bad edit is refused', async (t) => {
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

  const record = async (temperature) => {
    await page.getByLabel('Temperature').fill(String(temperature));
    await page.getByRole('button', { name: 'Record' }).click();
    await region('What just happened').getByText(`→ ${temperature}`).waitFor();
  };
  const region = (name) => page.getByRole('region', { name });

  await page.getByLabel('Spots').check();
  assert.equal(await diagnosis(), 'allergy');
  await record(40);
  assert.equal(await diagnosis(), 'measles');
  assert.match(await region('What just happened').textContent(), /measles.*diagnosis.*isolate/s);
  assert.match(
    await region('Why this diagnosis').textContent(),
    /high temperature.*temperature is 40.*soreThroat is false, and would have to be true/s,
  );

  await page.getByLabel('Discharged').click();
  assert.deepEqual(await page.getByRole('alert').locator('p').allTextContents(), [
    'Nobody goes home above 38 °C.',
    'Nobody goes home with spots.',
  ]);
  assert.equal(await page.getByLabel('Discharged').isChecked(), false);
  if (process.env.SCREENSHOT) await page.screenshot({ path: process.env.SCREENSHOT });

  await record(37);
  assert.equal(await diagnosis(), 'allergy');
  assert.match(
    await region('What just happened').textContent(),
    /high temperature was withdrawn.*isolate was withdrawn/s,
  );
  assert.equal(await page.getByRole('alert').count(), 0);

  await page.getByRole('button', { name: 'Undo' }).click();
  assert.equal(await diagnosis(), 'measles');
  assert.equal(await page.getByLabel('Temperature').inputValue(), '40');
  await page.getByRole('button', { name: 'Redo' }).click();
  assert.equal(await diagnosis(), 'allergy');
  assert.deepEqual(problems, []);
});
