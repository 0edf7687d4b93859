import { expect, onTestFinished, test } from 'vitest';
import { onEachDriver } from '../support/databases';
import { openJobs } from '../support/jobs';

onEachDriver(
  (fresh) => {
    test("pg-boss's retention deletes no job that waits: for its first worker, its delay or its next attempt", async () => {
      const { db, place, run, store, row } = await fresh();
      const { jobs, boss, close } = await openJobs(db, place, { backoff: '30d' });
      onTestFinished(close);
      await jobs.add(db, 'receipt', 'retried');
      let attempts = 0;
      const failing = await jobs.work({ receipt: () => Promise.reject(new Error(`down ${++attempts}`)) });
      onTestFinished(failing.stop);
      await expect.poll(() => attempts, { timeout: 10_000 }).toBe(1);
      await failing.stop();
      await jobs.add(db, 'receipt', 'at once');
      await jobs.add(db, 'receipt', 'delayed', { delay: '365d' });
      const orders = await store({ states: { paid: { timeout: { after: 1, event: 'cancel' } } } }, { jobs });
      await orders.fire(1, 'pay');
      // A job with pg-boss's defaults shows that the retention has been at work.
      await boss.createQueue('plain');
      await boss.send('plain', {});

      const times = ['created_on', 'start_after', 'started_on', 'keep_until'];
      await run(`update job set ${times.map((time) => `${time} = ${time} - interval '10 years'`)}`);
      await boss.maintain();
      expect(await run("select id from job where name = 'plain'")).toEqual([]);

      const seen = [];
      const worker = await jobs.work({ receipt: (payload) => seen.push(payload) });
      onTestFinished(worker.stop);
      await expect
        .poll(async () => [seen.sort(), (await row()).status], { timeout: 10_000 })
        .toEqual([['at once', 'delayed', 'retried'], 'cancelled']);
    });
  },
  ['pg'],
);
