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

async function open(t, path) {
  assert.ok(executablePath, 'Put chromium on the PATH, or set CHROMIUM to a browser.');
  const server = await serve(0);
  t.after(server.close);
  const browser = await chromium.launch({ executablePath, args: ['--disable-quic'] });
  t.after(() => browser.close());
  const page = await browser.newPage({ viewport: { width: 1280, height: 800 } });
  const problems = [];
  page.on('pageerror', (error) => problems.push(error.message));
  page.on('console', (message) => message.type() === 'error' && problems.push(message.text()));
  await page.goto(server.url + path);
  return { page, problems, region: (name) => page.getByRole('region', { name, exact: true }) };
}

test('in StrictMode, the diagnosis follows the symptoms both ways and says why, and a bad edit is refused', async (t) => {
  const { page, problems, region } = await open(t, '/');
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

test('a table is loaded, decides typed facts, and shows its near misses and its gaps', async (t) => {
  const { page, problems, region } = await open(t, '/table.html');
  const shows = (text) => region('Facts').getByText(text).first().waitFor();
  await shows('{"discount":10}');
  await page.getByLabel('total', { exact: true }).fill('70');
  await shows('No row matches');
  await shows('Row 2: total is 70, and would have to be >= 100');
  const gap = region('Gaps and overlaps')
    .getByRole('listitem')
    .filter({ hasText: 'tier "silver" and total < 200' });
  await gap.getByRole('button').click();
  await shows(/^Row 4: total is \d+, and would have to be >= 200/);
  if (process.env.SCREENSHOT) await page.screenshot({ path: process.env.SCREENSHOT });

  const buffer = Buffer.from('Stadt;Gewicht;-> Preis\r\nKöln;<= 2,5;4,90\r\n', 'latin1');
  await page.getByLabel('Open a CSV').setInputFiles({ name: 'preise.csv', mimeType: 'text/csv', buffer });
  await page.getByLabel('Stadt').fill('Köln');
  await page.getByLabel('Gewicht').fill('2.4');
  await shows('{"Preis":4.9}');

  await page.getByLabel('Table as text').fill('age,band\n[18..,<b>adult</b>');
  assert.match(await page.getByRole('alert').textContent(), /Row 2, column A/);
  assert.deepEqual(problems, []);
});
