import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { chromium } from 'playwright-core';
import { createEngine } from '../../dist/index.js';
import { defineMachine, toMermaid } from '../../dist/machine.js';

// Mermaid is large and needs a browser, so this check has a package of its own.

const names = JSON.parse(
  readFileSync(join(import.meta.dirname, '../../test/fixtures/awkward-names.json'), 'utf8'),
);
const events = names.slice(1);

test('Mermaid draws every name as it is', async (t) => {
  const browser = await chromium.launch({ executablePath: process.env.CHROMIUM, args: ['--disable-quic'] });
  t.after(() => browser.close());
  const page = await browser.newPage();
  await page.addScriptTag({ path: join(import.meta.dirname, 'node_modules/mermaid/dist/mermaid.min.js') });
  const machine = defineMachine({
    states: names,
    events: Object.fromEntries(events.map((name, i) => [name, { from: names[i], to: name }])),
  });

  const draw = (diagram) =>
    page.evaluate(async (source) => {
      document.body.innerHTML = (await globalThis.mermaid.render('diagram', source)).svg;
      const texts = (selector) =>
        [...document.querySelectorAll(selector)]
          .map((label) => label.textContent)
          .filter(Boolean)
          .sort();
      return [texts('span.nodeLabel'), texts('span.edgeLabel')];
    }, diagram);
  const drawn = await draw(toMermaid(machine));
  assert.deepEqual(drawn, [names.toSorted(), events.toSorted()]);

  const engine = createEngine();
  for (const name of names.slice(0, 10)) engine.when().conclude({ label: name }, { name });
  const why = engine.why(engine.watch({}), 'label');
  const lines = String(why)
    .split('\n')
    .map((line) => line.replace(/^[├└]─ /, ''));
  assert.deepEqual((await draw(why.toMermaid()))[0], lines.toSorted());
});
