import { times } from '../random.js';
import { heapUsed } from './access.js';

// Each job takes an engine, a size and the library, does the work, and returns what must stay alive.

const JOBS = {
  objects: [
    100_000,
    'Watching objects',
    (engine, size) => times(size, (i) => engine.watch({ a: i, b: 1, c: 2, d: 3, e: 4 })),
  ],
  rules: [
    5000,
    'Adding rules',
    (engine, size) =>
      times(size, (i) =>
        engine
          .when('a')
          .when({ b: i, c: i % 7 })
          .do(() => {}),
      ),
  ],
  pass: [
    5000,
    'Adding rules that all match and write, and one pass',
    (engine, size, { gte }) => {
      for (let i = 0; i < size; i++) engine.when({ n: gte(i) }).do(({ object }) => object.n++);
      return engine.apply({ n: 0 }).fired.length === size;
    },
  ],
  writes: [
    100_000,
    'Writes to one object',
    (engine, size) => {
      const object = engine.watch({ a: 0, b: 0 });
      engine.when('a').do(({ value }) => {
        object.b = value;
      });
      for (let i = 1; i <= size; i++) object.a = i;
      return object;
    },
  ],
  lines: [
    10_000,
    'Updating all lines of an order',
    (engine, size) => {
      const order = engine.watch({ lines: times(size, () => ({ quantity: 0 })) });
      engine.when('lines.*.quantity').do(() => {});
      for (const line of order.lines) line.quantity++;
      return order;
    },
  ],
};

const running = (job, size, unit) => async () => {
  const volute = await import('volute');
  return async () => {
    // Weak references hold their targets until the next turn of the event loop.
    await new Promise(setImmediate);
    const heap = heapUsed();
    const engine = volute.createEngine();
    const start = performance.now();
    const kept = job(engine, size, volute);
    const time = (performance.now() - start) * 1e6;
    await new Promise(setImmediate);
    const figure = unit === 'ns' ? time : Math.max(1, (heapUsed() - heap) / 1000);
    return { figure, checksum: Boolean(engine.rules && kept) };
  };
};

export function growth(isTiny) {
  return Object.entries(JOBS).flatMap(([id, [size, title, job]]) =>
    ['ns', 'kB'].map((unit) => ({
      id: `growth-${id}-${unit}`,
      section: 'growth',
      title: `${title}, n = ${size.toLocaleString('en')}: ${unit === 'ns' ? 'time' : 'heap kept'}`,
      unit,
      reportsItself: true,
      rounds: unit === 'ns' ? 9 : 3,
      contestants: {
        n: running(job, isTiny ? 10 : size, unit),
        '10 n': running(job, isTiny ? 100 : 10 * size, unit),
      },
    })),
  );
}
