import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { onEachDriver } from '../support/databases';

const example = join(import.meta.dirname, '../../examples/order-service.ts');

async function start(settings) {
  const service = spawn(process.execPath, ['--import', 'tsx', example], {
    env: { ...process.env, PORT: '0', PAY_WITHIN_SECONDS: '0.1', ...settings },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const end = once(service, 'exit');
  const stop = (signal) => {
    service.kill(signal);
    return end;
  };
  onTestFinished(() => stop('SIGKILL'));
  let printed = '';
  const url = await new Promise((resolve, reject) => {
    end.then(() => reject(new Error('The service has ended.')));
    service.stdout.on('data', (text) => {
      printed += text;
      if (/http:\S+\n/.test(printed)) resolve(printed.match(/http:\S+/)[0]);
    });
  });
  async function ask(method, path = '') {
    const response = await fetch(url + path, { method });
    return { status: response.status, ...(await response.json()) };
  }
  return { ask, stop };
}

/** The service keeps pg-boss in its default schema, so on PostgreSQL it gets a whole database. */
async function databaseFor({ place, run }) {
  if (place.file) return `${place.file}.shop`;
  await run(`create database ${place.schema}`);
  onTestFinished(() => run(`drop database ${place.schema} with (force)`));
  return Object.assign(new URL(place.url), { pathname: place.schema }).href;
}

onEachDriver(
  (fresh) => {
    test('the order service sends the receipt and expires the unpaid order after it has been killed', async () => {
      const DATABASE = await databaseFor(await fresh());
      const first = await start({ DATABASE, WORKER: 'off' });
      for (const id of [1, 2])
        expect(await first.ask('POST')).toMatchObject({ status: 201, id, state: 'unpaid' });
      expect(await first.ask('POST', '/1/payment')).toMatchObject({ state: 'paid', receipts: 0 });
      await first.stop('SIGKILL');

      const { ask, stop } = await start({ DATABASE });
      await expect
        .poll(() => Promise.all([ask('GET', '/1'), ask('GET', '/2')]), { timeout: 30_000 })
        .toMatchObject([
          { state: 'paid', events: ['place', 'pay'], receipts: 1 },
          { state: 'expired', events: ['place', 'expire'], receipts: 0 },
        ]);
      expect([await ask('POST', '/2/payment'), await ask('GET', '/3')]).toMatchObject([
        { status: 409 },
        { status: 404 },
      ]);
      expect(await stop('SIGTERM')).toEqual([0, null]);
    }, 120_000);
  },
  ['libsql', 'pg'],
);
