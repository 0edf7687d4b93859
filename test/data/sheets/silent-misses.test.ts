import { describe, expect, test } from 'vitest';
import { createEngine } from 'volute';
import { readTable } from 'volute/data';
import { workbook, xmlText } from '../../support/workbook';

const decided = async (source, facts, options?) => (await readTable(source, options)).decide(facts);
const sheetOf = (...rows) => workbook([{ rows: [['x', '-> y'], ...rows] }]);
const withCatchAll = (cell) => readTable(`x,-> y\n"${cell.replaceAll('"', '""')}",hit\n-,rest`);

describe('text above or below the line', () => {
  const runs = (text, mark, alignment = 'superscript') =>
    `<r><t>${xmlText(text)}</t></r><r><rPr><vertAlign val="${alignment}"/></rPr><t>${mark}</t></r>`;
  const marked = (text, mark, alignment?) => ({
    type: 'inlineStr',
    xml: `<is>${runs(text, mark, alignment)}</is>`,
  });

  test.each([
    ['25', '1'],
    ['25', '1,2'],
    ['25', 'a'],
    ['7.5%', '2)'],
    ['true', '1'],
    ['101', '2', 'subscript'],
  ])('%s with the mark %s is refused by its cell', async (text, mark, alignment?) => {
    const cell = marked(text, mark, alignment);
    await expect(readTable(sheetOf(['a', cell]))).rejects.toThrow(/^Row 2, column B.*footnote mark/);
    await expect(readTable(sheetOf([cell, 1]))).rejects.toThrow(/^Row 2, column A/);
  });

  test('is seen in a shared text, and in a text file', async () => {
    const xml = `<sst><si><t>x</t></si><si><t>y</t></si><si>${runs('>= 100', '1')}</si></sst>`;
    const source = workbook(
      [
        {
          rows: [
            ['x', 'y'],
            ['', 1],
          ],
        },
      ],
      { parts: { 'xl/sharedStrings.xml': xml } },
    );
    await expect(readTable(source)).rejects.toThrow(/^Row 2, column A.*'100¹' has a footnote mark/);
    await expect(readTable('x,y\na,25¹')).rejects.toThrow('footnote mark');
  });

  test.each([
    ['1', 'st', 'superscript'],
    ['m', '2', 'superscript'],
    ['CO', '2', 'subscript'],
  ])('%s%s is one word', async (text, mark, alignment) => {
    const cell = marked(text, mark, alignment);
    expect(await decided(sheetOf([cell, cell]), { x: text + mark })).toEqual({ y: text + mark });
  });

  test('on a fact, is refused if a cell names the rest', async () => {
    await expect(decided('x,y\ngold,1\n-,0', { x: 'gold¹' })).rejects.toThrow('footnote mark');
    expect(await decided('x,y\nm,1\n-,0', { x: 'm²' })).toEqual({ y: 0 });
  });

  test('on a word or a name, refuses the facts that lack the mark', async () => {
    const source = sheetOf([marked('gold', '1'), 1], ['-', 0]);
    await expect(decided(source, { x: 'gold' })).rejects.toThrow(/^Row 2, column A.*footnote mark/);
    expect(await decided(source, { x: 'tin' })).toEqual({ y: 0 });
    await expect(decided('total¹,y\n> 5,1\n-,0', { total: 9 })).rejects.toThrow(/^Row 1, column A.*footnote/);
  });
});

describe('a row of totals', () => {
  const formula = (text, value = 15) => ({ type: 'n', xml: `<f>${text}</f><v>${value}</v>` });
  const above = (...last) => sheetOf(['gold', 10], ['silver', 5], last);

  test.each(['SUM(B2:B3)', 'ROUND(AVERAGE($B$2:$B$3),0)', 'B2+B3', 'SUBTOTAL(109,Shares[y])'])(
    '%s is refused, unless an input makes it a rule',
    async (text) => {
      await expect(readTable(above(null, formula(text)))).rejects.toThrow(/^Row 4, column B.*a total/);
      expect(await decided(above('-', formula(text)), { x: 'tin' })).toEqual({ y: 15 });
    },
  );

  test.each(['B2*1.5', 'MAX(Rates!B2:B3)', 'Rates!B2+Rates!B3'])('%s is a catch-all', async (text) => {
    expect(await decided(above(null, formula(text)), { x: 'tin' })).toEqual({ y: 15 });
  });

  test('with no formula is known by its value, and refused where it would win', async () => {
    for (const source of ['x,y\na,10\nb,5\n\n,15', 'x,y\na,10\nb,0.1\nc,0.2\n,10.3']) {
      await expect(decided(source, { x: 'z' })).rejects.toThrow(/^Row 5, column B.*a total/);
      expect(await decided(source, { x: 'a' })).toEqual({ y: 10 });
    }
    expect(await decided('x,y\na,5\nb,10\n,15', { x: 'z' })).toEqual({ y: 15 });
  });
});

