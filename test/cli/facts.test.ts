import { describe, expect, test } from 'vitest';
import { temporaryFiles, volute } from '../support/command';
import { decision, definitions, input, literal, table } from '../support/dmn';
import { workbook } from '../support/workbook';

const { file } = temporaryFiles();
const BANDS = file('age,-> band\n< 18,child\n>= 21,adult\n');
const decide = (rules, facts, ...flags) => volute(['decide', rules, file(facts), ...flags]);
const decided = async (...args: Parameters<typeof decide>) => (await decide(...args)).stdout;
const modelOf = (...parts) => file(definitions(input('n', 'number'), ...parts));

describe('the facts of a workbook', () => {
  const people = (name, ...ages) => ({ name, rows: [['age'], ...ages.map((age) => [age])] });

  test('are written as CSV, with codes and dates as the sheet shows them, and text as text', async () => {
    const rows = [
      ['Members'],
      ['zip', 'age', 'since', 'memo'],
      [{ format: '00000-0000', value: 21_341_234 }, 9, { format: 'date', value: 46_085 }, '=1+1'],
      [null, 30, true, '+49 30, "HQ"'],
      ['All checked'],
    ];
    expect(await decided(BANDS, workbook([{ rows, merged: ['A1:D1', 'A5:D5'] }]))).toBe(
      `Members,,,\nzip,age,since,memo,band\n02134-1234,9,2026-03-04,'=1+1,child\n,30,true,"'+49 30, ""HQ""",adult\nAll checked,,,\n`,
    );
  });

  test('keep their stored numbers, whatever the decimal mark of the rules', async () => {
    expect(await decided(BANDS, workbook([people('A', 1.125)]), '--decimal', ',')).toBe(
      'age,band\n1.125,child\n',
    );
  });

  test('are on the sheet that names the inputs, or on the one that is asked for', async () => {
    const rules = {
      name: 'Rules',
      rows: [
        ['age', '-> band'],
        ['< 18', 'child'],
      ],
    };
    const bytes = workbook([
      { name: 'Cover', rows: [['Owner', 'Ann']] },
      rules,
      people('May', 1),
      people('June', 2),
    ]);
    expect(await decide(file(bytes), bytes)).toMatchObject({
      stdout: 'age,band\n1,child\n',
      stderr: expect.stringMatching(/'May'.*'June'.*--facts-sheet/),
    });
    for (const flag of ['--facts-sheet', '--sheet'])
      expect((await volute(['decide', BANDS, flag, 'June'], Buffer.from(bytes))).stdout).toBe(
        'age,band\n2,child\n',
      );
  });

  test('name the cell that is at fault, after the rows before it', async () => {
    expect(await decide(BANDS, workbook([people('A', 9, 'nine')]))).toMatchObject({
      code: 2,
      stdout: 'age,band\n9,child\n',
      stderr: expect.stringContaining("Row 3, column A ('age')"),
    });
  });
});

describe('an integer past 2^53', () => {
  const ODD = '9007199254740993';
  const frozen = modelOf(
    decision(
      'y',
      ['n'],
      table(
        'FIRST',
        ['n'],
        ['y'],
        [
          ['9007199254740992', '1'],
          ['-', '0'],
        ],
      ),
    ),
  );

  test.each([
    [`{"n":${ODD}}`, `{"n":${ODD},"y":0}`],
    [`{"n":${ODD}.0}`, `{"n":${ODD}.0,"y":0}`],
    [`{"n":"${ODD}"}`, `{"n":"${ODD}","y":0}`],
    ['{"n":9007199254740992}', '{"n":9007199254740992,"y":1}'],
    [`n\n${ODD}\n`, `n,y\n${ODD},0\n`],
    [workbook([{ rows: [['n'], [{ value: ODD }]] }]), `n,y\n${ODD},0\n`],
  ])('%#: is decided by all its digits', async (facts, expected) => {
    expect(await decided(frozen, facts)).toBe(expected);
  });

  test('matches its own cell of a sheet, at any depth', async () => {
    const rules = file(`a.n,-> y\n9007199254740992,even\n${ODD},odd`);
    expect(await decided(rules, `{"a":{"n":${ODD}}}`)).toContain('"odd"');
  });

  test('is refused where an output or JSON rules would round it', async () => {
    const rulesWith = (n) =>
      file(JSON.stringify({ version: 1, rules: [{ when: [{ state: { n } }], conclude: { y: 1 } }] }));
    for (const rules of [modelOf(decision('y', ['n'], literal('n'))), rulesWith(2 ** 53)])
      expect(await decide(rules, `{"n":${ODD}}`)).toMatchObject({
        code: 2,
        stderr: expect.stringContaining('round'),
      });
    expect(await decided(rulesWith({ $gt: 5 }), `{"n":${ODD}}`)).toBe(`{"n":${ODD},"y":1}`);
  });
});

