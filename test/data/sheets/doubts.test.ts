import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { createEngine } from 'volute';
import { readTable } from 'volute/data';
import { runs, SEED } from '../../support/helpers';
import { workbook } from '../../support/workbook';

const inCsv = (cell) => `"${cell.replaceAll('"', '""')}"`;
const withCatchAll = (cell, options?) => readTable(`x,-> y\n${inCsv(cell)},hit\n-,rest`, options);

describe('text that may mean something else', () => {
  test.each([
    ['1-5', [3, '3', 1, 5], [6, 'other']],
    ['6 – 20', [7], [5]],
    ['18 to 65', [40], [70]],
    ['65+', [65, 90], [64]],
    ['under 18', [9], [19]],
    ['100 or more', [150], [99]],
    ['up to 2.5 kg', [1], [3]],
    ['between 1 and 5', [2], [9]],
    ['$10-$20', [15], [21]],
    ['1,000-5,000', [3000], ['other']],
    ['500g-2kg', [1], ['other']],
    ['10 kg', [10], [11]],
    ['5k', [5000], ['other']],
    ['ab 18', [30], ['other']],
    ['01000-01999', ['01067'], ['10115']],
    ['Y', [true, 1, 'yes', 'TRUE'], [false, 'N']],
    ['no', [false], [true]],
    ['ja', [true], [false]],
    ['✓', [true], [false]],
    ['any', ['gold', 3, null], []],
    ['*', ['gold'], []],
    ['All', ['gold'], []],
    ['everything else', ['gold'], []],
    ['n/a', ['gold'], []],
    ['not gold', ['silver', null], ['gold']],
    ['!gold', ['silver'], ['gold']],
    ['all except DE', ['FR'], ['DE']],
    ['not cancelled', ['open'], ['cancelled']],
    ['not empty', ['gold'], [null]],
    ['(blank)', [null, undefined], ['gold']],
    ['gold or silver', ['gold', 'silver'], ['tin']],
    ['DE/AT/CH', ['AT'], ['FR']],
    ['DE | AT', ['AT'], ['FR']],
    ['gold\nsilver', ['silver'], ['tin']],
    ['Bonaire, Saba', ['Bonaire, Saba'], ['Aruba']],
    ['SW*', ['SW1A'], ['NW1', 'SW']],
    ['starts with 10', ['10115'], ['80331']],
    ['A-F', ['C'], ['G']],
    ['Mon-Fri', ['Tuesday'], ['Sun']],
    ['Nov-Feb', ['Jan'], ['Jun']],
    ['08:00-17:00', ['09:30'], ['18:00']],
    ['2026-03-01 - 2026-03-31', [new Date('2026-03-31T12:00Z'), '2026-03-04'], [new Date('2026-04-01')]],
    ['36:00', [36, '36:00:00'], ['37:00']],
    ['08:30', ['8:30'], ['9:30']],
    ['14:00', ['2:00 PM'], ['2:00 AM']],
    ['9am-5pm', ['14:00', '2:00 PM', 14], ['18:00']],
    ['from 1 Jan 2026', ['2026-03-01', new Date('2026-01-01')], ['2025-12-31']],
    ['from Jan 1, 2026', ['2026-03-01'], ['2025-12-31']],
    ['until 31 Dec 2025', ['2025-03-01'], ['2026-01-01']],
    ['since March 2026', ['2026-04-01'], ['other']],
    ['(DE, FR)', ['DE', 'FR'], ['AT']],
    ['{DE, FR}', ['DE', 'FR'], ['AT']],
    ['{1, 2}', [1, 2], [3]],
    ['100-', [200], [99, '100-A']],
    ['10xxx', ['10115'], ['80331']],
    ['1.x', ['1.4'], ['10.1']],
    ['A1-A5', ['A3'], ['A6', 'B3', 'A30']],
    ['Zone 1-3', ['Zone 2'], ['Zone 4']],
    ['non-EU', ['US'], ['EU', 'domestic']],
    ['DE AT CH', ['AT'], ['FR']],
    ['March 2026', [new Date('2026-03-04')], ['other']],
  ])('%j refuses %j by its cell, and leaves %j to the other rows', async (cell, doubtful, others) => {
    const { decide } = await withCatchAll(cell);
    for (const x of doubtful)
      expect(() => decide({ x })).toThrow(/^Row 2, column A \('x'\): .* may mean .*quotes/);
    for (const x of others) expect(decide({ x })).toEqual({ y: 'rest' });
    if (!/[,\n]/.test(cell)) expect(decide({ x: cell })).toEqual({ y: 'hit' });
    const inQuotes = await withCatchAll(`"${cell}"`);
    for (const x of doubtful) if (x !== cell) expect(inQuotes.decide({ x })).toEqual({ y: 'rest' });
  });

  test.each([
    ['plan\ndefault,1\npro,2', 'pro', 2],
    ['scope\nall,1\nread,2', 'read', 2],
    ['state\nnot started,1\nstarted,2\ndone,3\n-,4', 'done', 3],
    ['habit\nnon-smoker,1\nsmoker,2', 'smoker', 2],
    ['kind\nnon-profit,1\n-,2', 'bank', 2],
    ['country\nNO,1\nSE,2\n-,3', 'DK', 3],
    ['postcode\nSW1A 1AA,1\n1234 AB,2\n-,3', '10115', 3],
    ['grade\nA*,1\nA,2\n-,3', 'A', 2],
    ['region\nnon-EU,1\nUK,2\n-,3', 'UK', 2],
    ['part\nA1-5,1\n-,2', 'A3', 2],
    ['route\nA1-A5,1\nA3,2', 'A3', 2],
    ['land\nCongo (Kinshasa),1\n-,2', 'Kinshasa', 2],
    ['size\nS,1\nM,2\n-,3', 42, 3],
    ['tier\ngold,1\nany,2\n-,3', 'gold', 1],
    ['tier\nany,1\n-,1', 'gold', 1],
  ])('%j decides %j, as its answer is not in doubt', async (rules, x, y) => {
    const table = await readTable(rules.replace('\n', ',-> y\n'));
    expect(table.decide({ [table.inputs[0]]: x })).toEqual({ y });
  });

  test('counts only in a row whose other cells match', async () => {
    const { decide } = await readTable('tier,total,-> discount\nall,> 1000,20\ngold,-,10');
    expect(decide({ tier: 'gold', total: 50 })).toEqual({ discount: 10 });
    expect(() => decide({ tier: 'gold', total: 2000 })).toThrow('Row 2, column A');
  });

  test('is refused in a negation, under collect, by explain and in an attached table', async () => {
    const negated = await withCatchAll('not(1-5)');
    expect(() => negated.decide({ x: 3 })).toThrow('may mean numbers');
    const { decide } = await readTable('x,-> y\n-,a\nY,b', { hitPolicy: 'collect' });
    expect(() => decide({ x: true })).toThrow('Row 3, column A');
    const table = await withCatchAll('1-5');
    expect(() => table.explain({ x: 3 })).toThrow('may mean numbers');
    const engine = createEngine();
    table.attach(engine.when());
    const line = engine.watch({ x: 9, y: null });
    expect(() => (line.x = 3)).toThrow('may mean numbers');
    expect([line.x, line.y]).toEqual([9, 'rest']);
  });

  test('a table in words gives the answer of its twin in symbols, or is refused', async () => {
    const small = fc.nat(5);
    const aCell = fc.oneof(
      fc.tuple(small, small).map(([low, size]) => [`${low}-${low + size}`, `[${low}..${low + size}]`]),
      small.map((n) => [`${n}+`, `>= ${n}`]),
      small.map((n) => [`under ${n}`, `< ${n}`]),
      small.map((n) => [`${n}`, `${n}`]),
      fc.constantFrom(['any', '-'], ['-', '-']),
    );
    const rows = fc.array(fc.tuple(aCell, aCell), { minLength: 1, maxLength: 4 });
    await fc.assert(
      fc.asyncProperty(rows, fc.nat(8), fc.nat(8), async (cells, a, b) => {
        const [inWords, inSymbols] = await Promise.all(
          [0, 1].map((form) =>
            readTable(`a,b,-> row\n${cells.map((row, i) => [...row.map((it) => it[form]), i]).join('\n')}`),
          ),
        );
        const answer = await Promise.resolve({ a, b })
          .then(inWords.decide)
          .catch(({ message }) => message);
        if (typeof answer === 'string') expect(answer).toMatch(/^Row \d, column [AB]/);
        else expect(answer).toEqual(inSymbols.decide({ a, b }));
      }),
      { seed: SEED, numRuns: runs(300) },
    );
  });
});

