import { describe, expect, test } from 'vitest';
import { readDmn, readTable } from 'volute/data';
import { decision, definitions, table as dmnTable, input } from '../../support/dmn';
import { workbook } from '../../support/workbook';

const decided = async (source, facts, options?) => (await readTable(source, options)).decide(facts);
const rolesIn = async (source, options?) =>
  (await readTable(source, options)).columns.map(({ name, role }) => `${role} ${name}`);

describe('columns', () => {
  test('say how each was read, in the order of the sheet', async () => {
    const { columns } = await readTable(
      '#,zip,kg,on,big,size,free,-> fee,-> until,Notes\n1,01067,< 2,> 2026-01-01,true,S,-,5%,2026-03-04,new\n2,-,-,-,-,42,-,-,-,',
    );
    expect(columns.map(({ name, role, kind }) => `${name} ${role} ${kind}`)).toEqual([
      '# ignored ignored',
      'zip input text',
      'kg input number',
      'on input date',
      'big input boolean',
      'size input mixed',
      'free input any',
      'fee output number',
      'until output date',
      'Notes ignored ignored',
    ]);
  });

  test('are those of a DMN table too', async () => {
    const adult = decision('Adult', ['Age'], dmnTable('FIRST', ['Age'], ['y'], [['>= 18', 'true']]));
    const [{ columns }] = (await readDmn(definitions(input('Age'), adult))).tables;
    expect(columns[0]).toEqual({ name: 'Age', role: 'input', kind: 'number' });
  });

  test('can be ignored or kept with the option kinds', async () => {
    const kinds = { '# seats': 'number', Owner: 'ignored' };
    expect(await rolesIn('# seats,fee,Owner\n> 5,1,Ann', { kinds })).toEqual([
      'input # seats',
      'output fee',
      'ignored Owner',
    ]);
  });

  test.each(['# of items,-> fee', '# of items,fee'])('%s counts its first column', async (header) => {
    expect(await decided(`${header}\n> 5,0\n-,4`, { '# of items': 2 })).toEqual({ fee: 4 });
  });

  test('one that # takes out is refused if the facts have it', async () => {
    const source = 'tier,# seats,-> fee\ngold,> 5,0\n-,-,4';
    expect(await decided(source, { tier: 'gold' })).toEqual({ fee: 0 });
    await expect(decided(source, { tier: 'gold', '# seats': 2 })).rejects.toThrow(
      /^Row 1, column B.*option kinds/,
    );
    expect(await decided(source, { '# seats': 2, tier: 'gold' }, { inputs: ['tier', '# seats'] })).toEqual({
      fee: 4,
    });
  });

  test.each(['Notes', 'Comments', 'internal notes', 'Remark', 'Bemerkungen'])(
    'a last one named %s is not the output',
    async (name) => {
      expect(await decided(`tier,discount,${name}\ngold,10,since May\ntin,0,`, { tier: 'gold' })).toEqual({
        discount: 10,
      });
    },
  );

  test.each([
    ['code,description\nE1,paper jam', { code: 'E1' }, { description: 'paper jam' }],
    ['tier,total,notes\ngold,> 5,call them', { tier: 'gold', total: 9 }, { notes: 'call them' }],
    [
      'maker,code,description\nacme,E1,paper jam',
      { maker: 'acme', code: 'E1' },
      { description: 'paper jam' },
    ],
    ['Fach,Punkte,Note\nMathe,15,1', { Fach: 'Mathe', Punkte: 15 }, { Note: 1 }],
  ])('%j keeps its last as the output', async (source, facts, result) => {
    expect(await decided(source, facts)).toEqual(result);
  });

  test.each([
    ['tier,discount,Description\ngold,10,our best', 'B', 'It may be an output'],
    ['tier,discount,Background\ngold,10,agreed with the board', 'B', 'It may be an output'],
    ['tier,discount,,weight,postage\ngold,10,,,', 'B', 'It may be an output'],
    ['tier,-> discount,Owner\ngold,10,Ann\n-,0,', 'C', 'If it holds remarks'],
    ['Rule,tier,-> discount\nR1,gold,10', 'A', 'If it holds remarks'],
  ])('%j is refused where the facts lack a column that may be no input', async (source, column, advice) => {
    await expect(decided(source, { tier: 'gold' })).rejects.toThrow(
      new RegExp(`^Row 1, column ${column}.*${advice}`),
    );
  });
});

