import { describe, expect, test } from 'vitest';
import { readTable } from 'volute/data';
import { workbook } from '../../support/workbook';

const HEADER = ['x', '-> y'];
const sheetOf = (...rows) => workbook([{ rows: [HEADER, ...rows] }]);

describe('a number format', () => {
  test.each([
    ['[h]:mm', 1.5, '36:00'],
    ['[hh]:mm', 0.25, '06:00'],
    ['[h]:mm;@', -1.5, '-36:00'],
    [46, 2.000694444, '48:01:00'],
    ['[mm]:ss', 0.0625, '90:00'],
    ['dddd', 46_085, 'Wednesday'],
    ['mmm', 46_085, 'Mar'],
    [17, 46_085, '2026-03'],
    ['dddd d mmm', 46_085, '2026-03-04'],
    ['h:mm', 1.5, '12:00'],
    ['yyyy-mm-dd hh:mm', 46_085.5, '2026-03-04T12:00:00Z'],
    ['00000-0000', 21_341_234, '02134-1234'],
    ['000\\-00\\-0000', 78_051_120, '078-05-1120'],
    ['[<=9999999]###\\-####;\\(###\\)\\ ###\\-####', 5_551_234_567, '(555) 123-4567'],
    ['[<=9999999]###\\-####;\\(###\\)\\ ###\\-####', 1_234_567, '123-4567'],
    ['"SKU-"0000', 42, 'SKU-0042'],
    ['000\\ 000', 123_456, '123 456'],
    ['00000;@', 1067, '01067'],
    ['"Yes";"Yes";"No"', 0, 'No'],
    ['0" kg"', 5, 5],
    ['00" days"', 5, 5],
    ['#\\ ##0', 1234, 1234],
    ['"$"#,##0_);("$"#,##0)', -5, -5],
    ['0.00;-0.00;"free"', 0, 0],
    ['0.00', 0.125, 0.125],
  ])('%s shows %d as %j', async (format, value, shown) => {
    const { decide } = await readTable(
      sheetOf([
        { format, value },
        { format, value },
      ]),
    );
    expect(decide({ x: shown })).toEqual({ y: shown });
  });

  test('gives its decimal places to a number in a column of text', async () => {
    const { decide } = await readTable(sheetOf(['a', { format: '0.00', value: 1.1 }], ['b', '1.9.4']));
    expect(decide({ x: 'a' })).toEqual({ y: '1.10' });
  });

  test('a number is refused where the spreadsheet has made a date of 1-5', async () => {
    const { decide } = await readTable(sheetOf([{ format: 16, value: 46_027 }, 10], ['21-50', 8], ['-', 7]));
    expect(() => decide({ x: 3 })).toThrow('compares it with dates');
  });
});

test('a row whose cells are all merged, across or from above, is a rule', async () => {
  const rows = [
    ['tier', 'a', 'b', '-> y'],
    ['gold', 1, 1, 'yes'],
    [null, '-'],
  ];
  const { decide } = await readTable(workbook([{ rows, merged: ['B3:C3', 'A2:A3', 'D2:D3'] }]));
  expect(decide({ tier: 'gold', a: 2, b: 2 })).toEqual({ y: 'yes' });
});

describe('a small workbook', () => {
  const rows = [HEADER, [1, 'long']];
  const withPart = (name, xml) => workbook([{ rows }], { parts: { [name]: xml } });
  const withString = (xml) => withPart('xl/sharedStrings.xml', `<sst><si>${xml}</si></sst>`);
  const withMerged = (merged, cell = 'a') => workbook([{ rows: [HEADER, [1, cell]], merged }]);

  test.each([
    ["length of the text 'aaa", () => withString('<r><t>a</t></r>'.repeat(300_000))],
    ['length of a text or a tag', () => withString(`<t>${'&amp;'.repeat(500_000)}</t>`)],
    [
      'Row 2, column B: The length',
      () => sheetOf([1, { type: 'inlineStr', xml: `<is><t>${'a'.repeat(40_000)}</t></is>` }]),
    ],
    [
      'entries in xl/styles.xml',
      () => withPart('xl/styles.xml', `<s><cellXfs>${'<xf/>'.repeat(100_001)}</cellXfs></s>`),
    ],
    ['number of rows', () => withMerged(['A2:A1048576'])],
    ['number of cells', () => withMerged(['A2:Z199999'])],
    ['number of characters in the cells', () => withMerged(['B2:B9000'], 'é '.repeat(16_000))],
  ])('is refused by the limit: %s', async (what, make) => {
    await expect(readTable(make())).rejects.toThrow(new RegExp(`${what}.* is past the limit`));
  });

  test('may use one long text in thousands of cells', async () => {
    const text = 'é a'.repeat(10_000);
    expect((await readTable(withMerged(['A2:A5000', 'B2:B5000'], text))).decide({ x: 1 })).toEqual({
      y: text,
    });
  });
});

test('a table with more different values than the limit is refused', async () => {
  const lists = Array.from({ length: 40 }, (_, i) => `${i};${'a;'.repeat(15_000)}a,1`);
  await expect(readTable(`x,-> y\n${lists.join('\n')}`, { delimiter: ',' })).rejects.toThrow(
    'limit of 500,000',
  );
});

test('a table that is too large to index in whole decides by all its columns', async () => {
  const list = Array.from({ length: 2000 }, (_, i) => 2 * i).join('; ');
  const rows = Array.from({ length: 600 }, (_, i) => `${list},> ${599 - i},${i}`);
  const { decide } = await readTable(`even,size,-> row\n${rows.join('\n')}`, { delimiter: ',' });
  expect([2, 3].map((even) => decide({ even, size: 100 }))).toEqual([{ row: 500 }, undefined]);
});

describe('text that is not UTF-8', () => {
  const fileOf = (hex) =>
    Buffer.concat([Buffer.from('x,-> y\n'), Buffer.from(hex, 'hex'), Buffer.from(',1\n')]);

  test.each([
    ['shift_jis', '938c8b9e', '東京'],
    ['shift_jis', '8be0', '金'],
    ['gbk', 'b1b1bea9', '北京'],
    ['big5', 'a578a55f', '台北'],
    ['euc-kr', 'bcadbfef', '서울'],
    ['windows-1251', 'c4e0', 'Да'],
    ['windows-1250', '57726f63b36177', 'Wrocław'],
    ['macintosh', '5a9f72696368', 'Zürich'],
  ])('in %s needs the option encoding', async (encoding, hex, x) => {
    await expect(readTable(fileOf(hex))).rejects.toThrow('option encoding');
    expect((await readTable(fileOf(hex), { encoding })).decide({ x })).toEqual({ y: 1 });
  });

  test.each([
    'Größenmaß',
    'informações',
    'Þórshöfn',
    'jäätelö',
    '¿Qué',
    'm²',
    '20°C',
    'à',
    'ÖSTERREICH',
    'þú',
  ])('%s in Windows-1252 needs none', async (x) => {
    expect((await readTable(Buffer.from(`x,-> y\n${x},1`, 'latin1'))).decide({ x })).toEqual({ y: 1 });
  });
});
