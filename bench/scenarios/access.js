import { times } from '../random.js';

// Reading and writing, with and without a listener, and the memory that watching takes.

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

const makeOrder = () => ({ total: 3, address: { zip: 0 }, lines: [0] });

function pushing(order, itemFor) {
  return (count) => {
    for (let i = 0; i < count; i++) {
      if (i % 1000 === 0) order.lines = [];
      order.lines.push(itemFor(i));
    }
    return order.lines.length;
  };
}

class Counter {
  count = 0;
  add(step) {
    this.count = (this.count + step) & 255;
    return this.count;
  }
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

/** Each watches an instance of a class. */
const instances = {
  ...Object.fromEntries(
    Object.entries(libraries).map(([name, load]) => [name, async (it) => (await load())(it)]),
  ),
  async MobX(instance) {
    await libraries.MobX();
    return (await import('mobx')).makeAutoObservable(instance);
  },
};

const calling = (counter) => (count) => {
  counter.count = 0;
  for (let i = 0; i < count; i++) counter.add(1);
  return counter.count;
};

/** Each makes an order whose nested changes reach `hear`. */
const listeners = {
  async volute(hear) {
    const engine = (await import('volute')).createEngine();
    engine.when('address.zip', 'lines').do(hear);
    return engine.watch(makeOrder());
  },
  async MobX(hear) {
    const { observe } = await import('mobx');
    const order = (await libraries.MobX())(makeOrder());
    const observeLines = () => observe(order.lines, hear);
    observe(order.address, 'zip', hear);
    observe(order, 'lines', () => [hear(), observeLines()]);
    observeLines();
    return order;
  },
};

const listening = (listen, workOn) => async () => {
  let heard = 0;
  const work = workOn(await listen(() => heard++));
  return (count) => [work(count), heard];
};

export function access(isTiny) {
  const count = isTiny ? 1000 : 100_000;
  return [
    ...Object.entries(WORK).map(([id, [title, workOn]]) => ({
      id: `access-${id}`,
      section: 'access',
      processes: 3,
      title,
      contestants: forEachLibrary(async (load) => workOn((await load())(makeOrder()))),
    })),
    {
      id: 'access-method',
      section: 'access',
      processes: 3,
      title: 'Calling a method that writes',
      contestants: Object.fromEntries(
        Object.entries(instances).map(([name, watch]) => [
          name,
          async () => calling(await watch(new Counter())),
        ]),
      ),
    },
    ...['nested', 'push-number'].map((id) => ({
      id: `heard-${id}`,
      section: 'heard',
      processes: 3,
      title: WORK[id][0],
      contestants: Object.fromEntries(
        Object.entries(listeners).map(([name, listen]) => [name, listening(listen, WORK[id][1])]),
      ),
    })),
    {
      id: 'access-heap',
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
