// The process of one contestant. A contestant sets itself up and returns `work(n)`, which does n operations
// and gives a checksum. In a scenario with `reportsItself`, `work` gives `{ figure, checksum }` instead.

import { scenarios } from './scenarios/index.js';
import { warmUp } from './warm-up.js';

const { id, name, isTiny } = JSON.parse(process.argv[2]);
const scenario = scenarios(isTiny).find((it) => it.id === id);
const roundMs = isTiny ? 1 : (scenario.roundMs ?? 100);
await warmUp(name);
const work = await scenario.contestants[name]();

async function timed(count) {
  const start = performance.now();
  await work(count);
  return performance.now() - start;
}

let count = 1;
if (scenario.reportsItself) process.send({ checksum: (await work()).checksum });
else {
  const checksum = await work(scenario.checked ?? 1000);
  while ((await timed(count)) < roundMs / 2) count *= 2;
  // Warming up makes the operations faster, so the count is set again afterwards.
  for (let i = 0; i < 3; i++)
    count = Math.ceil((count * roundMs) / Math.max(await timed(count), roundMs / 4));
  process.send({ checksum });
}

process.on('message', async () => {
  process.send(scenario.reportsItself ? await work() : { figure: ((await timed(count)) * 1e6) / count });
});
process.on('disconnect', async () => {
  await work.close?.();
  process.exit();
});
