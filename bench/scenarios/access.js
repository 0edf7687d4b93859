import { times } from '../random.js';

// Reading and writing with nothing subscribed, and the memory that watching takes.

const libraries = {
  volute: async () => (await import('volute')).createEngine().watch,
  Vue: async () => (await import('@vue/reactivity')).reactive,
  valtio: async () => (await import('valtio/vanilla')).proxy,
  async MobX() {
    const { configure, observable } = await import('mobx');
    configure({ enforceActions: 'never' });
    return observable;
  },
};

export function heapUsed() {
  globalThis.gc();
  globalThis.gc();
  return process.memoryUsage().heapUsed;
}

const makeOrder = () => ({ total: 3, address: { zip: 0 }, lines: [] });

function pushing(order, itemFor) {
  return (count) => {
    for (let i = 0; i < count; i++) {
      if (i % 1000 === 0) order.lines = [];
      order.lines.push(itemFor(i));
    }
    return order.lines.length;
  };
}

const WORK = {
  read: [
    'Reading an attribute',
    (order) => (count) => {
      let sum = 0;
      for (let i = 0; i < count; i++) sum = (sum + order.total) | 0;
      return sum;
    },
  ],
  nested: [
    'A nested write',
    (order) => (count) => {
      for (let i = 0; i < count; i++) order.address.zip = 1 + (i & 255);
      return order.address.zip;
    },
  ],
  'push-number': ['Pushing a number', (order) => pushing(order, (i) => i)],
  'push-object': ['Pushing an object', (order) => pushing(order, (i) => ({ quantity: i }))],
};

const forEachLibrary = (setUp) =>
  Object.fromEntries(Object.entries(libraries).map(([name, load]) => [name, () => setUp(load)]));

export function access(isTiny) {
  const count = isTiny ? 1000 : 100_000;
  return [
    ...Object.entries(WORK).map(([id, [title, workOn]]) => ({
      id: `access-${id}`,
      section: 'access',
      title,
      contestants: forEachLibrary(async (load) => workOn((await load())(makeOrder()))),
    })),
    {
      id: 'heap',
      section: 'access',
      title: 'Heap for an object of 5 attributes',
      unit: 'B',
      reportsItself: true,
      rounds: 3,
      contestants: forEachLibrary(async (load) => {
        const watch = await load();
        // Measured once: a second batch would reuse the room that the first has left in a library's tables.
        const objects = times(count, () => null);
        const before = heapUsed();
        for (let i = 0; i < count; i++) objects[i] = watch({ a: i, b: 1, c: 2, d: 3, e: 4 });
        const figure = (heapUsed() - before) / count;
        return () => ({ figure, checksum: objects.at(-1).a });
      }),
    },
  ];
}
