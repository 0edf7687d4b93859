import { describe, expect, test } from 'vitest';
import { createEngine, UsageError } from 'volute';
import { readTable } from 'volute/data';

const PRICES =
  'tier\ttotal\t-> discount\ngold\t>= 100\t10\ngold\t[50..100)\t5\n"basic","trial"\t-\t0\n-\t>= 1000\t3\n';
const day = (text) => new Date(text);

describe('an input cell', () => {
  test.each([
    ['>= 18', [18, 19.5], [17.99, null, undefined]],
    ['≤ -2.5', [-2.5, -3], [-2]],
    ['[1..5]', [1, 5], [0, 5.1]],
    ['(1..5)', [2], [1, 5]],
    [']1..5[', [2], [1, 5]],
    ['[1.5 .. 2.5)', [1.5], [2.5]],
    ['< 0, [10..20), 99', [-1, 10, 99], [0, 20]],
    ['1,2,3', [1, 3], [4, 1.2]],
    ['1,2', [1, 2], [1.2]],
    ['"a","b, c"', ['a', 'b, c'], ['b']],
    ['red, dark blue', ['red', 'dark blue'], ['dark', 'Red']],
    ['not("x")', ['y', null], ['x']],
    ['NOT(x, y)', ['z'], ['x', 'y']],
    ['not([1..5), > 9)', [0, 5, 9], [1, 10, null]],
    ['<> 3', [4], [3]],
    ['= 3', [3], [4]],
    ['TRUE', [true], [false, null]],
    ['null', [null, undefined], [0, '']],
    ['not(null)', [0, ''], [null]],
    ['-', [1, 'a', null], []],
    ['', [1, 'a', null], []],
    ['007', ['007'], ['7']],
    ['"12"', ['12'], ['13']],
    ['>= 7.5%', [0.075], [0.0749]],
    ['< "m"', ['a'], ['m']],
    ['Köln (Nord)', ['Köln (Nord)'], ['Köln']],
    ['not started', ['not started'], ['done']],
    ['“gold”, ‘silver’', ['gold', 'silver'], ['“gold”']],
    ['O’Brien', ["O'Brien", 'O’Brien'], ['OBrien']],
    ['2026-03-04', [day('2026-03-04'), day('2026-03-04T23:59:59Z'), '2026-03-04'], [day('2026-03-05')]],
    ['<= date("2026-03-04")', [day('2026-03-04T15:00Z')], [day('2026-03-05')]],
    ['> 4 Mar 2026', [day('2026-03-05')], [day('2026-03-04T15:00Z')]],
    ['[01.03.2026..31.03.2026]', [day('2026-03-31T12:00Z')], [day('2026-04-01')]],
    ['< 2026-03-04T10:00+01:00', [day('2026-03-04T08:59Z')], [day('2026-03-04T09:00Z')]],
  ])('%s matches %j, and not %j', async (cell, matching, others) => {
    const { decide } = await readTable(`x,-> y\n"${cell.replaceAll('"', '""')}",1`);
    expect([...matching, ...others].filter((x) => decide({ x }))).toEqual(matching);
  });

  test.each([
    '[18..',
    '[5..1]',
    '>=',
    '> five',
    '18-65',
    '65+',
    '*',
    '>= 1 and < 5',
    'age > 5',
    'not("x"',
    '1..5',
    '[1..2026-01-01]',
    '2026-02-30',
    '#N/A',
    'matches(?, "a")',
  ])('%s is refused with its row and its column', async (cell) => {
    await expect(readTable(`Title\n\nid\tage\t-> band\n-\t< 18\tchild\n-\t${cell}\tadult`)).rejects.toThrow(
      /^Row 5, column B \('age'\): /,
    );
  });
});

test('an output is a number, a boolean, text or nothing', async () => {
  const { decide } = await readTable(
    'x|-> a|-> b|-> c|-> d|-> e|-> f|-> g.h\n-|-2.5|False|two words|"""12"""||007|15%',
  );
  expect(decide({})).toEqual({
    a: -2.5,
    b: false,
    c: 'two words',
    d: '12',
    e: null,
    f: '007',
    g: { h: 0.15 },
  });
});

test('the outputs are those in the option, else those with an arrow, else the last', async () => {
  const outputsOf = async (header, options?) => (await readTable(`${header}\n1,2,3`, options)).outputs;
  expect(await outputsOf('a,B,-> c', { outputs: ['b'] })).toEqual(['b']);
  expect(await outputsOf('-> a,b,→ c')).toEqual(['a', 'c']);
  expect(await outputsOf('a,b,c')).toEqual(['c']);
  await expect(outputsOf('a,b,c', { outputs: ['d'] })).rejects.toThrow(
    "names 'd', but the header in row 1 has 'a', 'b', 'c'",
  );
});

