import { times } from '../random.js';

// An order with a total over its lines, and a flag for a threshold that every other write crosses.

const makeLines = () => times(10, (i) => ({ price: 1 + i, quantity: 1 }));
const totalOf = (lines) => lines.reduce((sum, line) => sum + line.price * line.quantity, 0);
const THRESHOLD = 100;

/** `make` gives a way to set a quantity, and calls `hear` with each change of the flag. */
const ordering = (make) => async () => {
  let changes = 0;
  const setQuantity = await make(() => changes++);
  return (count) => {
    const before = changes;
    for (let i = 0; i < count; i++) setQuantity(i & 1 ? 2 + (i & 2) : 50 + (i & 2));
    setQuantity(1);
    return changes - before;
  };
};

const withOrder = (order) => {
  const [line] = order.lines;
  return (quantity) => {
    line.quantity = quantity;
  };
};

const contestants = {
  volute: ordering(async (hear) => {
    const { createEngine, gt } = await import('volute');
    const engine = createEngine();
    engine.when().conclude({ total: ({ lines }) => totalOf(lines) });
    engine.when({ total: gt(THRESHOLD) }).conclude({ isLarge: true });
    const order = engine.watch({ lines: makeLines(), total: 0, isLarge: false });
    engine.when('isLarge').do(hear);
    return withOrder(order);
  }),
  'MobX computed': ordering(async (hear) => {
    const { computed, configure, observable, reaction } = await import('mobx');
    configure({ enforceActions: 'never' });
    const order = observable({ lines: makeLines() });
    const total = computed(() => totalOf(order.lines));
    reaction(() => total.get() > THRESHOLD, hear);
    return withOrder(order);
  }),
  'Vue computed': ordering(async (hear) => {
    const { computed, reactive, watch } = await import('@vue/reactivity');
    const order = reactive({ lines: makeLines() });
    const total = computed(() => totalOf(order.lines));
    watch(() => total.value > THRESHOLD, hear);
    return withOrder(order);
  }),
  'Preact signals': ordering(async (hear) => {
    const { computed, signal } = await import('@preact/signals-core');
    const lines = signal(
      makeLines().map(({ price, quantity }) => ({ price: signal(price), quantity: signal(quantity) })),
    );
    const total = computed(() =>
      lines.value.reduce((sum, line) => sum + line.price.value * line.quantity.value, 0),
    );
    computed(() => total.value > THRESHOLD).subscribe(hear);
    const [line] = lines.value;
    return (quantity) => {
      line.quantity.value = quantity;
    };
  }),
};

const amongInvoices = (size) => async () => {
  const engine = (await import('volute')).createEngine();
  engine.when({ kind: 'invoice' }).conclude({ gross: ({ net, tax }) => net * tax.rate });
  const tax = engine.watch({ rate: 2 });
  const invoices = times(size, () => engine.watch({ kind: 'invoice', net: 1, gross: 0, tax }));
  return (count) => {
    for (let i = 0; i < count; i++) invoices[0].net = 2 + (i & 255);
    return invoices[0].gross;
  };
};

export const conclusions = (isTiny) => [
  {
    id: 'conclude-total',
    section: 'conclude',
    processes: 5,
    title: 'A write under a total of 10 lines and a threshold',
    contestants,
  },
  {
    id: 'conclude-among',
    section: 'shared',
    title: 'A write to one invoice, when all read one tax rate',
    contestants: {
      '10 invoices': amongInvoices(10),
      '100,000 invoices': amongInvoices(isTiny ? 20 : 100_000),
    },
  },
];