describe('what a fact has', () => {
  test('a why of its own is kept', async () => {
    expect(JSON.parse(await decided(BANDS, '{"age":9,"why":"asked"}', '--explain'))).toMatchObject({
      why: 'asked',
      why2: expect.stringMatching(/^row 2/),
    });
    expect(await decided(BANDS, 'age,Why\n9,asked\n', '--explain')).toMatch(
      /^age,Why,band,why2\n9,asked,child,"row 2/,
    );
    expect(await decided(file('age,-> why\n-,policy'), '{"age":9}', '--explain')).toContain(
      '"why":"policy","why2"',
    );
  });

  test('is kept where no rule matches, and replaced by the null of one that does', async () => {
    const model = modelOf(decision('y', ['n'], table('FIRST', ['n'], ['y'], [['1', 'null']])));
    expect(await decided(model, 'n,y\n1,old\n2,old\n')).toBe('n,y\n1,\n2,old\n');
    expect(await decided(model, '{"n":2,"y":"old"}\n{"n":2}')).toBe('{"n":2,"y":"old"}\n{"n":2,"y":null}');
    expect(await decided(BANDS, '{"age":19,"band":"old"}', '--hit-policy', 'collect')).toBe(
      '{"age":19,"band":"old"}',
    );
  });

  test('is not lost under the path of an output', async () => {
    expect(await decide(file('age,-> terms.days\n-,30'), '{"age":9,"terms":"net"}')).toMatchObject({
      code: 2,
      stderr: expect.stringContaining("would overwrite 'terms'"),
    });
  });
});

test('a cell in doubt is refused for the text of a CSV too, until --kinds settles it', async () => {
  const [rules, facts] = [file('n,fragile,-> fee\n1-5,Y,10\n-,-,7'), 'n,fragile\n3,true\n'];
  expect(await decide(rules, facts)).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('option --kinds'),
  });
  expect(await decided(rules, facts, '--kinds', 'n=number, fragile=boolean')).toBe(
    'n,fragile,fee\n3,true,10\n',
  );
  expect((await decide(file('n,# seats,-> fee\n3,> 5,0'), 'n,# seats\n3,2\n')).code).toBe(2);
});

describe('check', () => {
  test('says how each column was read, and which rows are hidden', async () => {
    const rows = [
      ['size', '-> fee', 'Notes'],
      ['1-5', 2],
      ['-', 1, 'old'],
    ];
    const { code, stdout, stderr } = await volute([
      'check',
      file(workbook([{ rows, hidden: [2] }])),
      '--ignore',
      'overlaps',
    ]);
    expect([code, stdout]).toEqual([
      0,
      'no gaps, overlaps or unreachable rows\nnote: row 2 is hidden, and counts\n',
    ]);
    expect(stderr).toMatch(
      /^volute: inputs 'size' \(text\); outputs 'fee' \(number\); ignored 'Notes'\n.*'1-5' may mean/,
    );
  });

  test('exits 1 although nobody reads its findings', async () => {
    const onWrite = () => Object.assign(new Error('closed'), { code: 'EPIPE' });
    expect((await volute(['check', BANDS], '', { onWrite })).code).toBe(1);
    expect((await volute(['decide', BANDS], 'age\n9\n', { onWrite })).code).toBe(0);
    expect((await volute(['decide', BANDS], 'age\n9\nnine\n', { onWrite })).code).toBe(2);
  });
});