test.each(['>= 18, < 65', '<65; >=18', 'not(> 1, < 5)', '>= 2026-01-01, <= 2026-03-31'])(
  '%s is refused, as a comma means "or"',
  async (cell) => {
    await expect(withCatchAll(cell)).rejects.toThrow(/^Row 2, column A.*write a range/);
  },
);

describe('the option kinds', () => {
  test.each([
    ['number', '1-5', [1, 5], [0, 6]],
    ['number', '-5 to -1', [-3], [0]],
    ['number', '1,000-5,000', [3000], [1]],
    ['number', '1-2, 65+', [2, 65], [3]],
    ['number', 'up to 5', [5], [6]],
    ['number', 'under 18', [17], [18]],
    ['number', '007', [7], [8]],
    ['boolean', 'Y', [true], [false]],
    ['boolean', '0', [false], [true]],
    ['date', '2026-03-01 to 2026-03-31', ['2026-03-31'], ['2026-04-01']],
    ['text', '1-5', ['1-5'], ['3']],
    ['text', '10115', ['10115'], ['10116']],
    ['text', '1.10', ['1.10'], ['1.1']],
  ])('as %s, %j matches %j and not %j', async (kind, cell, matching, others) => {
    const { decide } = await withCatchAll(cell, { kinds: { X: kind }, decimal: '.' });
    expect([...matching, ...others].filter((x) => decide({ x }).y === 'hit')).toEqual(matching);
  });

  test('refuses a cell or a fact of another kind, and a column that is not there', async () => {
    await expect(withCatchAll('few', { kinds: { x: 'number' } })).rejects.toThrow(
      /Row 2.*'few' is not a number/,
    );
    await expect(withCatchAll('1-5 kg', { kinds: { x: 'number' } })).rejects.toThrow(
      /Row 2.*'5 kg' is no number/,
    );
    await expect(withCatchAll('a', { kinds: { y: 'date' } })).rejects.toThrow(
      /column B.*'hit' is not a date/,
    );
    await expect(withCatchAll('a', { kinds: { z: 'text' } })).rejects.toThrow("The option kinds names 'z'");
    await expect(withCatchAll('a', { kinds: { x: 'string' } })).rejects.toThrow("'text' or 'number'");
    const { decide } = await withCatchAll('1-5', { kinds: { x: 'text' } });
    expect(() => decide({ x: 3 })).toThrow('compares it with text');
  });
});

