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

async function open(t, path, viewport = { width: 1280, height: 800 }) {
  assert.ok(executablePath, 'Put chromium on the PATH, or set CHROMIUM to a browser.');
  const server = await serve(0);
  t.after(server.close);
  const browser = await chromium.launch({ executablePath, args: ['--disable-quic'] });
  t.after(() => browser.close());
  const page = await browser.newPage({ viewport });
  const problems = [];
  page.on('pageerror', (error) => problems.push(error.message));
  page.on('console', (message) => message.type() === 'error' && problems.push(message.text()));
  await page.clock.install();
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

/** The booking form, with a clock that moves only when told to. */
async function openBooking(t, viewport) {
  const { page, problems } = await open(t, '/booking.html', viewport);
  await page.getByLabel('Total').waitFor();
  await page.clock.pauseAt(Date.now() + 600_000);
  const input = (label) => page.getByLabel(label, { exact: true });
  const noteOf = (label) =>
    input(label).evaluate((it) => document.getElementById(it.getAttribute('aria-describedby')).textContent);
  const press = (name) => page.getByRole('button', { name, exact: true }).click();
  return { page, problems, input, noteOf, press, total: () => input('Total').textContent() };
}

test('a booking is made with the keyboard alone, and a form with faults leads to the first', async (t) => {
  const { page, problems, input, noteOf, total } = await openBooking(t);
  const { keyboard } = page;
  const hasFocus = (locator) => locator.evaluate((it) => it === document.activeElement);
  const tabTo = async (locator) => {
    for (let tabs = 0; !(await hasFocus(locator)); tabs++) {
      assert.ok(tabs < 30, `The keyboard does not reach ${locator}`);
      await keyboard.press('Tab');
    }
  };
  const button = (name) => page.getByRole('button', { name });

  await tabTo(page.getByRole('radio', { name: 'cabin' }));
  await keyboard.press('ArrowRight');
  await tabTo(input('Nights'));
  await keyboard.type('3');
  assert.equal(await total(), '€370.50');
  await keyboard.press('Enter');
  assert.ok(await hasFocus(input('Your postcode')));
  assert.equal(await input('Guest 1').getAttribute('aria-invalid'), 'true');
  assert.deepEqual(
    [await noteOf('Your postcode'), await noteOf('Guest 1')],
    ['Enter four digits.', 'Enter this guest’s name.'],
  );

  await keyboard.type('5003');
  await tabTo(input('Guest 1'));
  await keyboard.type('Gst');
  await keyboard.press('ArrowLeft');
  await keyboard.press('ArrowLeft');
  await keyboard.type('ue');
  await page.clock.runFor(400);
  await keyboard.press('Enter');
  assert.ok(await hasFocus(button('Hold')));
  await keyboard.press('Space');
  await tabTo(button('Book'));
  await keyboard.press('Enter');
  await page.getByText('Booked: the loft for Guest of Bergen, at €370.50.').waitFor();
  assert.deepEqual(problems, []);
});

test('a slow look-up loses, undo and redo bring back postcodes with their cities, and a hold expires', async (t) => {
  const { page, problems, input, noteOf, press } = await openBooking(t);
  const cityAfter = (ms) => page.clock.runFor(ms).then(() => noteOf('Your postcode'));
  await input('Your postcode').fill('0150');
  assert.equal(await cityAfter(100), 'Looking it up…');
  await input('Your postcode').fill('5003');
  assert.equal(await cityAfter(2000), 'Bergen');
  await press('Undo');
  assert.deepEqual([await cityAfter(0), await cityAfter(1200)], ['Looking it up…', 'Oslo']);
  await press('Redo');
  assert.equal(await cityAfter(0), 'Bergen');
  await input('Your postcode').fill('1111');
  assert.equal(await cityAfter(400), 'We know no such postcode.');

  await press('Hold for 2 minutes');
  await page.clock.runFor(30_000);
  assert.match(await page.getByRole('timer').textContent(), /^1:3[01]$/);
  await page.clock.runFor(90_000);
  await page.getByText('Your hold has expired.').waitFor();
  assert.deepEqual(problems, []);
});

for (const width of [960, 360]) {
  test(`at a width of ${width}, each guest has a message, the price says why, and nothing overflows`, async (t) => {
    const { page, problems, input, noteOf, press, total } = await openBooking(t, { width, height: 700 });
    await input('Nights').fill('');
    assert.deepEqual([await total(), await noteOf('Nights')], ['–', 'Choose 1 to 28 nights.']);
    await input('Nights').fill('3');
    await input('Your postcode').fill('5003');
    await input('Guest 1').fill('First guest');
    await press('Add a guest');
    await press('Add a guest');
    await page.getByText('The cabin sleeps only 2.').waitFor();
    await press('Remove guest 3');
    await page.getByLabel('Breakfast').check();
    await press('Hold for 2 minutes');
    await page.clock.runFor(8000);
    await press('Book');
    assert.deepEqual(
      [await total(), await noteOf('Guest 1'), await noteOf('Guest 2')],
      ['€296.40', '', 'Enter this guest’s name.'],
    );

    await page.getByText('Why this price?').click();
    assert.match(
      await page.locator('details').textContent(),
      /cabin rate.*5% off three nights.*would have to be at least 7.*less the discount in per cent/s,
    );
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), width);
    if (process.env.SCREENSHOT)
      await page.screenshot({
        path: process.env.SCREENSHOT.replace(/\.png$/, `-${width}.png`),
        fullPage: true,
      });
    assert.deepEqual(problems, []);
  });
}
