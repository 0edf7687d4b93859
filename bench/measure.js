import assert from 'node:assert/strict';
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { times } from './random.js';

const ROUNDS = 15;

function start(id, name, isTiny) {
  const child = fork(new URL('worker.js', import.meta.url), [JSON.stringify({ id, name, isTiny })], {
    execArgv: ['--expose-gc', '--conditions=production', '--max-old-space-size=8192'],
    env: { ...process.env, NODE_ENV: 'production' },
  });
  const exited = once(child, 'exit');
  const answer = () =>
    Promise.race([
      once(child, 'message').then(([message]) => message),
      exited.then(() => assert.fail(`${name} died in ${id}`)),
    ]);
  return { name, child, exited, answer, figures: [] };
}

function summary(figures) {
  const sorted = figures.toSorted((a, b) => a - b);
  const at = (share) => Number(sorted[Math.round((sorted.length - 1) * share)].toPrecision(4));
  return { median: at(0.5), low: at(0.25), high: at(0.75) };
}

/**
 * Runs each contestant in processes of its own, which share its rounds: no two are compiled quite alike. They take turns,
 * so that a slow spell of the machine hits all alike.
 */
export async function measure({ id, contestants, rounds = ROUNDS, processes = 1 }, isTiny) {
  const names = Object.keys(contestants);
  const runners = [];
  try {
    for (const name of times(isTiny ? 1 : processes, () => names).flat()) {
      const runner = start(id, name, isTiny);
      runners.push(runner);
      runner.checksum = (await runner.answer()).checksum;
      assert.notEqual(runner.checksum, undefined);
      assert.deepEqual(
        runner.checksum,
        runners[0].checksum,
        `${name} disagrees with ${runners[0].name} in ${id}`,
      );
    }
    for (let round = 0; round < (isTiny ? 1 : rounds / processes); round++) {
      for (const runner of round % 2 ? runners.toReversed() : runners) {
        runner.child.send('round');
        runner.figures.push((await runner.answer()).figure);
      }
    }
    const figuresOf = (name) => runners.flatMap((runner) => (runner.name === name ? runner.figures : []));
    return Object.fromEntries(names.map((name) => [name, summary(figuresOf(name))]));
  } finally {
    for (const { child } of runners) if (child.connected) child.disconnect();
    await Promise.all(runners.map(({ exited }) => exited));
  }
}
