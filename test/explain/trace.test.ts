import { expect, test } from 'vitest';
import { gt, UsageError, where } from 'volute';
import { fail, undone, watched } from '../support/helpers';

class Order {
  lines = [];
  total = 0;
  tier = 'none';
}

function setUp() {
  const { engine, object: order } = watched(new Order());
  engine.when('lines').do(({ object }) => (object.total = 10 * object.lines.length), { name: 'sum' });
  engine.when('total').nest((total) => {
    total.when({ total: gt(20) }).do(() => fail('too much'), { name: 'limit' });
    total.do(({ object }) => (object.tier = 'basic'), { name: 'basic' });
    total.do(
      ({ object, over }) => [(object.tier = 'gold'), engine.setQuietly(object, { seen: true }), over()],
      { name: 'gold' },
    );
    total.do(() => fail(), { name: 'never' });
  });
  return { engine, order };
}

test('a trace prints the tree of changes and rules', () => {
  const { engine, order } = setUp();
  const trace = engine.trace(() => order.lines.push('lamp'));
  expect(String(trace).split('\n')).toEqual([
    "Order.lines: added ['lamp']",
    "└─ ✓ sum  when('lines')",
    '   └─ Order.total: 0 → 10',
    '      ├─ ✓ basic',
    "      │  └─ Order.tier: 'none' → 'basic'  (not announced)",
    '      └─ ✓ gold',
    "         ├─ Order.tier: 'none' → 'gold'",
    '         ├─ Order.seen: undefined → true  (quiet)',
    '         └─ over: no later rule saw this',
  ]);
  expect(JSON.parse(JSON.stringify(trace))).toEqual(trace);
});

test('why is the chain that led to a value', () => {
  const { engine, order } = setUp();
  const trace = engine.trace(() => [order.lines.push(1), order.lines.push(2)]);
  const why = trace.why(order, 'tier');
  expect(why.map(({ rule, path, value }) => [rule, path, value])).toEqual([
    [undefined, 'lines', '[1]'],
    ['sum', 'total', '10'],
    ['gold', 'tier', "'gold'"],
  ]);
  expect(String(why)).toMatch(/✓ sum.*\n.*total: 0 → 10\n.*✓ gold\n.*'gold'$/);
  expect(trace.why(order, 'seen').at(-1).rule).toBe('gold');
  expect(String(trace.why(order, 'other'))).toBe('Nothing in this trace left a value in other.');
});

test('a cascade that threw still gives its trace', () => {
  const { engine, order } = setUp();
  const trace = engine.trace(() => order.lines.push(1, 2, 3));
  expect([trace.error.message, trace.failure, order.lines]).toEqual(['too much', 'Error: too much', []]);
  expect(String(trace)).toMatch(
    /✗ limit {2}when\(\{ total: gt\(20\) \}\) {2}threw\n└─ ↩ rolled back: Error: too much$/,
  );
  expect(trace.why(order, 'total')).toEqual([]);
});

test('a savepoint that was undone shows as such, and the rest stands', () => {
  const { engine, object } = watched({});
  const { steps } = engine.trace(() =>
    engine.transaction(() => [undone(engine, () => (object.a = 1)), (object.b = 1)]),
  );
  expect(steps.map(({ undoneBy }) => undoneBy)).toEqual(['Error: undo', undefined]);
});

test('it shows what rules wrote to an unwatched object', () => {
  const { engine } = setUp();
  const plain = new Order();
  const trace = engine.trace(() => engine.apply(plain, 'total'));
  expect(trace.why(plain, 'tier')).toMatchObject([{ kind: 'apply' }, { rule: 'gold', previous: "'basic'" }]);
});

test('traces nest, and nothing is recorded after one has ended', () => {
  const { engine, object } = watched({});
  let inner: unknown;
  const outer = engine.trace(() => [(object.a = 1), (inner = engine.trace(() => (object.b = 1)))]);
  object.c = 1;
  expect([outer, inner].map(({ steps }) => steps.map(({ path }) => path))).toEqual([['a', 'b'], ['b']]);
});

test('a trace 20,000 generations deep can be printed', () => {
  const { engine, object } = watched({ n: 0 }, { limits: { depth: 20_000 } });
  engine.when('n').do(() => object.n > 0 && object.n--);
  const trace = engine.trace(() => (object.n = 20_000));
  expect(String(trace).split('\n')).toHaveLength(40_002);
  expect(trace.why(object, 'n')).toHaveLength(20_001);
});

test('an async function is refused', () => {
  expect(() => watched({}).engine.trace(async () => {})).toThrow(UsageError);
});

test.each([
  ['a state', { postage: gt(9) }],
  ['a function', where(({ object }) => object.postage > 9)],
])('why names the rule whose write let %s match later in the same pass', (_, filter) => {
  const { engine, object } = watched({ weight: 1, postage: 2 });
  engine.when('weight').do(() => (object.postage = 12), { name: 'price' });
  engine.when('weight').do(() => (object.note = 'x'), { name: 'bystander' });
  engine.when(filter).do(({ object: parcel }) => (parcel.courier = true), { name: 'courier' });
  const rules = (trace) => trace.why(object, 'courier').map(({ rule }) => rule);
  expect(rules(engine.trace(() => object.weight++))).toEqual([undefined, 'price', 'courier']);
});