test('a header names paths, may name an input twice, and may have columns for remarks', async () => {
  const table = await readTable(
    'customer.tier,age,age,# who,-> ok,Notes\ngold,>= 18,< 65,sales,true,since May',
  );
  expect(table.inputs).toEqual(['customer.tier', 'age']);
  expect([17, 18, 65].map((age) => table.decide({ customer: { tier: 'gold' }, age }))).toEqual([
    undefined,
    { ok: true },
    undefined,
  ]);
});

test('the hit policies', async () => {
  const decide = async (hitPolicy, n) =>
    (await readTable('n,-> y\n> 0,a\n> 1,a\n> 2,b', { hitPolicy })).decide({ n });
  expect(await decide('first', 3)).toEqual({ y: 'a' });
  expect(await decide('collect', 3)).toEqual([{ y: 'a' }, { y: 'a' }, { y: 'b' }]);
  expect(await decide('collect', 0)).toEqual([]);
  expect([await decide('unique', 1), await decide('any', 2)]).toEqual([{ y: 'a' }, { y: 'a' }]);
  await expect(decide('unique', 2)).rejects.toThrow('Rows 2 and 3 both match');
  await expect(decide('any', 3)).rejects.toThrow('Rows 2 and 4 both match with different outputs');
});

test('a result may be changed without changing the table', async () => {
  const { decide } = await readTable(PRICES);
  for (let i = 0; i < 2; i++) decide({ tier: 'basic' }).discount = 99;
  expect(decide({ tier: 'basic' })).toEqual({ discount: 0 });
});

test('a fact of the wrong kind is refused, and does not fall to a catch-all row', async () => {
  const { decide } = await readTable('total,zip,-> y\n>= 100,01067,a\n-,10115,b\n-,-,c');
  expect(decide({ total: 1, zip: '10115' })).toEqual({ y: 'b' });
  expect(() => decide({ total: '120' })).toThrow("total is '120', but the table compares it with numbers");
  expect(() => decide({ zip: 10115 })).toThrow('zip is 10115, but the table compares it with text');
  expect(() => decide(null)).toThrow(UsageError);
});

test('explain gives the row that won, and the cell at which each near miss failed', async () => {
  const { explain } = await readTable(PRICES);
  const explanation = explain({ tier: 'gold', total: 2000 });
  expect(explanation).toEqual({
    result: { discount: 10 },
    row: 2,
    rows: [2],
    outranked: [5],
    misses: [
      { row: 3, column: 'total', expected: '[50..100)', actual: 2000 },
      { row: 4, column: 'tier', expected: '"basic","trial"', actual: 'gold' },
    ],
  });
  expect(String(explanation)).toContain('├─ not row 3: total is 2000, and would have to be [50..100)');
  expect(String(explain({ tier: 'tin', total: 1 }))).toMatch(/^no row matches\n├─ not row 4/);
});

describe('attach', () => {
  class Order {
    tier = 'gold';
    total = 120;
    discount = null;
  }

  async function attached(source, options?) {
    const engine = createEngine();
    const group = (await readTable(source, options)).attach(engine.when(Order));
    return { engine, group, order: engine.watch(new Order()) };
  }

  test('keeps the outputs true, says which row, and withdraws them with its group', async () => {
    const { engine, group, order } = await attached(PRICES);
    const discounts = [120, 70, 10, 100].map((total) => Object.assign(order, { total }).discount);
    expect(discounts).toEqual([10, 5, null, 10]);
    expect(String(engine.why(order, 'discount'))).toContain('row 2');
    group.remove();
    expect(Object.getOwnPropertySymbols(order).concat(order.discount)).toEqual([null]);
  });

  test('a table that is read again takes the place of the old one', async () => {
    const { engine, group, order } = await attached(PRICES);
    (await readTable('tier,-> discount\ngold,20')).attach(engine.when(Order), { replaces: group });
    expect([order.discount, engine.rules().length]).toEqual([20, 1]);
  });

  test('concludes lists under collect', async () => {
    const { order } = await attached(PRICES, { hitPolicy: 'collect' });
    order.total = 1000;
    expect(order.discount).toEqual([10, 3]);
  });

  test('refuses a write that breaks the hit policy, or is of the wrong kind', async () => {
    const { order } = await attached(PRICES, { hitPolicy: 'unique' });
    expect(() => (order.total = 1000)).toThrow('Rows 2 and 5 both match');
    expect(() => (order.total = '70')).toThrow('compares it with numbers');
    expect([order.total, order.discount]).toEqual([120, 10]);
  });

  test('does not stay silent when a header is spelt otherwise', async () => {
    const source = 'TIER,-> DISCOUNT\ngold,10';
    await expect(attached(source)).rejects.toThrow("The table reads 'TIER', but the object has 'tier'");
    expect((await attached(source, { inputs: ['tier'], outputs: ['discount'] })).order.discount).toBe(10);
  });
});
