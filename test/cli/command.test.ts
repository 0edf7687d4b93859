import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { temporaryFiles, volute } from '../support/command';
import { decision, definitions, input, literal, table } from '../support/dmn';
import { runs, SEED } from '../support/helpers';

const { file, folder } = temporaryFiles();
const BANDS = file('age,-> band\n< 18,child\n>= 21,adult\n');
const decided = async (facts, rules = BANDS, ...flags) =>
  (await volute(['decide', rules, ...flags], facts)).stdout;

describe('decide', () => {
  test('adds the outputs, and passes all else through as it was written', async () => {
    const facts =
      'People 2026\n\nid,"name", Age ,sum\r\n007,"Ann ""A""\nLee",9,1.10\n\n+49 (0) 1,-5,19,1e5\r008,,021,';
    expect(await volute(['decide', BANDS, file(facts)])).toEqual({
      code: 0,
      stdout:
        'People 2026\n\nid,"name", Age ,sum,band\r\n007,"Ann ""A""\nLee",9,1.10,child\n\n+49 (0) 1,-5,19,1e5,\r008,,021,,adult\r\n',
      stderr: 'volute: no rule matched 1 of 3 rows.\n',
    });
  });

  test('fills a column that is there already', async () => {
    expect(await decided('Band\tage\nold\t9\nkept\t19\n')).toBe('Band\tage\nchild\t9\nkept\t19\n');
  });

  test('reads facts as people save them', async () => {
    const rules = file('city,weight,on,express,-> price\nKöln,> 2.5,>= 2026-03-04,true,4.9');
    const facts = 'sep=;\nCITY;weight;on;express\n köln ;1.000,5;04.03.2026;WAHR\nKöln;2,5;04.03.2026;yes\n';
    const expected =
      'sep=;\nCITY;weight;on;express;price\n köln ;1.000,5;04.03.2026;WAHR;4,9\nKöln;2,5;04.03.2026;yes;\n';
    expect(await decided(facts, rules)).toBe(expected);
    for (const bytes of [Buffer.from(facts, 'latin1'), Buffer.from(`\ufeff${facts}`, 'utf16le')])
      expect(await decided(bytes, rules)).toBe(`\ufeff${expected}`);
  });

  test('keeps text as text for a spreadsheet, and negative numbers as numbers', async () => {
    const rules = file('x,-> a,-> b,-> c\n-,"""=1+1""",-5,"""-, really"""');
    expect(await decided('x,y\n=HYPERLINK("a"),@SUM(1)\n', rules)).toBe(
      `x,y,a,b,c\n"'=HYPERLINK(""a"")",'@SUM(1),'=1+1,-5,"'-, really"\n`,
    );
  });

  test.each([
    [
      '{"id":12345678901234567890,"age":9,"n":1.10}\n\n{"age":"30"}',
      '{"id":12345678901234567890,"age":9,"n":1.10,"band":"child"}\n\n{"age":"30","band":"adult"}',
    ],
    [
      '[\n  {\n    "age": 9\n  },\n  { "age": 19, "s": "}\\"" }\n]\n',
      '[\n  {\n    "age": 9,\n    "band": "child"\n  },\n  { "age": 19, "s": "}\\"" }\n]\n',
    ],
    ['{"x":{"band":1},"band": [1, {}], "age":9}', '{"x":{"band":1},"band": "child", "age":9}'],
    ['[]', '[]'],
  ])('writes JSON as it came: %j', async (facts, expected) => {
    expect(await decided(facts)).toBe(expected);
  });

  test('reads and writes paths', async () => {
    const rules = file('customer.tier,-> terms.days\ngold,30');
    expect(await decided('customer.tier\ngold\n', rules)).toBe('customer.tier,terms.days\ngold,30\n');
    expect(JSON.parse(await decided('{"customer":{"tier":"gold"},"terms":{"a":1}}', rules)).terms).toEqual({
      a: 1,
      days: 30,
    });
  });

  test('says why with --explain', async () => {
    expect(await decided('age\n19\n', BANDS, '--explain')).toBe(
      'age,band,why\n19,,"no row matches; not row 2: age is 19, and would have to be < 18; not row 3: age is 19, and would have to be >= 21"\n',
    );
  });

  test('takes a DMN model, and JSON rules', async () => {
    const model = file(
      definitions(
        input('Age'),
        decision('Adult', ['Age'], table('FIRST', ['Age'], ['y'], [['>= 18', 'true']])),
        decision('Fee', ['Adult'], literal('if Adult then 0.1 + 0.2 else 0')),
      ),
    );
    expect(await decided('id,Age\n007,30\n', model)).toBe('id,Age,Fee\n007,30,0.3\n');
    expect(await decided('{"Age":30}', model, '--decision', 'Adult', '--explain')).toBe(
      '{"Age":30,"Adult":true,"why":"Adult: row 1: true"}',
    );
    const rules = file(
      JSON.stringify({
        version: 1,
        rules: [{ when: [{ state: { age: { $gte: 18 } } }], conclude: { adult: true } }],
      }),
    );
    expect(await decided('id,age\n007,30\n008,3\n', rules)).toBe('id,age,adult\n007,30,true\n008,3,\n');
  });

  test('gives the same however the input is cut into pieces', async () => {
    const csv = `id,age\r\n${'"é\r\n""x""",9\r\n'.repeat(6000)}`;
    const json = `[${Array(5000).fill('{"s":"é\\"}","age":9}').join(',\n')}]`;
    for (const bytes of [Buffer.from(csv), Buffer.from(json)]) {
      const pieces = [
        bytes.subarray(0, 70_000),
        ...[...bytes.subarray(70_000, 70_100)].map((byte) => Buffer.of(byte)),
        bytes.subarray(70_100),
      ];
      expect(await decided(pieces)).toBe(await decided(bytes));
    }
  });

  test('writes as it reads, and shows its progress on a terminal', async () => {
    let [read, readAtFirstWrite] = [0, Infinity];
    function* pieces() {
      for (; read < 100; read++) yield Buffer.from('{"age":9}\n'.repeat(100));
    }
    const { stderr } = await volute(['decide', BANDS], pieces(), {
      isTTY: true,
      onWrite: () => (readAtFirstWrite = Math.min(read, readAtFirstWrite)),
    });
    expect(readAtFirstWrite).toBeLessThan(50);
    expect(stderr).toContain('100 rows');
  });

  test('any facts give a result or an error that is no crash', async () => {
    const facts = fc.array(
      fc.constantFrom(
        ...'{}[]",:;\n\r\\ 9-',
        'age',
        '"age"',
        '"band"',
        'age\n',
        '{"age":',
        '1}',
        '__proto__',
      ),
      { maxLength: 12 },
    );
    await fc.assert(
      fc.asyncProperty(facts, async (pieces) => {
        const { code, stderr } = await volute(['decide', BANDS], pieces.join(''));
        expect([0, 2]).toContain(code);
        expect(stderr).not.toMatch(/\n +at /);
      }),
      { seed: SEED, numRuns: runs(500) },
    );
  });
});