describe('a second table', () => {
  const FIRST = 'total,-> discount\n>= 100,10\n>= 50,5\n';

  test.each([
    [`${FIRST}\nweight,-> postage\n< 20,7`, 'Row 5'],
    [`${FIRST}weight,-> postage\n< 20,7`, 'Row 4'],
    [`${FIRST}\nPostage,\nweight,postage\n< 20,7`, 'Row 6'],
    [`${FIRST}\nweight,postage\n< 20,7`, 'Row 5'],
    [`${FIRST}\nNext year,\n${FIRST}`, 'Row 6'],
    ['tier,discount\ngold,10\n\ntier,points\ntin,1', 'Row 4'],
    ['tier,discount\ngold,10\ntier,points\ntin,1', 'Row 3'],
    ['total,-> discount,,weight,-> postage\n>= 100,10,,< 20,7', 'Row 1, column D'],
  ])('%j is refused at %s', async (source, place) => {
    await expect(readTable(source)).rejects.toThrow(new RegExp(`^${place}.*second table`));
  });

  test('of words only is refused once facts show its header', async () => {
    const source = 'country,zone\nDE,home\n\ncarrier,label\npost,yellow\n-,white';
    await expect(decided(source, { country: 'FR', carrier: 'post' })).rejects.toThrow(/^Row 4.*second table/);
  });

  test('is not seen in groups of rules that stand apart', async () => {
    const source = 'tier,-> discount\ngold,10\n\npartner,on request\ntin,0\n\nstaff,30';
    expect(await decided(source, { tier: 'staff' })).toEqual({ discount: 30 });
  });

  test('is not seen in titled sections that an input tells apart', async () => {
    const section = (tier, discount) => `For ${tier},\ntier,-> discount\n${tier},${discount}\n\n`;
    expect(await decided(section('gold', 10) + section('tin', 1), { tier: 'tin' })).toEqual({ discount: 1 });
  });

  test('a note or a unit under the outputs is no catch-all', async () => {
    await expect(readTable(FIRST.replace('\n', '\n,%\n'))).rejects.toThrow(/^Row 2, column B.*a unit/);
    await expect(readTable(`${FIRST}\n,prices include tax`)).rejects.toThrow(
      /^Row 5, column B.*may be a note/,
    );
  });
});

describe('headings above the names', () => {
  const NAMES = ['tier', 'country', 'discount', 'points'];
  const RULE = ['gold', 'DE', 10, 2];
  const facts = { tier: 'gold', country: 'DE' };
  const under = (headings, merged, rule = RULE) => workbook([{ rows: [headings, NAMES, rule], merged }]);

  test.each([
    under(['Conditions', null, 'Results', null], ['A1:B1', 'C1:D1']),
    under(['Customer', null, '-> Terms', null], ['A1:B1', 'C1:D1']),
    `When,,Then,\n${NAMES}\n${RULE}`,
    `Input,Input,Output,Output\n${NAMES}\n${RULE}`,
  ])('%#: are skipped, and tell the outputs', async (source) => {
    expect(await decided(source, facts)).toEqual({ discount: 10, points: 2 });
  });

  test('may stand beside a name that is merged over both rows', async () => {
    const rows = [
      ['Customer', null, 'discount'],
      ['tier', 'country'],
      ['gold', 'DE', 10],
    ];
    expect(await decided(workbook([{ rows, merged: ['A1:B1', 'C1:C2'] }]), facts)).toEqual({ discount: 10 });
  });

  test('are refused where they leave the header or the outputs open', async () => {
    const [headings, merged] = [
      ['Customer', null, 'Terms', null],
      ['A1:B1', 'C1:D1'],
    ];
    await expect(readTable(under(headings, merged))).rejects.toThrow('option outputs');
    await expect(readTable(under(headings, merged, ['gold', 'DE', 'high', 'few']))).rejects.toThrow(
      'headerRow to 1 or 2',
    );
    await expect(decided('owner,Ann\ntier,discount\ngold,10', facts)).rejects.toThrow('option headerRow');
  });

  test('a name that is merged over two tests is the header', async () => {
    const rows = [
      ['age', null, 'band'],
      ['>= 18', '< 65', 'adult'],
    ];
    expect(await decided(workbook([{ rows, merged: ['A1:B1'] }]), { age: 30 })).toEqual({ band: 'adult' });
  });
});

describe('a hidden row', () => {
  const rows = [
    ['seats', '-> fee'],
    ['< 5', 9],
    ['>= 5', 20],
    ['>= 5', 25],
  ];
  const source = workbook([{ rows, hidden: [3] }]);

  test('counts, and is pointed out', async () => {
    const { explain, check } = await readTable(source);
    expect(explain({ seats: 7 })).toMatchObject({ result: { fee: 20 }, hidden: [3] });
    expect(String(explain({ seats: 7 }))).toMatch(/^row 3 \(hidden\)/);
    expect(String(explain({ seats: 1 }))).toContain('not row 3 (hidden)');
    expect(String(check())).toContain('row 3 is hidden');
  });

  test('can be skipped, and still lends its merged cells', async () => {
    const merged = workbook([{ rows: rows.with(3, [null, 25]), hidden: [3], merged: ['A3:A4'] }]);
    const { decide, check } = await readTable(merged, { hiddenRows: 'skip' });
    expect(decide({ seats: 7 })).toEqual({ fee: 25 });
    expect(check()).toEqual({ gaps: [], overlaps: [], unreachable: [] });
  });
});
