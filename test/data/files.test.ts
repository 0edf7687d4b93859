import { strToU8, zipSync } from 'fflate';
import { describe, expect, test } from 'vitest';
import { readTable } from 'volute/data';
import { workbook } from '../support/workbook';

const CLEAN =
  'city,weight,since,express,-> price,-> note\nKöln,<= 2.5,>= 2026-03-14,true,4.9,5 € off\n"""Bonn"",""Trier""",> 1200.5,-,-,0.1,none\n';
const FACTS = [
  { city: 'Köln', weight: 2.5, since: new Date('2026-03-14'), express: true },
  { city: 'Köln', weight: 2.6, since: new Date('2026-03-14'), express: true },
  { city: 'Köln', weight: 2, since: new Date('2026-03-13'), express: true },
  { city: 'Trier', weight: 1201 },
  { city: 'Trier', weight: 1200 },
];
const RESULTS = [
  { price: 4.9, note: '5 € off' },
  undefined,
  undefined,
  { price: 0.1, note: 'none' },
  undefined,
];
const GERMAN =
  'city;weight;since;express;-> price;-> note\nKöln;<= 2,5;>= 14.03.2026;WAHR;4,90 €;5 € off\n„Bonn“,„Trier“;> 1.200,5;–;;10 %;none\n';
const ROWS = [
  ['city', 'weight', 'since', 'express', '-> price', '-> note'],
  ['Köln', '<= 2.5', '>= 2026-03-14', true, { format: 'euro', value: '4.9000000000000004' }, '5 € off'],
  [
    '"Bonn","Trier"',
    '> 1200.5',
    null,
    null,
    { format: 'percent', value: 0.1 },
    { type: 'inlineStr', xml: '<is><r><t>no</t></r><r><t>ne</t></r></is>' },
  ],
];
const utf16 = (text) => Buffer.from(text, 'utf16le');

test.each(
  Object.entries({
    'a clean file': CLEAN,
    'an ArrayBuffer': strToU8(CLEAN).buffer,
    'a byte-order mark': Buffer.from(`\ufeff${CLEAN}`),
    'a byte-order mark in a string': `\ufeff${CLEAN}`,
    'UTF-16': utf16(`\ufeff${CLEAN}`),
    'big-endian UTF-16 with no mark': utf16(CLEAN).swap16(),
    'Windows-1252': Buffer.from(CLEAN.replace('€', '\x80'), 'latin1'),
    'mixed line ends': CLEAN.replace('\n', '\r').replace('off\n', 'off\r\n').trimEnd(),
    'a sep= line': `sep=,\r\n${CLEAN}`,
    'a title': `Shipping, 2026\nApproved,yes\n${CLEAN}`,
    'empty rows and columns': `,,\n\n${CLEAN.replaceAll('\n', ',,\n,,,\n\n')}`,
    'stray spaces': CLEAN.replace('Köln,', ' Köln\u00a0, ')
      .replace('city,', 'city , ')
      .replace('""Trier""",', ' ""Trier""" ,'),
    'decomposed letters': CLEAN.normalize('NFD'),
    'other letter case': CLEAN.replace('city,weight', 'City,WEIGHT').replace('true', 'TRUE'),
    'a row that says nothing': CLEAN.replace('\n', '\n,,,,-,\n'),
    'a word in two letter cases': `${CLEAN.replace('Köln', 'KÖLN')}Köln,< 0,,,0,`,
    'a note and a repeated header': `${CLEAN}# prices include tax\n${CLEAN.split('\n')[0]}`,
    'American numbers and dates': CLEAN.replace('> 1200.5', '"> 1,200.5"')
      .replace('2026-03-14', '3/14/2026')
      .replace('4.9', '$4.90'),
    'a German file': GERMAN,
    tabs: GERMAN.replaceAll(';', '\t'),
    'a workbook': workbook([{ rows: ROWS }]),
    'a workbook with a cover, a hidden sheet and a merged title': workbook([
      {
        name: 'Cover',
        rows: [
          ['Owner', 'Sales'],
          ['Year', 2026],
        ],
      },
      {
        name: 'Old',
        state: 'hidden',
        rows: [
          ['a', '-> b'],
          [1, 2],
        ],
      },
      { rows: [['Shipping'], [], ...ROWS, ['All prices include tax']], merged: ['A1:F1', 'A6:F6'] },
    ]),
  }),
)('%s gives what the clean file gives', async (_, source) => {
  expect(FACTS.map((await readTable(source)).decide)).toEqual(RESULTS);
});

test('with no arrow, a title is still skipped, and a header that lacks a name is not taken for one', async () => {
  expect((await readTable('Bands\nVersion,3\n\nage,sex,band\n< 18,-,child')).inputs).toEqual(['age', 'sex']);
  await expect(readTable('age,,band\n< 18,f,child\n>= 18,f,adult')).rejects.toThrow(
    'Row 2 has a value in column B, which has no name in row 1',
  );
  await expect(readTable('< 18,child\n>= 18,adult')).rejects.toThrow("'< 18' is no name");
  expect((await readTable('by,me\nage,band\n< 18,child', { headerRow: 2 })).inputs).toEqual(['age']);
});