describe('digits', () => {
  const firstOutput = async (name, cells, options?) =>
    (await readTable(`n,-> ${name}\n${cells.map((cell, i) => `${i},${cell}`).join('\n')}`, options)).decide({
      n: 0,
    })[name];

  test.each([
    [['1.10', '1.9.4'], '1.10'],
    [['2.0', 'v2.1'], '2.0'],
    [['10.10', '01.10'], '10.10'],
    [['+4930123456', '+33'], '+4930123456'],
    [['123 456', '012 345'], '123 456'],
    [['1e5', '2f7'], '1e5'],
    [['1.10', '1.125'], 1.1],
    [['1.500', '1.250'], 1.5],
    [['4.90', 'on request'], 4.9],
    [['+5', '-5'], 5],
  ])('in a column of %j, the first is %j', async (cells, value) => {
    expect(await firstOutput('y', cells)).toBe(value);
  });

  test.each([
    ['apiVersion', ['1.10', '2.5']],
    ['y', ['1.10', '1.1']],
    ['code', ['+49', '+33']],
  ])('under %s, %j may be numbers or codes', async (name, cells) => {
    await expect(firstOutput(name, cells)).rejects.toThrow(/^Row 2, column B.*option kinds/);
    expect(await firstOutput(name, cells, { kinds: { [name]: 'text' } })).toBe(cells[0]);
    expect(await firstOutput(name, cells, { kinds: { [name]: 'number' } })).toBe(Number(cells[0]));
  });

  test.each([
    ['with a euro sign', 'x,-> y\n>= 2.500 €,a'],
    ['as a round threshold', 'x,-> y\n>= 2.500,a'],
    ['between tabs', 'x\t-> y\n>= 2.500\ta'],
    [
      'in a workbook',
      workbook([
        {
          rows: [
            ['x', '-> y'],
            ['>= 2.500', 0.5],
          ],
        },
      ]),
    ],
  ])('2.500 %s needs the option decimal', async (_, source) => {
    await expect(readTable(source)).rejects.toThrow(/^Row 2, column A.*option decimal/);
    expect((await readTable(source, { decimal: ',' })).decide({ x: 3 })).toBeUndefined();
  });

  test('a bigint is decided by all its digits', async () => {
    const { decide } = await readTable('id,total,-> y\n9007199254740993,-,a\n-,> 1e17,b\n-,-,c');
    expect([9007199254740993n, 9007199254740992n].map((id) => decide({ id }).y)).toEqual(['a', 'c']);
    expect(decide({ total: 10n ** 18n })).toEqual({ y: 'b' });
    expect(() => decide({ total: 10n ** 17n + 1n })).toThrow('100000000000000001');
  });
});