describe('check', () => {
  test('lists the findings, and exits 1 if there are any', async () => {
    expect(await volute(['check', BANDS])).toMatchObject({
      code: 1,
      stdout: 'gap: no row matches age [18..21), such as {"age":18}\n',
    });
    expect(await volute(['check', '-'], 'age,band\n< 18,child\n>= 18,adult')).toMatchObject({
      code: 0,
      stdout: 'no gaps, overlaps or unreachable rows\n',
    });
  });

  test('can ignore a kind of finding, and write JSON', async () => {
    const rules = 'age,band\n< 18,child\n-,adult';
    expect((await volute(['check', '-', '--ignore', 'overlaps'], rules)).code).toBe(0);
    expect(JSON.parse((await volute(['check', '-', '--json'], rules)).stdout)).toEqual([
      { gaps: [], overlaps: [{ rows: [2, 3], example: { age: 17 } }], unreachable: [] },
    ]);
  });
});

test('--help and --version', async () => {
  expect(await volute(['decide', '--help'])).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('Exit codes'),
  });
  expect((await volute(['--version'])).stdout).toMatch(/^\d+\.\d+\.\d+\n$/);
});

test.each([
  [[], '', 'Usage:'],
  [['judge', BANDS], '', "no command 'judge'"],
  [['check', BANDS, '--fast'], '', "Unknown option '--fast'"],
  [['check', BANDS, '--hit-policy', 'last'], '', "--hit-policy must be 'first' or"],
  [['check', join(folder, 'absent')], '', 'absent: There is no such file.'],
  [['check', '-'], 'age,band\n[18..,adult', "standard input: Row 2, column A ('age')"],
  [['decide', BANDS], 'id,years\n1,9', "The rules read 'age', but row 1 names only 'id', 'years'"],
  [['decide', BANDS], 'age\n9\nnine', "Row 3, column A ('age'): 'nine' is not a number"],
  [['decide', BANDS], 'age\n"1,000"', 'Set the option --decimal'],
  [['decide', file('on,-> y\n> 2026-01-01,1')], 'on\n03/04/2026', 'Set the option --date-order'],
  [['decide', BANDS], 'age,id\n9,1,2', 'Row 2 has a value in column C'],
  [['decide', BANDS], '{"age":9}\n{"age":}', 'Object 2: It is not JSON'],
  [['decide', BANDS], '[{"age":9},', 'cut short'],
  [['decide', BANDS], '', 'It is empty'],
])('%#: an error exits 2, and names its cause', async (args, stdin, message) => {
  expect(await volute(args, stdin)).toMatchObject({ code: 2, stderr: expect.stringContaining(message) });
});