describe('what is ambiguous', () => {
  test.each([
    ['x,-> y\n">= 1,000",a', /Row 2, column A.*1,000.*option decimal/, { decimal: '.' }, [1000], [999]],
    [
      'x,-> y\n"100,200",a',
      /Row 2, column A.*100,200.*option decimal.*space/,
      { decimal: ',' },
      [100.2],
      [100],
    ],
    ['x;-> y\n>= 1.000;a', /Row 2, column A.*1\.000.*option decimal/, { decimal: ',' }, [1000], [999]],
    ['x;-> y\n2,5;a', /Row 2, column A.*2,5.*list.*option decimal/, { decimal: '.' }, [2, 5], [2.5]],
    [
      'x,-> y\n03/04/2026,a',
      /Row 2, column A.*03\/04\/2026.*option dateOrder/,
      { dateOrder: 'dmy' },
      ['2026-04-03'],
      ['2026-03-04'],
    ],
  ])(
    '%j names the cell, the cause and the option that settles it',
    async (source, message, options, matching, others) => {
      await expect(readTable(source)).rejects.toThrow(message);
      const { decide } = await readTable(source, options);
      expect([...matching, ...others].filter((x) => decide({ x }))).toEqual(matching);
    },
  );

  test('is settled by another cell that can be read in one way only', async () => {
    expect((await readTable('x;-> y\n2,5;1.000\n-;0,5')).decide({ x: 2.5 })).toEqual({ y: 1000 });
    expect((await readTable('x,-> y\n-,03/04/2026\n-,03/25/2026')).decide({})).toEqual({ y: '2026-03-04' });
  });
});

describe('a workbook', () => {
  test('has merged cells that count in each row, and dates, times and codes as it shows them', async () => {
    const rows = [
      ['tier', 'on', '-> code', '-> at'],
      [
        'gold',
        { format: 'date', value: 46_085 },
        { format: 'code', value: 7 },
        { format: 'time', value: 0.375 },
      ],
      [null, null, { type: 'str', xml: '<f>A2</f><v>sum</v>' }, { format: 'longDate', value: 46_085 }],
    ];
    const { decide } = await readTable(workbook([{ rows, merged: ['A2:A3'] }]));
    expect(decide({ tier: 'gold', on: new Date('2026-03-04') })).toEqual({ code: '007', at: '09:00' });
    expect(decide({ tier: 'gold' })).toEqual({ code: 'sum', at: '2026-03-04' });
    expect(decide({ tier: 'tin' })).toBeUndefined();
    expect((await readTable(workbook([{ rows }], { is1904: true }))).decide({}).at).toBe('2030-03-05');
  });

  test.each([
    ['e', '<f>1/0</f><v>#DIV/0!</v>', 'the error #DIV/0!'],
    ['n', '<f>A1</f>', 'a formula that was saved with no result'],
  ])('does not take a failed formula for an empty cell', async (type, xml, message) => {
    await expect(readTable(workbook([{ rows: [['x', 'y'], [], [{ type, xml }, 1]] }]))).rejects.toThrow(
      `Row 3, column A ('x'): It holds ${message}`,
    );
  });

  test('gives the sheet that is asked for', async () => {
    const bytes = workbook(
      ['Old', 'Prices'].map((name) => ({
        name,
        rows: [
          ['x', 'y'],
          ['-', name],
        ],
      })),
    );
    expect((await readTable(bytes, { sheet: 'prices' })).decide({})).toEqual({ y: 'Prices' });
    await expect(readTable(bytes, { sheet: 'New' })).rejects.toThrow(
      "no sheet 'New'. It has 'Old', 'Prices'",
    );
  });
});

describe('bad input', () => {
  test.each(
    [
      ['', 'empty'],
      ['prices.csv', 'not its path'],
      ['x,-> y\n', 'no rows under the header'],
      ['x,-> y\n1,"open\n2,b', 'Row 2 has a quote that is never closed'],
      ['x,-> y\n1,a\nSource: sales', 'Row 3 ends before column B'],
      ['x,-> y\n1,2,3', 'Row 2 has a value in column C'],
      ['x,-> y,-> y\n1,2,3', "two outputs named 'y'"],
      ['x,-> __proto__.admin\n-,true', 'cannot name an attribute'],
      ['constructor.name,-> y\n-,true', 'cannot name an attribute'],
      [Uint8Array.of(0xd0, 0xcf, 0x11, 0xe0), 'old .xls'],
      [zipSync({ mimetype: strToU8('ods') }), 'not an .xlsx workbook'],
      [zipSync({ 'xl/workbook.xml': strToU8('<!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>') }), 'entities'],
      [
        workbook([
          {
            rows: [
              ['x', 'y'],
              [1, 2],
            ],
            merged: ['A2:XFD1048576'],
          },
        ]),
        'number of columns is past the limit',
      ],
      [`x,-> y\n${'1,a\n'.repeat(200_001)}`, 'number of rows is past the limit of 200,000'],
      [`x,-> y\n${'a'.repeat(40_000)},a`, "Row 2, column A ('x'): Its length is past the limit"],
      [new Uint8Array(50_000_001), 'size of the file in bytes is past the limit'],
      [
        Buffer.concat([Buffer.from('x,-> y\nKöln,Zürich'), Buffer.of(0xff)]),
        'neither UTF-8 nor Windows-1252',
      ],
      [
        Buffer.from('x,-> y\n\xcc\xee\xf1\xea\xe2\xe0,1', 'latin1'),
        'name its encoding with the option encoding',
      ],
      ['on,-> y\n2026-03-04,1\n46085,2', 'both numbers and dates'],
      [42, 'takes the contents of a file'],
    ].map(([source, message]) => [message, source]),
  )('is refused with "%s"', async (message, source) => {
    await expect(readTable(source)).rejects.toMatchObject({
      name: 'UsageError',
      message: expect.stringContaining(message),
    });
  });
});