describe('a comparison in a number format', () => {
  test.each([
    '">= "0',
    '0"+"',
    '\\<0.0%',
    '"up to "0" kg"',
    '0" or more"',
    '"≥"General',
    '"from "yyyy-mm-dd',
    '0"-"',
  ])('%s is refused in an input', async (format) => {
    await expect(readTable(sheetOf([{ format, value: 65 }, 1]))).rejects.toThrow(
      /^Row 2, column A.*number format/,
    );
  });

  test.each(['0" min"', '"+"0', '0"+";0"-"', '[>100]">"0;0', '0",-"'])('%s shows none', async (format) => {
    expect(await decided(sheetOf([{ format, value: 65 }, 1]), { x: 65 })).toEqual({ y: 1 });
  });

  test('leaves an output its number', async () => {
    expect(await decided(sheetOf(['a', { format: '0"+"', value: 65 }]), { x: 'a' })).toEqual({ y: 65 });
  });
});

describe('a column that may be no input', () => {
  test.each([
    ['tier,discount,shipping\ngold,10,free\n-,-,standard', 'B', 'may be an output'],
    ['Priority,tier,-> discount\n1,gold,10\n2,-,0', 'A', 'ranks the rules'],
    ['U,tier,discount\n1,gold,10\n2,silver,5', 'A', 'numbers'],
    ['Zeile,tier,-> discount\n1,gold,10\n2,silver,5\n3,-,0', 'A', 'numbers'],
    ['min weight,max weight,price\n0,5,10\n5,10,20', 'A', 'bounds'],
    ['weightFrom,weightTo,-> price\n>= 0,< 5,10', 'A', 'bounds'],
    ['tier,valid from,-> price\ngold,2026-01-01,10', 'B', 'bounds'],
  ])('%j is refused if the facts lack it', async (source, column, advice) => {
    await expect(decided(source, { tier: 'gold', weight: 3 })).rejects.toThrow(
      new RegExp(`^Row 1, column ${column}.*${advice}`),
    );
  });

  test.each([
    ['tier,country,y\ngold,DE,1\n-,-,0', { tier: 'gold', country: null }],
    ['tier,country,-> y\ngold,DE,1\n-,-,0', { tier: 'gold' }],
    ['tier,country,size,y\ngold,DE,S,1\n-,-,-,0', { tier: 'gold', size: 'S' }],
    ['tier,total,y\ngold,> 5,1\n-,-,0', { tier: 'gold' }],
    ['priority,-> y\n1,1\n-,0', {}],
    ['from,to,-> y\nBonn,Rome,1\n-,-,0', {}],
  ])('%j takes what %j lacks for nil', async (source, facts) => {
    expect(await decided(source, facts)).toEqual({ y: 0 });
  });

  test.each([
    [0, 5],
    [0, '< 5'],
    ['2026-01-01', '2026-03-31'],
  ])('the bounds %j and %j under one heading are refused', async (low, high) => {
    const source = workbook([
      {
        rows: [
          ['x', null, '-> y'],
          [low, high, 1],
        ],
        merged: ['A1:B1'],
      },
    ]);
    await expect(readTable(source)).rejects.toThrow(/^Row 2, column A.*both have to match/);
  });
});

describe('times in quotes', () => {
  test.each(['["09:00".."17:00"]', '["09:00:00".."17:00:00"]'])('%s compares times', async (cell) => {
    const { decide } = await withCatchAll(cell);
    for (const x of ['9:30', '2:00 PM', '9am', '09:00', '17:00:00', '12:15 p.m.'])
      expect(decide({ x }), x).toEqual({ y: 'hit' });
    for (const x of ['8:59', '10:00 PM', '12:15 AM', '17:00:01', null])
      expect(decide({ x }), String(x)).toEqual({ y: 'rest' });
    for (const x of ['noon', '9.30', 9.5, new Date(0)])
      expect(() => decide({ x })).toThrow(/^Row 2, column A.*compares it with times/);
  });

  test('are refused where a bound does not sort as its time', async () => {
    await expect(withCatchAll('["9:00".."17:00"]')).rejects.toThrow('two digits');
    const { decide } = await withCatchAll('>= "9:00"');
    expect(() => decide({ x: '10:00' })).toThrow(/^Row 2, column A.*two digits/);
  });

  test('have to sort as they are in an attached table', async () => {
    const engine = createEngine();
    (await withCatchAll('["09:00".."17:00"]')).attach(engine.when());
    const shop = engine.watch({ x: '09:30', y: null });
    expect(() => (shop.x = '9:30')).toThrow('two digits');
    expect([shop.x, shop.y]).toEqual(['09:30', 'hit']);
  });
});
