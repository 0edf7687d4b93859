import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';

let url = '';

beforeAll(async () => {
  const example = join(import.meta.dirname, '../../examples/pricing-server.ts');
  const server = spawn(process.execPath, ['--import', 'tsx', example], {
    env: { ...process.env, PORT: '0' },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  [url] = String(await once(server.stdout, 'data')).match(/http:\S+/);
  return () => void server.kill();
}, 30_000);

async function post(body) {
  const response = await fetch(url, {
    method: 'POST',
    body: typeof body === 'string' ? body : JSON.stringify(body),
  });
  return { status: response.status, ...(await response.json()) };
}

const bulbs = (quantity) => ({ sku: 'bulb', quantity });

test('a cart gets the offers that its items earn together', async () => {
  const items = [bulbs(5), { sku: 'lamp', quantity: 2 }, bulbs(5)];
  expect(await post({ coupon: 'WELCOME', items })).toEqual({
    status: 200,
    subtotal: 11_000,
    offers: expect.arrayContaining([
      { title: '20% off bulb', cents: 600 },
      { title: 'coupon WELCOME', cents: 500 },
    ]),
    discount: 1100,
    shipping: 0,
    total: 9900,
  });
});

test('requests that arrive together are priced apart', async () => {
  const quotes = await Promise.all([10, 1, 9].map((n) => post({ coupon: 'WELCOME', items: [bulbs(n)] })));
  expect(quotes.map(({ total }) => total)).toEqual([2400, 800, 2700]);
});

test.each([
  ['broken JSON', '{', 400, /JSON/],
  ['null', 'null', 400, /^items/],
  ['an empty cart', { items: [] }, 400, /^items/],
  ['an unknown product', { items: [bulbs(1), { sku: 'sofa', quantity: 1 }] }, 400, /^items.1.sku/],
  ['a negative quantity', { items: [bulbs(-1)] }, 400, /^items.0.quantity/],
  ['half an item', { items: [bulbs(1.5)] }, 400, /^items.0.quantity/],
  ['a coupon that is not text', { coupon: 1, items: [bulbs(1)] }, 400, /^coupon/],
  ['a long body', ' '.repeat(20_000), 413, /at most/],
])('%s is refused', async (_, body, status, error) => {
  expect(await post(body)).toEqual({ status, error: expect.stringMatching(error) });
});

test('a GET finds no route', async () => {
  expect((await fetch(url)).status).toBe(404);
});
